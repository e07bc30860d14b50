//! What the plugin may ask of this host.

use std::sync::atomic::{AtomicBool, Ordering};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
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

impl HostHandlers for Callbacks {
    type Shared<'a> = Self;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Self) {
        builder.register::<HostGui>();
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
