//! Undo, redo, and the two snapshots.

use egui::{Key, Modifiers, vec2};
use mixwright::settings::{Learning, Monitor, Preset};
use nice_plug::prelude::ParamSetter;

use crate::rig::Rig;
use crate::test_host::Gesture;
use crate::user::User;

fn offsets_db(rig: &Rig) -> [f32; 2] {
    [0, 1].map(|track| rig.shared.tracks[track].offset_db.value())
}

/// As the host's automation would.
fn automate(rig: &Rig, track: usize, offset_db: f32) {
    ParamSetter::new(&*rig.host).set_parameter(&rig.shared.tracks[track].offset_db, offset_db);
}

#[test]
fn a_whole_drag_is_undone_and_redone_in_one_gesture() {
    let mut rig = Rig::playing(2);
    rig.enter("Track 2 offset value", "-3");
    rig.drag("Track 1 offset", vec2(0.0, 30.0), Modifiers::NONE);
    let dragged_db = offsets_db(&rig);
    assert!(dragged_db[0] < -3.0);
    rig.host.take_gestures();
    rig.click("Undo");
    assert_eq!(offsets_db(&rig), [0.0, -3.0]);
    assert_eq!(rig.host.take_gestures(), Gesture::whole("Track 1 offset"));
    rig.click("Redo");
    assert_eq!(offsets_db(&rig), dragged_db);
}

#[test]
fn the_usual_keys_work_and_a_new_change_ends_the_way_forward() {
    let mut rig = Rig::playing(2);
    rig.enter("Track 1 offset value", "-1");
    rig.enter("Track 1 offset value", "-2");
    let (command, shifted) = (Modifiers::COMMAND, Modifiers::COMMAND | Modifiers::SHIFT);
    for (modifiers, key, expected_db) in [
        (command, Key::Z, -1.0),
        (command, Key::Z, 0.0),
        (command, Key::Z, 0.0),
        (shifted, Key::Z, -1.0),
        (command, Key::Y, -2.0),
        (command, Key::Z, -1.0),
    ] {
        rig.press_key(modifiers, key);
        assert_eq!(offsets_db(&rig)[0], expected_db);
    }
    rig.enter("Track 2 offset value", "-5");
    rig.click("Redo");
    assert_eq!(offsets_db(&rig), [-1.0, -5.0]);
    rig.click("Track 1 offset value");
    rig.press_key(command, Key::Z);
    assert_eq!(offsets_db(&rig), [-1.0, -5.0], "a box has its own undo");
}

#[test]
fn names_rules_presets_and_positions_are_undone_too() {
    let mut rig = Rig::playing(2);
    let state = |rig: &Rig| {
        (
            rig.shared.mix.settings(),
            rig.shared.track_settings(0),
            rig.shared.sheet.name(0),
        )
    };
    let mut states = vec![state(&rig)];
    let changes: [fn(&mut Rig); 4] = [
        |rig| rig.drag("Track 1 pan", vec2(30.0, 0.0), Modifiers::NONE),
        |rig| {
            rig.click("Page: Track");
            rig.enter("Selected track's name", "Bass");
        },
        |rig| rig.drag("Track 1 mid bell", vec2(30.0, -20.0), Modifiers::NONE),
        |rig| {
            rig.click("Page: Sound");
            rig.click("Preset: Speech");
        },
    ];
    for change in changes {
        change(&mut rig);
        assert_ne!(states.last(), Some(&state(&rig)));
        states.push(state(&rig));
    }
    for expected in states.iter().rev().skip(1) {
        rig.click("Undo");
        assert_eq!(state(&rig), *expected);
    }
}

#[test]
fn an_undo_leaves_what_the_host_has_changed_since() {
    let mut rig = Rig::playing(2);
    rig.enter("Track 1 offset value", "-3");
    automate(&rig, 1, 5.0);
    rig.click("Undo");
    assert_eq!(offsets_db(&rig), [0.0, 5.0]);
    rig.click("Redo");
    automate(&rig, 0, -9.0);
    rig.click("Undo");
    assert_eq!(offsets_db(&rig), [-9.0, 5.0]);
    assert!(rig.has("Status: That has been changed since"));
}

#[test]
fn neither_undo_nor_a_snapshot_touches_mode_bypass_or_feedback_safe() {
    let mut rig = Rig::playing(2);
    rig.click("Snapshot: B");
    rig.enter("Track 1 offset value", "-3");
    for label in ["Feedback-safe", "Mode: Freeze", "Bypass"] {
        rig.click(label);
    }
    rig.enter("Max total gain value", "-12");
    for (label, offset_db) in [
        ("Undo", 0.0),
        ("Undo", 0.0),
        ("Redo", -3.0),
        ("Snapshot: A", 0.0),
    ] {
        rig.click(label);
        let mix = rig.shared.mix.settings();
        assert_eq!(
            (
                mix.max_total_gain_db,
                mix.learning,
                mix.monitor,
                offsets_db(&rig)[0]
            ),
            (
                Some(-12.0),
                Learning::Freeze,
                Monitor::SafeBypass,
                offset_db
            )
        );
    }
}

#[test]
fn a_host_that_is_slow_to_take_a_value_is_waited_for_but_not_for_ever() {
    let mut rig = Rig::playing(2);
    rig.host.hold_values_back();
    rig.enter("Track 1 offset value", "-3");
    rig.enter("Track 2 offset value", "-4");
    rig.click("Undo");
    assert_eq!(offsets_db(&rig), [0.0, 0.0]);
    rig.host.hand_values_over();
    assert_eq!(offsets_db(&rig), [-3.0, 0.0]);

    rig.host.hold_values_back();
    let shown_db = |rig: &Rig| rig.number_of("Track 2 offset");
    rig.enter("Track 2 offset value", "-6");
    assert_eq!(shown_db(&rig), -6.0);
    rig.ui.run_steps(40);
    assert_eq!(shown_db(&rig), 0.0);
}

#[test]
fn each_snapshot_keeps_its_sound_and_its_history_and_both_share_the_names() {
    let mut rig = Rig::playing(2);
    rig.enter("Track 1 offset value", "-3");
    rig.click("Snapshot: B");
    assert_eq!(offsets_db(&rig), [-3.0, 0.0]);
    rig.double_click("Track 1 name");
    rig.type_and_press("Bass", Key::Enter);
    rig.enter("Track 2 offset value", "2");
    rig.click("Page: Sound");
    rig.click("Preset: Equal");
    for (label, expected_db, preset) in [
        ("Snapshot: A", [-3.0, 0.0], Preset::Band),
        ("Undo", [0.0, 0.0], Preset::Band),
        ("Snapshot: B", [-3.0, 2.0], Preset::Equal),
        ("B to A", [-3.0, 2.0], Preset::Equal),
        ("Snapshot: A", [-3.0, 2.0], Preset::Equal),
        ("Undo", [0.0, 0.0], Preset::Band),
    ] {
        rig.click(label);
        let heard = (offsets_db(&rig), rig.shared.mix.settings().preset);
        assert_eq!(heard, (expected_db, preset), "{label}");
        assert_eq!(rig.shared.sheet.name(0), "Bass");
    }
}
