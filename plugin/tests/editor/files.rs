//! Loading and saving the settings file.

use std::fs;

use egui::{Modifiers, vec2};
use mixwright::TrackSettings;
use mixwright::settings::file::SettingsFile;
use mixwright::settings::{Kind, Loaded, LoudnessModel, Preset, Relation, Table, Value};
use mixwright_plugin::params::Choice;
use mixwright_plugin::shared::Rules;
use nice_plug::prelude::ParamSetter;

use crate::rig::Rig;
use crate::user::User;

fn named(names: &[&str]) -> Rig {
    let rig = Rig::playing(names.len());
    for (track, name) in names.iter().enumerate() {
        rig.shared.sheet.set_name(track, name);
    }
    rig
}

#[test]
fn saved_settings_follow_the_names_to_other_inputs() {
    let folder = tempfile::tempdir().unwrap();
    let mut first = named(&["Bass", "Vox"]);
    first.drag("Track 2 offset", vec2(0.0, -30.0), Modifiers::NONE);
    first.drag("Track 1 pan", vec2(40.0, 0.0), Modifiers::NONE);
    first.click("Page: Sound");
    first.drag("Width", vec2(0.0, 40.0), Modifiers::NONE);
    first.drag("Reverb amount", vec2(0.0, -40.0), Modifiers::NONE);
    first.click("Page: Track");
    first.drag("Track 1 high shelf", vec2(0.0, -10.0), Modifiers::NONE);
    first.click("Page: Sound");
    first.click("Preset: Equal");
    first.click("Loudness model: Hearing");
    first.use_file("Save settings…", &folder.path().join("gig"));

    let mut second = named(&["Vox", "Bass"]);
    second.use_file("Load settings…", &folder.path().join("gig.toml"));
    assert!(!second.has("File name"));
    assert_eq!(second.shared.mix.settings().preset, Preset::Equal);
    assert_eq!(second.shared.mix.settings(), first.shared.mix.settings());
    assert_eq!(
        second.shared.track_settings(0),
        first.shared.track_settings(1)
    );
    assert_eq!(
        second.shared.track_settings(1),
        first.shared.track_settings(0)
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_file_is_replaced_only_after_asking() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("gig.toml");
    fs::write(&path, "# precious").unwrap();
    let mut rig = named(&["Bass"]);
    rig.use_file("Save settings…", &path);
    assert_eq!(fs::read_to_string(&path).unwrap(), "# precious");
    rig.click("Replace");
    rig.wait_for_the_disk();
    assert!(fs::read_to_string(&path).unwrap().contains("[mix]"));
}

#[test]
fn a_bad_file_is_named_with_its_fault_and_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("typo.toml"),
        "[mix]\nspeed = 2\nwidht = 1",
    )
    .unwrap();
    fs::write(folder.path().join("song.wav"), vec![0; 2 << 20]).unwrap();
    let mut rig = named(&["Bass"]);
    for (name, complaint) in [
        ("typo.toml", "typo.toml, line 3"),
        ("song.wav", "Not a settings file"),
        ("missing.toml", "missing.toml"),
    ] {
        rig.use_file("Load settings…", &folder.path().join(name));
        assert!(rig.has(complaint), "{name}");
        rig.click("Cancel");
    }
    assert_eq!(rig.host.take_gestures(), []);
}

#[test]
fn a_folder_is_browsed_and_a_rule_for_no_track_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    let rules = "[[track]]\nname = 'bass'\nmax_gain_db = 3\n[[track]]\nname = 'tuba'\nmute = true";
    fs::create_dir(folder.path().join("shows")).unwrap();
    fs::write(folder.path().join("shows/gig.toml"), rules).unwrap();
    let mut rig = named(&["Vox", "Bass"]);
    rig.use_file("Load settings…", folder.path());
    for label in ["shows", "gig.toml", "Load"] {
        rig.click(label);
        rig.wait_for_the_disk();
    }
    assert_eq!(rig.shared.track_settings(1).max_gain_db, Some(3.0));
    assert!(rig.has("\"tuba\" matches no track"));
}

