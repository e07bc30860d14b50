//! How a number lies along a control's travel, and how it is written. Hosts and the editor share it.

use mixwright::settings::{Description, Kind, SettingType, Unit};
use nice_plug::prelude::FloatRange;

use super::text;

/// The range, the step and the text of one number in the table of settings.
#[derive(Clone, Copy)]
pub struct Taper {
    pub range: FloatRange,
    /// The last digit shown, so that a value and its text convert both ways exactly.
    pub step: f32,
    /// What follows the digits.
    pub unit: &'static str,
    pub show: fn(f32) -> String,
    pub read: fn(&str) -> Option<f32>,
}

impl Taper {
    /// That of a row which holds a number.
    pub fn of(row: &Description) -> Self {
        let Kind::Number(range) = &row.kind else {
            panic!("{} is not a number", row.name);
        };
        let range = row.param_range.as_ref().unwrap_or(range);
        let (min, max) = (*range.start(), *range.end());
        let linear = |step, unit, show| Self {
            range: FloatRange::Linear { min, max },
            step,
            unit,
            show,
            read: text::read_number,
        };
        match row.unit {
            Unit::Amount => Self {
                read: text::read_percent,
                ..linear(0.01, "%", text::show_percent)
            },
            Unit::Decibels => linear(0.1, " dB", text::show_decibels),
            Unit::Pan => Self {
                read: text::read_pan,
                ..linear(0.01, "", text::show_pan)
            },
            Unit::Factor => {
                // The default lies in the middle of the control's travel.
                let middle = f32::from_value(&row.default).unwrap_or(min.midpoint(max));
                let factor = 0.5_f32.log((middle - min) / (max - min));
                Self {
                    range: FloatRange::Skewed { min, max, factor },
                    ..linear(0.01, "x", |factor| format!("{factor:.2}"))
                }
            }
            Unit::Seconds => linear(0.1, " s", |seconds| format!("{seconds:.1}")),
            Unit::Steps(unit) => linear(1.0, unit, text::show_steps),
        }
    }

    /// The step that is nearest to `value`, within the range.
    pub fn nearest(self, value: f32) -> f32 {
        self.range.snap_to_step(value, self.step)
    }
}
