//! Makes a parameter of each kind from its row in the table of settings.

use std::sync::Arc;

use mixwright::settings::{Description, ParamName, SettingType, Value};
use nice_plug::prelude::*;

use super::{Choice, ChoiceParam, Hand, Options, Taper};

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

    fn number(&self, row: &Description, default: f32) -> FloatParam {
        let taper = Taper::of(row);
        FloatParam::new(self.name(param_name(row).label), default, taper.range)
            .with_step_size(taper.step)
            .with_unit(taper.unit)
            .with_value_to_string(Arc::new(taper.show))
            .with_string_to_value(Arc::new(taper.read))
            .with_callback(self.callback())
    }

    fn name(&self, label: &str) -> String {
        full_name(self.track, label)
    }

    fn callback<T>(&self) -> Arc<dyn Fn(T) + Send + Sync> {
        let on_change = Arc::clone(&self.on_change);
        Arc::new(move |_| on_change())
    }
}

fn param_name(row: &Description) -> ParamName {
    row.param.expect("only a row with `param` is made into one")
}

/// A track's number goes before each name, since many hosts list parameters without their groups.
pub fn full_name(track: Option<usize>, label: &str) -> String {
    let is_acronym = label.chars().nth(1).is_some_and(char::is_uppercase);
    match track {
        None => label.to_owned(),
        Some(track) if is_acronym => format!("Track {} {label}", track + 1),
        Some(track) => format!("Track {} {}", track + 1, label.to_lowercase()),
    }
}

/// What stands for one setting in the host.
pub trait Parameter: Send + Sync {
    fn new(row: &Description, make: &Maker) -> Self
    where
        Self: Sized;
    /// The parameter, after its enabler if it has one.
    fn pointers(&self) -> Vec<ParamPtr>;
    /// Does not allocate.
    fn setting(&self, hand: &Hand) -> Value;
    fn send(&self, hand: &mut Hand, setter: &ParamSetter, value: &Value);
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

            fn setting(&self, hand: &Hand) -> Value {
                $unwrap(hand.value(self)).to_value()
            }

            fn send(&self, hand: &mut Hand, setter: &ParamSetter, value: &Value) {
                if let Some(value) = <$setting>::from_value(value) {
                    hand.set(setter, self, $wrap(value));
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

    fn setting(&self, hand: &Hand) -> Value {
        let is_set = hand.value(&self.switch) == self.set_when;
        is_set.then(|| hand.value(&self.number)).to_value()
    }

    fn send(&self, hand: &mut Hand, setter: &ParamSetter, value: &Value) {
        if *value != Value::Unset {
            self.number.send(hand, setter, value);
        }
        hand.set(
            setter,
            &self.switch,
            (*value != Value::Unset) == self.set_when,
        );
    }
}
