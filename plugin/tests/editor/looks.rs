//! What the window shows.

use egui::epaint::ClippedShape;
use egui::{Rect, Shape, Vec2};
use egui_kittest::kittest::Queryable;
use mixwright_plugin::TRACKS;
use mixwright_plugin::editor::{DEFAULT_SIZE, SMALLEST_SIZE};

use crate::rig::{Rig, tones};

/// Each piece of text in view, with the area of its ink and whether it was cut short.
fn texts(rig: &Rig) -> Vec<(String, Rect, bool)> {
    let text = |clipped: &ClippedShape| match &clipped.shape {
        Shape::Text(text) => {
            let ink = text
                .visual_bounding_rect()
                .shrink(0.5)
                .intersect(clipped.clip_rect);
            let found = (text.galley.text().to_owned(), ink, text.galley.elided);
            (!found.0.is_empty() && ink.is_positive()).then_some(found)
        }
        _ => None,
    };
    rig.ui.output().shapes.iter().filter_map(text).collect()
}

pub fn assert_is_legible(rig: &Rig, size: Vec2, scene: &str) {
    let texts = texts(rig);
    assert!(texts.len() > 40);
    for (at, (text, ink, is_elided)) in texts.iter().enumerate() {
        let case = format!("{text:?} with {scene} at {size:?}");
        assert!(!is_elided, "{case} is cut short");
        assert!(
            ink.max.x < size.x && ink.max.y < size.y,
            "{case} is outside"
        );
        let other = texts[..at].iter().find(|other| other.1.intersects(*ink));
        assert_eq!(other, None, "{case} overlaps");
    }
}

#[test]
fn no_text_is_cut_short_or_overlaps_at_any_size() {
    for tracks in [0, 1, 11, 16, TRACKS] {
        let mut rig = Rig::new(tones(tracks), DEFAULT_SIZE);
        rig.play(2);
        for size in [DEFAULT_SIZE, SMALLEST_SIZE, 2.0 * DEFAULT_SIZE] {
            rig.ui.set_size(size).run_steps(2);
            assert_is_legible(&rig, size, &format!("{tracks} tracks"));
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
    assert!(rig.has("Held: resting") && rig.has("Track 2 activity: Playing"));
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
