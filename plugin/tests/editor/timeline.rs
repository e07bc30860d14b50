//! The song's timeline, and the edits that are made in it.

use egui::{Event, Key, Modifiers, Pos2, pos2, vec2};
use egui_kittest::kittest::Queryable;
use mixwright::document::{Edit, Edits};
use mixwright_plugin::TRACKS;
use mixwright_plugin::editor::{DEFAULT_SIZE, SMALLEST_SIZE};
use mixwright_plugin::host_line::Notice;
use nice_plug::params::Params;

use crate::rig::Rig;
use crate::user::User;

/// The place of a time in a track's lane, while the whole song is in view.
fn at(rig: &Rig, track: usize, time_s: f32) -> Pos2 {
    let lane = rig.ui.get_by_label(&format!("Track {track} lane")).rect();
    pos2(lane.left() + lane.width() * time_s / 100.0, lane.center().y)
}

fn lift(rig: &mut Rig, track: usize, time_s: f32, points: f32) {
    rig.drag_from(at(rig, track, time_s), vec2(0.0, -points), Modifiers::NONE);
}

fn select(rig: &mut Rig, from_s: f32, to_s: f32) {
    let from = at(rig, 1, from_s);
    rig.drag_from(from, at(rig, 1, to_s) - from, Modifiers::NONE);
}

/// A track's edits, to the nearest second.
fn edits(rig: &Rig, track: usize) -> Vec<[f32; 3]> {
    let rounded = |edit: &Edit| [edit.start_s.round(), edit.end_s.round(), edit.gain_db];
    rig.shared
        .sheet
        .edits(track - 1)
        .all()
        .iter()
        .map(rounded)
        .collect()
}

