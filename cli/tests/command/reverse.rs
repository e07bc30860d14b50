//! `mixwright reverse`, and the reuse of what it finds.

use std::f32::consts::FRAC_PI_4;
use std::fs;
use std::process::Command;

use mixwright::Channels;
use mixwright_offline::input::Track;
use mixwright_offline::output::{AudioSpec, AudioWriter};
use serde_json::Value;

use crate::studio::*;

/// The gain in decibels and the pan of each track. A song uses as many as it has tracks.
const DESK: [(f32, f32); 5] = [
    (-3.0, 0.0),
    (-9.0, -0.6),
    (0.0, 0.3),
    (-14.0, 0.9),
    (-5.0, -0.2),
];

fn scaled(samples: &[f32], gain: f32) -> Vec<f32> {
    samples.iter().map(|sample| gain * sample).collect()
}

/// A track as the desk sends it to the mix.
fn panned(track: &[f32], (gain_db, pan): (f32, f32)) -> Vec<Vec<f32>> {
    let (right, left) = ((pan + 1.0) * FRAC_PI_4).sin_cos();
    Vec::from([left, right].map(|side| scaled(track, side * 10f32.powf(gain_db / 20.0))))
}

/// Records `song/Take N.wav` for each track, and their mix as `mix.wav`.
fn mixed(tracks: &[Vec<f32>]) -> Studio {
    let studio = Studio::new();
    let mut mix = vec![vec![0.0; tracks[0].len()]; 2];
    for (index, track) in tracks.iter().enumerate() {
        studio.record(&format!("Take {index}"), std::slice::from_ref(track));
        for (sums, side) in mix.iter_mut().zip(panned(track, DESK[index])) {
            sums.iter_mut().zip(side).for_each(|(sum, x)| *sum += x);
        }
    }
    studio.record("../mix", &mix);
    studio
}

/// Three tracks of noise, each with its own colour and pulse.
fn noises(seconds: f32) -> Vec<Vec<f32>> {
    let track = |(seed, brightness): (u64, f32)| {
        let (mut random, mut smoothed) = (fastrand::Rng::with_seed(seed), [0.0; 2]);
        signal(seconds, |t| {
            smoothed[0] += brightness * (random.f32() - 0.5 - smoothed[0]);
            smoothed[1] += brightness * (smoothed[0] - smoothed[1]);
            smoothed[1] * (0.6 + 0.3 * (t * 3.0 * seed as f32).sin())
        })
    };
    (1..).zip([0.05, 0.1, 0.2]).map(track).collect()
}

#[track_caller]
fn assert_desk(json: &Value, track_count: usize, tolerance_db: f64) {
    for (index, (gain_db, pan)) in DESK.into_iter().enumerate().take(track_count) {
        let track = &json["tracks"][index];
        assert_near(track["gain_db"].clone(), gain_db.into(), tolerance_db);
        assert_near(track["pan"].clone(), pan.into(), 0.1 * tolerance_db);
    }
}

#[test]
fn the_rebuilt_mix_and_the_leftover_add_up_to_the_mix() {
    let studio = mixed(&noises(1.0));
    fs::remove_file(studio.path("song/Take 1.wav")).unwrap();
    fs::create_dir(studio.path("parts")).unwrap();
    let json = studio.run(
        "reverse song --mix mix.wav --taps 32 -o parts/rebuilt.wav --leftover parts/rest.wav \
         --report page.html",
    );
    assert_warns(&json, "a missing track");
    assert_eq!(json["unknowns"], 2 * 2 * 32);
    assert_eq!(json["tracks"][1]["name"], "Take 2");

    let (mix, rest) = (studio.audio("mix.wav"), studio.audio("parts/rest.wav"));
    let norm = |samples: &[f32]| samples.iter().map(|x| x * x).sum::<f32>().sqrt();
    let error = |side: usize| norm(&rest.channels[side]) / norm(&mix.channels[side]);
    let residual_db = 20.0 * (0.5 * (error(0) + error(1))).log10();
    assert_near(json["residual_db"].clone(), residual_db.into(), 0.01);
    mix.assert_is_sum_of(&studio.path("parts"));

    let page = fs::read_to_string(studio.path("page.html")).unwrap();
    for heading in ["Stereo positions", "EQ", "Residual over time"] {
        assert!(page.contains(&format!("<h2>{heading}</h2>")), "{heading}");
    }
}

#[test]
fn the_table_shows_each_tracks_settings() {
    let studio = mixed(&noises(1.0));
    studio.record("Unused", &[vec![0.0; 100]]);
    fs::rename(studio.path("mix.wav"), studio.path("song/mix.wav")).unwrap();
    let output = succeed(&mut studio.command("reverse song --mix song/mix.wav --taps 32"));
    let text = String::from_utf8(output.stdout).unwrap();
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("Take 1 -9.0 L60 0 "), "{text}");
    assert!(words.contains("flat high Unused silent Residual"), "{text}");
}

