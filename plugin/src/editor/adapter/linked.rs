//! The document of a linked mix, which its instances hold together.

use std::sync::Arc;

use mixwright::document::Document;
use nice_plug::prelude::ParamSetter;

use super::{Adapter, Scene, Subject};
use crate::link::Instance;

/// The adapter for the whole mix that an instance of Mixwright Track is in.
pub struct Linked {
    instance: Arc<Instance>,
    has_untold_change: bool,
}

impl Linked {
    /// The adapter for this instance's window.
    pub fn new(instance: Arc<Instance>) -> Self {
        Self {
            instance,
            has_untold_change: false,
        }
    }
}

impl Adapter for Linked {
    fn subject(&self) -> Subject {
        Subject::Track(self.instance.clone())
    }

    fn look(&mut self) -> Scene {
        Scene {
            sight: self.instance.sight(),
            instance: Some(self.instance.clone()),
            ..Scene::default()
        }
    }

    fn read(&self) -> Document {
        self.instance.document()
    }

    fn write(&mut self, _: &ParamSetter, before: &Document, after: &Document) {
        self.instance.edit(before, after);
        self.has_untold_change = true;
    }

    fn end_gesture(&mut self, _: &ParamSetter) {
        if std::mem::take(&mut self.has_untold_change) {
            self.instance.tell_changed();
        }
    }

    fn forget(&self, track: Option<u64>) {
        self.instance.forget(track);
    }
}
