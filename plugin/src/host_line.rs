//! What the framework does not carry between a host and a plugin.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};

use nice_plug::prelude::{AsyncExecutor, Params, Plugin};
use parking_lot::ReentrantMutex;
use serde::{Deserialize, Serialize};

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

/// Notices that wait to be passed on. Any thread may use it, and none waits.
#[derive(Default)]
pub(crate) struct Pending(AtomicU8);

impl Pending {
    pub fn add(&self, notice: Notice) {
        self.0.fetch_or(1 << notice as u8, Ordering::SeqCst);
    }

    pub fn is_empty(&self) -> bool {
        self.0.load(Ordering::SeqCst) == 0
    }

    /// Values come first, since a host may save as soon as it hears of a change.
    pub fn take(&self) -> impl Iterator<Item = Notice> + use<> {
        let bits = self.0.swap(0, Ordering::SeqCst);
        let all = [Notice::ValuesChanged, Notice::ProjectChanged].into_iter();
        all.filter(move |notice| bits >> *notice as u8 & 1 == 1)
    }
}

/// What a host says that a track is. These names are in users' projects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TrackKind {
    /// None of the others.
    Track,
    /// Not the master, in a host that does not tell the rest apart.
    TrackOrBus,
    /// A group of other tracks.
    Bus,
    /// An effect's return.
    Return,
    /// Where all tracks end.
    Master,
}

/// Work for the host's main thread.
pub type Errand = Arc<dyn Fn() + Send + Sync>;

/// What the framework gives only to the plugin, and the entry points need too.
struct Framework {
    params: Weak<dyn Params>,
    post: Box<dyn Fn(Errand) + Send + Sync>,
}

type Listener = Box<dyn Fn(Notice) + Send>;

/// One instance's line to its host. Audio threads use only the methods that say so.
#[derive(Default)]
pub struct HostLine {
    /// Held across a call, so that hanging up waits for it. A host that saves within it may be told again.
    listener: ReentrantMutex<RefCell<Option<Listener>>>,
    noted: Pending,
    framework: OnceLock<Framework>,
    track_index: Mutex<Option<i64>>,
    track_kind: Mutex<Option<TrackKind>>,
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
        self.listener.lock().replace(listener);
    }

    /// The host may save the project from within this call, so hold no other lock across it.
    pub(crate) fn tell(&self, notice: Notice) {
        if let Some(listener) = &*self.listener.lock().borrow() {
            listener(notice);
        }
    }

    /// Leaves a notice for the entry point to pass on after this block. It is for the audio thread.
    pub(crate) fn note(&self, notice: Notice) {
        self.noted.add(notice);
    }

    /// Those notices. It is for the audio thread.
    pub(crate) fn take_noted(&self) -> impl Iterator<Item = Notice> + use<> {
        self.noted.take()
    }

    /// Takes the plugin's parameters, and the framework's way to the main thread.
    pub(crate) fn equip<P: Plugin<BackgroundTask = Errand>>(
        &self,
        plugin: &P,
        executor: AsyncExecutor<P>,
    ) {
        self.framework.get_or_init(|| Framework {
            params: Arc::downgrade(&plugin.params()),
            post: Box::new(move |errand| executor.execute_gui(errand)),
        });
    }

    pub(crate) fn params(&self) -> Option<Arc<dyn Params>> {
        self.framework.get()?.params.upgrade()
    }

    /// Has the framework run an errand on what it takes for the main thread. An audio thread may call it.
    pub(crate) fn post(&self, errand: Errand) {
        if let Some(framework) = self.framework.get() {
            (framework.post)(errand);
        }
    }

    /// What the track is, if the host has said.
    pub(crate) fn track_kind(&self) -> Option<TrackKind> {
        *lock(&self.track_kind)
    }

    pub(crate) fn set_track_kind(&self, kind: TrackKind) {
        *lock(&self.track_kind) = Some(kind);
    }

    /// The track's place in the host's mixer, if the host has said.
    pub(crate) fn track_index(&self) -> Option<i64> {
        *lock(&self.track_index)
    }

    pub(crate) fn set_track_index(&self, index: i64) {
        *lock(&self.track_index) = Some(index);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_can_be_told_again_while_it_is_being_told() {
        let (line, (sender, heard)) = (Arc::<HostLine>::default(), std::sync::mpsc::channel());
        let same_line = line.clone();
        line.connect(Some(Box::new(move |notice| {
            sender.send(notice).unwrap();
            if notice == Notice::ProjectChanged {
                same_line.tell(Notice::ValuesChanged);
            }
        })));
        line.tell(Notice::ProjectChanged);
        line.connect(None);
        assert_eq!(
            Vec::from_iter(heard),
            [Notice::ProjectChanged, Notice::ValuesChanged]
        );
    }
}
