//! Opens the editor, by way of a plugin that does nothing else.

use std::sync::{Arc, OnceLock};

use anyhow::{Result, ensure};
use nice_plug::prelude::*;

use crate::entry::Windows;
use crate::{Mixwright, Shared, editor};

/// The framework makes its plugin from nothing.
static SHARED: OnceLock<Arc<Shared>> = OnceLock::new();

#[derive(Default)]
struct Frame;

/// Returns when the window is closed. The idle back end still applies the editor's changes.
pub fn run(shared: Arc<Shared>) -> Result<()> {
    SHARED.get_or_init(|| shared);
    // The framework would complain that Ctrl-C is already handled, and has nothing else to say.
    tracing::subscriber::set_global_default(tracing::subscriber::NoSubscriber::new())?;
    let flags = [Mixwright::NAME, "--backend=dummy"].map(str::to_owned);
    let has_run = nice_export_standalone_with_args::<Frame, _>(flags);
    ensure!(
        has_run,
        "the window could not be opened; --no-window runs without it"
    );
    Ok(())
}

fn shared() -> Arc<Shared> {
    Arc::clone(SHARED.wait())
}

impl Plugin for Frame {
    const NAME: &'static str = Mixwright::NAME;
    const VENDOR: &'static str = Mixwright::VENDOR;
    const URL: &'static str = Mixwright::URL;
    const EMAIL: &'static str = Mixwright::EMAIL;
    const VERSION: &'static str = Mixwright::VERSION;
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[];

    type Editor = Windows;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        shared()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(Windows::new(editor::Editor::new(shared())))
    }

    fn process(
        &mut self,
        _: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        ProcessStatus::Normal
    }
}
