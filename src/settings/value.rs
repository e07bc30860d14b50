//! Settings of any type, seen in one way.
#![allow(missing_docs)]

use std::borrow::Cow;
use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// The value of any setting.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Value {
    /// An optional setting that is left to the mixer, or off.
    #[default]
    Unset,
    Switch(bool),
    Whole(i64),
    Number(f32),
    /// A choice borrows its word, so the audio thread can handle it.
    Text(Cow<'static, str>),
}

/// Writes the value as TOML.
impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Unset => Ok(()),
            Self::Switch(on) => write!(formatter, "{on}"),
            Self::Whole(number) => write!(formatter, "{number}"),
            Self::Number(number) => write!(formatter, "{number:?}"),
            Self::Text(text) => write!(formatter, "{}", toml::Value::from(&**text)),
        }
    }
}

/// The values that a setting takes.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Kind {
    #[default]
    Switch,
    Whole(RangeInclusive<f32>),
    Number(RangeInclusive<f32>),
    Text,
    Choice(Vec<&'static str>),
}

/// A type that a setting can have.
pub trait SettingType: Sized + 'static {
    /// What a file calls [`Value::Unset`], if the type has it.
    const UNSET_WORD: Option<&'static str> = None;

    fn kind() -> Kind;
    fn to_value(&self) -> Value;
    /// `None` for a value of another kind.
    fn from_value(value: &Value) -> Option<Self>;
}

macro_rules! setting_type {
    ($type:ty: $kind:expr, $to:expr, $($from:pat => $setting:expr),+) => {
        #[doc(hidden)]
        impl SettingType for $type {
            fn kind() -> Kind {
                $kind
            }

            fn to_value(&self) -> Value {
                $to(self)
            }

            fn from_value(value: &Value) -> Option<Self> {
                match value {
                    $($from => $setting,)+
                    _ => None,
                }
            }
        }
    };
}

macro_rules! whole_numbers {
    ($($type:ty),*) => {$(
        setting_type!($type: Kind::Whole(Self::MIN as f32..=Self::MAX as f32),
            |number: &Self| Value::Whole(*number as i64),
            Value::Whole(number) => Self::try_from(*number).ok());
    )*};
}

/// Makes an enum a choice, given each of its values with its word.
macro_rules! choice {
    ($type:ty: $options:expr) => {
        setting_type!($type: Kind::Choice($options.into_iter().map(|(_, word)| word).collect()),
            |chosen: &Self| $options.into_iter().find(|(option, _)| option == chosen)
                .map_or(Value::Unset, |(_, word)| Value::Text(word.into())),
            Value::Text(text) => $options.into_iter().find(|(_, word)| word == text)
                .map(|(option, _)| option));
    };
}
pub(super) use {choice, setting_type};

whole_numbers!(i8, u16, usize);
setting_type!(bool: Kind::Switch, |on: &Self| Value::Switch(*on), Value::Switch(on) => Some(*on));
setting_type!(f32: Kind::Number(Self::MIN..=Self::MAX), |number: &Self| Value::Number(*number),
    Value::Number(number) => Some(*number), Value::Whole(number) => Some(*number as Self));
setting_type!(String: Kind::Text, |text: &Self| Value::Text(text.clone().into()),
    Value::Text(text) => Some(text.to_string()));

impl<T: SettingType> SettingType for Option<T> {
    const UNSET_WORD: Option<&'static str> = Some("auto");

    fn kind() -> Kind {
        T::kind()
    }

    fn to_value(&self) -> Value {
        self.as_ref().map_or(Value::Unset, T::to_value)
    }

    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Unset => Some(None),
            value => T::from_value(value).map(Some),
        }
    }
}

/// Brings a number, or an optional one, into `range`. NaN gives the default.
pub(super) fn within<T>(number: T, range: RangeInclusive<f32>, default: T) -> T
where
    T: From<f32> + Into<Option<f32>> + Copy,
{
    match number.into() {
        Some(number) if number.is_nan() => default,
        Some(number) => number.clamp(*range.start(), *range.end()).into(),
        None => number,
    }
}
