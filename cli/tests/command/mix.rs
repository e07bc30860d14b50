//! What `mix` writes.

use std::fs;

use mixwright::settings::Preset;
use mixwright::{Channels, Input, Mixer, Output};

use crate::studio::*;

#[test]
fn two_passes_reach_the_target_and_the_stems_sum_to_the_mix() {
    let studio = Studio::with_band();
    for (flags, target_lufs) in [
        ("", -14.0),
        (" --target -23", -23.0),
        (" --target -7", -7.0),
    ] {
        let json = studio.run(&format!("mix song -o mix.wav --stems-out stems{flags}"));
        let mix = studio.audio("mix.wav");
        assert_eq!(mix.channels[0].len(), note(4.013, 1.0, 0.0).len());
        mix.assert_is_mastered(target_lufs, &json);
        mix.assert_is_sum_of(&studio.path("stems"));
    }
}

#[test]
fn the_target_is_reached_when_the_limiter_works_hard() {
    let studio = Studio::new();
    studio.record("Drums", &[hits(4.0, 0.02, 0.5)]);
    let json = studio.run("mix song -o mix.wav --target -10");
    assert!(json["limiter_db"].as_f64().unwrap() > 10.0, "{json}");
    studio.audio("mix.wav").assert_is_mastered(-10.0, &json);
}

#[test]
fn a_target_out_of_reach_is_reported_and_the_ceiling_holds() {
    let studio = Studio::new();
    studio.record("Snare", &[hits(4.0, 0.0005, 0.9)]);
    assert_warns(
        &studio.run("mix song -o mix.wav --target -5"),
        "and not -5.0",
    );
    assert!(studio.audio("mix.wav").true_peak_db() < -1.0);
}

#[test]
fn limiting_adds_no_delay_even_at_the_very_ends() {
    let studio = Studio::new();
    let mut track = note(2.0, 1000.0, 0.02);
    let spikes = [0, 30_001, track.len() - 1];
    spikes.iter().for_each(|&at| track[at] = 0.9);
    studio.record("Keys", &[track]);
    studio.run("mix song -o mix.wav --preset equal");
    let mix = studio.audio("mix.wav");
    assert!(mix.true_peak_db() < -1.0);
    let left = &mix.channels[0];
    let loud: Vec<usize> = (0..left.len()).filter(|&at| left[at].abs() > 0.6).collect();
    assert_eq!(loud, spikes);
}

#[test]
fn live_is_exactly_the_engine() {
    let studio = Studio::new();
    let dual_mono = [note(2.0, 110.0, 0.3), note(2.0, 110.0, 0.3)];
    let wide = [hits(2.0, 0.05, 0.1), note(2.0, 900.0, 0.01)];
    studio.record("1", &dual_mono);
    studio.record("2", &wide);
    studio.run("mix song -o mix.wav --live --preset equal --stems-out stems");

    let mut mixer = Mixer::new(RATE_HZ as f32, &[Channels::Stereo; 2]).unwrap();
    mixer.settings_mut().preset = Preset::Equal;
    let [mut left, mut right] = dual_mono.clone();
    let inputs = [&dual_mono, &wide].map(|[left, right]| Input::stereo(left, right));
    mixer.process(&inputs, Output::new(&mut left, &mut right), &mut []);

    let mix = studio.audio("mix.wav");
    assert!(mix.peak() > 0.01 && mix.channels == [left, right]);
    mix.assert_is_sum_of(&studio.path("stems"));
}

#[test]
fn the_mix_is_the_same_on_any_number_of_cores() {
    let studio = Studio::with_band();
    let [one, many] = ["1", "5"].map(|threads| {
        succeed(
            studio
                .command("mix song -o mix.wav --bits 16")
                .env("RAYON_NUM_THREADS", threads),
        );
        fs::read(studio.path("mix.wav")).unwrap()
    });
    assert!(one == many);
}

#[test]
fn the_ceiling_holds_in_any_format_and_at_any_rate() {
    let studio = Studio::with_band();
    for (flags, name, rate_hz) in [
        ("--rate 44.1", "a.FLAC", 44_100),
        ("--rate 96000 --bits 16", "b.wav", 96_000),
    ] {
        let json = studio.run(&format!("mix song -o {name} --target -9 {flags}"));
        assert_eq!(studio.audio(name).rate_hz, rate_hz);
        studio.audio(name).assert_is_mastered(-9.0, &json);
    }
}

