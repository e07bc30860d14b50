//! Hands a plugin that is already set up to the framework, which would rather make its own.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use nice_plug::prelude::*;

use crate::{Mixwright, editor};

/// Longer than any period of the audio device.
const STOP_TIME: Duration = Duration::from_millis(200);

static PREPARED: Mutex<Option<Harness>> = Mutex::new(None);
static STOPPING: AtomicBool = AtomicBool::new(false);

struct Harness {
    plugin: Mixwright,
    has_window: bool,
}

/// Runs `plugin` until its window closes. Returns whether it could.
pub fn run(plugin: Mixwright, has_window: bool, flags: Vec<String>) -> bool {
    if let Ok(mut prepared) = PREPARED.lock() {
        *prepared = Some(Harness { plugin, has_window });
    }
    let program = std::iter::once(Mixwright::NAME.to_owned());
    nice_export_standalone_with_args::<Harness, _>(program.chain(flags))
}

/// Has the framework leave the audio device in order, so that it does not repeat its last buffer.
pub fn stop_audio() {
    STOPPING.store(true, Ordering::Relaxed);
    std::thread::sleep(STOP_TIME);
}

impl Default for Harness {
    fn default() -> Self {
        let prepared = PREPARED.lock().ok().and_then(|mut slot| slot.take());
        prepared.expect("`run` prepares the only instance")
    }
}

impl Plugin for Harness {
    const NAME: &'static str = Mixwright::NAME;
    const VENDOR: &'static str = Mixwright::VENDOR;
    const URL: &'static str = Mixwright::URL;
    const EMAIL: &'static str = Mixwright::EMAIL;
    const VERSION: &'static str = Mixwright::VERSION;
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = Mixwright::AUDIO_IO_LAYOUTS;

    type Editor = <Mixwright as Plugin>::Editor;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.plugin.params()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        let shared = Arc::clone(self.plugin.processor.shared());
        self.has_window
            .then(|| editor::create(editor::Editor::new(shared)))?
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.plugin.prepare(layout, config)
    }

    fn process(
        &mut self,
        main: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        if STOPPING.load(Ordering::Relaxed) {
            // The main buffer still holds raw inputs, which must not reach the loudspeakers.
            main.as_slice()
                .iter_mut()
                .for_each(|channel| channel.fill(0.0));
            return ProcessStatus::Error("stopping");
        }
        self.plugin.mix(main, aux, context.transport())
    }
}
