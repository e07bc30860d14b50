//! The plugin's parameters, as a host sees them.

use std::ffi::CString;

use anyhow::{Context, Result};
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_host::events::event_types::ParamValueEvent;
use clack_host::prelude::*;

use crate::Host;

/// A parameter's description.
#[derive(Clone, Debug)]
pub struct Param {
    /// The number that projects store.
    pub id: ClapId,
    /// What the user sees.
    pub name: String,
    /// Whether it is stepped, the bypass, and so on.
    pub flags: ParamInfoFlags,
    /// The highest value. The lowest is 0.
    pub max: f64,
    /// The value in a new instance.
    pub default: f64,
}

/// A new value for a parameter.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    /// The frame at which it takes effect.
    pub frame: usize,
    /// The parameter.
    pub id: ClapId,
    /// The value.
    pub value: f64,
}

impl Change {
    /// The same change at another frame.
    pub fn at(self, frame: usize) -> Self {
        Self { frame, ..self }
    }

    /// The change as an event in the block that starts at frame `block_start`.
    pub fn event(&self, block_start: usize) -> ParamValueEvent {
        let time = (self.frame - block_start) as u32;
        ParamValueEvent::new(time, self.id, Pckn::match_all(), self.value)
    }
}

impl Param {
    /// A change to `value` at frame 0.
    pub fn to(&self, value: f64) -> Change {
        let (frame, id) = (0, self.id);
        Change { frame, id, value }
    }
}

impl Host {
    /// Every parameter.
    pub fn params(&mut self) -> Result<Vec<Param>> {
        let params: PluginParams = self.extension()?;
        let plugin = self.instance.plugin_handle();
        let mut buffer = ParamInfoBuffer::new();
        let describe = |index| {
            let info = params.get_info(&plugin, index, &mut buffer);
            let info = info.context("a parameter has no description")?;
            Ok(Param {
                id: info.id,
                name: String::from_utf8_lossy(info.name).into_owned(),
                flags: info.flags,
                max: info.max_value,
                default: info.default_value,
            })
        };
        (0..params.count(&plugin)).map(describe).collect()
    }

    /// The parameter called `name`.
    pub fn param(&mut self, name: &str) -> Result<Param> {
        let found = self.params()?.into_iter().find(|param| param.name == name);
        found.with_context(|| format!("no parameter is called '{name}'"))
    }

    /// A parameter's present value.
    pub fn value(&mut self, param: &Param) -> Result<f64> {
        let params: PluginParams = self.extension()?;
        let value = params.get_value(&self.instance.plugin_handle(), param.id);
        value.with_context(|| format!("{} has no value", param.name))
    }

    /// The text for a value.
    pub fn show(&mut self, param: &Param, value: f64) -> Result<String> {
        let params: PluginParams = self.extension()?;
        let mut buffer = [0; 64];
        let plugin = self.instance.plugin_handle();
        let text = params.value_to_text(&plugin, param.id, value, &mut buffer)?;
        Ok(String::from_utf8_lossy(text).into_owned())
    }

    /// The value for a text.
    pub fn read(&mut self, param: &Param, text: &str) -> Result<f64> {
        let params: PluginParams = self.extension()?;
        let plugin = self.instance.plugin_handle();
        let value = params.text_to_value(&plugin, param.id, &CString::new(text)?);
        value.with_context(|| format!("{} cannot read '{text}'", param.name))
    }

    /// The change that a user makes by typing `text` into the parameter called `name`.
    pub fn typed(&mut self, name: &str, text: &str) -> Result<Change> {
        let param = self.param(name)?;
        Ok(param.to(self.read(&param, text)?))
    }

    /// Changes parameters while the plugin is stopped.
    pub fn flush(&mut self, changes: &[Change]) -> Result<()> {
        let params: PluginParams = self.extension()?;
        let events: Vec<_> = changes.iter().map(|change| change.at(0).event(0)).collect();
        let plugin = self.instance.inactive_plugin_handle();
        let mut plugin = plugin.context("the plugin is active")?;
        let events = InputEvents::from_buffer(&events);
        params.flush(&mut plugin, &events, &mut OutputEvents::void());
        Ok(())
    }
}
