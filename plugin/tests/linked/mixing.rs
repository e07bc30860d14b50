//! Instances make the bus plugin's mix, however a host plays them.

use std::ops::Range;
use std::path::Path;

use fastrand::Rng;
use mixwright::units::db_to_gain;
use mixwright_host::Stereo;
use mixwright_offline::input::Recording;
use serde_json::json;

use crate::project::*;

/// The first nine microphones of the real kit, and three more tracks of a real song.
fn real_song(folder: &str) -> Song {
    let (mut song, frames) = (
        Song {
            rate_hz: 44_100,
            names: Vec::new(),
            tracks: Vec::new(),
        },
        40 * 44_100,
    );
    let tracks = |folder| {
        let path = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("../../shared/audio")
            .join(folder);
        Recording::find(&[path]).unwrap().tracks
    };
    let (kit, band) = (tracks("kit/tracks"), tracks(folder));
    let players = ["Bass", "Gtr", "Vox"].map(|word| {
        band.iter()
            .find(|track| track.name().contains(word))
            .unwrap()
    });
    for track in kit[..9].iter().chain(players) {
        let samples = Vec::from_iter(
            track.read_all(44_100).unwrap()[0]
                .iter()
                .copied()
                .cycle()
                .take(frames),
        );
        song.names.push(track.name().into());
        song.tracks.push([samples.clone(), samples]);
    }
    song
}

fn distance_in_order(song: &Song) -> Distance {
    let stems = play(&mut song.inserts(1), &song.tracks, 0..song.frames());
    song.distance(&stems, &song.on_a_bus(), 0..song.frames())
}

/// Uneven blocks through the song, with a loop and a seek.
fn blocks(song: &Song, rng: &mut Rng) -> Vec<Range<usize>> {
    let (mut blocks, tenth) = (Vec::new(), song.frames() / 10);
    for passage in [
        0..4 * tenth,
        3 * tenth + 17..4 * tenth,
        3 * tenth + 17..5 * tenth,
        6 * tenth + 333..10 * tenth,
    ] {
        let mut start = passage.start;
        while start < passage.end {
            blocks.push(
                start
                    ..passage
                        .end
                        .min(start + rng.usize(1..=MOST_FRAMES.min(song.rate_hz / 40))),
            );
            start = blocks[blocks.len() - 1].end;
        }
    }
    blocks
}

/// Two threads play the tracks in any order. Some are 200 ms ahead, and some are not called in silence.
fn distance_under_a_schedule(song: &Song, seed: u64) -> Distance {
    let mut rng = Rng::with_seed(seed);
    let (blocks, mut inserts) = (blocks(song, &mut rng), song.inserts(1));
    let frames: usize = blocks.iter().map(Range::len).sum();
    let lead_blocks = song.rate_hz / 5 * blocks.len() / frames;
    let mut stems = Vec::from_iter(
        inserts
            .iter()
            .map(|_| [(); 2].map(|()| Vec::with_capacity(frames))),
    );
    let lanes = inserts
        .iter_mut()
        .map(Insert::player)
        .zip(&song.tracks)
        .zip(&mut stems);
    let mut lanes =
        Vec::from_iter(lanes.map(|lane| (lane, usize::from(rng.bool()) * lead_blocks, rng.bool())));
    for cycle in 0..blocks.len() + lead_blocks {
        rng.shuffle(&mut lanes);
        let (half, blocks) = (lanes.len().div_ceil(2), &blocks);
        std::thread::scope(|scope| {
            for lanes in lanes.chunks_mut(half) {
                scope.spawn(move || {
                    let allocations = allocation_counter::measure(|| {
                        for (((player, audio), out), lag_blocks, sleeps) in lanes {
                            let Some(block) =
                                cycle.checked_sub(*lag_blocks).and_then(|at| blocks.get(at))
                            else {
                                continue;
                            };
                            let lately = block.start.saturating_sub(song.rate_hz / 2)..block.end;
                            match *sleeps && audio[0][lately].iter().all(|sample| *sample == 0.0) {
                                true => out
                                    .iter_mut()
                                    .for_each(|side| side.resize(side.len() + block.len(), 0.0)),
                                false => play_block(player, audio, block.clone(), out),
                            }
                        }
                    });
                    assert_eq!((allocations.count_total, allocations.count_current), (0, 0));
                });
            }
        });
    }
    let as_played = |audio: &Stereo| {
        audio.each_ref().map(|side| {
            blocks
                .iter()
                .flat_map(|block| &side[block.clone()])
                .copied()
                .collect()
        })
    };
    let played = Song {
        tracks: song.tracks.iter().map(as_played).collect(),
        ..song.clone()
    };
    song.distance(&stems, &played.on_a_bus(), 0..frames)
}

