//! A small CLAP host, for the demo, the tests and the benchmarks.
//!
//! [`Host`] is the plugin as the main thread sees it. [`Host::start`] gives a [`Player`], which
//! feeds it audio and may move to another thread.

pub mod trial;

mod callbacks;
mod params;
mod player;
mod ports;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result};
use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::state::PluginState;
use clack_extensions::track_info::{PluginTrackInfo, TrackInfoFlags};
use clack_host::entry::EntryDescriptor;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

pub use clack_extensions as extensions;
pub use clack_host as clack;
pub use params::{Change, Param};
pub use player::{Player, Recording, Stereo};
pub use ports::{Ports, Wiring};

pub use callbacks::{Callbacks, Project};

/// One instance of the first plugin in a library.
pub struct Host {
    /// For calls that this crate does not wrap.
    pub instance: PluginInstance<Callbacks>,
}

impl Host {
    /// Loads a bundle, which runs its code.
    #[allow(unsafe_code)]
    pub fn load(bundle: &Path) -> Result<Self> {
        // SAFETY: the callers load only the plugin that they have just built.
        let entry = unsafe { PluginEntry::load(bundle) };
        Self::new(&entry.with_context(|| format!("cannot load {}", bundle.display()))?)
    }

    /// Hosts a plugin that is linked into this program.
    #[allow(unsafe_code)]
    pub fn linked(entry: &'static EntryDescriptor) -> Result<Self> {
        // SAFETY: as for `load`.
        Self::new(&unsafe { PluginEntry::load_from_raw(entry, c"linked.clap") }?)
    }

    fn new(entry: &PluginEntry) -> Result<Self> {
        let factory = entry.get_plugin_factory().context("no plugin factory")?;
        let descriptor = factory.plugin_descriptor(0).context("no plugin")?;
        let id = descriptor.id().context("the plugin has no ID")?;
        let info = HostInfo::new("Mixwright host", "Mixwright", "", env!("CARGO_PKG_VERSION"))?;
        let instance = PluginInstance::new(
            |_| Callbacks::default(),
            |_| Project::default(),
            entry,
            id,
            &info,
        )?;
        Ok(Self { instance })
    }

    /// One of the plugin's extensions.
    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> Result<E> {
        let extension = self.instance.plugin_shared_handle().get_extension();
        extension.with_context(|| format!("the plugin lacks {}", std::any::type_name::<E>()))
    }

    /// The names of the plugin's layouts.
    pub fn layouts(&mut self) -> Result<Vec<String>> {
        let configs: PluginAudioPortsConfig = self.extension()?;
        let plugin = self.instance.plugin_handle();
        let mut buffer = AudioPortsConfigBuffer::default();
        let name = |index| {
            let config = configs
                .get(&plugin, index, &mut buffer)
                .context("no layout")?;
            Ok(String::from_utf8_lossy(config.name).into_owned())
        };
        (0..configs.count(&plugin)).map(name).collect()
    }

    /// Chooses a layout by its name, while the plugin is stopped.
    pub fn select_layout(&mut self, name: &str) -> Result<()> {
        let index = self.layouts()?.iter().position(|layout| layout == name);
        let id = ClapId::new(index.with_context(|| format!("no layout '{name}'"))? as u32);
        let configs: PluginAudioPortsConfig = self.extension()?;
        Ok(configs.select(&self.instance.plugin_handle(), id)?)
    }

    /// The number of channels on each input or output bus.
    fn bus_widths(&mut self, is_input: bool) -> Result<Vec<usize>> {
        let ports: PluginAudioPorts = self.extension()?;
        let plugin = self.instance.plugin_handle();
        let mut buffer = AudioPortInfoBuffer::new();
        let width = |index| {
            let port = ports.get(&plugin, index, is_input, &mut buffer);
            Ok(port.context("no such port")?.channel_count as usize)
        };
        (0..ports.count(&plugin, is_input)).map(width).collect()
    }

    /// Activates the plugin and starts processing.
    pub fn start(&mut self, sample_rate_hz: f64, max_frames: usize) -> Result<Player> {
        let inputs = Ports::new(&self.bus_widths(true)?, max_frames);
        let outputs = Ports::new(&self.bus_widths(false)?, max_frames);
        let configuration = PluginAudioConfiguration {
            sample_rate: sample_rate_hz,
            min_frames_count: 1,
            max_frames_count: max_frames as u32,
        };
        let processor = self.instance.activate(|_, _| (), configuration)?;
        let processor = processor
            .start_processing()
            .map_err(PluginInstanceError::from)?;
        Ok(Player::new(processor, inputs, outputs, configuration))
    }

    /// Stops processing and deactivates the plugin.
    pub fn stop(&mut self, player: Player) {
        self.instance.deactivate(player.into_stopped());
    }

    /// Gives the plugin the main thread, if it has asked for it.
    pub fn idle(&mut self) {
        if self.instance.access_shared_handler(Callbacks::take_request) {
            self.instance.call_on_main_thread_callback();
        }
    }

    /// Whether the plugin has said that the project has changed, since the last call.
    pub fn take_dirty(&mut self) -> bool {
        self.instance
            .access_handler(|project| project.is_dirty.take())
    }

    /// Tells the plugin the name of its track, and what kind that is.
    pub fn put_on_track(&mut self, name: &'static str, kind: TrackInfoFlags) -> Result<()> {
        (self.instance).access_handler(|project| project.track.set(Some((name, kind))));
        let track_info: PluginTrackInfo = self.extension()?;
        track_info.changed(&self.instance.plugin_handle());
        Ok(())
    }

    /// The plugin's state.
    pub fn save(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let state: PluginState = self.extension()?;
        state.save(&self.instance.plugin_handle(), &mut bytes)?;
        Ok(bytes)
    }

    /// Gives Mixwright Track a state whose `link` is this JSON, in which a test can name the track.
    pub fn restore_link(&mut self, link: &str) -> Result<()> {
        let state = format!(r#"{{"version":"","params":{{}},"fields":{{"link":{link:?}}}}}"#);
        self.restore(&[&(state.len() as u64).to_le_bytes(), state.as_bytes()].concat()[..])
    }

    /// Gives the plugin a state.
    pub fn restore(&mut self, mut bytes: impl Read) -> Result<()> {
        let state: PluginState = self.extension()?;
        Ok(state.load(&self.instance.plugin_handle(), &mut bytes)?)
    }
}
