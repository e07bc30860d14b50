//! Makes parameters of each kind, all of which report when they change.

use std::ops::RangeInclusive;
use std::sync::Arc;

use mixwright::settings::{AMOUNT, PAN};
use nice_plug::prelude::*;

use super::{Choice, ChoiceParam, Options, text};
use crate::shared::{Flags, Parts};

/// Makes the parameters of one part: the mix, or one track.
pub struct Maker<'a> {
    /// Goes before each name, since many hosts list parameters without their groups.
    pub prefix: String,
    pub part: Parts,
    pub changes: &'a Arc<Flags>,
}

impl Maker<'_> {
    pub fn switch(&self, name: &str, default: bool) -> BoolParam {
        BoolParam::new(self.name(name), default).with_callback(self.on_change())
    }

    pub fn choice<T: Options>(&self, name: &str, default: T) -> ChoiceParam<T> {
        EnumParam::new(self.name(name), Choice(default)).with_callback(self.on_change())
    }

    pub fn decibels(&self, name: &str, default: f32, range: RangeInclusive<f32>) -> FloatParam {
        self.number(name, default, linear(range), 0.1)
            .with_unit(" dB")
            .with_value_to_string(Arc::new(text::show_decibels))
    }

    /// A level of sound, in whole steps of `unit`.
    pub fn level(
        &self,
        name: &str,
        default: f32,
        range: RangeInclusive<f32>,
        unit: &'static str,
    ) -> FloatParam {
        self.number(name, default, linear(range), 1.0)
            .with_unit(unit)
    }

    pub fn amount(&self, name: &str, default: f32) -> FloatParam {
        self.number(name, default, linear(AMOUNT), 0.01)
            .with_unit("%")
            .with_value_to_string(Arc::new(text::show_percent))
            .with_string_to_value(Arc::new(text::read_percent))
    }

    pub fn pan(&self, name: &str) -> FloatParam {
        self.number(name, 0.0, linear(PAN), 0.01)
            .with_value_to_string(Arc::new(text::show_pan))
            .with_string_to_value(Arc::new(text::read_pan))
    }

    /// A multiple, with `default` in the middle of the control's travel.
    pub fn factor(&self, name: &str, default: f32, range: RangeInclusive<f32>) -> FloatParam {
        let (min, max) = range.into_inner();
        let factor = 0.5_f32.log((default - min) / (max - min));
        self.number(name, default, FloatRange::Skewed { min, max, factor }, 0.01)
            .with_unit("x")
    }

    /// `step` is the last digit shown, so that a value and its text convert both ways exactly.
    fn number(&self, name: &str, default: f32, range: FloatRange, step: f32) -> FloatParam {
        FloatParam::new(self.name(name), default, range)
            .with_step_size(step)
            .with_string_to_value(Arc::new(text::read_number))
            .with_callback(self.on_change())
    }

    fn name(&self, name: &str) -> String {
        format!("{}{name}", self.prefix)
    }

    fn on_change<T>(&self) -> Arc<dyn Fn(T) + Send + Sync> {
        let (changes, part) = (Arc::clone(self.changes), self.part);
        Arc::new(move |_| changes.raise(part))
    }
}

fn linear(range: RangeInclusive<f32>) -> FloatRange {
    let (min, max) = range.into_inner();
    FloatRange::Linear { min, max }
}
