//! Ctrl-C, turned into an orderly stop that removes any half-written file.

use std::io;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::progress::Bar;

/// What a shell reports for a program that Ctrl-C ended.
pub const EXIT_CODE: u8 = 130;

/// Notes a request to stop. A second request ends the program at once.
#[derive(Debug)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Catches requests to stop, from now until the program ends.
    pub fn catch() -> io::Result<Self> {
        let requested = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, Arc::clone(&requested))?;
            flag::register(signal, Arc::clone(&requested))?;
        }
        Ok(Self(requested))
    }

    /// A progress callback that draws a bar until it is dropped, and asks for a stop when the user does.
    pub fn progress(&self) -> impl Fn(&'static str, f32) -> ControlFlow<()> + Sync + use<> {
        let (bar, requested) = (Bar::default(), Arc::clone(&self.0));
        move |step, fraction| {
            bar.show(step, fraction);
            if requested.load(Ordering::Relaxed) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        }
    }
}
