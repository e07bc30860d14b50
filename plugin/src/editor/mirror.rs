//! Lets the bus plugin's console show a linked mix: the mix is copied into parameters that no host
//! knows of, and what the user does to those is copied back.

use std::sync::Arc;

use mixwright::settings::Monitor;
use nice_plug::prelude::ParamSetter;

use super::headless::Headless;
use crate::link::Instance;
use crate::params::{Choice, set};
use crate::shared::{Rules, Shared};
use mixwright::document::{Document, TrackEntry};

pub struct Mirror {
    pub instance: Arc<Instance>,
    pub host: Headless,
    /// The console that was last copied in, and what the parameters made of it.
    given: Option<Document>,
    shown: Document,
    has_untold_edit: bool,
}

impl Mirror {
    pub fn new(instance: Arc<Instance>) -> Self {
        Self {
            instance,
            host: Headless::default(),
            given: None,
            shown: Document::default(),
            has_untold_edit: false,
        }
    }

    /// Whether `console` has the same tracks in the same order, so that the parameters can be kept.
    pub fn fits(&self, console: &Document) -> bool {
        self.shown
            .tracks
            .iter()
            .map(|row| row.id)
            .eq(console.tracks.iter().map(|row| row.id))
    }

    /// Makes `shared` show `console`. It must have as many tracks, and be new unless the console [fits](Self::fits).
    pub fn copy_in(&mut self, shared: &Shared, console: &Document) {
        if self.given.as_ref() == Some(console) {
            return;
        }
        let (setter, mix) = (ParamSetter::new(&self.host), &console.mix);
        shared.mix.load(&setter, mix);
        shared.mix.choose(&setter, mix.preset);
        set(&setter, &shared.mix.learning, Choice(mix.learning));
        set(
            &setter,
            &shared.mix.compare,
            mix.monitor == Monitor::Compare,
        );
        let is_kept = self.fits(console);
        for (index, row) in console.tracks.iter().enumerate() {
            if !is_kept || self.shown.tracks[index] != *row {
                shared.tracks[index].load(&setter, &row.settings);
                shared.sheet.set_rules(index, Rules::from(&row.settings));
                shared.sheet.set_name(index, &row.name);
            }
        }
        self.take_changed(shared);
        (self.shown, self.given) = (read(shared, console), Some(console.clone()));
    }

    /// Hands the mix what the user has changed since.
    pub fn copy_out(&mut self, shared: &Shared) {
        if self.take_changed(shared) {
            let edited = read(shared, &self.shown);
            if edited != self.shown {
                self.instance.edit(&self.shown, &edited);
                (self.shown, self.given, self.has_untold_edit) = (edited, None, true);
            }
        }
    }

    pub fn tell_of_edits(&mut self) {
        if std::mem::take(&mut self.has_untold_edit) {
            self.instance.tell_changed();
        }
    }

    fn take_changed(&self, shared: &Shared) -> bool {
        !self.host.take_gestures().is_empty() | shared.sheet.take_edited()
    }
}

/// What `shared` holds, for the tracks of `console`.
fn read(shared: &Shared, console: &Document) -> Document {
    let row = |(index, row): (usize, &TrackEntry)| TrackEntry {
        id: row.id,
        name: shared.sheet.name(index),
        settings: shared.chosen_settings(index),
        ..row.clone()
    };
    Document {
        mix: shared.mix.settings(),
        master: console.master.clone(),
        tracks: console.tracks.iter().enumerate().map(row).collect(),
    }
}
