//! Saved state: its version, and the checks it passes before it is loaded.
// The framework lists parameters only as raw pointers.
#![allow(unsafe_code)]

use std::collections::BTreeMap;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;

use crate::Shared;

/// The version of the saved state. Raise it when a stored value changes its meaning, and convert
/// the older form in [`repair`]. Adding a parameter or a field needs no new version.
pub const FORMAT: u32 = 1;

/// Leaves `state` with a valid value for every parameter, and nothing that could be misread.
///
/// The framework stores whatever it is given: a choice out of range would panic on the audio
/// thread, and a parameter that is left out would keep the value of the project before.
pub fn repair(state: &mut PluginState) {
    let (defaults, _) = Shared::new();
    let mut repaired = BTreeMap::new();
    for (id, param, _) in defaults.param_map() {
        // SAFETY: `param` points into `defaults`, which lives to the end of this function.
        let value = unsafe { valid_value(param, state.params.remove(&id)) };
        repaired.insert(id, value);
    }
    state.params = repaired;

    let format = state
        .fields
        .get("format")
        .and_then(|text| text.parse().ok());
    if format != Some(FORMAT) {
        // Gains in a form we do not know could be a blast. Learning again is safe.
        state.fields.remove("learned");
    }
    state.fields.remove("format");
    for (key, default) in defaults.serialize_fields() {
        state.fields.entry(key).or_insert(default);
    }
}

/// The saved value brought into range, or else the default.
///
/// # Safety
///
/// `param` must point to a live parameter.
unsafe fn valid_value(param: ParamPtr, saved: Option<ParamValue>) -> ParamValue {
    // SAFETY: the caller vouches for the pointer.
    unsafe {
        match (param, saved) {
            (ParamPtr::FloatParam(_), Some(ParamValue::F32(value))) if value.is_finite() => {
                ParamValue::F32(value.clamp(param.preview_plain(0.0), param.preview_plain(1.0)))
            }
            (ParamPtr::BoolParam(_), Some(value @ ParamValue::Bool(_))) => value,
            (ParamPtr::EnumParam(choice), Some(ParamValue::String(id)))
                if (*choice).set_from_id(&id) =>
            {
                ParamValue::String(id)
            }
            (ParamPtr::FloatParam(_), _) => ParamValue::F32(param.default_plain_value()),
            (ParamPtr::BoolParam(_), _) => ParamValue::Bool(param.default_plain_value() > 0.5),
            _ => ParamValue::I32(param.default_plain_value() as i32),
        }
    }
}

/// The state that the framework would give a host.
#[cfg(feature = "standalone")]
pub fn save(shared: &Shared) -> PluginState {
    let value = |(id, param, _): (String, ParamPtr, String)| {
        // SAFETY: `param` points into `shared`.
        let value = unsafe {
            match param {
                ParamPtr::FloatParam(number) => ParamValue::F32((*number).value()),
                ParamPtr::IntParam(number) => ParamValue::I32((*number).value()),
                ParamPtr::BoolParam(switch) => ParamValue::Bool((*switch).value()),
                ParamPtr::EnumParam(choice) => {
                    ParamValue::String((*choice).unmodulated_plain_id().unwrap_or_default().into())
                }
            }
        };
        (id, value)
    };
    PluginState {
        version: env!("CARGO_PKG_VERSION").into(),
        params: shared.param_map().into_iter().map(value).collect(),
        fields: shared.serialize_fields(),
    }
}

/// Loads `state` as the framework would for a host, before any audio runs.
#[cfg(feature = "standalone")]
pub fn load(shared: &Shared, mut state: PluginState) {
    use nice_plug::params::InternalParamMut;

    repair(&mut state);
    for (id, param, _) in shared.param_map() {
        // SAFETY: `param` points into `shared`, and its values are atomics.
        unsafe {
            let set = |plain| param._internal_set_normalized_value(param.preview_normalized(plain));
            match (param, &state.params[&id]) {
                (ParamPtr::EnumParam(choice), ParamValue::String(id)) => (*choice).set_from_id(id),
                (ParamPtr::FloatParam(param), ParamValue::F32(number)) => {
                    (*param)._internal_set_plain_value(*number)
                }
                (_, ParamValue::I32(number)) => set(*number as f32),
                (_, ParamValue::Bool(on)) => set(f32::from(*on)),
                _ => false,
            };
        }
    }
    shared.deserialize_fields(&state.fields);
}
