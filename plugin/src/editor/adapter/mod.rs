//! What lies behind the editor. Each plugin keeps its document in its own way, and the panels know of neither.

mod bus;
mod linked;

pub use bus::Bus;
pub use linked::Linked;

use std::sync::{Arc, Mutex};

use mixwright::document::{Document, Store};
use nice_plug::prelude::ParamSetter;

use crate::host_line::HostLine;
use crate::link::{Instance, Sight};
use crate::shared::{self, Shared};

/// A mix, as the editor needs it.
pub trait Adapter: Send {
    /// The plugin that it stands for.
    fn subject(&self) -> Subject;
    /// All that one frame shows.
    fn look(&mut self) -> Scene;
    /// What the user has asked for, with all that has been written.
    fn read(&self) -> Document;
    /// Makes the changes that lead from one document to the other, and no others.
    fn write(&mut self, setter: &ParamSetter, before: &Document, after: &Document);
    /// Tells the host that the user has let go. It may save or take its process lock each time.
    fn end_gesture(&mut self, setter: &ParamSetter);
    /// Starts learning the track with this ID again, or with `None` every track.
    fn forget(&self, track: Option<u64>);
    /// Starts or stops the meters, where they cost anything.
    fn watch(&self, _is_watched: bool) {}
}

/// A mix at one moment.
#[derive(Default)]
pub struct Scene {
    /// The document, the meters and the song.
    pub sight: Sight,
    /// In Mixwright Track, the instance whose window this is.
    pub instance: Option<Arc<Instance>>,
    /// What is wrong with the audio itself.
    pub alarm: Option<String>,
    /// Where there is feedback-safe: its bound, which it keeps while it is off.
    pub feedback_bound_db: Option<f32>,
}

/// The plugin behind an editor, for what must not wait for a frame to end.
#[derive(Clone)]
pub enum Subject {
    /// The bus plugin, or the standalone.
    Bus(Arc<Shared>),
    /// An instance of Mixwright Track.
    Track(Arc<Instance>),
}

impl Subject {
    /// Where the window's size is saved.
    pub(crate) fn geometry(&self) -> &Mutex<Option<shared::Window>> {
        match self {
            Self::Bus(shared) => &shared.window,
            Self::Track(instance) => &instance.window,
        }
    }

    pub(crate) fn host_line(&self) -> &HostLine {
        match self {
            Self::Bus(shared) => &shared.host_line,
            Self::Track(instance) => &instance.host_line,
        }
    }
}

/// An adapter with its way to the host, which it has only during a frame.
pub(super) struct Connected<'a>(pub &'a mut dyn Adapter, pub &'a ParamSetter<'a>);

impl Store for Connected<'_> {
    fn read(&mut self) -> Document {
        self.0.read()
    }

    fn write(&mut self, before: &Document, after: &Document) {
        self.0.write(self.1, before, after);
    }
}
