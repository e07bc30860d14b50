//! Makes a parameter of each kind from its row in the table of settings.

use std::any::Any;
use std::sync::Arc;

use mixwright::settings::{Description, Kind, ParamName, SettingType, Unit, Value};
use nice_plug::prelude::*;

use super::{Choice, ChoiceParam, Options, text};

/// Makes the parameters of one part: the mix, or one track.
pub struct Maker {
    /// The track's index, or `None` for the mix.
    pub track: Option<usize>,
    pub on_change: Arc<dyn Fn() + Send + Sync>,
}

impl Maker {
    pub fn switch(&self, label: &str, default: bool) -> BoolParam {
        BoolParam::new(self.name(label), default).with_callback(self.callback())
    }

    /// The step is the last digit shown, so that a value and its text convert both ways exactly.
    fn number(&self, row: &Description, default: f32) -> FloatParam {
        let Kind::Number(range) = &row.kind else {
            panic!("{} is not a number", row.name);
        };
        let (min, max) = row
            .param_range
            .as_ref()
            .unwrap_or(range)
            .clone()
            .into_inner();
        let range = match row.unit {
            // The default lies in the middle of the control's travel.
            Unit::Factor => {
                let factor = 0.5_f32.log((default - min) / (max - min));
                FloatRange::Skewed { min, max, factor }
            }
            _ => FloatRange::Linear { min, max },
        };
        let param = FloatParam::new(self.name(param_name(row).label), default, range);
        let number = |step| {
            param
                .with_step_size(step)
                .with_string_to_value(Arc::new(text::read_number))
                .with_callback(self.callback())
        };
        match row.unit {
            Unit::Amount => number(0.01)
                .with_unit("%")
                .with_value_to_string(Arc::new(text::show_percent))
                .with_string_to_value(Arc::new(text::read_percent)),
            Unit::Decibels => number(0.1)
                .with_unit(" dB")
                .with_value_to_string(Arc::new(text::show_decibels)),
            Unit::Pan => number(0.01)
                .with_value_to_string(Arc::new(text::show_pan))
                .with_string_to_value(Arc::new(text::read_pan)),
            Unit::Factor => number(0.01).with_unit("x"),
            Unit::Seconds => number(0.1).with_unit(" s"),
            Unit::Steps(unit) => number(1.0).with_unit(unit),
        }
    }

    /// A track's number goes before each name, since many hosts list parameters without their groups.
    fn name(&self, label: &str) -> String {
        let is_acronym = label.chars().nth(1).is_some_and(char::is_uppercase);
        match self.track {
            None => label.to_owned(),
            Some(track) if is_acronym => format!("Track {} {label}", track + 1),
            Some(track) => format!("Track {} {}", track + 1, label.to_lowercase()),
        }
    }

    fn callback<T>(&self) -> Arc<dyn Fn(T) + Send + Sync> {
        let on_change = Arc::clone(&self.on_change);
        Arc::new(move |_| on_change())
    }
}

fn param_name(row: &Description) -> ParamName {
    row.param.expect("only a row with `param` is made into one")
}

/// Sets `param` in one whole gesture, unless it has that value already.
pub fn set<P: Param>(setter: &ParamSetter, param: &P, value: P::Plain) {
    if param.unmodulated_plain_value() != value {
        setter.begin_set_parameter(param);
        setter.set_parameter(param, value);
        setter.end_set_parameter(param);
    }
}

/// What stands for one setting in the host.
pub trait Parameter: Any + Send + Sync {
    fn new(row: &Description, make: &Maker) -> Self
    where
        Self: Sized;
    /// The parameter, after its enabler if it has one.
    fn pointers(&self) -> Vec<ParamPtr>;
    /// Does not allocate.
    fn setting(&self) -> Value;
    fn send(&self, setter: &ParamSetter, value: &Value);
}

/// Implements [`Parameter`] for a parameter of the framework's, whose value holds a `$setting`.
macro_rules! parameter {
    ($(<$generic:ident>)? for $param:ty, $setting:ty, $wrap:expr, $unwrap:expr, $new:expr) => {
        impl$(<$generic: Options>)? Parameter for $param {
            fn new(row: &Description, make: &Maker) -> Self {
                let default = <$setting>::from_value(&row.default);
                $new(row, make, default.expect("a parameter has its setting's type"))
            }

            fn pointers(&self) -> Vec<ParamPtr> {
                vec![self.as_ptr()]
            }

            fn setting(&self) -> Value {
                $unwrap(self.value()).to_value()
            }

            fn send(&self, setter: &ParamSetter, value: &Value) {
                if let Some(value) = <$setting>::from_value(value) {
                    set(setter, self, $wrap(value));
                }
            }
        }
    };
}

parameter!(for BoolParam, bool, bool::from, bool::from,
    |row, make: &Maker, default| make.switch(param_name(row).label, default));
// An optional number that has no switch is on auto at zero.
parameter!(for FloatParam, Option<f32>, Option::unwrap_or_default, Some,
    |row, make: &Maker, default: Option<f32>| make.number(row, default.unwrap_or_default()));
parameter!(<T> for ChoiceParam<T>, T, Choice, |choice: Choice<T>| choice.0,
    |row, make: &Maker, default| EnumParam::new(make.name(param_name(row).label), Choice(default))
        .with_callback(make.callback()));

/// A number that counts only while its switch says so.
pub struct OptionalParam {
    pub switch: BoolParam,
    pub number: FloatParam,
    /// The state of `switch` in which `number` counts.
    pub set_when: bool,
}

impl OptionalParam {
    pub fn is_set(&self) -> bool {
        self.switch.value() == self.set_when
    }
}

impl Parameter for OptionalParam {
    fn new(row: &Description, make: &Maker) -> Self {
        let enabler = row.enabler.expect("an optional number has an enabler");
        let is_set = row.default != Value::Unset;
        Self {
            switch: make.switch(enabler.name.label, is_set == enabler.set_when),
            number: make.number(row, enabler.start),
            set_when: enabler.set_when,
        }
    }

    fn pointers(&self) -> Vec<ParamPtr> {
        vec![self.switch.as_ptr(), self.number.as_ptr()]
    }

    fn setting(&self) -> Value {
        self.is_set().then(|| self.number.value()).to_value()
    }

    fn send(&self, setter: &ParamSetter, value: &Value) {
        if *value != Value::Unset {
            self.number.send(setter, value);
        }
        set(
            setter,
            &self.switch,
            (*value != Value::Unset) == self.set_when,
        );
    }
}
