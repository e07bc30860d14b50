//! Notices when a track proves far louder than what was learned of it.
//!
//! A vocal microphone that has heard only spill has far too much gain when the singer starts, so
//! its level is learned afresh at once. But a microphone that is dropped looks the same at first,
//! and would be left far too quiet for the rest of the show. So the old level is kept, and comes
//! back if the surge turns out to be an accident.

use super::activity::{ActivityDetector, CLOSES_AT, FLOOR};
use super::level::Level;
use crate::dsp::smoothing::{Average, share_per_step};
use crate::time::HOP_S;

/// 8 dB over the usual level is a surge while that level rests on little.
const OVER_YOUNG_LEVEL: f32 = 6.3;
/// Later it takes 12 dB, so that a big chorus is not mistaken for one.
const OVER_HELD_LEVEL: f32 = 15.8;
/// It must also be 3 dB over anything heard before, or every accent would be one.
const OVER_FAMILIAR: f32 = 2.0;
/// How long a new loudest moment takes to become familiar.
const FAMILIAR_S: f32 = 2.0;
/// How much playing the momentary loudness counts for in a fresh start.
const SEED_S: f32 = 0.2;
/// A sound that is over sooner may have been a knock or a pop.
const BRIEF_S: f32 = 1.2;
/// A brief sound that comes again within this time is how the track is played.
const REPEAT_S: f32 = 20.0;
/// About −3 LUFS. No source is recorded this hot, so it is a howl or a fault however long it lasts.
const IMPLAUSIBLE_POWER: f32 = 0.6;
/// How long after a surge the old signal must be back.
const RETURN_S: f32 = 0.6;
/// A signal that has lost more than 0.5 dB since the gate closed is the surge dying away.
const NOT_DYING: f32 = 0.89;

/// What became of a track's level in one hop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Stands,
    /// It starts again, from a far louder sound.
    Outgrown,
    /// The louder sound was an accident, and the earlier level is back.
    Restored,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct SurgeWatch {
    /// The level before the latest surge, or before the first sound.
    earlier: Level,
    /// The loudest moment, lagging so that a swell can get ahead of it.
    familiar_power: f32,
    /// The momentary power when the gate last closed.
    closing_power: f32,
    /// For how much longer a brief sound is believed, because one was dismissed.
    wary_s: f32,
}

impl SurgeWatch {
    /// A watch over a level that was learned before.
    pub fn over(level: &Level) -> Self {
        Self {
            earlier: *level,
            familiar_power: level.loudest_power(),
            ..Self::default()
        }
    }

    /// Takes the next sound at its word however brief it is, as a singer's first is.
    pub fn believe_brief_sounds(&mut self) {
        self.wary_s = REPEAT_S;
    }

    /// Takes back the latest surge, or the first sound, which has proved to be no performance.
    pub fn dismiss(&mut self, level: &mut Level) {
        *level = match self.earlier.usual_power() < level.usual_power() {
            true => self.earlier,
            false => Level::default(),
        };
        *self = Self::over(level);
    }

    /// Checks one hop. A part that `plays_rarely` is brief by nature, and is always believed.
    pub fn check(
        &mut self,
        level: &mut Level,
        activity: &ActivityDetector,
        [hop_power, momentary_power]: [f32; 2],
        plays_rarely: bool,
    ) -> Verdict {
        self.wary_s = (self.wary_s - HOP_S).max(0.0);
        if activity.is_sounding() {
            self.closing_power = momentary_power;
        }
        if level.is_final() || level.heard_s() == 0.0 {
            return Verdict::Stands;
        }
        if self.is_surge(level, momentary_power, plays_rarely) {
            let had_settled = level.heard_s() >= BRIEF_S;
            if had_settled {
                self.earlier = *level;
            }
            // The window says little of a sound that has only begun to fill it.
            let has_just_begun = hop_power > 2.0 * momentary_power;
            let seed = Average::of(momentary_power, if has_just_begun { 0.0 } else { SEED_S });
            *level = level.outgrown(seed, had_settled);
            return Verdict::Outgrown;
        }
        if self.was_accident(level, plays_rarely)
            && self.old_signal_is_back(activity, momentary_power)
        {
            *level = self.earlier;
            *self = Self {
                wary_s: REPEAT_S,
                ..Self::over(level)
            };
            return Verdict::Restored;
        }
        let lag = level.loudest_power() - self.familiar_power;
        self.familiar_power += lag * share_per_step(HOP_S, FAMILIAR_S);
        if self.wary_s > 0.0 && level.heard_s() < BRIEF_S {
            self.wary_s = REPEAT_S;
        }
        Verdict::Stands
    }

    fn is_surge(&self, level: &Level, momentary_power: f32, plays_rarely: bool) -> bool {
        let is_young = level.is_learning() || plays_rarely;
        let margin = if is_young {
            OVER_YOUNG_LEVEL
        } else {
            OVER_HELD_LEVEL
        };
        momentary_power > level.usual_power() * margin
            && momentary_power > self.familiar_power * OVER_FAMILIAR
    }

    fn was_accident(&self, level: &Level, plays_rarely: bool) -> bool {
        let was_knock = level.heard_s() < BRIEF_S && self.wary_s == 0.0 && !plays_rarely;
        let was_howl = level.usual_power() > IMPLAUSIBLE_POWER && self.earlier.is_music();
        (was_knock || was_howl) && self.earlier.usual_power() < level.usual_power()
    }

    fn old_signal_is_back(&self, activity: &ActivityDetector, momentary_power: f32) -> bool {
        let expected = (self.earlier.usual_power() * CLOSES_AT).max(FLOOR);
        activity.gap_s() >= RETURN_S
            && momentary_power > expected.max(self.closing_power * NOT_DYING)
    }
}
