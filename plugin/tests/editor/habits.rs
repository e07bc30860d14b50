//! The controls behave as they do in other plugins.

use egui::{Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;
use mixwright::Role;
use mixwright::settings::LoudnessModel;

use nice_plug::prelude::ParamSetter;

use crate::rig::Rig;
use crate::test_host::Gesture;
use crate::user::User;

const FADER: &str = "Track 1 offset";

fn offset_db(rig: &Rig) -> f32 {
    rig.shared.tracks[0].offset_db.value()
}

#[test]
fn a_drag_is_one_gesture_and_a_click_is_another() {
    let mut rig = Rig::playing(2);
    rig.drag(FADER, vec2(0.0, -40.0), Modifiers::NONE);
    let mut gestures = rig.host.take_gestures();
    assert!(gestures.len() > 3);
    gestures.dedup();
    assert_eq!(gestures, Gesture::whole(FADER));
    rig.click("Track 2 mute");
    assert_eq!(rig.host.take_gestures(), Gesture::whole("Track 2 mute"));
}

#[test]
fn closing_in_mid_drag_ends_the_gesture_and_stops_the_meters() {
    let mut rig = Rig::playing(2);
    rig.hold_and_move(rig.centre_of(FADER), vec2(0.0, -40.0), Modifiers::NONE);
    rig.ui.state_mut().close(&ParamSetter::new(&*rig.host));
    assert_eq!(
        rig.host.take_gestures().pop(),
        Some(Gesture::End(FADER.into()))
    );
    let last_reading = rig.shared.meters.latest();
    rig.play(1);
    assert_eq!(rig.shared.meters.latest(), last_reading);
}

#[test]
fn shift_drags_finely_and_a_double_click_resets() {
    let mut rig = Rig::playing(2);
    rig.drag(FADER, vec2(0.0, -60.0), Modifiers::NONE);
    let coarse_db = offset_db(&rig);
    rig.double_click(FADER);
    assert_eq!(offset_db(&rig), 0.0);
    rig.drag(FADER, vec2(0.0, -60.0), Modifiers::SHIFT);
    assert!(coarse_db > 6.0 && (offset_db(&rig) - coarse_db / 10.0).abs() < 0.11);
}

#[test]
fn values_can_be_typed_and_nonsense_changes_nothing() {
    let mut rig = Rig::playing(2);
    for (text, key, expected_db) in [
        ("-3,5 dB", Key::Enter, -3.5),
        ("loud", Key::Enter, -3.5),
        ("7", Key::Escape, -3.5),
        ("1000", Key::Enter, 24.0),
    ] {
        rig.click("Track 1 offset value");
        rig.type_and_press(text, key);
        assert_eq!(offset_db(&rig), expected_db, "{text}");
    }
}

#[test]
fn turning_the_page_accepts_what_was_typed_at_once() {
    let mut rig = Rig::playing(2);
    rig.click("Track 1 offset value");
    rig.ui.event(egui::Event::Text("-5".into()));
    rig.click("Page: Sound");
    assert_eq!(offset_db(&rig), -5.0);
}

#[test]
fn the_keyboard_and_a_screen_reader_move_a_fader() {
    let mut rig = Rig::playing(2);
    rig.ui
        .get_by_role_and_label(egui::Role::Slider, FADER)
        .focus();
    rig.ui.run_steps(3);
    rig.ui.key_press(Key::ArrowUp);
    rig.ui.step();
    assert!(
        (0.5..=1.5).contains(&offset_db(&rig)),
        "{}",
        offset_db(&rig)
    );
    rig.ui.get_by_label(FADER).set_value_accesskit(-6.0);
    rig.ui.step();
    assert_eq!(offset_db(&rig), -6.0);
    rig.ui.key_press(Key::Delete);
    rig.ui.step();
    assert_eq!(offset_db(&rig), 0.0);
}

#[test]
fn a_pan_is_taken_over_from_where_it_was_and_given_back() {
    let mut rig = Rig::playing(3);
    for (track, name) in ["Vox", "Guitar", "Keys"].into_iter().enumerate() {
        rig.shared.sheet.set_name(track, name);
    }
    rig.play(8);
    let automatic = rig.shared.meters.latest().unwrap().tracks[2].pan;
    assert!(automatic.abs() > 0.3, "{automatic}");
    rig.drag(
        "Track 3 pan",
        vec2(-40.0 * automatic.signum(), 0.0),
        Modifiers::SHIFT,
    );
    let chosen = rig.shared.track_settings(2).pan.unwrap();
    assert!(
        (chosen - automatic).abs() < 0.1,
        "{chosen} from {automatic}"
    );
    rig.double_click("Track 3 pan");
    assert_eq!(rig.shared.track_settings(2).pan, None);
}

#[test]
fn a_role_is_chosen_from_its_menu() {
    let mut rig = Rig::playing(2);
    rig.click("Track 2 role");
    rig.click("Snare");
    assert_eq!(rig.shared.track_settings(1).role, Some(Role::Snare));
}

#[test]
fn the_loudness_model_and_its_settings_can_be_reached() {
    let mut rig = Rig::playing(2);
    for label in [
        "Page: Sound",
        "Loudness model: ISO 226",
        "Settings",
        "Measuring…",
        "Ambient input",
        "Track 2",
    ] {
        rig.click(label);
    }
    rig.click("Listening level value");
    rig.type_and_press("95", Key::Enter);
    let settings = rig.shared.mix.settings();
    assert_eq!(settings.loudness, LoudnessModel::Iso226);
    assert_eq!(
        (settings.ambient_track, settings.listening_phons),
        (Some(1), 95.0)
    );
}

#[test]
fn an_edit_that_is_no_parameter_gives_the_host_a_reason_to_save() {
    let mut rig = Rig::playing(2);
    let notices = rig.listen();
    rig.play(1);
    assert_eq!(notices.try_iter().count(), 0);
    rig.double_click("Track 1 name");
    rig.type_and_press("Bass", egui::Key::Enter);
    assert_eq!(
        Vec::from_iter(notices.try_iter()),
        [mixwright_plugin::host_line::Notice::ProjectChanged]
    );
}

#[test]
fn feedback_safe_comes_back_on_at_the_bound_that_it_had() {
    let mut rig = Rig::playing(2);
    rig.click("Feedback-safe");
    rig.enter("Max total gain value", "-20");
    for expected_db in [None, Some(-20.0)] {
        rig.click("Feedback-safe");
        assert_eq!(rig.shared.mix.settings().max_total_gain_db, expected_db);
    }
    rig.enter("Max total gain value", "auto");
    assert_eq!(rig.shared.mix.settings().max_total_gain_db, Some(-20.0));
}
