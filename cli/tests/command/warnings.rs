//! A warning is something that the user must act on, and is said once.

use std::fs;

use serde_json::json;

use crate::studio::*;

const MIX: &str = "mix song -o mix.wav";

fn mix_with(studio: &Studio, settings: &str) -> (serde_json::Value, Audio) {
    fs::write(studio.path("a.toml"), settings.replace(';', "\n")).unwrap();
    (
        studio.run(&format!("{MIX} --settings a.toml")),
        studio.audio("mix.wav"),
    )
}

#[test]
fn a_setting_that_gets_the_warning_truly_changes_nothing() {
    const BASS: &str = "[[track]];name = 'bass'";
    let studio = Studio::with_band();
    // Each is some settings, and others that are idle beside them.
    for (settings, idle) in [
        (
            "offline.live = true",
            "offline.target_lufs = -20;offline.rides = false;offline.headroom_db = 6;mix.reverb_decay_s = 3",
        ),
        (
            "",
            "mix.duck_db = 30;mix.listening_phons = 40;mix.full_scale_spl_db = 70;mix.ear = 'diffuse';mix.output_db = -6",
        ),
        (
            "",
            "offline.reference_amount = 0.5;offline.reference_loudness = false;offline.ride_range_db = 1;offline.headroom_db = 6",
        ),
        (
            "format = 1",
            "mix.reverb_amount = 0.9;mix.reverb_decay_s = 3;mix.tone_amount = 1;mix.tame_amount = 1;mix.expander_amount = 1",
        ),
        (
            "mix.preset = 'equal'",
            "mix.compression_amount = 1;mix.eq_amount = 1;mix.steady_amount = 1;mix.deess_amount = 1",
        ),
        ("mix.auto_pan = false", "mix.width = 1"),
        (
            BASS,
            "weight_db = 9;eq_low_hz = 200;eq_mid_q = 4;comp_attack_ms = 50",
        ),
        (
            &format!("mix.auto_eq = false;mix.auto_reverb = false;{BASS}"),
            "priority = -9;reverb_send_db = 0",
        ),
    ] {
        let (json, mut difference) = mix_with(&studio, settings);
        assert!(
            !json["warnings"].to_string().contains("no effect"),
            "{json}"
        );
        let (json, mix) = mix_with(&studio, &format!("{settings};{idle}"));
        assert_warns(&json, "no effect");
        for line in idle.split(';') {
            let key = line
                .split(" = ")
                .next()
                .unwrap()
                .rsplit('.')
                .next()
                .unwrap();
            assert_warns(&json, &format!("`{key}`"));
        }
        let samples = difference.channels.iter_mut().flatten();
        samples
            .zip(mix.channels.concat())
            .for_each(|(x, y)| *x -= y);
        assert!(difference.peak() < 3e-3, "{idle}: {}", difference.peak());
    }
}

#[test]
fn a_level_that_no_fader_follows_gets_the_warning() {
    let studio = Studio::with_band();
    let vocal = "[[track]];name = 'vocal'";
    for (settings, key, value) in [
        ("[mix];auto_fader = false", "lead_boost_db", "9"),
        (&format!("{vocal};auto_fader = false"), "level_lu", "-20"),
        (
            &format!("{vocal};fixed_gain_db = 20"),
            "relative_to",
            "'bass'",
        ),
    ] {
        let (before, _) = mix_with(&studio, settings);
        let (after, _) = mix_with(&studio, &format!("{settings};{key} = {value}"));
        assert_warns(&after, &format!("`{key}`"));
        let gain_db = before["tracks"][3]["gain_db"].as_f64().unwrap();
        assert_near(after["tracks"][3]["gain_db"].clone(), gain_db, 0.1);
    }
}

#[test]
fn an_idle_flag_is_named_and_settings_that_were_saved_get_no_warning() {
    let studio = Studio::with_band();
    assert_warns(
        &studio.run(&format!("{MIX} --duck 20")),
        "(--duck) has no effect",
    );
    assert_warns(
        &studio.run("analyze song --ear diffuse"),
        "(--ear) has no effect",
    );
    for flags in [
        "--live",
        "--preset equal",
        "--preset speech --live",
        "--no-eq --no-fader",
    ] {
        let first = studio.run(&format!("{MIX} {flags} --save-settings a.toml"));
        let again = studio.run(&format!("{MIX} --settings a.toml"));
        for json in [first, again] {
            assert!(
                !json["warnings"].to_string().contains("no effect"),
                "{flags}"
            );
        }
    }
}

#[test]
fn a_file_that_names_no_format_mixes_as_the_same_flags_do() {
    let studio = Studio::with_band();
    let (json, mix) = mix_with(&studio, "[mix];reverb_amount = 0.9");
    assert_eq!(json["warnings"], json!([]));
    studio.run(&format!("{MIX} --reverb-amount 0.9"));
    assert!(mix == studio.audio("mix.wav"));
}

#[test]
fn what_holds_for_many_tracks_is_said_once() {
    let studio = Studio::with_band();
    for name in ["Spare A", "Spare B", "Spare C"] {
        studio.record(name, &[vec![0.0; 4_800]]);
    }
    let warning = r#""Spare A" is silent (likewise "Spare B", "Spare C")"#;
    for command in [MIX, "analyze song"] {
        assert_eq!(studio.run(command)["warnings"], json!([warning]));
        let said = succeed(&mut studio.command(&format!("{command} -q"))).stderr;
        assert_eq!(String::from_utf8(said).unwrap().lines().count(), 1);
    }
}

#[test]
fn the_help_has_no_double_negative() {
    let help = succeed(&mut Studio::new().command("mix --help")).stdout;
    let help = String::from_utf8(help).unwrap().to_lowercase();
    assert!(help.contains("do not add reverb") && !help.contains("not do not"));
}