#[test]
fn nameless_tracks_take_the_names_of_a_file_that_lists_as_many() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("gig.toml");
    fs::write(
        &path,
        "[[track]]\nname = 'Kit'\n[[track]]\nname = 'Vox'\nlead = true",
    )
    .unwrap();
    for (tracks, expected_name) in [(2, "Vox"), (3, "")] {
        let mut rig = Rig::playing(tracks);
        rig.use_file("Load settings…", &path);
        assert_eq!(rig.shared.sheet.name(1), expected_name);
        assert_eq!(rig.shared.track_settings(1).lead, tracks == 2);
    }
}

#[test]
fn a_file_never_switches_feedback_safe_off() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("gig.toml");
    fs::write(&path, "[mix]\nspeed = 2").unwrap();
    let mut rig = named(&["Vox"]);
    rig.click("Feedback-safe");
    rig.use_file("Load settings…", &path);
    let settings = rig.shared.mix.settings();
    assert_eq!(
        (settings.speed, settings.max_total_gain_db),
        (2.0, Some(0.0))
    );
}

#[test]
fn a_file_is_undone_in_one_step_and_leaves_the_mode() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("gig.toml");
    let text =
        "[mix]\nspeed = 1.2345\nlearning = 'freeze'\n[[track]]\nname = 'Vox'\nmax_gain_db = 3";
    fs::write(&path, text).unwrap();
    let mut rig = named(&["Vox"]);
    let state = |rig: &Rig| (rig.shared.mix.settings(), rig.shared.track_settings(0));
    let before = state(&rig);
    rig.use_file("Load settings…", &path);
    let (mix, track) = state(&rig);
    assert_eq!(
        (mix.speed, mix.learning, track.max_gain_db),
        (1.23, before.0.learning, Some(3.0))
    );
    rig.click("Undo");
    assert_eq!(state(&rig), before);
}

#[test]
fn references_to_tracks_survive_a_gap_in_the_inputs() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("gig.toml");
    let mut first = named(&["Vox"]);
    first.shared.sheet.set_name(4, "Hall mic");
    first.shared.sheet.set_name(9, "Piano");
    let mut settings = TrackSettings::default();
    settings.relation = Some(Relation {
        track: 9,
        offset_lu: 2.0,
    });
    first.shared.sheet.set_rules(0, Rules::from(&settings));
    let setter = ParamSetter::new(&*first.host);
    setter.set_parameter(&first.shared.mix.loudness, Choice(LoudnessModel::Iso226));
    setter.set_parameter(&first.shared.mix.ambient_track, Choice(Some(4)));
    first.use_file("Save settings…", &path);

    let mut second = named(&["Piano", "Vox", "Hall mic"]);
    second.use_file("Load settings…", &path);
    assert_eq!(second.shared.mix.settings().ambient_track, Some(2));
    let relation = second.shared.sheet.rules(1).settings().relation;
    assert_eq!(relation.map(|to| (to.track, to.offset_lu)), Some((0, 2.0)));
}

/// Settings in which every key of the file that the editor loads is away from its default.
pub fn unusual<S: Table>() -> S {
    let mut settings = S::default();
    for row in S::rows().iter().filter(|row| row.file.is_some()) {
        let value = match &row.kind {
            _ if row.loaded == Loaded::Never || row.name == "monitor" => continue,
            Kind::Switch => Value::Switch(row.default != Value::Switch(true)),
            Kind::Whole(range) => Value::Whole(*range.end() as i64),
            Kind::Number(range) => Value::Number(*range.end()),
            Kind::Choice(words) => Value::Text(words[words.len() - 1].into()),
            Kind::Text => Value::Text("a".into()),
        };
        assert_ne!(value, row.default, "{}", row.name);
        row.set(&mut settings, &value);
    }
    settings
}

#[test]
fn every_key_survives_loading_and_saving() {
    let folder = tempfile::tempdir().unwrap();
    let [loaded, saved] = ["in.toml", "out.toml"].map(|name| folder.path().join(name));
    let (mix, track) = (unusual(), unusual());
    let text = SettingsFile::new(mix, &["Vox"], &[track]).to_toml();
    fs::write(&loaded, &text).unwrap();
    let mut rig = named(&["Vox"]);
    rig.use_file("Load settings…", &loaded);
    assert_eq!(rig.shared.mix.settings(), mix);
    assert_eq!(rig.shared.track_settings(0), track);
    rig.use_file("Save settings…", &saved);
    assert_eq!(fs::read_to_string(saved).unwrap(), text);
}
