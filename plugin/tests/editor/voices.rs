//! Guessed roles, and the Speech preset.

use egui::Key;
use mixwright::Role;
use mixwright::settings::Preset;
use mixwright_plugin::editor::{DEFAULT_SIZE, SMALLEST_SIZE};

use crate::raw_session::RATE_HZ;
use crate::rig::Rig;
use crate::synthetic_voice::speech;
use crate::user::User;

/// The first input speaks, and has no name.
fn talker() -> Rig {
    let mut rig = Rig::raw_session();
    (0..rig.recording.len()).for_each(|track| rig.shared.sheet.set_name(track, ""));
    rig.recording = vec![[(); 2].map(|()| speech(RATE_HZ as f32, 6.0, 170.0))];
    rig.play(6);
    rig
}

#[test]
fn a_guess_is_confirmed_with_one_click() {
    let mut rig = talker();
    rig.click("Page: Track");
    assert!(rig.has("by its sound") && rig.has("sounds like speech alone"));
    rig.click("Confirm the role");
    assert_eq!(rig.shared.track_settings(0).role, Some(Role::LeadVocal));
    assert!(!rig.has("by its sound"));
}

#[test]
fn speech_shows_each_share_and_takes_a_weight() {
    let mut rig = talker();
    rig.click("Page: Sound");
    rig.click("Preset: Speech");
    rig.click("Page: Console");
    rig.play(1);
    assert!(rig.has("Track 1 share: 100%") && !rig.has("sounds like speech alone"));
    rig.click("Track 1 weight value");
    rig.type_and_press("4", Key::Enter);
    assert_eq!(rig.shared.track_settings(0).weight_db, 4.0);
    for size in [DEFAULT_SIZE, SMALLEST_SIZE] {
        rig.assert_is_legible(size, "speech");
    }
    rig.click("Page: Sound");
    rig.click("Preset: Equal");
    assert_eq!(rig.shared.mix.settings().preset, Preset::Equal);
}
