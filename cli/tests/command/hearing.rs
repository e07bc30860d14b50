//! The other models of loudness, and unmasking.

use std::f32::consts::TAU;
use std::fs;

use crate::studio::*;

fn tone(seconds: f32, hz: f32, peak: f32) -> Vec<f32> {
    signal(seconds, |t| peak * (TAU * hz * t).sin())
}

/// A tone, a near one that masks it, and a far one that does not.
fn three_tones() -> Studio {
    let studio = Studio::new();
    studio.record("A", &[tone(4.0, 1000.0, 0.02)]);
    studio.record("B", &[tone(4.0, 930.0, 0.1)]);
    studio.record("C", &[tone(4.0, 9000.0, 0.01)]);
    studio
}

#[test]
fn the_playback_level_and_the_ear_reach_the_model() {
    let studio = Studio::new();
    studio.record(
        "Tone",
        &[signal(1.0, |t| {
            0.01 * (10.0 * t.min(1.0 - t)).min(1.0) * (TAU * 1000.0 * t).sin()
        })],
    );
    let sones = |flags: &str| {
        let json = studio.run(&format!("analyze song --loudness hearing {flags}"));
        json["tracks"][0]["max_short_term_sones"].as_f64().unwrap()
    };
    // The time-varying model puts 1 kHz at 40 dB SPL a little above the steady model's 1 sone.
    assert_near(sones("--full-scale-spl 80"), 1.066, 0.03);
    assert!(sones("--full-scale-spl 80 --ear diffuse") > 1.15);
    fs::write(studio.path("phones.txt"), "20 -20\n1000 -20\n20000 -20\n").unwrap();
    assert!(sones("--full-scale-spl 80 --headphone phones.txt") < 0.3);
}

#[test]
fn the_analysis_says_who_masks_whom() {
    let json = three_tones().run("analyze song --loudness hearing");
    let masked = &json["tracks"][0];
    assert!(masked["masked_by"]["B"].as_f64().unwrap() > 0.5, "{masked}");
    assert_near(masked["masked_by"]["C"].clone(), 0.0, 0.02);
    let [partial, alone] = ["partial_sones", "sones"].map(|field| masked[field].as_f64().unwrap());
    assert!(0.0 < partial && partial < alone, "{masked}");
}

#[test]
fn a_mix_by_hearing_has_stems_that_are_equally_loud_but_for_their_offsets() {
    let studio = Studio::with_band();
    let flags = "--preset equal --no-pan --loudness hearing --offset bass=-6";
    let json = studio.run(&format!("mix song -o mix.wav --stems-out stems {flags}"));
    studio.audio("mix.wav").assert_is_mastered(-14.0, &json);
    let heard = studio.run("analyze stems --loudness hearing");
    let phons = |track: usize| heard["tracks"][track]["phons"].as_f64().unwrap();
    for (track, above_vocal) in [(0, 0.0), (1, -6.0), (2, 0.0)] {
        assert_near(phons(track) - phons(3), above_vocal, 1.0);
    }
}

#[test]
fn unmasking_lowers_only_the_masker() {
    let studio = three_tones();
    for mode in ["", " --loudness hearing", " --live"] {
        let [plain, unmasked] = ["", " --unmask a"].map(|flag| {
            let flags = format!("--preset equal --no-pan --lead-boost 0{mode}{flag}");
            studio.run(&format!("mix song -o mix.wav --stems-out stems {flags}"));
            let [a, b, c] =
                ["A", "B", "C"].map(|name| studio.audio(&format!("stems/{name}.wav")).lufs());
            [b - a, c - a]
        });
        assert!(
            unmasked[0] < plain[0] - 1.0,
            "{mode}: {plain:?} to {unmasked:?}"
        );
        assert_near(unmasked[1], plain[1], 0.3);
    }
}

#[test]
fn the_ambient_microphone_is_saved_and_never_mixed() {
    let studio = Studio::with_band();
    studio.record("5 Hall", &[hits(4.0, f32::INFINITY, 0.003)]);
    studio.run("mix song -o mix.wav --loudness iso226 --ambient hall --save-settings a.toml");
    let json = studio.run("mix song -o mix.wav --settings a.toml --stems-out stems");
    assert_eq!(studio.audio("stems/5 Hall.wav").peak(), 0.0);
    studio.audio("mix.wav").assert_is_mastered(-14.0, &json);

    let analysis = studio.run("analyze song --loudness iso226 --ambient hall");
    let tracks = analysis["tracks"].as_array().unwrap().iter();
    assert_near(
        tracks
            .filter_map(|track| track["iso226_fader"].as_f64())
            .sum::<f64>(),
        1.0,
        0.01,
    );
}

#[test]
fn impossible_listening_is_refused() {
    let studio = three_tones();
    fs::write(studio.path("bad.txt"), "100 0\n1000 loud\n").unwrap();
    for command in ["mix song -o mix.wav", "analyze song"] {
        for (flags, message) in [
            ("--headphone none.txt", "none.txt"),
            ("--headphone bad.txt", "bad.txt"),
            ("--full-scale-spl 500", "write a number from"),
            ("--ambient A", "needs `--loudness iso226`"),
        ] {
            studio.assert_refused(&format!("{command} --loudness hearing {flags}"), message);
        }
    }
    studio.assert_refused(
        "mix song -o mix.wav --unmask sax",
        "the tracks are \"A\", \"B\", \"C\"",
    );
}
