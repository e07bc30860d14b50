//! Stereo and surround material whose names do not say so.

use std::f32::consts::FRAC_1_SQRT_2;

use mixwright_offline::input::{Preparation, Recording};

use crate::fixtures::*;
use crate::peers::{entries, ffmpeg, shared};
use crate::sounds::*;

/// A folder with one extensible WAV file in it, as long as the shortest channel.
fn take(rate: u32, channels: &[&[f32]], mask: u32) -> Folder {
    let frames = channels.iter().map(|channel| channel.len()).min().unwrap();
    let channels: Vec<&[f32]> = channels.iter().map(|channel| &channel[..frames]).collect();
    let data: Vec<u8> = interleave(&channels)
        .into_iter()
        .flat_map(f32::to_le_bytes)
        .collect();
    let parts: [&[u8]; 4] = [
        &format(0xfffe, channels.len() as u16, rate, 32),
        &[22, 0, 32, 0],
        &mask.to_le_bytes(),
        b"\x03\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71",
    ];
    let folder = Folder::new();
    folder.put("Take.wav", wave(&parts.concat(), &data));
    folder
}

/// What ITU-R BS.775 makes of one side of 5.1, with the effects channel at half, and a trace of the other side.
fn folded_down(channels: [&[f32]; 6], side: usize) -> Vec<f32> {
    let [near, far] = [side, 1 - side].map(|it| add(channels[it], channels[4 + it], FRAC_1_SQRT_2));
    sum(&[
        (&near, 1.0),
        (&far, 0.05),
        (channels[2], FRAC_1_SQRT_2),
        (channels[3], 0.5),
    ])
}

fn are_paired(rate: u32, one: &[f32], other: &[f32]) -> bool {
    let silence = vec![0.0; one.len()];
    // The second has the mask that a careless recorder would give it.
    [0, 7].into_iter().any(|mask| {
        let prepared = take(rate, &[one, other, &silence], mask).prepare();
        prepared.tracks[0].channel_count() == 2
    })
}

#[test]
fn a_stereo_source_on_any_two_channels_becomes_one_track() {
    let others = [3, 4, 5].map(player);
    for (at, gain) in [0.2, 0.35, 0.5, 0.7].into_iter().enumerate() {
        let sides = cross_fed(&player(1), &player(2), gain, 0);
        let mut channels: Vec<&[f32]> = others.iter().map(Vec::as_slice).collect();
        channels.splice(at..at, sides.iter().map(Vec::as_slice));
        let folder = take(RATE, &channels, 0);
        let (prepared, name) = (folder.prepare(), format!("Take {}+{}", at + 1, at + 2));
        assert_eq!(
            (prepared.tracks.len(), names(&prepared)[at]),
            (4, &name[..])
        );
        assert!(samples(&prepared.tracks[at]) == sides);
        assert!(prepared.notes.iter().any(|note| note.contains(&name)));
        let kept = prepare_keeping(&folder, &format!("take {}", at + 2));
        assert_eq!(kept.tracks.len(), 5);
    }
}

#[test]
fn mono_files_pair_by_sound_only_if_their_names_say_nothing() {
    let sides = cross_fed(&player(1), &player(2), 0.5, 0);
    let cases: [(_, &[&str]); 5] = [
        (["ZOOM0001_Tr3", "ZOOM0001_Tr4"], &["ZOOM0001_Tr3+4"]),
        (["Ch 09", "Ch 10"], &["Ch 09+10"]),
        (["TRACK01", "TRACK02"], &["TRACK01+02"]),
        (["Gtr 1", "Gtr 2"], &["Gtr 1", "Gtr 2"]),
        (["Anna", "Ben"], &["Anna", "Ben"]),
    ];
    for (files, expected) in cases {
        let folder = Folder::new();
        for (name, side) in files.iter().zip(&sides) {
            folder.put_audio(&format!("{name}.wav"), &[side]);
        }
        assert_eq!(names(&folder.prepare()), expected);
    }
}

