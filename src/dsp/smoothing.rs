//! Smoothers for measurements and controls. Time is in seconds, so they behave alike at any rate.

/// A moving average that starts from its first value.
///
/// It is the plain mean until it holds as much as its horizon, and from then on an exponential
/// average with the horizon as its time constant. One that started from zero would fade a track in.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Average {
    value: f32,
    weight_s: f32,
}

impl Average {
    /// An average that has seen `value` for `weight_s`.
    pub const fn of(value: f32, weight_s: f32) -> Self {
        Self { value, weight_s }
    }

    /// Takes in a value that lasted for `step_s`.
    pub fn add(&mut self, value: f32, step_s: f32, horizon_s: f32) {
        if step_s > 0.0 {
            self.weight_s = at_most(self.weight_s + step_s, at_least(horizon_s, step_s));
            self.value += (value - self.value) * (step_s / self.weight_s);
            if self.value.abs() < NEGLIGIBLE {
                self.value = 0.0;
            }
        }
    }

    pub fn value(&self) -> f32 {
        self.value
    }

    /// The average, if it has taken anything in.
    pub fn get(&self) -> Option<f32> {
        (self.weight_s > 0.0).then_some(self.value)
    }

    pub fn weight_s(&self) -> f32 {
        self.weight_s
    }
}

/// Averages stop here on their way to zero, short of the denormals.
const NEGLIGIBLE: f32 = 1e-24;

/// The share of the way that a one-pole smoother moves in one step.
pub fn share_per_step(step_s: f32, time_constant_s: f32) -> f32 {
    // A Padé form of 1 − exp(−step/τ): cheap, and within 1% while the step is under τ/3.
    at_most(step_s / (time_constant_s + 0.5 * step_s), 1.0)
}

/// Moves `value` by `share` of the way to `target`, and lands on it when no one could tell.
pub fn approach(value: &mut f32, target: f32, share: f32) {
    const CLOSE: f32 = 1e-3;
    let remaining = (target - *value) * (1.0 - share);
    *value = if remaining.abs() < CLOSE {
        target
    } else {
        target - remaining
    };
}

/// Moves `value` towards `target` by at most `step`.
pub fn slew(value: &mut f32, target: f32, step: f32) {
    *value = at_most(at_least(target, *value - step), *value + step);
}

/// For a `bound` that is not NaN, this is `f32::min` in one instruction instead of five.
fn at_most(value: f32, bound: f32) -> f32 {
    if value < bound { value } else { bound }
}

fn at_least(value: f32, bound: f32) -> f32 {
    if value > bound { value } else { bound }
}

/// An S-curve from 0 to 1. A fade along it has no corners, which would be heard as ticks.
pub fn ease(progress: f32) -> f32 {
    progress * progress * (3.0 - 2.0 * progress)
}

/// 0 at `from`, 1 at `to`, straight between them and flat outside.
pub fn fraction(value: f32, from: f32, to: f32) -> f32 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_average_starts_as_the_plain_mean() {
        let mut average = Average::default();
        assert_eq!(average.get(), None);
        for value in [2.0, 4.0, 9.0] {
            average.add(value, 0.01, 3.0);
        }
        assert!((average.value() - 5.0).abs() < 1e-5);
    }

    #[test]
    fn a_full_average_has_its_horizon_as_time_constant() {
        let mut average = Average::of(1.0, 3.0);
        (0..300).for_each(|_| average.add(0.0, 0.01, 3.0));
        assert!((average.value() - (-1.0f32).exp()).abs() < 1e-3);
    }

    #[test]
    fn a_glide_keeps_its_time_constant_and_arrives_exactly() {
        let mut value = 0.0;
        (0..10).for_each(|_| approach(&mut value, 1.0, share_per_step(0.01, 0.1)));
        assert!((value - 0.632).abs() < 1e-3);
        (0..100).for_each(|_| approach(&mut value, 1.0, share_per_step(0.01, 0.1)));
        assert_eq!(value, 1.0);
    }
}
