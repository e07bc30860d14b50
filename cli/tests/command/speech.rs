//! `--preset speech`, and voices that have no name.

use std::fs;

use crate::studio::{Studio, assert_near, assert_warns, note, succeed};
use crate::synthetic_voice::speech;

const RATE_HZ: u32 = 16_000;

/// Two talkers who take turns, the second 12 dB quieter. One has the name of a drum.
fn interview() -> Studio {
    let studio = Studio::new();
    let (turn, silence) = (
        |hz| speech(RATE_HZ as f32, 6.0, hz),
        vec![0.0; 7 * RATE_HZ as usize],
    );
    studio.record_at(RATE_HZ, "Anna", &[[turn(210.0), silence.clone()].concat()]);
    let quiet = turn(130.0).iter().map(|sample| 0.25 * sample).collect();
    studio.record_at(RATE_HZ, "Tom", &[[silence, quiet].concat()]);
    studio
}

fn said(studio: &Studio, arguments: &str) -> String {
    let output = succeed(&mut studio.command(arguments));
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[test]
fn talkers_are_levelled_and_mastered_to_minus_16() {
    let studio = interview();
    let json =
        studio.run("mix song -o mix.wav --preset speech --weight Anna=3 --save-settings talk.toml");
    assert_near(studio.audio("mix.wav").lufs(), -16.0, 0.1);
    for track in json["tracks"].as_array().unwrap() {
        assert_eq!(track["talker"], true);
        assert_near(track["level_lu"].clone(), 0.0, 1.0);
    }
    studio.run("mix song -o again.wav --settings talk.toml");
    assert!(studio.audio("again.wav").channels == studio.audio("mix.wav").channels);
}

#[test]
fn a_target_that_is_given_wins_over_the_presets() {
    let studio = interview();
    fs::write(
        studio.path("talk.toml"),
        "format = 2\n[mix]\npreset = 'speech'",
    )
    .unwrap();
    for (flags, lufs) in [
        ("--settings talk.toml", -16.0),
        ("--preset speech --target -14", -14.0),
        ("--settings talk.toml --preset band", -14.0),
    ] {
        assert_near(
            studio.run(&format!("mix song -o mix.wav {flags}"))["target_lufs"].clone(),
            lufs,
            0.0,
        );
    }
}

#[test]
fn speech_alone_gets_a_note_and_a_voice_in_a_band_is_shown_as_a_guess() {
    let studio = Studio::new();
    studio.record_at(RATE_HZ, "Audio 1", &[speech(RATE_HZ as f32, 6.0, 170.0)]);
    assert!(said(&studio, "mix song -o mix.wav").contains("--preset speech"));
    assert!(!said(&studio, "mix song -o mix.wav --preset speech").contains("--preset speech"));
    studio.record("Audio 2", &[note(6.0, 440.0, 0.1)]);
    let words = said(&studio, "mix song -o mix.wav");
    assert!(
        words.contains("lead-vocal?") && !words.contains("--preset speech"),
        "{words}"
    );
}

#[test]
fn noise_is_lowered_by_the_amount_in_two_passes_unless_the_track_is_kept() {
    let (studio, mut random) = (Studio::new(), fastrand::Rng::with_seed(1));
    let turn = [
        speech(RATE_HZ as f32, 3.0, 170.0),
        vec![0.0; RATE_HZ as usize],
    ]
    .concat();
    let noisy = turn
        .repeat(4)
        .into_iter()
        .map(|it| it + 0.012 * (random.f32() - 0.5));
    studio.record_at(RATE_HZ, "Anna", &[noisy.collect()]);
    let pause_db = |flags: &str| {
        let json = studio.run(&format!("mix song -o mix.wav --preset speech{flags}"));
        let samples = &studio.audio("mix.wav").channels[0];
        let pause = &samples[RATE_HZ as usize * 23 / 2..][..RATE_HZ as usize / 3];
        (
            10.0 * pause.iter().map(|it| it * it).sum::<f32>().log10(),
            json,
        )
    };
    let (untouched_db, _) = pause_db(" --denoise-amount 0");
    assert_near(pause_db("").0 - untouched_db, -15.0, 2.0);
    assert_near(
        pause_db(" --denoise-amount 0.2").0 - untouched_db,
        -6.0,
        2.0,
    );
    assert_near(pause_db(" --keep Anna").0 - untouched_db, 0.0, 2.0);
    let (_, live) = pause_db(" --live --denoise-amount 1");
    assert_warns(&live, "--denoise-amount has no effect: only two passes");
    assert_eq!(live["notes"].as_array().unwrap().len(), 0);
}
