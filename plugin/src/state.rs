//! Checks saved state before the framework loads it.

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
        #[allow(unsafe_code)]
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
#[allow(unsafe_code)]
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