#[test]
fn the_json_tells_what_the_stems_measure() {
    let studio = Studio::with_band();
    let json = studio.run("mix song -o mix.wav --stems-out stems");
    assert_eq!(json["format"], 1);
    let mix_lufs = studio.audio("mix.wav").lufs();
    for (index, role) in ["drums", "bass", "guitar", "lead-vocal"]
        .into_iter()
        .enumerate()
    {
        let track = &json["tracks"][index];
        assert_eq!(
            (&track["name"], &track["role"]),
            (&BAND[index].into(), &role.into())
        );
        let stem_lufs = studio.audio(&format!("stems/{}.wav", BAND[index])).lufs();
        assert_near(track["level_lu"].clone(), stem_lufs - mix_lufs, 0.5);
    }
}

#[test]
fn flags_reach_the_tracks_that_they_name() {
    let studio = Studio::with_band();
    let flags =
        "--preset equal --lead VOC --lead-boost 5 --offset bass=-4 --pan guit=-1 --mute drums";
    studio.run(&format!("mix song -o mix.wav --stems-out stems {flags}"));
    let [drums, bass, guitar, vocal] = BAND.map(|name| studio.audio(&format!("stems/{name}.wav")));
    assert_eq!(drums.peak(), 0.0);
    assert_near(vocal.lufs() - bass.lufs(), 9.0, 0.5);
    let energy = |side: usize| guitar.channels[side].iter().map(|x| x * x).sum::<f32>();
    assert!(energy(0) > 100.0 * energy(1));
}

#[test]
fn silence_in_gives_silence_out() {
    let studio = Studio::new();
    studio.record("Bass", &[vec![0.0; 30_000]]);
    for flags in ["", " --live"] {
        let json = studio.run(&format!("mix song -o mix.wav --report mix.html{flags}"));
        assert!(studio.audio("mix.wav").channels == [[0.0; 30_000]; 2]);
        assert_null(&json, "integrated_lufs");
        assert_warns(&json, "the mix is silent");
    }
}

#[test]
fn hiss_alone_is_not_raised_to_the_target() {
    let studio = Studio::new();
    studio.record("Spare", &[hits(3.0, f32::INFINITY, 0.001)]);
    assert_warns(&studio.run("mix song -o mix.wav"), "\"Spare\" is too quiet");
    assert!(studio.audio("mix.wav").lufs() < -55.0);
}

#[test]
fn a_sound_of_any_length_is_mixed() {
    for frames in [1, 47, 48, 4_800, 4_801] {
        let studio = Studio::new();
        studio.record("Hit", &[hits(1.0, 0.1, 0.5)[..frames].to_vec()]);
        studio.run("mix song -o mix.wav --report mix.html --stems-out stems");
        let mix = studio.audio("mix.wav");
        assert_eq!(mix.channels[0].len(), frames);
        assert!(mix.peak() > 0.0 && mix.peak() < 0.9);
    }
}

#[test]
fn trouble_in_the_tracks_is_reported() {
    let studio = Studio::new();
    let bass = note(6.0, 82.0, 0.3);
    let noise = hits(6.0, 0.05, 0.003);
    let amplifier = bass
        .iter()
        .zip(noise)
        .map(|(x, noise)| noise - 0.5 * x)
        .collect();
    let clipped = note(6.0, 440.0, 2.0)
        .iter()
        .map(|x| x.clamp(-1.0, 1.0))
        .collect();
    studio.record("Bass Amp", &[amplifier]);
    studio.record("Bass DI", &[bass]);
    studio.record("Organ", &[clipped]);
    studio.record("Snare 1", &[hits(6.0, 0.05, 0.3)]);
    studio.record("Snare 2", &[hits(6.0, 0.05, 0.3)]);
    let json = studio.run("mix song -o mix.wav");
    assert!(json["tracks"].to_string().contains("Inverted, to match"));
    assert_warns(&json, "\"Organ\" reaches full scale");
    assert_warns(&json, "\"Snare 2\" carries the same signal as \"Snare 1\"");
}

#[cfg(unix)]
#[test]
fn a_name_cannot_command_the_terminal() {
    let studio = Studio::new();
    studio.record("\u{1b}[2Jquiet", &[vec![0.0; 4_800]]);
    for arguments in ["mix song -o mix.wav", "analyze song"] {
        let output = succeed(studio.command(arguments).env("CLICOLOR_FORCE", "0"));
        for printed in [output.stdout, output.stderr] {
            let printed = String::from_utf8(printed).unwrap();
            assert!(printed.contains(r"\u{1b}[2Jquiet") && !printed.contains('\u{1b}'));
        }
    }
}