#[test]
fn players_talkers_and_amplifiers_stay_apart() {
    let (one, other) = (player(1), player(2));
    let first_half = [&one[..SONG / 2], &[0.0; SONG / 2]].concat();
    let cases = [
        ("players", [one.clone(), other.clone()]),
        ("spill", cross_fed(&one, &other, 0.4, 64)),
        (
            "talkers",
            cross_fed(&first_half, &late(&other, SONG / 2), 0.2, 0),
        ),
        ("amplifier", [one.clone(), amplified(&one, 0.4)]),
        (
            "late amplifier",
            [one.clone(), late(&amplified(&one, 3.0), 80)],
        ),
        ("silence", [vec![0.0; SONG], vec![0.0; SONG]]),
    ];
    for (case, [one, other]) in cases {
        assert!(!are_paired(RATE, &one, &other), "{case}");
    }
}

#[test]
fn a_surround_file_keeps_its_sides() {
    let [left, right, centre, ls, rs] = [1, 2, 3, 4, 5].map(player);
    let rumble = sine(50.0, RATE, SONG);
    let channels: [&[f32]; 6] = [&left, &right, &centre, &rumble, &ls, &rs];
    // The second states no layout.
    for mask in [0x3f, 0] {
        let folder = take(RATE, &channels, mask);
        let prepared = folder.prepare();
        assert_eq!(names(&prepared), ["Take"]);
        for (side, found) in samples(&prepared.tracks[0]).iter().enumerate() {
            assert!(error_db(found, &folded_down(channels, side)) < -100.0);
        }
        assert_eq!(prepare_keeping(&folder, "take").tracks.len(), 6);
    }

    let chosen = take(RATE, &[&left, &right, &ls, &rs], 0x603);
    assert_eq!(names(&chosen.prepare()), ["Take"]);
    let [left, right] = cross_fed(&left, &right, 0.5, 0);
    let [ls, rs] = cross_fed(&ls, &rs, 0.3, 0);
    let silence = vec![0.0; SONG];
    let quad = take(RATE, &[&left, &right, &ls, &rs], 0x33).into_prepared();
    assert_eq!(names(&quad), ["Take"]);
    assert!(
        error_db(
            &samples(&quad.tracks[0])[1],
            &folded_down([&left, &right, &silence, &silence, &ls, &rs], 1)
        ) < -100.0
    );
}

#[test]
fn six_unrelated_channels_are_surround_by_name_and_otherwise_in_doubt() {
    let mut channels = [1, 2, 3, 4, 5, 6].map(player);
    channels[3].fill(0.0);
    let channels = channels.each_ref().map(Vec::as_slice);
    assert_eq!(
        names(&folder_of(&[("Film_5.1", &channels)]).into_prepared()),
        ["Film_5.1"]
    );
    let doubtful = folder_of(&[("Film", &channels)]).into_prepared();
    assert_eq!(doubtful.tracks.len(), 6);
    assert_says(&doubtful.warnings, "Film may be surround");
}

#[test]
fn a_recorders_default_mask_is_not_believed() {
    let mut players = [1, 2, 3, 4, 5, 6, 7, 8].map(player);
    for _ in 0..2 {
        for (count, mask) in [
            (4, 0x33),
            (4, 0xf),
            (6, 0x3),
            (6, 0x3f),
            (8, 0x63f),
            (8, 0xff),
        ] {
            let channels = players.each_ref().map(Vec::as_slice);
            assert_eq!(
                take(RATE, &channels[..count], mask).prepare().tracks.len(),
                count
            );
        }
        // An input that was not in use looks like an idle LFE.
        players[3].fill(0.0);
    }
}

#[test]
fn surround_sides_pair_by_name() {
    let folder = Folder::new();
    for (seed, side) in (0..).zip(["L", "R", "C", "Ls", "Rs", "Lrs", "Rrs"]) {
        folder.put_audio(&format!("Film.{side}.wav"), &[&noise(seed, 100)]);
    }
    let prepared = folder.prepare();
    assert_eq!(
        names(&prepared),
        ["Film.C", "Film", "Film.Lrs+Rrs", "Film.Ls+Rs"]
    );
    assert!(samples(&prepared.tracks[3]) == [noise(3, 100), noise(4, 100)]);
}

