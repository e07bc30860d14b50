//! One sound twice: buses, late mixes, and versions of one performance.

use mixwright_offline::input::{Preparation, Recording};

use crate::fixtures::*;
use crate::peers::ffmpeg;
use crate::sounds::*;

const BAND: [&str; 4] = ["Bass", "Gtr", "Keys", "Vox"];

/// The band, and one more track.
fn band_with(name: &str, more: impl Fn(&[Vec<f32>; 4]) -> Vec<f32>) -> Folder {
    let parts = [1, 2, 3, 4].map(player);
    let folder = folder_of(&[(name, &[&more(&parts)])]);
    for (name, part) in BAND.iter().zip(&parts) {
        folder.put_audio(&format!("{name}.wav"), &[part]);
    }
    folder
}

#[test]
fn a_bus_is_left_out_even_if_it_is_late() {
    for (name, frames) in [("Audio 9", 0), ("Audio 9", 241), ("Band Bus", 3_000)] {
        let folder = band_with(name, |[_, gtr, keys, _]| late(&add(gtr, keys, 0.4), frames));
        let prepared = folder.prepare();
        assert_eq!(names(&prepared), BAND, "{frames}");
        assert_says(
            &prepared.warnings,
            "it is the sum of Gtr, Keys; name it with --keep",
        );
        assert_eq!(prepare_keeping(&folder, name).tracks.len(), 5);
    }
}

#[test]
fn a_mix_of_buses_goes_with_them_and_their_parts_stay() {
    let folder = band_with("All", |[a, b, c, d]| {
        sum(&[(a, 1.0), (b, 0.5), (c, 0.5), (d, 1.0)])
    });
    folder.put_audio("Middle.wav", &[&add(&player(2), &player(3), 1.0)]);
    folder.put_audio("Middle again.wav", &[&add(&player(2), &player(3), 1.0)]);
    assert_eq!(names(&folder.prepare()), BAND);
}

#[test]
fn a_master_that_starts_early_is_left_out_and_moves_nothing() {
    let master = |[a, b, c, d]: &[Vec<f32>; 4]| {
        let mix = sum(&[(a, 1.0), (b, 1.0), (c, 1.0), (d, 1.0)]);
        [
            vec![0.0; 2 * SECOND],
            mix.iter().map(|it| (3.0 * it).tanh()).collect(),
        ]
        .concat()
    };
    let prepared = band_with("Master", master).into_prepared();
    assert_eq!(names(&prepared), BAND);
    assert!(heard(&prepared, "Bass") == player(1));
}

#[test]
fn a_sum_with_a_moment_of_its_own_stays_with_a_warning() {
    let bus = |[_, gtr, keys, _]: &[Vec<f32>; 4]| {
        let mut own = vec![0.0; 10 * SONG];
        own[61 * SECOND..][..SECOND].copy_from_slice(&player(9)[..SECOND]);
        add(&add(gtr, keys, 1.0).repeat(10), &own, 1.0)
    };
    let folder = band_with("Audio 9", bus);
    for (seed, name) in (1..).zip(BAND) {
        folder.put_audio(&format!("{name}.wav"), &[&player(seed).repeat(10)]);
    }
    let prepared = folder.prepare();
    assert_eq!(prepared.tracks.len(), 5);
    assert_says(&prepared.warnings, "has sound of its own at 1:01");
}

#[test]
fn a_bus_whose_file_is_named_plays_with_a_warning() {
    let folder = band_with("Audio 9", |[_, gtr, keys, _]| add(gtr, keys, 1.0));
    let found = Recording::find(&[folder.path(), &folder.path().join("Audio 9.wav")]).unwrap();
    let prepared = found.prepare(&Preparation::default()).unwrap();
    assert_eq!(prepared.tracks.len(), 5);
    assert_says(&prepared.warnings, "plays because you named its file");
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_screen_recordings_mix_is_left_out_even_if_the_file_is_named() {
    let ([voice, _], game) = (conversation(12), player(1));
    let both = late(&add(&voice, &game, 0.3), 1_600);
    let folder = folder_of(&[("all", &[&both, &voice, &game])]);
    let path = folder.path().join("Screen.mkv");
    let options = "-filter_complex channelsplit=channel_layout=2.1 -c:a flac";
    ffmpeg(&folder.path().join("all.wav"), options, &path);
    let prepared = as_speech(Recording::find(&[path]).unwrap());
    assert_eq!(names(&prepared), ["Screen 2", "Screen 3"]);
}

/// Up to a millisecond early and late by turns, as pitch correction leaves a voice.
fn tuned(voice: &[f32]) -> Vec<f32> {
    let shift = |frame: usize| 16.0 * (1.0 + (frame as f32 / 900.0).sin());
    Vec::from_iter((0..voice.len()).map(|it| voice[it.saturating_sub(shift(it) as usize)]))
}

fn singer() -> Vec<f32> {
    let [one, other] = conversation(24);
    add(&one, &other, 1.0)
}

#[test]
fn of_a_raw_and_a_finished_voice_the_finished_one_plays() {
    let (raw, finished) = (singer(), tuned(&singer()));
    for (old, new) in [
        ("Vox Raw", "Vox Tuned"),
        ("01 LeadVox", "02 LeadVox_Melodyne"),
        ("Vox 2 (original)", "Vox 2"),
        ("Вокал", "Вокал тюн"),
    ] {
        let folder = folder_of(&[(old, &[&raw]), (new, &[&finished])]);
        let prepared = folder.prepare();
        assert_eq!(names(&prepared), [new]);
        assert_says(
            &prepared.warnings,
            &format!("it is an earlier version of {new}"),
        );
    }
    for (one, other) in [
        ("Vox", "Vox Double"),
        ("Vox 1", "Vox 2 Tuned"),
        ("Vox", "Vox Comp"),
    ] {
        assert_is_silent(&folder_of(&[(one, &[&raw]), (other, &[&finished])]).into_prepared());
    }
}

#[test]
fn a_version_that_the_sound_does_not_bear_out_only_warns() {
    let raw = singer();
    let mut chorus = tuned(&raw);
    chorus[..SONG].fill(0.0);
    for (finished, doubt) in [
        (chorus, "only part of Vox"),
        (player(1).repeat(2), "does not sound like"),
    ] {
        let prepared = folder_of(&[("Vox", &[&raw]), ("Vox Tuned", &[&finished])]).into_prepared();
        assert_eq!(prepared.tracks.len(), 2);
        assert_says(&prepared.warnings, doubt);
    }
}

#[test]
fn the_channels_of_a_take_are_no_versions_of_its_mix() {
    let parts = [singer(), hiss(1, 2 * SONG, -50.0), hiss(2, 2 * SONG, -50.0)];
    let channels = parts.each_ref().map(Vec::as_slice);
    let folder = folder_of(&[("Gig take", &channels), ("Gig final", &[&tuned(&parts[0])])]);
    assert!(names(&folder.prepare()).contains(&"Gig take 1"));
}

#[test]
fn takes_give_way_to_their_comp() {
    let takes = [0, 5_000, 9_000].map(|frames| late(&singer(), frames));
    let folder = Folder::new();
    for (number, take) in (1..).zip(&takes) {
        folder.put_audio(&format!("Vox take {number}.wav"), &[take]);
    }
    let prepared = folder.prepare();
    assert_eq!(prepared.tracks.len(), 3);
    assert_says(&prepared.warnings, "there is no comp");
    folder.put_audio(
        "Vox comp.wav",
        &[&[&takes[0][..SONG], &takes[1][SONG..]].concat()],
    );
    assert_eq!(names(&folder.prepare()), ["Vox comp"]);
}
