//! Stands in for a host behind the editor, in tests, screenshots and benchmarks.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard};

use nice_plug::prelude::*;

/// One step of a gesture, with the parameter's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Gesture {
    /// The user took hold of a control.
    Begin(String),
    /// The control moved.
    Set(String),
    /// The user let go.
    End(String),
}

impl Gesture {
    /// The three steps that set a parameter once.
    pub fn whole(name: &str) -> [Self; 3] {
        [Self::Begin, Self::Set, Self::End].map(|step| step(name.into()))
    }
}

/// A host with no window, which applies each change at once and keeps a record of it.
#[derive(Default)]
pub struct TestHost(Mutex<State>);

#[derive(Default)]
struct State {
    gestures: Vec<Gesture>,
    held_back: Option<Vec<(ParamPtr, f32)>>,
    is_standalone: bool,
}

impl TestHost {
    /// The gestures since the last call.
    pub fn take_gestures(&self) -> Vec<Gesture> {
        std::mem::take(&mut self.state().gestures)
    }

    pub fn become_standalone(&self) {
        self.state().is_standalone = true;
    }

    /// Keeps each value from now on, as a real host does until its next block.
    pub fn hold_values_back(&self) {
        self.state().held_back = Some(Vec::new());
    }

    /// Applies those values. The plugin must still be there.
    #[allow(unsafe_code)]
    pub fn hand_values_over(&self) {
        for (param, normalized) in self.state().held_back.take().into_iter().flatten() {
            // SAFETY: a test keeps its plugin for as long as its host.
            unsafe { param._internal_set_normalized_value(normalized) };
        }
    }

    fn record(&self, gesture: Gesture) {
        self.state().gestures.push(gesture);
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }
}

#[allow(unsafe_code)]
impl GuiContextInner for TestHost {
    fn plugin_api(&self) -> PluginApi {
        match self.state().is_standalone {
            true => PluginApi::Standalone,
            false => PluginApi::Clap,
        }
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        // SAFETY: the caller promises that the parameter is alive.
        self.record(Gesture::Begin(unsafe { param.name() }.to_owned()));
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        // SAFETY: the caller promises that the parameter is alive.
        self.record(Gesture::Set(unsafe { param.name() }.to_owned()));
        match &mut self.state().held_back {
            Some(values) => values.push((param, normalized)),
            // SAFETY: likewise.
            None => _ = unsafe { param._internal_set_normalized_value(normalized) },
        }
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        // SAFETY: the caller promises that the parameter is alive.
        self.record(Gesture::End(unsafe { param.name() }.to_owned()));
    }

    /// There is no project to keep state in, and the editor asks for none.
    fn get_state(&self) -> PluginState {
        PluginState {
            version: String::new(),
            params: BTreeMap::new(),
            fields: BTreeMap::new(),
        }
    }

    fn set_state(&self, _: PluginState) {}

    fn request_restart(&self) {}
}
