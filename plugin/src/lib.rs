//! Mixwright as CLAP and VST3 plugins: the one for a bus here, and [`MixwrightTrack`] for each track.
//!
//! [`Mixwright`] answers the host. It hands audio to a [`Processor`], which owns the engine and
//! lives on the audio thread. Everything that other threads may touch is in [`Shared`]:
//!
//! ```text
//! host, editor ── parameters, rules, forget, loaded state ──► Processor
//! host, editor ◄─────── meters, what was learned ──────────── Processor
//! ```
//!
//! Both ways go through atomics and triple buffers, so the audio thread never waits.
//!
//! Its interface is the one that hosts see. What is public here serves the tests and `cargo xtask`,
//! and is free to change.
#![doc(hidden)]

pub mod editor;
pub mod entry;
pub mod host_line;
pub mod link;
pub mod params;
pub mod shared;
#[cfg(feature = "standalone")]
pub mod standalone;

mod as_loaded;
mod buses;
mod keeper;
mod layouts;
mod mutex;
mod planner;
mod processor;
mod restart;
mod state;
mod track;
mod unsaved;

use std::sync::{Arc, LazyLock};

use nice_plug::prelude::*;

pub use processor::Processor;
pub use shared::Shared;
pub use track::MixwrightTrack;

use buses::Buses;
use entry::{Exported, PluginDescriptor, Windows, clap_entry_for, clap_plugin_entry};
use host_line::{Errand, Notice};
use restart::Restart;
use unsaved::{Unsaved, has_sound};

/// How many tracks the plugin mixes.
pub const TRACKS: usize = 32;

/// The CLAP entry points, for a host that links this crate.
#[allow(non_upper_case_globals)]
pub static clap_entry: clap_plugin_entry = clap_entry_for::<Mixwright>();
/// Those of Mixwright Track.
pub static TRACK_CLAP_ENTRY: clap_plugin_entry = clap_entry_for::<MixwrightTrack>();

/// The plugin, as a host sees it.
#[derive(Default)]
pub struct Mixwright {
    processor: Processor,
    buses: Buses,
    restart: Restart,
    unsaved: Unsaved,
}

impl Plugin for Mixwright {
    const NAME: &'static str = "Mixwright";
    const VENDOR: &'static str = "Mixwright";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = layouts::ALL;
    /// Without it, the hop in which a change lands would depend on the host's block size.
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    /// Room for several changes to every parameter in one block. Of more, the VST3 drops some, but never the last.
    const INPUT_EVENT_CAPACITY: usize = 8192;

    type Editor = Windows;
    type SysExMessage = ();
    type BackgroundTask = Errand;

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        Box::new(|errand| errand())
    }

    fn params(&self) -> Arc<dyn Params> {
        self.processor.shared().clone()
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        let shared = self.processor.shared();
        shared.host_line.equip(self, executor);
        Some(Windows::new(editor::Editor::new(shared.clone())))
    }

    fn filter_state(state: &mut PluginState) {
        state::repair(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.prepare(layout, config)
    }

    fn deactivate(&mut self) {
        self.processor.finish_planning();
        if self.unsaved.take() {
            (self.processor.shared().host_line).tell(Notice::ProjectChanged);
        }
    }

    fn reset(&mut self) {
        self.restart.request();
    }

    fn process(
        &mut self,
        main: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        self.mix(main, aux, context.transport())
    }
}

impl Mixwright {
    fn prepare(&mut self, layout: &AudioIOLayout, config: &BufferConfig) -> bool {
        self.buses = Buses::new(layout);
        self.restart = Restart::new(config.sample_rate, config.max_buffer_size as usize);
        let channels = layouts::track_channels(layout);
        let activated = self.processor.activate(config.sample_rate, channels);
        activated.is_ok()
    }

    fn mix(
        &mut self,
        main: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        transport: &Transport,
    ) -> ProcessStatus {
        let position = transport.pos_samples().filter(|_| transport.playing);
        if self.restart.is_due(position, main.samples()) {
            self.processor.rewind();
        }
        self.processor.follow(position);
        self.buses.process(main, aux, &mut self.processor);
        if let [[.., left], [.., right], ..] = main.as_slice_immutable() {
            self.restart.note_output([*left, *right]);
        }
        let (shared, seconds) = (
            self.processor.shared(),
            main.samples() as f32 / transport.sample_rate,
        );
        let (mode, has_sound) = (
            shared.mix.learning.value().0,
            has_sound(main.as_slice_immutable()),
        );
        if (self.unsaved).note(mode, position.is_some(), has_sound, seconds) {
            shared.host_line.note(Notice::ProjectChanged);
        }
        // A host that put the plugin to sleep in silence would hide the band's rests from it.
        ProcessStatus::KeepAlive
    }
}

impl Exported for Mixwright {
    fn descriptor() -> &'static PluginDescriptor {
        static DESCRIPTOR: LazyLock<PluginDescriptor> =
            LazyLock::new(PluginDescriptor::for_plugin::<Mixwright>);
        &DESCRIPTOR
    }

    /// The longest reverb has fallen by 120 dB by then.
    const TAIL_S: f64 = 8.0;
}

impl ClapPlugin for Mixwright {
    const CLAP_ID: &'static str = "org.mixwright.mixwright";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("Mixes up to 32 tracks automatically");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Mixing,
        ClapFeature::Stereo,
    ];
}

impl Vst3Plugin for Mixwright {
    const VST3_CLASS_ID: [u8; 16] = *b"MixwrightAutoMix";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Tools];
}
