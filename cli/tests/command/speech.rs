//! `--preset speech`, and voices that have no name.

use std::fs;

use crate::studio::{Studio, assert_near, note, succeed};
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
