//! The parameters of the mix and of each track.
//!
//! Those of the first release are fields, in their released order. Any other switch
//! or number in the table gets its parameter with no word here. A choice needs a field.

use std::sync::Arc;

use mixwright::settings::{
    Description, Field, Gating, Kind, Learning, LoudnessModel, LoudnessWindow, Monitor, Preset,
    Setting, SettingType, Table, Value,
};
use mixwright::{MixSettings, Role, TrackSettings};
use nice_plug::prelude::*;

use super::maker::{Maker, OptionalParam, Parameter};
use super::{Choice, ChoiceParam, Hand};
use crate::TRACKS;

macro_rules! part {
    ($name:ident for $settings:ty { $($field:ident: $type:ty,)* } $($extra:ident = $make:expr;)*) => {
        pub struct $name {
            $(pub $field: $type,)*
            $(pub $extra: BoolParam,)*
            later: Vec<Box<dyn Parameter>>,
            /// The rows of the fields, and then those of `later`.
            rows: Vec<Setting<$settings>>,
        }

        impl $name {
            fn new(make: &Maker) -> Self {
                let fields = [$(stringify!($field)),*];
                let mut rows = <$settings>::rows();
                rows.retain(|row| row.param.is_some());
                let place = |name| fields.iter().position(|field| *field == name);
                rows.sort_by_key(|row| place(row.name).unwrap_or(fields.len()));
                let mut next = rows.iter();
                Self {
                    $($field: Parameter::new(next.next().expect("each field has a row"), make),)*
                    $($extra: $make(make),)*
                    later: next.map(|row| parameter_for(row, make)).collect(),
                    rows,
                }
            }

            fn all(&self) -> impl Iterator<Item = (&Setting<$settings>, &dyn Parameter)> {
                let fields = [$(&self.$field as &dyn Parameter),*].into_iter();
                self.rows.iter().zip(fields.chain(self.later.iter().map(|param| &**param)))
            }

            /// Lays the present values over `settings`. One that is on auto leaves what is there.
            pub(crate) fn over(&self, hand: &Hand, mut settings: $settings) -> $settings {
                for (row, param) in self.all() {
                    match param.setting(hand) {
                        Value::Unset => {}
                        Value::Number(0.0) if row.default == Value::Unset && row.enabler.is_none() => {}
                        value => row.set(&mut settings, &value),
                    }
                }
                settings
            }

            /// Has the host set the parameter for the setting with this key, if there is one.
            pub(crate) fn send(&self, hand: &mut Hand, setter: &ParamSetter, key: &str, value: &Value) {
                let found = self.all().filter(|(row, _)| row.key == key);
                found.for_each(|(_, param)| param.send(hand, setter, value));
            }
        }
    };
}

part!(MixParams for MixSettings {
    preset: ChoiceParam<Preset>,
    learning: ChoiceParam<Learning>,
    lead_boost_db: FloatParam,
    width: OptionalParam,
    speed: FloatParam,
    output_db: FloatParam,
    preamp: BoolParam,
    fader: BoolParam,
    compress: BoolParam,
    compression_amount: FloatParam,
    eq: BoolParam,
    eq_amount: FloatParam,
    pan: BoolParam,
    auto_master: BoolParam,
    window: ChoiceParam<LoudnessWindow>,
    gating: ChoiceParam<Gating>,
    max_total_gain_db: OptionalParam,
    loudness: ChoiceParam<LoudnessModel>,
    unmask_amount: FloatParam,
    full_scale_spl_db: FloatParam,
    field: ChoiceParam<Field>,
    listening_phons: FloatParam,
    ambient_track: ChoiceParam<Option<usize>>,
}
    bypass = |make: &Maker| make.switch("Bypass", false).make_bypass();
    compare = |make: &Maker| make.switch("Compare", false);
    speech = |make: &Maker| make.switch("Speech", false);
);

part!(TrackParams for TrackSettings {
    role: ChoiceParam<Option<Role>>,
    lead: BoolParam,
    offset_db: FloatParam,
    pan: OptionalParam,
    mute: BoolParam,
    solo: BoolParam,
    manual: BoolParam,
    invert: ChoiceParam<Option<bool>>,
    compress: BoolParam,
    eq: BoolParam,
    weight_db: FloatParam,
});

