//! The document of the bus plugin and the standalone: the host's parameters, and the track sheet.

use std::sync::Arc;

use mixwright::document::{Command, Document, Part, TrackEntry};
use nice_plug::prelude::ParamSetter;

use super::{Adapter, Scene, Subject};
use crate::host_line::Notice;
use crate::link::Sight;
use crate::mutex::lock;
use crate::params::Hand;
use crate::shared::{Rules, Shared};

/// The adapter for one instance of the bus plugin. A track's ID is the index of its input.
pub struct Bus {
    hand: Hand,
    /// It keeps alive the parameters that the hand points to.
    shared: Arc<Shared>,
}

impl Bus {
    /// The adapter for the instance that has this state.
    pub fn new(shared: Arc<Shared>) -> Self {
        let hand = Hand::default();
        Self { hand, shared }
    }
}

impl Adapter for Bus {
    fn subject(&self) -> Subject {
        Subject::Bus(self.shared.clone())
    }

    fn look(&mut self) -> Scene {
        self.hand.catch_up();
        let shared = &self.shared;
        let reading = shared.meters.latest().unwrap_or_default();
        Scene {
            sight: Sight {
                document: self.read(),
                status: (reading.mix, reading.tracks.into()),
                song: shared.song_view(),
                sample_rate_hz: reading.sample_rate_hz,
                seconds: reading.seconds,
                ..Sight::default()
            },
            instance: None,
            alarm: lock(&shared.alarm).clone(),
            feedback_bound_db: Some(self.hand.value(&shared.mix.max_total_gain_db.number)),
        }
    }

    fn read(&self) -> Document {
        let (hand, sheet) = (&self.hand, &self.shared.sheet);
        let entry = |index: usize| TrackEntry {
            id: index as u64,
            name: sheet.name(index),
            settings: self.shared.tracks[index].over(hand, sheet.rules(index).settings()),
            edits: sheet.edits(index),
            passes: None,
        };
        Document {
            mix: self.shared.mix.settings_in(hand),
            tracks: (0..self.shared.tracks.len()).map(entry).collect(),
            ..Document::default()
        }
    }

    fn write(&mut self, setter: &ParamSetter, before: &Document, after: &Document) {
        let (hand, shared) = (&mut self.hand, &self.shared);
        for command in before.changes_to(after) {
            if let Command::Set(address, value) = command {
                let key = address.row().key;
                match address.part() {
                    Part::Mix => shared.mix.send_setting(hand, setter, key, &value),
                    Part::Track(id) => shared.tracks[id as usize].send(hand, setter, key, &value),
                    Part::Master => {}
                }
            }
        }
        let tracks = before.tracks.iter().zip(&after.tracks).enumerate();
        for (index, (old, new)) in tracks.filter(|(_, (old, new))| old != new) {
            if old.name != new.name {
                shared.sheet.set_name(index, &new.name);
            }
            let rules = Rules::from(&new.settings);
            if Rules::from(&old.settings) != rules {
                shared.sheet.set_rules(index, rules);
            }
            if old.edits != new.edits {
                shared.sheet.set_edits(index, new.edits);
            }
        }
    }

    fn end_gesture(&mut self, setter: &ParamSetter) {
        self.hand.let_go(setter);
        if self.shared.sheet.take_edited() {
            self.shared.host_line.tell(Notice::ProjectChanged);
        }
    }

    fn forget(&self, track: Option<u64>) {
        match track {
            Some(id) => self.shared.learned.forget_track(id as usize),
            None => self.shared.learned.forget_all(),
        }
        self.shared.host_line.tell(Notice::ProjectChanged);
    }

    fn watch(&self, is_watched: bool) {
        self.shared.meters.watch(is_watched);
    }
}