fn as_channels(tracks: &[(String, Vec<f32>)]) -> Vec<&[f32]> {
    tracks.iter().map(|track| &track.1[..]).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn real_players_are_never_paired() {
    for song in entries(&shared("songs")) {
        let tracks = real(song.to_str().unwrap());
        for mask in [0, (1 << tracks.len()) - 1] {
            let prepared = take(REAL_RATE, &as_channels(&tracks), mask).prepare();
            let is_mono = prepared
                .tracks
                .iter()
                .all(|track| track.channel_count() == 1);
            assert!(is_mono, "{song:?}: {:?}", prepared.notes);
        }
    }
    let voices = real("voices");
    let turn = |index: usize| &voices[index].1[..8 * REAL_RATE as usize];
    let rest = vec![0.0; turn(3).len()];
    let host = [turn(3), turn(3), &rest].concat();
    let guest = [&rest, &rest, turn(4)].concat();
    for (gain, frames) in [(0.125, 176), (0.125, 0), (0.3, 130)] {
        let [one, other] = cross_fed(&host, &guest, gain, frames);
        assert!(!are_paired(REAL_RATE, &one, &other), "{gain}, {frames}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_stereo_is_paired_and_an_amplifier_is_not() {
    let mut wrong = Vec::new();
    for song in BANDS {
        let tracks = real(&format!("songs/{song}"));
        let part = |word| {
            &tracks
                .iter()
                .find(|track| track.0.contains(word))
                .unwrap()
                .1
        };
        let (one, mut other) = (part("Gtr"), part("Gtr").clone());
        other.rotate_right(7 * REAL_RATE as usize);
        for gain in [0.3, 0.5, 0.7] {
            let [left, right] = cross_fed(one, &other, gain, 0);
            let prepared =
                take(REAL_RATE, &[part("Drums"), &left, &right, part("Bass")], 0).prepare();
            if names(&prepared) != ["Take 1", "Take 2+3", "Take 4"] {
                wrong.push(format!("{song}: cross-feed of {gain}"));
            }
        }
        for word in ["Gtr", "Bass"] {
            for (drive, frames) in [(0.4, 0), (3.0, 0), (3.0, 30), (0.4, 220)] {
                if are_paired(
                    REAL_RATE,
                    part(word),
                    &late(&amplified(part(word), drive), frames),
                ) {
                    wrong.push(format!("{song}: {word} driven by {drive}, {frames} late"));
                }
            }
        }
    }
    assert_eq!(wrong, [""; 0]);
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_kit_pairs_only_its_overheads_and_rooms() {
    let mut kit = real("kit/tracks");
    for _ in 0..2 {
        let prepared = take(REAL_RATE, &as_channels(&kit), 0).prepare();
        assert_eq!(names(&prepared)[7..], ["Take 8+9", "Take 10+11"]);
        // The snare's microphones, in phase.
        kit[2].1.iter_mut().for_each(|sample| *sample = -*sample);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn surround_is_read_from_every_format() {
    let [left, right, centre, ls, rs] = [1, 2, 3, 4, 5].map(player);
    let channels: [&[f32]; 6] = [&left, &right, &centre, &sine(50.0, RATE, SONG), &ls, &rs];
    let source = take(RATE, &channels, 0x3f);
    for (extension, options) in [
        ("flac", ""),
        ("caf", ""),
        ("aiff", ""),
        ("w64", "-c:a pcm_s24le"),
        ("m4a", "-c:a alac"),
        ("ogg", "-q:a 10"),
    ] {
        let folder = Folder::new();
        let path = folder.path().join(format!("Take.{extension}"));
        ffmpeg(&source.path().join("Take.wav"), options, &path);
        let prepared = folder.prepare();
        assert_eq!(names(&prepared), ["Take"], "{extension}");
        for (side, found) in samples(&prepared.tracks[0]).iter().enumerate() {
            let expected = folded_down(channels, side);
            assert!(error_db(found, &expected) < -10.0, "{extension}");
        }
    }
    let atmos = Recording::find(&[shared("formats/wavinfo/Test_ADM_ProTools.wav")]).unwrap();
    let prepared = atmos.prepare(&Preparation::default()).unwrap();
    let widths: Vec<usize> = prepared
        .tracks
        .iter()
        .map(|track| track.channel_count())
        .collect();
    assert_eq!(widths, [2, 1, 1, 1, 1]);
}
