//! What the user does in the editor is heard in the mix.

use egui::{Key, Modifiers, vec2};
use mixwright::Role;

use crate::rig::Rig;
use crate::user::User;

#[test]
fn marking_a_lead_raises_it_in_the_mix() {
    let (mut marked, mut untouched) = (Rig::playing(3), Rig::playing(3));
    marked.click("Track 1 lead");
    let rise_db = marked.balance_db(10) - untouched.balance_db(10);
    println!("the lead rose by {rise_db:.2} dB");
    assert!(rise_db > 1.5, "{rise_db}");
    marked.click("Page: Track");
    assert!(marked.has("marked as a lead"));
}

#[test]
fn dragging_a_fader_moves_the_track_by_the_offset_shown() {
    let (mut dragged, mut untouched) = (Rig::playing(3), Rig::playing(3));
    dragged.drag("Track 1 offset", vec2(0.0, 32.0), Modifiers::NONE);
    let offset_db = f64::from(dragged.shared.tracks[0].offset_db.value());
    let change_db = dragged.balance_db(4) - untouched.balance_db(4);
    println!("an offset of {offset_db:.1} dB moved it by {change_db:.2} dB");
    assert!(offset_db < -4.0, "{offset_db}");
    assert!(
        (change_db - offset_db).abs() < 0.5,
        "{change_db} for {offset_db}"
    );
}

#[test]
fn a_group_fader_moves_its_own_tracks_by_the_gain_shown() {
    let [mut dragged, mut untouched] = [(); 2].map(|()| {
        let rig = Rig::playing(3);
        rig.shared.sheet.set_name(0, "Guitar");
        rig.shared.sheet.set_name(1, "Piano");
        rig.shared.sheet.set_name(2, "Vox");
        rig
    });
    dragged.drag("Guitars group", vec2(-36.0, 0.0), Modifiers::NONE);
    assert_eq!(dragged.shared.mix.settings().groups.guitars_db, -6.0);
    let change_db = dragged.balance_db(4) - untouched.balance_db(4);
    assert!((change_db + 6.0).abs() < 0.5, "{change_db}");
}

#[test]
fn mute_and_solo_silence_the_right_track() {
    let mut rig = Rig::playing(2);
    rig.click("Track 1 mute");
    assert!(rig.balance_db(2) < -60.0);
    rig.click("Track 1 mute");
    rig.click("Track 1 solo");
    assert!(rig.balance_db(2) > 60.0);
}

#[test]
fn a_typed_name_gives_the_engine_a_role() {
    let mut rig = Rig::playing(2);
    rig.double_click("Track 2 name");
    rig.type_and_press("Gesang", Key::Enter);
    rig.play(1);
    assert_eq!(
        rig.shared.meters.latest().unwrap().tracks[1].role,
        Role::LeadVocal
    );
    rig.click("Page: Track");
    assert!(rig.has("lead vocal, kept in front"));
}

#[test]
fn forgetting_takes_two_clicks_and_spares_the_other_tracks() {
    let mut rig = Rig::playing(2);
    rig.tones.clear();
    let are_known = |rig: &mut Rig| {
        rig.play(1);
        let tracks = rig.shared.meters.latest().unwrap().tracks;
        [0, 1].map(|track| tracks[track].centroid_hz > 0.0)
    };
    rig.click("Track 2 name");
    rig.click("Forget");
    assert_eq!(are_known(&mut rig), [true, true]);
    rig.click("Forget Track 2");
    assert_eq!(are_known(&mut rig), [true, false]);
    rig.click("Forget");
    rig.click("Forget every track");
    assert_eq!(are_known(&mut rig), [false, false]);
}