#[test]
fn a_raw_session_is_mixed_as_on_a_bus() {
    let (_turn, mut song) = (alone(), Song::raw());
    let Distance { level_lu, pan, .. } = distance_in_order(&song);
    assert!(level_lu < 0.5 && pan < 0.1);
    let (frames, piano) = (song.frames(), crate::raw_session::index_of("Piano"));
    song.tracks[piano]
        .iter_mut()
        .for_each(|side| side[frames / 3..3 * frames / 4].fill(0.0));
    for seed in 0..3 {
        assert!(
            distance_under_a_schedule(&song, seed).level_lu < 1.0,
            "seed {seed}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_songs_are_mixed_as_on_a_bus() {
    let _turn = alone();
    for (seed, folder) in (0..).zip(["songs/80srock", "songs/beatles", "songs/country1"]) {
        let song = real_song(folder);
        let (in_order, scheduled) = (
            distance_in_order(&song),
            distance_under_a_schedule(&song, seed),
        );
        println!("{folder}: {in_order:.2?} in order, and {scheduled:.2?} under a schedule");
        assert!(in_order.level_lu.max(in_order.toms_lu) < 0.5 && in_order.pan < 0.1);
        // A known limit: a tom has few strokes, and the others' word on its first comes too late for it.
        assert!(scheduled.level_lu < 1.0 && scheduled.toms_lu < 3.0);
    }
}

#[test]
fn a_hundred_and_thirty_tracks_link_and_a_solo_reaches_them_all() {
    let (_turn, song) = (alone(), Song::raw());
    let guitar = &song.tracks[crate::raw_session::index_of("Guitar")];
    let link = |number| json!({"track": {"solo": number == 129}});
    let mut inserts =
        Vec::from_iter((0..130).map(|number| Insert::with_link(song.rate_hz, link(number))));
    let stems = play(&mut inserts, &vec![guitar.clone(); 130], 0..song.rate_hz);
    assert!(stems[..129].iter().all(|stem| peak(stem) == 0.0) && peak(&stems[129]) > 1e-3);
}

#[test]
fn every_layout_gives_a_mono_track_the_same_loudness() {
    let (_turn, song) = (alone(), Song::raw());
    let side = &song.tracks[crate::raw_session::index_of("Guitar")][0];
    let (audio, frames) = ([[side.clone(), side.clone()]], 0..5 * song.rate_hz);
    let [stereo, widened, mono] = ["Stereo", "Mono to stereo", "Mono"].map(|layout| {
        let insert = Insert::new(song.rate_hz, |host| host.select_layout(layout).unwrap());
        song.lufs(
            &play(&mut [insert], &audio, frames.clone())[0],
            song.rate_hz..frames.end,
        )
    });
    // The one channel of a mono output is measured on both sides here.
    assert!(
        (widened - stereo).abs() < 0.3 && (mono - 3.0 - stereo).abs() < 0.3,
        "{stereo} {widened} {mono}"
    );
}

#[test]
fn the_master_passes_the_mix_and_holds_the_ceiling() {
    let (_turn, song) = (alone(), Song::raw());
    let mix = sum(&play(
        &mut song.inserts(1),
        &song.tracks,
        0..3 * song.rate_hz,
    ));
    let scaled = |to: f32| {
        mix.each_ref()
            .map(|side| Vec::from_iter(side.iter().map(|x| x * to)))
    };
    let [quiet, loud] = [0.5, 4.0].map(|to| scaled(to / peak(&mix)));
    let through = |audio: &Stereo| {
        let master = Insert::with_link(song.rate_hz, json!({"host_name": "Master"}));
        play(
            &mut [master],
            std::slice::from_ref(audio),
            0..3 * song.rate_hz,
        )
        .remove(0)
    };
    assert!(through(&quiet) == quiet);
    assert!((0.8..=db_to_gain(mixwright::CEILING_DB)).contains(&peak(&through(&loud))));
}

#[test]
fn compare_gives_the_plain_sum_at_the_loudness_of_the_mix() {
    let (_turn, song) = (alone(), Song::raw());
    let frames = 0..8 * song.rate_hz;
    let mix = sum(&play(&mut song.inserts(1), &song.tracks, frames.clone()));
    let link = |name| json!({"name": name, "mix": {"monitor": "compare"}});
    let mut inserts = Vec::from_iter(
        song.names
            .iter()
            .map(|name| Insert::with_link(song.rate_hz, link(name))),
    );
    let stems = play(&mut inserts, &song.tracks, frames.clone());
    let late = 4 * song.rate_hz..frames.end;
    let gain_db = |track: usize| {
        song.lufs(&stems[track], late.clone()) - song.lufs(&song.tracks[track], late.clone())
    };
    assert!((gain_db(0) - gain_db(4)).abs() < 0.3);
    let louder_lu = song.lufs(&sum(&stems), late.clone()) - song.lufs(&mix, late.clone());
    assert!(louder_lu.abs() < 1.5, "{louder_lu}");
}
