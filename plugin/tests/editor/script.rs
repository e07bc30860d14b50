//! The real bus plugin behind the editor, but with a song that the test writes.

use std::sync::{Arc, Mutex};

use mixwright::Section;
use mixwright::document::Document;
use mixwright::song::{Readiness, SongView, TrackView};
use mixwright_plugin::editor::{Adapter, Bus, Scene, Subject};
use nice_plug::prelude::ParamSetter;

/// The song to show in place of the plugin's own, if there is one.
pub type Script = Arc<Mutex<Option<SongView>>>;

pub struct Scripted(pub Bus, pub Script);

/// A planned song of 100 s, with sections from 0, 20 and 60 s.
pub fn planned_song(tracks: usize) -> SongView {
    let section = |(start_s, end_s, featured)| Section {
        start_s,
        end_s,
        featured,
    };
    let ride_db = |step: usize| (step % 400 < 350).then(|| (step as f32 / 50.0).sin());
    let lane = TrackView {
        rides_db: (0..1000).map(ride_db).collect(),
        to_play_s: Vec::new(),
    };
    SongView {
        readiness: Readiness::Ready,
        playhead_s: None,
        span_s: 0.0..100.0,
        sections: [
            (0.0, 20.0, None),
            (20.0, 60.0, Some(0)),
            (60.0, 100.0, None),
        ]
        .map(section)
        .into(),
        tracks: vec![lane; tracks],
    }
}

impl Adapter for Scripted {
    fn look(&mut self) -> Scene {
        let mut scene = self.0.look();
        if let Some(song) = self.1.lock().unwrap().clone() {
            scene.sight.song = song;
        }
        scene
    }

    fn subject(&self) -> Subject {
        self.0.subject()
    }

    fn read(&self) -> Document {
        self.0.read()
    }

    fn write(&mut self, setter: &ParamSetter, before: &Document, after: &Document) {
        self.0.write(setter, before, after);
    }

    fn end_gesture(&mut self, setter: &ParamSetter) {
        self.0.end_gesture(setter);
    }

    fn forget(&self, track: Option<u64>) {
        self.0.forget(track);
    }

    fn watch(&self, is_watched: bool) {
        self.0.watch(is_watched);
    }
}