#[test]
fn a_mix_at_another_rate_is_resampled() {
    let studio = mixed(&noises(1.0));
    let mix = studio.audio("mix.wav");
    let spec = AudioSpec::new(RATE_HZ, Channels::Stereo);
    let (path, spec) = (studio.path("cd.wav"), spec.resampled_to(44_100));
    let mut writer = AudioWriter::create(path, spec).unwrap();
    writer.write(&mix.channels[0], &mix.channels[1]).unwrap();
    writer.finish().unwrap();

    let json = studio.run("reverse song --mix cd.wav --taps 64 -o rebuilt.wav");
    assert!(json["notes"].to_string().contains("44100 Hz"), "{json}");
    assert_desk(&json, 3, 0.05);
    assert_eq!(json["tracks"][0]["delay_samples"], 0);
    assert_eq!(studio.audio("rebuilt.wav").rate_hz, 44_100);
}

#[test]
fn what_cannot_be_done_is_refused_and_no_file_changes() {
    let studio = mixed(&noises(0.5));
    for (flags, message) in [
        ("--taps 90000000", "GB is free: --taps "),
        ("--max-memory 0.01", "even plain gains would need"),
        ("--model both --frame 1", "--model linear only"),
        ("-o mix.wav", "one of the inputs"),
        ("-o a.wav --leftover a.wav", "two of the results"),
    ] {
        studio.assert_refused(&format!("reverse song --mix mix.wav {flags}"), message);
    }
    studio.assert_refused("reverse song --mix lost.wav", "lost.wav");
    studio.assert_refused("reverse mix.wav --mix mix.wav", "no tracks besides");
}

/// Reverses a mix, scrambles the tracks' gains, and mixes them with the saved settings.
fn round_trip(tracks: &[Vec<f32>]) {
    let studio = mixed(tracks);
    let json = studio.run("reverse song --mix mix.wav --taps 32 --save-settings desk.toml");
    assert_desk(&json, tracks.len(), 0.001);
    for (index, gain) in (0..tracks.len()).zip([0.2, 0.1, 1.5, 0.7, 0.3]) {
        studio.record(&format!("Take {index}"), &[scaled(&tracks[index], gain)]);
    }
    studio.run("mix song -o again.wav --settings desk.toml --stems-out stems");

    let change_lu = |(index, track): (usize, &Vec<f32>)| {
        let stem = studio.audio(&format!("stems/Take {index}.wav"));
        let norm = |side: usize| {
            stem.channels[side]
                .iter()
                .map(|x| x * x)
                .sum::<f32>()
                .sqrt()
        };
        let pan = norm(1).atan2(norm(0)) / FRAC_PI_4 - 1.0;
        assert_near(pan, DESK[index].1.into(), 0.02);
        let (channels, rate_hz) = (panned(track, DESK[index]), RATE_HZ);
        stem.lufs() - Audio { channels, rate_hz }.lufs()
    };
    let mut changes_lu: Vec<f64> = tracks.iter().enumerate().map(change_lu).collect();
    changes_lu.sort_by(f64::total_cmp);
    let spread_lu = changes_lu[tracks.len() - 1] - changes_lu[0];
    println!("the balance is within {spread_lu:.2} LU");
    assert!(spread_lu < 1.0, "{changes_lu:?}");
}

#[test]
fn saved_settings_restore_the_balance_of_scrambled_tracks() {
    round_trip(&noises(4.0));
}

fn real_tracks(song: &str) -> Vec<Vec<f32>> {
    let read = |path| {
        let track = Track::from_file(path).unwrap();
        track.read_all(RATE_HZ).unwrap().remove(0)
    };
    let folder = shared_audio(&format!("songs/{song}"));
    files_under(&folder).into_iter().map(read).collect()
}

#[test]
#[ignore = "needs the real songs in ../shared"]
fn saved_settings_restore_the_balance_of_real_songs() {
    for song in ["rock", "reggae", "country1"] {
        round_trip(&real_tracks(song));
    }
}

#[test]
#[ignore = "needs ffmpeg, and the real songs in ../shared"]
fn an_mp3_of_the_mix_gives_nearly_the_same_settings() {
    let studio = mixed(&real_tracks("rock"));
    let mut encode = Command::new("ffmpeg");
    encode.arg("-i").arg(studio.path("mix.wav"));
    succeed(encode.args(["-b:a", "192k"]).arg(studio.path("mix.mp3")));
    let json = studio.run("reverse song --mix mix.mp3");
    assert_warns(&json, "lossy");
    assert_desk(&json, DESK.len(), 0.5);
}
