//! Notices when a track goes on playing far under what was learned of it.
//!
//! The gate takes such playing for a rest. It differs from one in going on, in neither dying away
//! nor being noise, and in sounding like the track. Whether other tracks explain it, the ensemble
//! must say.

use super::activity::ActivityDetector;
use super::level::{Level, MUSIC_LUFS};
use super::timbre::{BANDS, Timbre, normalised, overlap};
use crate::dsp::smoothing::Average;
use crate::time::HOP_S;
use crate::units::lufs_to_power;

/// A moment within 4 dB of the usual level shows that the level still holds.
const STILL_HOLDS: f32 = 0.4;
/// The last loud note is in the meter for this long.
const TAIL_S: f32 = 0.5;
/// The quiet sound is judged in stretches of this much playing, two of which must agree to 3 dB.
const STRETCH_S: f32 = 2.5;
const AGREEMENT: f32 = 2.0;
/// A quiet sound that has lasted this long is more than the gap between two phrases.
const UNDER_WAY_S: f32 = 1.0;
/// A sound 10 dB over the quiet one is another.
const ANOTHER_SOUND: f32 = 10.0;
/// Falls of 7 to 22 dB are followed. Less is the fader's to ride, and more is a rest.
const FALLS: [f32; 2] = [0.2, 0.006_3];
/// A level that rests on less playing may be a false start, and gives way to a fall of up to 35 dB.
pub const FALSE_START_S: f32 = 6.0;
const FALSE_START_FALL: f32 = 0.000_32;
/// A false start that was another kind of sound must be 18 dB louder, which a first crash is not.
const UNLIKE_FALL: f32 = 0.016;
/// The share of its spectrum that the quiet sound must have in common with the track's own.
const LIKENESS: f32 = 0.55;

#[derive(Clone, Copy, Debug, Default)]
pub struct FallWatch {
    /// The time since the level last held.
    under_s: f32,
    activity: ActivityDetector,
    /// The quiet sound's power in this stretch, and in the one before.
    stretch: Average,
    earlier: Option<f32>,
    band_powers: [f32; BANDS],
    /// Whether the quiet sound has lasted, and is at a level that could be followed.
    is_evident: bool,
}

impl FallWatch {
    /// Takes in one hop, and returns whether a new quiet sound begins with it. The level should now
    /// be at `expected_power`.
    pub fn add_hop(&mut self, expected_power: f32, [hop, fast, momentary]: [f32; 3]) -> bool {
        if momentary > expected_power * STILL_HOLDS {
            *self = Self::default();
            return false;
        }
        self.under_s += HOP_S;
        if self.under_s < TAIL_S {
            return false;
        }
        let quiet = self.power();
        let is_new = quiet > 0.0 && momentary > quiet * ANOTHER_SOUND;
        if is_new {
            *self = Self {
                under_s: self.under_s,
                ..Self::default()
            };
        }
        self.activity.update(fast, self.power());
        if !self.activity.is_sounding() {
            return false;
        }
        let is_first = self.earlier.is_none() && self.stretch.get().is_none();
        self.stretch.add(hop, HOP_S, f32::MAX);
        if self.stretch.weight_s() >= STRETCH_S {
            let power = std::mem::take(&mut self.stretch).value();
            let agrees = |earlier: f32| (AGREEMENT.recip()..AGREEMENT).contains(&(power / earlier));
            self.is_evident = self.earlier.is_some_and(agrees);
            let both = self.earlier.filter(|_| self.is_evident).unwrap_or(power);
            self.earlier = Some(power.midpoint(both));
        }
        is_first
    }

    /// Whether a quiet sound is being heard that is loud enough to be music.
    pub fn is_listening(&self) -> bool {
        self.activity.is_sounding() && self.power() > lufs_to_power(MUSIC_LUFS)
    }

    /// Whether there has been such a sound for a while.
    pub fn is_under_way(&self) -> bool {
        self.earlier.is_some() || self.stretch.weight_s() > UNDER_WAY_S
    }

    /// Whether the quiet sound is near enough to `expected_power` to be the track, turned down.
    pub fn is_within_reach(&self, expected_power: f32) -> bool {
        self.is_under_way() && self.power() > FALLS[1] * expected_power
    }

    pub fn add_spectrum(&mut self, band_powers: [f32; BANDS]) {
        for (sum, power) in self.band_powers.iter_mut().zip(band_powers) {
            *sum += power;
        }
    }

    /// The level to take in place of `level`, if the track has fallen.
    pub fn new_level(
        &self,
        level: &Level,
        expected_power: f32,
        timbre: &Timbre,
        has_accents: bool,
    ) -> Option<Level> {
        if !self.is_evident || !self.is_listening() {
            return None;
        }
        let fall = self.power() / expected_power;
        let is_alike = overlap(normalised(self.band_powers), timbre.shares()) > LIKENESS;
        let is_false_start = level.heard_s() < FALSE_START_S && fall > FALSE_START_FALL;
        let is_plausible = match is_alike && !(has_accents && level.is_learning()) {
            true => fall < FALLS[0] && (fall > FALLS[1] || is_false_start),
            false => fall < UNLIKE_FALL && is_false_start,
        };
        is_plausible.then(|| level.moved_to(self.power(), 2.0 * STRETCH_S))
    }

    fn power(&self) -> f32 {
        self.earlier.unwrap_or(self.stretch.value())
    }
}
