//! Saved state: how it is brought up to date, and the checks it passes before it is loaded.
// The framework lists parameters only as raw pointers.
#![allow(unsafe_code)]

use std::collections::BTreeMap;

use mixwright::settings::Learning;
use mixwright::settings::file::FORMAT;
use mixwright::settings::{Description, Setting, Table, Value};
use mixwright::song::StoredSong;
use mixwright::{Channels, Memory, Output};
use mixwright::{MixSettings, TrackSettings};
use nice_plug::params::InternalParamMut;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use serde_json::json;

use crate::processor::Processor;
use crate::shared::Rules;
use crate::{Shared, TRACKS};

/// Leaves `state` with a valid value for every parameter, and nothing that could be misread.
///
/// The framework stores whatever it is given: a choice out of range would panic on the audio
/// thread, and a parameter that is left out would keep the value of the project before.
pub fn repair(state: &mut PluginState) {
    let format = state
        .fields
        .remove("format")
        .and_then(|text| text.parse().ok());
    match format.filter(|format| (1..=FORMAT).contains(format)) {
        Some(format) => migrate(state, format, &MixSettings::rows(), &TrackSettings::rows()),
        // Gains in a form we do not know could be a blast. Learning again is safe.
        None => state
            .fields
            .retain(|key, _| key != "learned" && key != "song"),
    }
    // The framework would skip a field that it cannot read, and leave the song of the project before.
    let is_song = |text: &str| serde_json::from_str::<Vec<Option<StoredSong>>>(text).is_ok();
    state
        .fields
        .retain(|key, text| key != "song" || is_song(text));

    let (defaults, _) = Shared::new();
    repair_params(state, &defaults);
    for (key, default) in defaults.serialize_fields() {
        state.fields.entry(key).or_insert(default);
    }
    settle(state);
}

/// Lets an engine take up a frozen mix that was learned under other rules. It must do so under the saved
/// settings: it would take any later edit for a change of the rules, and undo it.
fn settle(state: &mut PluginState) {
    const RATE_HZ: f32 = 48_000.0;
    let memory = state
        .fields
        .get("learned")
        .and_then(|text| serde_json::from_str::<Memory>(text).ok());
    if memory.is_none_or(|memory| memory.is_settled()) {
        return;
    }
    let mut processor = Processor::default();
    apply(processor.shared(), state);
    let is_frozen = processor.shared().mix.learning.value().0 == Learning::Freeze;
    if is_frozen && processor.activate(RATE_HZ, Channels::Stereo).is_ok() {
        let [mut left, mut right] = [(); 2].map(|()| vec![0.0; RATE_HZ as usize / 4]);
        processor.process(&[], Output::new(&mut left, &mut right), &mut []);
        state.fields.extend(
            processor
                .shared()
                .serialize_fields()
                .remove_entry("learned"),
        );
    }
}

/// Leaves `state` with a valid value for each of the parameters of `defaults`, which it may change.
pub fn repair_params(state: &mut PluginState, defaults: &impl Params) {
    let mut repaired = BTreeMap::new();
    for (id, param, _) in defaults.param_map() {
        // SAFETY: `param` points into `defaults`, which outlives this function.
        let value = unsafe { valid_value(param, state.params.remove(&id)) };
        repaired.insert(id, value);
    }
    state.params = repaired;
}

/// Gives each setting that came after `format` the value that it had in effect until then.
fn migrate(
    state: &mut PluginState,
    format: u32,
    mix: &[Setting<MixSettings>],
    track: &[Setting<TrackSettings>],
) {
    for (row, value) in mix.iter().filter_map(|row| row.before(format)) {
        fill_param(state, row, value, "");
    }
    for (row, value) in track.iter().filter_map(|row| row.before(format)) {
        match row.param {
            Some(_) => (1..=TRACKS).for_each(|n| fill_param(state, row, value, &format!("_{n}"))),
            None => fill_rule(state, Rules::entry(row, value.clone())),
        }
    }
}

fn fill_param(state: &mut PluginState, row: &Description, value: &Value, suffix: &str) {
    let is_set = *value != Value::Unset;
    let enabler = row
        .enabler
        .map(|it| (it.name, ParamValue::Bool(is_set == it.set_when)));
    let own = row.param.zip(match value {
        Value::Switch(on) => Some(ParamValue::Bool(*on)),
        Value::Number(number) => Some(ParamValue::F32(*number)),
        Value::Text(word) => Some(ParamValue::String(word.to_string())),
        Value::Whole(_) | Value::Unset => None,
    });
    for (name, value) in enabler.into_iter().chain(own) {
        state
            .params
            .entry(format!("{}{suffix}", name.id))
            .or_insert(value);
    }
}

fn fill_rule(state: &mut PluginState, (key, value): (String, Value)) {
    let sheet = state.fields.entry("tracks".into()).or_default();
    let mut tracks: Vec<serde_json::Map<_, _>> = serde_json::from_str(sheet).unwrap_or_default();
    tracks.resize_with(TRACKS, Default::default);
    for track in &mut tracks {
        if let Some(rules) = track.entry("rules").or_insert(json!({})).as_object_mut() {
            rules.entry(&key).or_insert(json!(value));
        }
    }
    *sheet = json!(tracks).to_string();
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
    repair(&mut state);
    apply(shared, &state);
}

/// Gives `shared` the values of a `state` that has been repaired.
fn apply(shared: &Shared, state: &PluginState) {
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

#[cfg(test)]
mod tests {
    use mixwright::settings::SettingType;

    use super::*;

    fn postpone<S>(rows: &mut [Setting<S>], key: &str, earlier: impl SettingType) {
        let row = rows.iter_mut().find(|row| row.key == key).unwrap();
        row.description = row.description.clone().added_in(2, earlier);
    }

    /// State of `format` as it is loaded, if some settings had come with format 2.
    fn loaded(format: u32) -> (serde_json::Value, Shared) {
        let (mut mix, mut track) = (MixSettings::rows(), TrackSettings::rows());
        postpone(&mut mix, "auto_eq", false);
        postpone(&mut mix, "width", Some(0.5_f32));
        postpone(&mut track, "manual", true);
        postpone(&mut track, "max_gain_db", Some(6.0_f32));
        let sheet = json!([{"name": "Vox", "rules": {"max_gain_db": 3.0}}]).to_string();
        let params = json!({"manual_1": {"bool": false}});
        let state = json!({"params": params, "fields": {"tracks": sheet}});
        let mut state = serde_json::from_value(state).unwrap();
        migrate(&mut state, format, &mix, &track);
        repair(&mut state);
        let (shared, _) = Shared::new();
        shared.deserialize_fields(&state.fields);
        (json!(state.params), shared)
    }

    #[test]
    fn a_later_setting_has_its_earlier_value_only_in_earlier_state() {
        for (format, is_earlier) in [(1, true), (2, false)] {
            let (params, shared) = loaded(format);
            assert_eq!(params["eq"]["bool"], !is_earlier);
            assert_eq!(params["auto_width"]["bool"], !is_earlier);
            assert_eq!(params["width"]["f32"] == 0.5, is_earlier);
            assert_eq!(params["manual_32"]["bool"], is_earlier);
            assert_eq!(
                shared.track_settings(31).max_gain_db,
                is_earlier.then_some(6.0)
            );
        }
    }

    #[test]
    fn what_earlier_state_does_say_is_kept() {
        let (params, shared) = loaded(1);
        assert_eq!(params["manual_1"]["bool"], false);
        assert_eq!(shared.sheet.name(0), "Vox");
        assert_eq!(shared.track_settings(0).max_gain_db, Some(3.0));
    }
}
