//! Every stage in the table of settings has its controls.

use egui::{Key, Modifiers, vec2};
use mixwright::settings::{Kind, List, Table};
use mixwright::{MixSettings, TrackSettings};

use mixwright_plugin::editor::{DEFAULT_SIZE, SMALLEST_SIZE};

use crate::rig::Rig;
use crate::user::User;

#[test]
fn every_switch_and_amount_of_the_mix_can_be_changed() {
    let mut rig = Rig::playing(2);
    rig.click("Page: Sound");
    let mut rows = MixSettings::rows();
    rows.retain(|row| row.caption.is_some());
    assert!(rows.len() >= 9);
    for row in rows {
        let label = row.param.unwrap().label;
        match row.list {
            Some(List::CleanUp) => rig.click("Clean-up stages"),
            Some(List::Finish) => rig.click("Finish stages"),
            Some(List::Speech) => rig.click("Preset: Speech"),
            None => {}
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
    rig.click("Page: Track");
    let mut rows = TrackSettings::rows();
    rows.retain(|row| row.caption.is_some() && (row.param.is_some() || row.list.is_some()));
    // Choosing a role is what overrules a guess.
    rows.retain(|row| row.name != "recognise");
    assert!(rows.len() >= 2);
    for row in rows {
        match row.name {
            _ if row.list == Some(List::CleanUp) => {
                rig.click("More");
                rig.click(row.caption.unwrap());
            }
            name => {
                rig.click(&row.param.map_or(format!("Track 1 {name}"), |it| {
                    format!("Track 1 {}", it.label.replace("Comp", "comp"))
                }));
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

#[test]
fn a_band_that_is_moved_becomes_the_users_own_until_it_is_handed_back() {
    let mut rig = Rig::playing(2);
    rig.click("Page: Track");
    assert!(!rig.has("Track 1 own EQ"));
    rig.drag("Track 1 mid bell", vec2(60.0, -40.0), Modifiers::NONE);
    let own = rig.shared.track_settings(0).eq;
    assert!(own.mid_db > Some(3.0) && own.mid_hz > 1_000.0, "{own:?}");
    rig.click("Track 1 mid bell Q");
    rig.type_and_press("2,5", Key::Enter);
    rig.play(1);
    let band = rig.shared.meters.latest().unwrap().tracks[0].eq.bands[2];
    assert_eq!((Some(band.gain_db), band.q), (own.mid_db, 2.5));
    rig.click("Track 1 own EQ");
    assert_eq!(rig.shared.track_settings(0).eq, Default::default());
}

#[test]
fn a_compressor_and_a_send_can_be_set_and_handed_back() {
    let mut rig = Rig::playing(2);
    rig.click("Page: Track");
    for (label, text) in [
        ("Track 1 ratio", "4"),
        ("Track 1 threshold", "−30 dB"),
        ("Track 1 send", "-9"),
    ] {
        rig.click(label);
        rig.type_and_press(text, Key::Enter);
    }
    rig.play(2);
    let status = rig.shared.meters.latest().unwrap().tracks[0];
    assert!(status.compressor.ratio == 4.0 && status.compressor.reduction_db > 5.0);
    assert_eq!(status.reverb_send_db.map(f32::round), Some(-9.0));
    assert!(rig.has(&format!(
        "Compressed by: −{:.1} dB",
        status.compressor.reduction_db
    )));
    rig.click("Track 1 own compressor");
    rig.click("Track 1 own send");
    assert_eq!(rig.shared.sheet.rules(0), Default::default());
}

#[test]
fn every_page_is_legible() {
    let mut rig = Rig::playing(2);
    for size in [DEFAULT_SIZE, SMALLEST_SIZE] {
        rig.ui.set_size(size).run_steps(2);
        for label in ["Page: Sound", "Page: Track", "Track 1 high-mid bell"] {
            rig.click(label);
            rig.assert_is_legible(size, label);
        }
    }
}
