//! Every stage in the table of settings has its controls.

use egui::{Key, Modifiers, vec2};
use mixwright::settings::{Kind, Table};
use mixwright::{MixSettings, TrackSettings};

use crate::rig::Rig;

#[test]
fn every_switch_and_amount_of_the_mix_can_be_changed() {
    let mut rig = Rig::playing(2);
    let mut rows = MixSettings::rows();
    rows.retain(|row| row.caption.is_some());
    assert!(rows.len() >= 9);
    for row in rows {
        let label = row.param.unwrap().label;
        // The first format fills the panel.
        if row.added_in > 1 {
            rig.click("Clean-up stages");
        }
        match row.kind {
            Kind::Switch => rig.click(label),
            _ => rig.drag(label, vec2(0.0, -30.0), Modifiers::NONE),
        }
        rig.ui.key_press(Key::Escape);
        rig.ui.run_steps(3);
        assert_ne!(row.get(&rig.shared.mix.settings()), row.default, "{label}");
    }
}

#[test]
fn every_stage_of_a_track_can_be_switched() {
    let mut rig = Rig::playing(2);
    rig.drag("Track 1 offset", vec2(0.0, -10.0), Modifiers::NONE);
    let mut rows = TrackSettings::rows();
    rows.retain(|row| row.caption.is_some() && row.param.is_some());
    assert!(rows.len() >= 2);
    for row in rows {
        match row.name {
            "compress" => rig.click("Track 1 compression"),
            "eq" => rig.click("Track 1 EQ"),
            _ => {
                rig.click("More");
                rig.click(row.caption.unwrap());
            }
        }
        assert_ne!(
            row.get(&rig.shared.track_settings(0)),
            row.default,
            "{}",
            row.name
        );
    }
}
