//! What was found is told in every account of a mix, and can be overruled.

use std::fs;

use serde_json::{Value, json};

use crate::raw_session::{self, AMPLIFIER_LAG_S, CASES, NAMES};
use crate::studio::*;

const MIX: &str = "mix song -o mix.wav";

fn studio() -> Studio {
    let studio = Studio::new();
    for (name, sides) in NAMES.iter().zip(raw_session::tracks()) {
        studio.record_at(raw_session::RATE_HZ as u32, name, &sides);
    }
    studio
}

fn track<'a>(json: &'a Value, name: &str) -> &'a Value {
    let mut tracks = json["tracks"].as_array().unwrap().iter();
    tracks.find(|track| track["name"] == name).unwrap()
}

fn ids<'a>(json: &'a Value, name: &str) -> Vec<&'a str> {
    let findings = track(json, name)["findings"].as_array().unwrap().iter();
    findings.map(|it| it["id"].as_str().unwrap()).collect()
}

fn printed(studio: &Studio, arguments: &str) -> String {
    String::from_utf8(succeed(&mut studio.command(arguments)).stdout).unwrap()
}

#[test]
fn the_json_names_each_finding_and_gives_its_figures() {
    let json = studio().run(MIX);
    let hum = json!([{
        "id": "hum", "text": "Hum only: not raised", "fault": true, "overruled_by": ["auto_screen"],
        "start_s": 0.0, "end_s": 22.0,
    }]);
    assert_eq!(track(&json, "Ch 11")["findings"], hum);
    for (name, field, value) in [
        ("Ch 11", "noise", json!("hum")),
        ("Bass Amp", "matched_to", json!("Bass DI")),
        ("Synth", "side_inverted", json!(true)),
        ("Vox Reverb", "follows", json!("Lead Vox")),
        ("Room", "placement", json!("room")),
        ("OH L", "other_half", json!("OH R")),
        ("Hi-Hat", "placed_by_overheads", json!(true)),
    ] {
        assert_eq!(track(&json, name)[field], value, "{name}");
    }
    let figure = |name, pointer| track(&json, name).pointer(pointer).unwrap().clone();
    assert_near(figure("Bass Amp", "/moved_ms"), -1e3 * AMPLIFIER_LAG_S, 0.1);
    // It is −34 dBFS in the file, and a mono track is heard 3 dB down on each side.
    assert_near(figure("Piano", "/dc_offset_dbfs"), -34.0, 1.0);
    let range_db = figure("Lead Vox", "/expander/range_db").as_f64().unwrap();
    let text = format!("Spill: lowered by up to {range_db:.0} dB");
    assert!(range_db >= 6.0 && figure("Lead Vox", "/findings/0/text") == text);
    assert_null(track(&json, "Piano"), "noise");
    assert_warns(&json, "\"Ch 11\": Hum only: not raised");
}

#[test]
fn the_table_and_the_report_say_what_the_json_does() {
    let studio = studio();
    let table = printed(&studio, &format!("{MIX} --json a.json --report a.html"));
    let json: Value = serde_json::from_slice(&fs::read(studio.path("a.json")).unwrap()).unwrap();
    let page = fs::read_to_string(studio.path("a.html")).unwrap();
    let findings = NAMES.map(|name| track(&json, name)["findings"].as_array().unwrap());
    let texts = Vec::from_iter(findings.into_iter().flatten().map(|it| it["text"].as_str()));
    assert!(texts.contains(&Some("Moved 5.0 ms earlier and inverted, to match Bass DI")));
    for text in texts.into_iter().flatten() {
        assert!(table.contains(text), "{text} in {table}");
        assert!(page.contains(&format!(">{text}</td>")), "{text}");
    }
    assert!(table.contains("--off \"Bass Amp=align,invert\""), "{table}");
    assert!(table.lines().all(|it| it.chars().count() <= 100), "{table}");
}

#[test]
fn a_tidy_song_has_no_findings_and_no_hint() {
    let table = printed(&Studio::with_band(), MIX);
    assert!(
        !table.contains("Found") && !table.contains("--off"),
        "{table}"
    );
}

