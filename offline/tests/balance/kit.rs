//! A real kit on eleven microphones, and two real guitars.

use std::path::Path;

use crate::files::{correlation, lean_db};
use crate::song::{PRODUCED, Passes, RAW, Song, WHOLE};

/// The time of each stroke, and its drum.
fn strokes() -> Vec<(f32, String)> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/audio/kit/hits.csv");
    let stroke = |line: &str| {
        let fields: Vec<_> = line.split(',').collect();
        (fields[0].parse().unwrap(), fields[1].to_owned())
    };
    std::fs::read_to_string(path)
        .unwrap()
        .lines()
        .skip(1)
        .map(stroke)
        .collect()
}

#[test]
#[ignore = "needs ../shared"]
fn the_kit_keeps_its_picture_its_phase_and_its_strokes() {
    let alone = Song::load("kit/tracks");
    let mut with_band = alone.clone();
    with_band
        .tracks
        .extend(Song::load(RAW[0]).tracks.into_iter().skip(1));
    let overheads = [7, 8].map(|track| alone.tracks[track].channels[0].clone());
    for (song, live) in [
        (&alone, false),
        (&alone, true),
        (&with_band, false),
        (&with_band, true),
    ] {
        let mixed = song.mixed(live, |_| {});
        let open = song.mixed(live, |plan| plan.mix.stages.expand = false);
        let tilt_db = lean_db(mixed.stem("OH")) - lean_db(&overheads);
        let leans_db = ["HiHat", "Tom 1", "Tom 2", "Floor"].map(|name| lean_db(mixed.stem(name)));
        let snare = ["Top", "Bottom"].map(|name| song.part(mixed.stem(name), 10.0..40.0));
        let room_lu = song.over_lu(mixed.stem("Room"), mixed.stem("OH"), 0.0..44.0);
        let change_db = |name, seconds| song.over_db(mixed.stem(name), open.stem(name), seconds);
        let between_fills = |name| [change_db(name, 2.0..18.0), change_db(name, 23.0..27.0)];
        let spill_db = ["Tom 1", "Tom 2", "Floor"]
            .into_iter()
            .flat_map(between_fills)
            .fold(f32::MIN, f32::max);
        let microphones = [
            ("kick", "Kick"),
            ("snare", "Top"),
            ("snare", "Bottom"),
            ("hi-hat", "HiHat"),
            ("tom 1", "Tom 1"),
            ("tom 2", "Tom 2"),
            ("floor tom", "Floor"),
        ];
        let mut stroke_db = 0.0f32;
        for (time_s, drum) in strokes() {
            for (_, name) in microphones.iter().filter(|microphone| microphone.0 == drum) {
                stroke_db = stroke_db.min(change_db(name, time_s..time_s + 0.02));
            }
        }
        println!(
            "live {live}: tilt {tilt_db:.1} dB, leans {leans_db:.1?} dB, room {room_lu:.1} LU, spill {spill_db:.1} dB, strokes {stroke_db:.2} dB"
        );
        assert!(tilt_db.abs() < 1.5 && room_lu < -4.0 && spill_db < -10.0 && stroke_db > -1.5);
        assert!(leans_db[..3].iter().all(|db| *db < -1.0) && leans_db[3] > 1.0);
        let agreement = correlation(&snare[0][0], &snare[1][0]);
        assert!(agreement > 0.3, "{agreement}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn two_guitars_lean_to_opposite_sides() {
    for song in ["songs/country1", "songs/rock", "songs/shadows"].map(Song::load) {
        for live in [false, true] {
            let mixed = song.mixed(live, |_| {});
            let [a, b] = ["Gtr 1", "Gtr 2"].map(|name| lean_db(mixed.stem(name)));
            println!("{} live {live}: {a:.1} and {b:.1} dB", song.name);
            assert!(a.abs() >= 6.0 && b.abs() >= 6.0 && a * b < 0.0);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn no_player_is_moved_inverted_or_taken_for_noise() {
    for mut song in RAW.iter().chain(&PRODUCED).map(|folder| Song::load(folder)) {
        for seed in 0..2 {
            for passes in [Passes::Two, Passes::Live(0)] {
                let statuses = song.stream(&song.scramble(seed), passes, |_| {}, |_| {});
                for (index, status) in statuses.iter().enumerate() {
                    let is_left_alone =
                        status.moved_ms == 0.0 && !status.inverted && status.noise.is_none();
                    assert!(
                        is_left_alone,
                        "{} {index} {passes:?} {seed}: {status:?}",
                        song.name
                    );
                }
            }
            song.tracks.iter_mut().for_each(|track| track.name.clear());
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_raw_song_has_its_tom_spill_lowered_and_its_bass_in_phase() {
    let song = Song::load(WHOLE[0]);
    for live in [false, true] {
        let mixed = song.mixed(live, |_| {});
        let open = song.mixed(live, |plan| plan.mix.stages.expand = false);
        let change_db = |name, seconds| song.over_db(mixed.stem(name), open.stem(name), seconds);
        let spill_db = [change_db("Tom1", 58.0..76.0), change_db("Tom2", 58.0..76.0)];
        let fills_db = [
            change_db("Tom1", 96.9..97.1),
            change_db("Tom2", 99.88..100.0),
        ];
        let [di, amplifier] =
            ["DI", "Amp"].map(|name| song.part(mixed.stem(name), 20.0..190.0).remove(0));
        let agreement = correlation(&di, &amplifier);
        println!(
            "live {live}: spill {spill_db:.1?} dB, fills {fills_db:.1?} dB, the bass agrees by {agreement:.2}"
        );
        assert!(spill_db.iter().all(|db| *db < -8.0) && fills_db.iter().all(|db| *db > -1.5));
        assert!(agreement > 0.45);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn sampled_drums_are_not_said_to_have_spill() {
    for (folder, drums) in [
        ("songs/francium", &["KICK"][..]),
        ("balanced/hiphop-crazy", &["KickDrum", "SnareDrum"]),
    ] {
        let mixed = Song::load(folder).mixed(false, |plan| plan.stems = false);
        for drum in drums {
            assert_eq!(mixed.findings(drum), [], "{drum}");
        }
    }
}