fn parameter_for(row: &Description, make: &Maker) -> Box<dyn Parameter> {
    match row.kind {
        Kind::Switch => Box::new(<BoolParam as Parameter>::new(row, make)),
        _ if row.enabler.is_some() => Box::new(OptionalParam::new(row, make)),
        _ => Box::new(<FloatParam as Parameter>::new(row, make)),
    }
}

impl MixParams {
    /// Has the host set the one or two parameters that make up a setting.
    pub(crate) fn send_setting(
        &self,
        hand: &mut Hand,
        setter: &ParamSetter,
        key: &str,
        value: &Value,
    ) {
        match (key, Preset::from_value(value), Monitor::from_value(value)) {
            ("preset", Some(Preset::Speech), _) => hand.set(setter, &self.speech, true),
            ("preset", Some(preset), _) => {
                hand.set(setter, &self.preset, Choice(preset));
                hand.set(setter, &self.speech, false);
            }
            ("monitor", _, Some(Monitor::SafeBypass)) => hand.set(setter, &self.bypass, true),
            ("monitor", _, Some(monitor)) => {
                hand.set(setter, &self.compare, monitor == Monitor::Compare);
                hand.set(setter, &self.bypass, false);
            }
            _ => self.send(hand, setter, key, value),
        }
    }

    /// The engine's settings for the present values.
    pub fn settings(&self) -> MixSettings {
        self.settings_in(&Hand::default())
    }

    /// The same, with the values that `hand` has sent and the host has yet to hand back.
    pub(crate) fn settings_in(&self, hand: &Hand) -> MixSettings {
        let mut settings = self.over(hand, MixSettings::default());
        // A third choice would have changed what a host's automation of the first two means.
        if hand.value(&self.speech) {
            settings.preset = Preset::Speech;
        }
        settings.monitor = match (hand.value(&self.bypass), hand.value(&self.compare)) {
            (true, _) => Monitor::SafeBypass,
            (false, true) => Monitor::Compare,
            (false, false) => Monitor::Mix,
        };
        settings
    }
}

/// The parameters of the mix and of every track.
pub struct AllParams {
    pub mix: MixParams,
    pub tracks: Vec<TrackParams>,
}

impl AllParams {
    /// `on_change` gives what to call when a parameter of a track changes, or with `None` of the mix.
    pub(crate) fn new(on_change: impl Fn(Option<usize>) -> Arc<dyn Fn() + Send + Sync>) -> Self {
        let maker = |track| Maker {
            track,
            on_change: on_change(track),
        };
        Self {
            mix: MixParams::new(&maker(None)),
            tracks: (0..TRACKS)
                .map(|track| TrackParams::new(&maker(Some(track))))
                .collect(),
        }
    }
}

// SAFETY: every pointer leads to a parameter that `self` owns, and never replaces.
#[allow(unsafe_code)]
unsafe impl Params for AllParams {
    /// Those of a later format come after all earlier ones, since some hosts go by place.
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let mut all = Vec::new();
        let mut add = |row: &Description, param: &dyn Parameter, suffix: &str, group: &str| {
            let names = row.enabler.map(|it| it.name).into_iter().chain(row.param);
            for (name, pointer) in names.zip(param.pointers()) {
                let id = format!("{}{suffix}", name.id);
                all.push((
                    (row.added_in, row.param_batch),
                    (id, pointer, group.to_owned()),
                ));
            }
        };
        let mix = &self.mix;
        mix.all().for_each(|(row, param)| add(row, param, "", ""));
        for (number, track) in (1..).zip(&self.tracks) {
            let (suffix, group) = (format!("_{number}"), format!("Track {number}"));
            track
                .all()
                .for_each(|(row, param)| add(row, param, &suffix, &group));
        }
        all.push((
            (2, 0),
            ("speech".into(), mix.speech.as_ptr(), String::new()),
        ));
        all.sort_by_key(|(age, _)| *age);
        let mut all: Vec<_> = all.into_iter().map(|(_, entry)| entry).collect();
        all.insert(0, ("bypass".into(), mix.bypass.as_ptr(), String::new()));
        all.insert(3, ("compare".into(), mix.compare.as_ptr(), String::new()));
        all
    }
}