#[test]
fn dragging_a_track_edits_that_section_and_is_one_step_and_one_notice() {
    let mut rig = Rig::with_song(3);
    let notices = rig.listen();
    lift(&mut rig, 2, 30.0, 30.0);
    assert_eq!(
        (edits(&rig, 1), edits(&rig, 2)),
        (vec![], vec![[20.0, 60.0, 3.0]])
    );
    assert_eq!(Vec::from_iter(notices.try_iter()), [Notice::ProjectChanged]);
    assert!(rig.has("Track 2 edit 1: +3.0 dB, 0:20 to 1:00"));
    assert!(rig.shared.serialize_fields()["tracks"].contains(r#""gain_db":3.0"#));
    lift(&mut rig, 2, 50.0, -50.0);
    assert_eq!(edits(&rig, 2), [[20.0, 60.0, -2.0]]);
    rig.click("Undo");
    assert_eq!(edits(&rig, 2), [[20.0, 60.0, 3.0]]);
    rig.click("Undo");
    assert!(edits(&rig, 2).is_empty() && !rig.has("Track 2 edit"));
}

#[test]
fn a_selection_is_edited_in_any_track_and_outside_it_the_section_is() {
    let mut rig = Rig::with_song(3);
    select(&mut rig, 70.0, 45.0);
    assert!(rig.has("Selection: Track 1, 0:45 to 1:10") && edits(&rig, 1).is_empty());
    lift(&mut rig, 3, 65.0, -40.0);
    lift(&mut rig, 3, 10.0, 20.0);
    assert_eq!(edits(&rig, 3), [[45.0, 70.0, -4.0], [0.0, 20.0, 2.0]]);
}

#[test]
fn an_edit_keeps_its_place_and_its_handle_when_the_song_is_planned_anew() {
    let mut rig = Rig::with_song(2);
    lift(&mut rig, 1, 30.0, 20.0);
    rig.click("Ruler");
    rig.rewrite_song(|song| (song.sections[0].end_s, song.sections[1].start_s) = (25.0, 25.0));
    lift(&mut rig, 1, 30.0, 20.0);
    assert_eq!(edits(&rig, 1), [[20.0, 60.0, 4.0]]);
}

#[test]
fn an_edit_is_typed_and_is_removed_by_its_button_by_a_double_click_or_with_the_rest() {
    let mut rig = Rig::with_song(2);
    for (section, text) in [(1, "-1,5"), (2, "2 dB"), (3, "4")] {
        rig.click(&format!("Section {section}"));
        rig.enter("Edit gain", text);
    }
    assert_eq!(
        edits(&rig, 1),
        [[0.0, 20.0, -1.5], [20.0, 60.0, 2.0], [60.0, 100.0, 4.0]]
    );
    rig.click("Remove the edit");
    assert_eq!(edits(&rig, 1).len(), 2);
    rig.double_click("Track 1 lane");
    assert_eq!(edits(&rig, 1), [[0.0, 20.0, -1.5]]);
    rig.click("Clear the track's edits");
    assert!(edits(&rig, 1).is_empty());
}

#[test]
fn a_gain_that_is_half_typed_never_lands_on_another_stretch() {
    let mut rig = Rig::with_song(2);
    let start_typing = |rig: &mut Rig, text: &str| {
        rig.click("Section 1");
        rig.click("Edit gain");
        rig.ui.event(Event::Text(text.into()));
        rig.ui.run_steps(2);
    };
    start_typing(&mut rig, "-4");
    rig.click("Section 3");
    assert_eq!(edits(&rig, 1), [[0.0, 20.0, -4.0]]);
    start_typing(&mut rig, "20");
    lift(&mut rig, 1, 30.0, -20.0);
    rig.press_key(Modifiers::NONE, Key::Enter);
    assert_eq!(edits(&rig, 1).last(), Some(&[20.0, 60.0, -2.0]));
}

#[test]
fn no_drag_adds_more_than_twelve_decibels_even_over_another_edit() {
    let mut rig = Rig::with_song(8);
    lift(&mut rig, 8, 30.0, 300.0);
    select(&mut rig, 30.0, 40.0);
    lift(&mut rig, 8, 35.0, 300.0);
    assert_eq!(rig.shared.sheet.edits(7).gain_db(35.0), 12.0);
}

#[test]
fn a_full_list_of_edits_says_so_and_can_still_be_changed() {
    let mut rig = Rig::with_song(2);
    let edit = |index: usize| Edit {
        start_s: index as f32 / 10.0,
        end_s: 20.0,
        gain_db: -0.1,
    };
    let full = Edits::from(Vec::from_iter((0..Edits::MOST).map(edit)));
    rig.shared.sheet.set_edits(0, full);
    lift(&mut rig, 1, 80.0, 20.0);
    assert_eq!(rig.shared.sheet.edits(0), full);
    assert!(rig.has("Timeline: A track can have 128 edits"));
    assert!(rig.has("Status: A track can have 128 edits"));
    rig.click("Section 1");
    rig.click("Remove the edit");
    lift(&mut rig, 1, 80.0, 20.0);
    assert_eq!(edits(&rig, 1).last(), Some(&[60.0, 100.0, 2.0]));
    assert!(!rig.has("can have 128 edits"));
}

#[test]
fn the_playhead_follows_the_host_and_a_zoom_fills_the_width() {
    let mut rig = Rig::with_song(2);
    assert!(!rig.has("Playhead"));
    rig.rewrite_song(|song| song.playhead_s = Some(40.5));
    let playhead_x = |rig: &mut Rig| {
        rig.play(1);
        rig.centre_of("Playhead: 0:40").x
    };
    assert!((playhead_x(&mut rig) - at(&rig, 1, 40.5).x).abs() < 1.0);
    rig.click("Section 2");
    rig.click("Zoom in");
    let width = |rig: &Rig, label| rig.ui.get_by_label(label).rect().width();
    assert!(width(&rig, "Section 2") > 0.8 * width(&rig, "Ruler"));
    assert!((playhead_x(&mut rig) - rig.centre_of("Ruler").x).abs() < 15.0);
    rig.click("Whole song");
    assert!(width(&rig, "Section 2") < 0.41 * width(&rig, "Ruler"));
}

#[test]
fn a_name_selects_its_track_and_a_double_click_opens_it() {
    let mut rig = Rig::with_song(3);
    rig.double_click("Select track 3");
    assert!(rig.has("Track 3 mid bell"));
    rig.click("Select track 2");
    assert!(rig.has("Track 2 mid bell") && !rig.has("Track 3 mid bell"));
}

#[test]
fn an_edit_is_made_with_the_keyboard_alone() {
    let mut rig = Rig::with_song(2);
    for label in ["Section 3", "Select track 2"] {
        rig.ui.get_by_label(label).focus();
        rig.ui.run_steps(2);
        rig.press_key(Modifiers::NONE, Key::Enter);
    }
    rig.ui.get_by_label("Edit gain").focus();
    rig.ui.run_steps(3);
    rig.type_and_press("-2", Key::Enter);
    assert_eq!(edits(&rig, 2), [[60.0, 100.0, -2.0]]);
}

#[test]
fn the_timeline_is_legible_with_few_tracks_and_with_all() {
    for tracks in [1, 12, TRACKS] {
        let mut rig = Rig::with_song(tracks);
        lift(&mut rig, 1, 30.0, 20.0);
        select(&mut rig, 20.0, 30.0);
        lift(&mut rig, 1, 25.0, 20.0);
        for size in [DEFAULT_SIZE, SMALLEST_SIZE, 2.0 * DEFAULT_SIZE] {
            rig.assert_is_legible(size, &format!("a song of {tracks} tracks"));
        }
    }
}