fn assert_each_is_overruled(arguments: &str, cases: &[raw_session::Case]) {
    let studio = studio();
    let usual = studio.run(arguments);
    let usual_mix = studio.audio("mix.wav");
    for (name, id, stages) in cases {
        assert!(
            ids(&usual, name).contains(id),
            "{id} in {}",
            track(&usual, name)
        );
        let off = format!("{name}={stages}");
        let json = json_of(studio.command(arguments).args(["--off", &off]));
        assert!(!ids(&json, name).contains(id), "{off}");
        assert!(studio.audio("mix.wav") != usual_mix, "{off}");
        // It reaches no other track.
        assert_eq!(
            ids(&json, "Piano").contains(&"dc-offset"),
            *name != "Piano",
            "{off}"
        );
    }
}

#[test]
fn each_finding_of_a_live_mix_can_be_overruled() {
    let bass = [
        ("Bass DI", "moved", "align"),
        ("Bass Amp", "inverted", "invert"),
    ];
    assert_each_is_overruled(&format!("{MIX} --live"), &[&bass[..], &CASES].concat());
}

#[test]
fn each_finding_of_two_passes_can_be_overruled() {
    let mut cases = vec![("Bass Amp", "moved-and-inverted", "align,invert")];
    // Planned rides take the place of following.
    cases.extend(CASES.into_iter().filter(|(.., stages)| *stages != "follow"));
    assert_each_is_overruled(MIX, &cases);
}

#[test]
fn saved_settings_keep_what_was_found_and_what_was_overruled() {
    let studio = studio();
    let flags = "--off 11=screen --off amp=ALIGN,invert --role room=keys --save-settings a.toml";
    let first = studio.run(&format!("mix song -o a.wav {flags}"));
    let second = studio.run("mix song -o b.wav --settings a.toml");
    assert_eq!(first["tracks"], second["tracks"]);
    assert!(studio.audio("a.wav") == studio.audio("b.wav"));
    assert!(ids(&second, "Ch 11").is_empty() && ids(&second, "Vox Reverb") == ["return"]);
}

#[test]
fn a_file_of_the_first_format_finds_no_faults_and_says_why() {
    let studio = studio();
    fs::write(studio.path("a.toml"), "format = 1").unwrap();
    let json = studio.run(&format!("{MIX} --settings a.toml"));
    assert!(CASES.iter().all(|(name, ..)| ids(&json, name).is_empty()));
    let notes = json["notes"].to_string();
    assert!(
        notes.contains("a.toml leaves the clean-up and finishing stages off"),
        "{notes}"
    );
}

#[test]
fn analyze_warns_of_noise_and_notes_what_a_mix_would_repair() {
    let json = studio().run("analyze song");
    assert_warns(&json, "\"Ch 11\": Hum only");
    assert!(json["notes"].to_string().contains("DC offset"));
    assert!(!json["warnings"].to_string().contains("DC offset"));
}

#[test]
fn what_was_put_right_is_a_finding_and_no_warning() {
    let json = studio().run(MIX);
    for name in ["Bass Amp", "Synth", "Piano"] {
        assert!(!ids(&json, name).is_empty(), "{name}");
        assert!(
            !json["warnings"].to_string().contains(name),
            "{}",
            json["warnings"]
        );
    }
}

#[test]
fn the_plain_sum_claims_no_finding_and_no_move() {
    let studio = studio();
    for (monitor, mode) in [("bypass", ""), ("compare", " --live")] {
        fs::write(studio.path("a.toml"), format!("mix.monitor = '{monitor}'")).unwrap();
        let json = studio.run(&format!("{MIX} --settings a.toml{mode}"));
        assert_warns(&json, "the plain sum");
        assert!(!json["warnings"].to_string().contains("not raised"));
        for name in NAMES {
            assert_eq!(ids(&json, name), [""; 0], "{name}");
            for field in ["gain_db", "pan", "moved_ms", "compression_db"] {
                assert_eq!(track(&json, name)[field], 0.0, "{name} {field}");
            }
        }
    }
}

#[test]
fn a_mistake_in_overruling_says_what_to_type() {
    let studio = Studio::with_band();
    for (value, complaint) in [
        ("bass=mute", "the stages are invert, preamp"),
        ("bass=", "the stages are"),
        ("screen", "write the track's name, then `=`"),
        ("sax=screen", "--off \"sax\" matches no track"),
    ] {
        studio.assert_refused(&format!("{MIX} --off {value}"), complaint);
    }
}
