//! From a new project to a bounce, in one window, with the real song behind it.

use std::time::Duration;

use egui::{Modifiers, vec2};
use egui_kittest::kittest::Queryable;
use mixwright::units::gain_to_db;
use mixwright_host::Stereo;
use mixwright_plugin::MixwrightTrack;
use nice_plug::prelude::Plugin;

use super::{insert, page_of};
use crate::project::{Song, alone, peak, residue_db, sum};
use crate::raw_session::index_of;
use crate::user::{User, Window};

const NAMES: [&str; 3] = ["Piano", "Guitar", "Master"];

/// Plays the song from the top, and returns each track's output.
fn bounce(plugins: &mut [MixwrightTrack; 3], song: &Song) -> [Stereo; 2] {
    plugins.iter_mut().for_each(Plugin::reset);
    let [tracks @ .., master] = plugins;
    let mut stems = [0, 1].map(|track| song.tracks[index_of(NAMES[track])].clone());
    for start in (0..song.frames() - 256).step_by(256) {
        let (block, position) = (start..start + 256, Some(start as i64));
        for (plugin, stem) in tracks.iter_mut().zip(&mut stems) {
            plugin.play(
                &mut stem.each_mut().map(|it| &mut it[block.clone()]),
                position,
            );
        }
        let blocks =
            (stems.each_ref()).map(|stem| stem.each_ref().map(|it| it[block.clone()].to_vec()));
        master.play(
            &mut sum(&blocks).each_mut().map(Vec::as_mut_slice),
            position,
        );
    }
    // The transport stops, and the host goes on calling.
    for plugin in plugins {
        plugin.play(&mut [&mut [0.0; 256], &mut [0.0; 256]], None);
    }
    stems
}

/// The plan is made on a thread of its own.
fn wait_for(window: &mut Window, words: &str) {
    let has_come = (0..6_000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        window.step();
        window.has(words)
    });
    assert!(
        has_come,
        "{words}: {:?}",
        window
            .query_by_label_contains("Next: ")
            .and_then(|it| it.value())
    );
}

#[test]
fn one_play_freeze_and_an_edit_that_is_heard_only_where_it_lies() {
    let (_turn, song) = (alone(), Song::raw());
    let mut plugins = NAMES.map(|name| insert(name, 0, song.rate_hz));
    let mut window = page_of(&plugins[2], "Song");
    assert!(window.has("Next: Play the song once") && !window.has("Section 1"));
    bounce(&mut plugins, &song);
    wait_for(&mut window, "Ready: Freeze");
    assert!(window.has("Section 1"));
    window.click("Ready: Freeze");
    wait_for(&mut window, "Frozen: ready to bounce");
    let frozen = bounce(&mut plugins, &song);
    window.run_steps(2);
    let status = plugins[2].instance().sight().status.0;
    let lufs = format!("{:.1}", status.integrated_lufs.unwrap()).replace('-', "−");
    assert!(window.has(&format!("Integrated loudness: {lufs}")));
    assert!(window.has(&format!("To target: {:+.1}", status.target_gain_db)));

    let middle = window.centre_of("Track 2 lane");
    window.drag_from(middle, vec2(200.0, 0.0), Modifiers::NONE);
    window.drag_from(middle + vec2(100.0, 0.0), vec2(0.0, 60.0), Modifiers::NONE);
    let edit = plugins[1].instance().document().tracks[1].edits.all()[0];
    let edited = bounce(&mut plugins, &song);
    let change_db = |from_s: f32, to_s: f32| {
        let [from, to] = [from_s, to_s].map(|at_s| (at_s * song.rate_hz as f32) as usize);
        let part = |stem: &Stereo| peak(&stem.each_ref().map(|it| it[from..to].to_vec()));
        gain_to_db(part(&edited[1]) / part(&frozen[1]))
    };
    let changes_db = [
        change_db(edit.start_s + 0.1, edit.end_s),
        change_db(0.0, edit.start_s - 0.2),
    ];
    assert!(
        (changes_db[0] + 6.0).abs() < 0.3 && changes_db[1].abs() < 0.1,
        "{changes_db:?}"
    );
    window.click("Undo");
    assert!(residue_db(&bounce(&mut plugins, &song)[1], &frozen[1]) < -100.0);
}
