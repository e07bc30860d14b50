//! What the framework does not carry between a host and a plugin.

use std::cell::Cell;
use std::sync::{Arc, Mutex};

use crate::mutex::lock;

thread_local!(static FOR_NEXT_PLUGIN: Cell<Option<Arc<HostLine>>> = const { Cell::new(None) });

/// Something that a host should know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    /// There is something new to save.
    ProjectChanged,
    /// A parameter has moved, and not by the host's doing.
    ValuesChanged,
}

type Listener = Box<dyn Fn(Notice) + Send>;

/// One instance's line to its host. It is not for audio threads.
#[derive(Default)]
pub struct HostLine {
    listener: Mutex<Option<Listener>>,
    track_index: Mutex<Option<i64>>,
}

impl HostLine {
    /// The line of the plugin that this thread makes next. The framework lets nothing be passed to it.
    pub(crate) fn for_next_plugin() -> Arc<Self> {
        let line = Arc::<Self>::default();
        FOR_NEXT_PLUGIN.set(Some(line.clone()));
        line
    }

    /// That line, or one to nowhere.
    pub(crate) fn take() -> Arc<Self> {
        FOR_NEXT_PLUGIN.take().unwrap_or_default()
    }

    /// Sets who hears the notices, or with `None` hangs up.
    pub fn connect(&self, listener: Option<Listener>) {
        *lock(&self.listener) = listener;
    }

    /// The host may save the project from within this call, so hold no lock across it.
    pub(crate) fn tell(&self, notice: Notice) {
        if let Some(listener) = &*lock(&self.listener) {
            listener(notice);
        }
    }

    /// The track's place in the host's mixer, if the host has said.
    pub(crate) fn track_index(&self) -> Option<i64> {
        *lock(&self.track_index)
    }

    pub(crate) fn set_track_index(&self, index: i64) {
        *lock(&self.track_index) = Some(index);
    }
}
