//! Keeps the plain sum no louder than the mix, under a bypass that may be feeding a PA.

use super::meter::OutputReading;
use crate::dsp::limiter::Limiter;
use crate::dsp::smoothing::{Average, share_per_step};
use crate::time::HOP_S;
use crate::units::db_to_power;

/// How far the plain sum may stand over the mix for any length of time.
const MOST_OVER_LU: f32 = 0.5;
/// Beyond that it may run up as much energy as the mix has in this time, before it is held down.
const CREDIT_S: f32 = 0.05;
/// The span over which the mix's power is taken for that.
const SPAN_S: f32 = 0.15;
/// A gain that was held down comes back with this time constant.
const RELEASE_S: f32 = 1.0;
/// The release aims this far past its goal, so that it arrives.
const OVERSHOOT: f32 = 1.1;
/// The plain sum's peaks are eased down to this factor over the mix's recent ones, with this time constant.
const USUAL_OVER_PEAK: f32 = 2.0;
const EASING_S: f32 = 0.001;
/// Meanwhile they are clipped at this factor, which only a blast reaches.
const MOST_OVER_PEAK: f32 = 4.0;
/// The time constant with which the mix's peaks are forgotten, and the level at which they stop: −120 dBFS.
const PEAK_MEMORY_S: f32 = 1.0;
const FAINTEST_PEAK: f32 = 1e-6;

/// Matching loudness takes seconds, so a loud entry that the mix turns down at once would get through it.
#[derive(Clone, Copy, Debug, Default)]
pub struct SafeBypass {
    mix_power: Average,
    /// The energy by which the plain sum has lately stood too far over the mix.
    excess: f32,
    gain: f32,
    is_held: bool,
}

impl SafeBypass {
    /// The gain for the next hop. `match_gain` makes the plain sum as loud as the mix in the long run.
    pub fn update(&mut self, match_gain: f32, reading: &OutputReading) -> f32 {
        let out_power = self.gain.powi(2) * reading.plain_power;
        let allowed_power = db_to_power(MOST_OVER_LU) * reading.mix_power;
        self.excess = (self.excess + (out_power - allowed_power) * HOP_S).max(0.0);
        self.mix_power.add(reading.mix_power, HOP_S, SPAN_S);

        let goal = match_gain.min(1.0);
        let released = self.gain + (OVERSHOOT * goal - self.gain) * HOP_S / RELEASE_S;
        self.is_held &= released < goal;
        self.gain = if self.is_held { released } else { goal };

        if self.excess > CREDIT_S * self.mix_power.value()
            && self.gain.powi(2) * reading.plain_power > reading.mix_power
        {
            (self.gain, self.is_held) = ((reading.mix_power / reading.plain_power).sqrt(), true);
        }
        self.gain
    }
}

/// Limits the plain sum against the mix, frame by frame, for the hop that [`SafeBypass`] has yet to hear.
pub struct EntryLimiter {
    limiter: Limiter,
    mix_peak: f32,
    decay_factor: f32,
    /// One minus the eased gain.
    reduction: f32,
    easing_share: f32,
}

impl EntryLimiter {
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            limiter: Limiter::new(USUAL_OVER_PEAK, sample_rate_hz),
            mix_peak: 0.0,
            decay_factor: 1.0 - share_per_step(1.0 / sample_rate_hz, PEAK_MEMORY_S),
            reduction: 0.0,
            easing_share: share_per_step(1.0 / sample_rate_hz, EASING_S),
        }
    }

    /// Lowers the `gains` of a chunk of the `plain` sum.
    pub fn process(&mut self, mix: [&[f32]; 2], plain: [&[f32]; 2], gains: &mut [f32]) {
        for (frame, gain) in gains.iter_mut().enumerate() {
            let peak_of = |[left, right]: [&[f32]; 2]| left[frame].abs().max(right[frame].abs());
            let remembered = (self.mix_peak * self.decay_factor).max(FAINTEST_PEAK);
            self.mix_peak = peak_of(mix).max(remembered);
            let over_peak = peak_of(plain) * *gain / self.mix_peak;
            let wanted = 1.0 - self.limiter.gain_for(over_peak);
            self.reduction += (wanted - self.reduction) * self.easing_share;
            // Left to fade, it would end in the denormals.
            self.reduction *= f32::from(self.reduction > f32::EPSILON);
            *gain *= (1.0 - self.reduction).min(MOST_OVER_PEAK / over_peak);
        }
    }

    pub fn clear(&mut self) {
        self.limiter.clear();
        (self.mix_peak, self.reduction) = (0.0, 0.0);
    }
}
