//! What the plugin may ask of this host.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::track_info::{
    HostTrackInfo, HostTrackInfoImpl, TrackInfo, TrackInfoFlags, TrackInfoWriter,
};
use clack_host::prelude::*;

/// The host's side of the conversation. It grants the main thread, and any size of window.
#[derive(Default)]
pub struct Callbacks {
    wants_main_thread: AtomicBool,
}

impl Callbacks {
    pub(crate) fn take_request(&self) -> bool {
        self.wants_main_thread.swap(false, Ordering::Relaxed)
    }
}

/// The project that the plugin is in.
#[derive(Default)]
pub struct Project {
    /// Whether the plugin has said that there is something to save.
    pub(crate) is_dirty: Cell<bool>,
    /// The name and the kind of its track, if the host tells them.
    pub(crate) track: Cell<Option<(&'static str, TrackInfoFlags)>>,
}

impl HostTrackInfoImpl for Project {
    fn get<'a>(&'a self, writer: &mut TrackInfoWriter<'_, 'a>) {
        if let Some((name, kind)) = self.track.get() {
            writer.set(
                &TrackInfo::new()
                    .with_flags(kind)
                    .with_name(Some(name.as_bytes())),
            );
        }
    }
}

impl MainThreadHandler<'_> for Project {}

impl HostStateImpl for Project {
    fn mark_dirty(&self) {
        self.is_dirty.set(true);
    }
}

impl HostHandlers for Callbacks {
    type Shared<'a> = Self;
    type MainThread<'a> = Project;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Self) {
        builder
            .register::<HostGui>()
            .register::<HostState>()
            .register::<HostTrackInfo>();
    }
}

impl SharedHandler<'_> for Callbacks {
    fn request_restart(&self) {}

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.wants_main_thread.store(true, Ordering::Relaxed);
    }
}

impl HostGuiImpl for Callbacks {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _was_destroyed: bool) {}
}
