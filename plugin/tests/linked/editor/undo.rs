//! Undo in one window of a mix that has many.

use super::{insert, page_of};
use crate::project::alone;
use crate::user::User;

#[test]
fn an_undo_leaves_what_another_window_has_changed() {
    let _turn = alone();
    let plugins = ["Piano", "Guitar"].map(|name| insert(name, 0, 48_000));
    let [mut first, mut second] = plugins.each_ref().map(|it| page_of(it, "Console"));
    let state = || {
        let document = plugins[0].instance().document();
        let (groups, track) = (document.mix.groups, document.tracks[0].settings);
        (groups.keys_db, groups.bass_db, track.offset_db, track.mute)
    };
    first.enter("Keys group value", "-2");
    first.enter("Track 1 offset value", "-3");
    first.enter("Bass group value", "-4");
    second.enter("Bass group value", "-5");
    second.click("Track 1 mute");
    (0..3).for_each(|_| first.click("Undo"));
    assert_eq!(state(), (0.0, -5.0, 0.0, true));
    (0..3).for_each(|_| first.click("Redo"));
    assert_eq!(state(), (-2.0, -5.0, -3.0, true));
}

#[test]
fn an_undo_finds_its_track_when_others_have_gone_and_says_if_that_has() {
    let _turn = alone();
    let [piano, guitar, bass] = ["Piano", "Guitar", "Bass"].map(|name| insert(name, 0, 48_000));
    let mut window = page_of(&bass, "Console");
    window.click("Track 2 mute");
    window.click("Track 1 mute");
    drop(piano);
    window.click("Undo");
    let is_muted = || guitar.instance().document().tracks[0].settings.mute;
    assert!(window.has("no longer in the mix") && is_muted());
    window.click("Undo");
    assert!(!is_muted());
}

#[test]
fn a_name_that_is_undone_follows_the_host_again() {
    let _turn = alone();
    let plugin = insert("Piano", 0, 48_000);
    let mut window = page_of(&plugin, "Track");
    let name = || plugin.instance().document().tracks[0].name.clone();
    window.enter("Selected track's name", "Rhodes");
    assert_eq!(name(), "Rhodes");
    window.click("Undo");
    plugin.instance().set_track_info("Organ", None);
    assert_eq!(name(), "Organ");
}
