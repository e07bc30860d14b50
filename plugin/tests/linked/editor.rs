//! Any instance's window is the whole console.

mod first_mix;
mod master;
mod passing;
mod undo;

use std::sync::{Arc, Mutex};

use egui::{Modifiers, vec2};
use mixwright::Activity;
use mixwright::settings::Learning;
use mixwright_plugin::MixwrightTrack;
use mixwright_plugin::editor::{DEFAULT_SIZE, Editor};
use mixwright_plugin::host_line::Notice;
use nice_plug::prelude::*;

use crate::project::{Insert, Song, alone, peak, residue_db};
use crate::raw_session::index_of;
use crate::user::{self, User, Window};

fn window_of(plugin: &MixwrightTrack) -> Window {
    let editor = Editor::linked(plugin.instance().clone());
    user::open(editor, Arc::default(), DEFAULT_SIZE)
}

/// An instance's window on one of its pages, past the guide.
fn page_of(plugin: &MixwrightTrack, page: &str) -> Window {
    plugin.instance().note_explained();
    let mut window = window_of(plugin);
    window.click(&format!("Page: {page}"));
    window
}

/// An instance that the host has named, in one of its layouts.
fn insert(name: &str, layout: usize, rate_hz: usize) -> MixwrightTrack {
    let mut plugin = MixwrightTrack::default();
    plugin.instance().set_track_info(name, Some([200, 40, 40]));
    let config = BufferConfig {
        sample_rate: rate_hz as f32,
        min_buffer_size: None,
        max_buffer_size: 256,
        process_mode: ProcessMode::Realtime,
    };
    assert!(plugin.prepare(&MixwrightTrack::AUDIO_IO_LAYOUTS[layout], &config));
    plugin
}

#[test]
fn it_explains_itself_once_and_says_what_is_linked_and_what_is_missing() {
    let _turn = alone();
    let first = insert("Bass", 0, 48_000);
    let mut window = window_of(&first);
    assert!(window.has("Leave the host's faders"));
    window.click("Got it");
    assert!(window.has("1 linked") && window.has("sandboxing") && window.has("No limiter"));
    let (mono, _master) = (insert("Vox", 2, 48_000), insert("Master", 0, 48_000));
    window.click("Page: Console");
    assert!(window.has("2 linked") && window.has("cannot be panned") && !window.has("No limiter"));
    assert!(!window.has("sandboxing") && !window_of(&mono).has("Leave the host's faders"));
    window.click("2 linked");
    window.click("A new mix");
    assert!(window.has("1 linked") && mono.instance().sight().document.tracks.len() == 1);
}

#[test]
fn an_edit_to_another_track_is_heard_under_freeze_saved_by_that_track_and_told_to_its_host() {
    let (_turn, song) = (alone(), Song::raw());
    let names = ["Piano", "Guitar"];
    let mut plugins = names.map(|name| insert(name, 0, song.rate_hz));
    let notices = Arc::new(Mutex::new(Vec::new()));
    let heard = notices.clone();
    plugins[1]
        .instance()
        .host_line
        .connect(Some(Box::new(move |notice| {
            heard.lock().unwrap().push(notice)
        })));
    let mut window = window_of(&plugins[0]);
    window.click("Got it");
    window.click("Page: Console");
    let bounce = |plugins: &mut [MixwrightTrack; 2]| {
        let mut stems = names.map(|name| {
            song.tracks[index_of(name)]
                .each_ref()
                .map(|side| side[..256 * 200].to_vec())
        });
        plugins.iter_mut().for_each(Plugin::reset);
        for start in (0..256 * 200).step_by(256) {
            for (plugin, stem) in plugins.iter_mut().zip(&mut stems) {
                plugin.play(
                    &mut stem.each_mut().map(|side| &mut side[start..start + 256]),
                    Some(start as i64),
                );
            }
        }
        stems
    };
    bounce(&mut plugins);
    window.click("Mode: Freeze");
    assert_eq!(
        plugins[1].instance().switches.mode.value().0,
        Learning::Freeze
    );
    assert!(std::mem::take(&mut *notices.lock().unwrap()).contains(&Notice::ValuesChanged));
    let before = bounce(&mut plugins);

    window.enter("Track 2 offset value", "-6");
    assert_eq!(*notices.lock().unwrap(), [Notice::ProjectChanged]);
    assert!(plugins[1].instance().serialize_fields()["link"].contains(r#""offset_db":-6.0"#));
    let after = bounce(&mut plugins);
    assert!((peak(&after[1]) / peak(&before[1]) - 0.5).abs() < 0.05);
    assert!(residue_db(&after[0], &before[0]) < -40.0);
    window.click("Track 2 lead");
    let led = bounce(&mut plugins);
    let piano_share = |stems: &[_; 2]| peak(&stems[0]) / peak(&stems[1]);
    // With no lead, the two were already standing in for one.
    assert!(piano_share(&led) < 0.95 * piano_share(&after));
}

#[test]
fn a_drag_is_told_to_each_host_once_as_it_ends() {
    let _turn = alone();
    let plugins = ["Piano", "Guitar"].map(|name| insert(name, 0, 48_000));
    let mut window = window_of(&plugins[0]);
    window.click("Got it");
    let (sender, notices) = crossbeam_channel::unbounded();
    let listener = Box::new(move |notice| sender.send(notice).unwrap());
    plugins[1].instance().host_line.connect(Some(listener));
    let (start, distance) = (window.centre_of("Output"), vec2(0.0, 60.0));
    window.hold_and_move(start, distance, Modifiers::NONE);
    assert!(plugins[1].instance().sight().document.mix.output_db < -1.0);
    assert_eq!(notices.try_iter().count(), 0);
    window.let_go(start + distance);
    assert_eq!(Vec::from_iter(notices.try_iter()), [Notice::ProjectChanged]);
}

#[test]
fn a_track_that_the_host_stops_calling_is_shown_at_rest_and_holds_nobody_up() {
    let (_turn, song) = (alone(), Song::raw());
    let names = ["Piano", "Guitar"];
    let mut plugins = names.map(|name| insert(name, 0, song.rate_hz));
    for (called, seconds) in [(2, 0..2), (1, 2..4)] {
        for start in (seconds.start * song.rate_hz..seconds.end * song.rate_hz).step_by(200) {
            for (plugin, name) in plugins.iter_mut().zip(names).take(called) {
                let mut block = song.tracks[index_of(name)]
                    .each_ref()
                    .map(|side| side[start..start + 200].to_vec());
                plugin.play(
                    &mut block.each_mut().map(Vec::as_mut_slice),
                    Some(start as i64),
                );
            }
        }
        let sight = plugins[0].instance().sight();
        let playing = sight
            .status
            .1
            .iter()
            .filter(|track| track.activity == Activity::Playing);
        assert!(playing.count() == called && sight.seconds > seconds.end as f64 - 0.1);
    }
}

#[test]
fn a_clap_host_hears_on_its_main_thread_of_an_edit_in_another_window() {
    let _turn = alone();
    let (mut hosted, other) = (Insert::new(48_000, |_| {}), insert("Bass", 0, 48_000));
    let mut window = window_of(&other);
    hosted.host.idle();
    assert!(!hosted.host.take_dirty());
    window.click("Got it");
    window.click("Page: Console");
    window.click("Track 1 mute");
    assert!(!hosted.host.take_dirty());
    hosted.host.idle();
    assert!(hosted.host.take_dirty() && hosted.link()["track"]["mute"] == true);
}
