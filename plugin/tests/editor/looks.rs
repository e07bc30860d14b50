//! What the window shows.

use egui::Vec2;
use egui_kittest::kittest::Queryable;
use mixwright_plugin::TRACKS;
use mixwright_plugin::editor::{DEFAULT_SIZE, SMALLEST_SIZE};

use crate::rig::{Rig, tones};
use crate::user::User;

#[test]
fn no_text_is_cut_short_or_overlaps_at_any_size() {
    for tracks in [0, 1, 11, 16, TRACKS] {
        let mut rig = Rig::new(tones(tracks), DEFAULT_SIZE);
        rig.play(2);
        for size in [DEFAULT_SIZE, SMALLEST_SIZE, 2.0 * DEFAULT_SIZE] {
            for page in ["Song", "Console", "Track", "Sound"] {
                rig.click(&format!("Page: {page}"));
                rig.assert_is_legible(size, &format!("{tracks} tracks on the page {page}"));
            }
        }
    }
}

#[test]
fn sixteen_strips_fit_at_the_default_size() {
    let rig = Rig::playing(16);
    let master = rig.ui.get_by_label("Output").rect();
    assert!(rig.ui.get_by_label("Track 16 solo").rect().right() < master.left() - 40.0);
    assert!(!rig.has("Track 17"));
}

#[test]
fn the_eq_graph_is_large_even_in_the_smallest_window() {
    let mut rig = Rig::new(tones(2), SMALLEST_SIZE);
    rig.play(2);
    rig.click("Page: Track");
    let [low, high] = ["low", "high"].map(|end| rig.centre_of(&format!("Track 1 {end} shelf")));
    rig.click("Track 1 high shelf");
    rig.enter("Track 1 high shelf gain", "0");
    let flat_y = rig.centre_of("Track 1 high shelf").y;
    rig.enter("Track 1 high shelf gain", "6");
    // Six octaves, and six decibels.
    assert!(high.x - low.x > 350.0 && flat_y - rig.centre_of("Track 1 high shelf").y > 30.0);
}

#[test]
fn a_window_smaller_than_allowed_still_draws() {
    let mut rig = Rig::playing(4);
    rig.ui.set_size(Vec2::splat(40.0)).run_steps(2);
    assert!(rig.has("Track 4 solo"));
}

#[test]
fn with_nothing_routed_it_explains_routing_and_can_unfold_the_inputs() {
    let mut rig = Rig::playing(0);
    assert!(rig.has("heard twice") && !rig.has("Track 1 mute"));
    rig.click("Show all inputs");
    assert!(rig.has("Track 32 mute") && !rig.has("heard twice"));
    rig.click("Routing help");
    assert!(rig.has("heard twice"));
}

#[test]
fn bad_inputs_are_named() {
    let mut inputs = tones(4);
    inputs[1].peak = 2.0;
    inputs[2].peak = 0.0003;
    inputs[3] = inputs[0];
    let mut rig = Rig::new(inputs, DEFAULT_SIZE);
    rig.play(8);
    assert!(rig.has("Track 1 activity: Playing"));
    assert!(rig.has("Track 2 is clipping"));
    assert!(rig.has("Track 3 is too quiet"));
    assert!(rig.has("Track 4 carries the same signal as Track 1"));
}

#[test]
fn it_says_when_a_track_rests_and_when_the_audio_stops() {
    let mut rig = Rig::playing(2);
    rig.tones[0].peak = 0.0;
    rig.play(5);
    assert!(rig.has("Track 2 activity: Playing"));
    rig.click("Page: Track");
    assert!(rig.has("Held: resting"));
    rig.click("Page: Console");
    rig.ui.run_steps(40);
    assert!(rig.has("The host is sending no audio") && !rig.has("activity: Playing"));
}

#[test]
fn a_masked_track_names_its_masker() {
    let mut inputs = tones(3);
    inputs[1].hz = 3000.0;
    inputs[2].hz = inputs[0].hz + 30.0;
    let mut rig = Rig::new(inputs, DEFAULT_SIZE);
    rig.play(3);
    let audibility = rig.ui.get_by_label_contains("Track 1 audibility");
    let text = audibility.value().unwrap_or_default();
    assert!(text.contains("Track 3 masks it most"), "{text}");
}
