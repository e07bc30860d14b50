//! The parameters of the mix and of each track.
//!
//! Those that the editor lays out by hand are fields, in their released order. Any other switch
//! or number in the table gets its parameter with no word here. A choice needs a field.

use std::any::Any;
use std::sync::Arc;

use mixwright::settings::{
    Description, Field, Gating, Kind, Learning, Loaded, LoudnessModel, LoudnessWindow, Monitor,
    Preset, Setting, Table, Value,
};
use mixwright::{MixSettings, Role, TrackSettings};
use nice_plug::prelude::*;

use super::maker::{Maker, OptionalParam, Parameter, set};
use super::{Choice, ChoiceParam};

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
            pub(crate) fn over(&self, mut settings: $settings) -> $settings {
                for (row, param) in self.all() {
                    match param.setting() {
                        Value::Unset => {}
                        Value::Number(0.0) if row.default == Value::Unset && row.enabler.is_none() => {}
                        value => row.set(&mut settings, &value),
                    }
                }
                settings
            }

            /// Has the host set the parameters as a settings file asks.
            pub(crate) fn load(&self, setter: &ParamSetter, settings: &$settings) {
                for (row, param) in self.all() {
                    match (row.loaded, row.get(settings)) {
                        (Loaded::Never, _) | (Loaded::IfSet, Value::Unset) => {}
                        (_, value) => param.send(setter, &value),
                    }
                }
            }

            /// The parameters of type `P` that the editor shows among the stages, with captions.
            pub(crate) fn captioned<P: Any>(&self) -> Vec<Captioned<'_, P>> {
                let all = self.all().map(|(row, param)| (&row.description, param as &dyn Any));
                all.filter_map(|(row, param)| Some((row.caption?, row, param.downcast_ref()?)))
                    .collect()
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

pub(crate) type Captioned<'a, P> = (&'static str, &'a Description, &'a P);

fn parameter_for(row: &Description, make: &Maker) -> Box<dyn Parameter> {
    match row.kind {
        Kind::Switch => Box::new(<BoolParam as Parameter>::new(row, make)),
        _ if row.enabler.is_some() => Box::new(OptionalParam::new(row, make)),
        _ => Box::new(<FloatParam as Parameter>::new(row, make)),
    }
}

impl TrackParams {
    /// The row of the parameter whose key in a settings file is `key`.
    pub(crate) fn row(&self, key: &str) -> Option<&Description> {
        let mut rows = self.rows.iter().map(|row| &row.description);
        rows.find(|row| row.key == key)
    }

    /// Has the host set the parameter that has this key.
    pub(crate) fn send(&self, setter: &ParamSetter, key: &str, value: &Value) {
        let found = self.all().filter(|(row, _)| row.key == key);
        found.for_each(|(_, param)| param.send(setter, value));
    }
}

impl MixParams {
    /// Has the host set both of the parameters that make up the preset.
    pub(crate) fn choose(&self, setter: &ParamSetter, preset: Preset) {
        set(setter, &self.speech, preset == Preset::Speech);
        if preset != Preset::Speech {
            set(setter, &self.preset, Choice(preset));
        }
    }

    /// The engine's settings for the present values.
    pub fn settings(&self) -> MixSettings {
        let mut settings = self.over(MixSettings::default());
        // A third choice would have changed what a host's automation of the first two means.
        if self.speech.value() {
            settings.preset = Preset::Speech;
        }
        settings.monitor = match (self.bypass.value(), self.compare.value()) {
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
    pub(crate) fn new(
        track_count: usize,
        on_change: impl Fn(Option<usize>) -> Arc<dyn Fn() + Send + Sync>,
    ) -> Self {
        let maker = |track| Maker {
            track,
            on_change: on_change(track),
        };
        Self {
            mix: MixParams::new(&maker(None)),
            tracks: (0..track_count)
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
