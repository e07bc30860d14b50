//! Tells whether a track's audio is still what was planned for, and holds it back if it is louder.
//!
//! A take that is replaced, moved or turned up would meet gains that were made for another sound.

use crate::dsp::smoothing::{Average, approach};
use crate::measure::{Features, HOPS_PER_FRAME};
use crate::metering::Window;
use crate::time::{HOP_S, SLOW_GLIDE_PER_HOP};
use crate::units::{power_ratio, power_to_db};

/// A tenth of a second may be this far from the log, and a whole second the second figure. That lets
/// a sampler vary its strokes, and an effect its phase.
const TOLERANCE_DB: [f32; 2] = [4.0, 1.5];
const SLOW_S: f32 = 1.0;
/// What lies this far under the track's usual power is too faint to matter.
const FAINT: f32 = power_ratio(-25.0);
/// The plan is trusted again once so much sound has agreed with it.
const TRUST_S: f32 = 4.0;
/// Audio that has differed from the log by one gain for this long is the same performance, turned up
/// or down. It may stray from that gain by the first figure on average, and by the second at any moment.
const SAME_S: f32 = 0.2;
const SCATTER_DB: [f32; 2] = [0.5, 2.0];
/// The level of unknown audio is taken over this long, from what is within 10 dB of it.
const LEVEL_S: f32 = 20.0;
const GATE: f32 = power_ratio(-10.0);

/// A take that is louder may so far have shown only its softer playing, so up to this much more is taken off.
const MARGIN_DB: f32 = 2.0;

/// What a track is known to do, as K-weighted powers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Habits {
    pub usual: f32,
    /// The most that it has for a tenth of a second, and for 400 ms.
    pub loudest: [f32; 2],
}

#[derive(Clone, Default)]
pub struct Check {
    /// The last tenth of a second as the log has it, and as near as the log comes to the audio if that
    /// may be a hop early or late.
    logged: Window<HOPS_PER_FRAME>,
    explained: Window<HOPS_PER_FRAME>,
    heard: Window<HOPS_PER_FRAME>,
    /// The last second of the audio, and of the log.
    slow: [Average; 2],
    /// How far the audio is over the log, and how far that strays.
    rise_db: Average,
    scatter_db: Average,
    level: Average,
    /// How much more sound must agree with the log.
    doubt_s: f32,
    is_same_performance: bool,
    /// Whether it has strayed from one gain since it last agreed with the log.
    has_strayed: bool,
    /// What to take off its gain, as a positive number.
    cut_db: f32,
    /// Whether the last hop itself had sound that the log lacks, or lacked sound that the log has.
    pub has_differed: bool,
}

impl Check {
    /// Whether the plan holds. Otherwise the track is to have its steady settings.
    pub fn trusts_plan(&self) -> bool {
        self.doubt_s == 0.0 || self.is_same_performance
    }

    /// What to take off the track's gain. Audio that may yet prove to be the same performance is treated as that.
    pub fn cut_db(&self) -> f32 {
        let may_be_same = self.doubt_s > 0.0 && !self.has_strayed;
        self.cut_db
            .max(f32::from(may_be_same) * self.rise_db.value())
    }

    /// How far the audio is over what the track's thresholds were set for.
    pub fn rise_db(&self) -> f32 {
        match self.doubt_s > 0.0 && self.is_same_performance {
            true => self.rise_db.value(),
            false => self.cut_db(),
        }
    }

    /// Takes in a hop. `logged` are the log's powers for it and its neighbours, unless it was not heard.
    pub fn add(&mut self, features: &Features, logged: Option<[f32; 3]>, habits: &Habits) {
        let (power, faint) = (features.hop_power, FAINT * habits.usual);
        // Silence says nothing: the host may have muted the track, or be playing another alone.
        let known = logged.filter(|_| power > 0.0);
        let [before, now, after] = known.unwrap_or([power; 3]);
        self.heard.push(power);
        self.logged.push(now);
        self.explained
            .push(power.clamp(now.min(before).min(after), now.max(before).max(after)));
        for (mean, power) in self.slow.iter_mut().zip([power, now]) {
            // Starting from silence, the first hops cannot speak for a whole second.
            *mean = Average::of(mean.value(), SLOW_S);
            mean.add(power, HOP_S, SLOW_S);
        }
        let over_db =
            |heard: f32, logged: f32, floor: f32| power_to_db((heard + floor) / (logged + floor));
        let (fast, [slow, slow_logged]) = (self.heard.mean(), self.slow.map(|it| it.value()));
        let has_sound = fast.max(self.logged.mean()) > faint;
        self.has_differed = logged.is_none() && fast > faint
            || over_db(fast, self.explained.mean(), faint).abs() > TOLERANCE_DB[0]
            || over_db(slow, slow_logged, faint).abs() > TOLERANCE_DB[1];
        if self.has_differed {
            self.doubt_s = TRUST_S;
        } else if has_sound {
            self.doubt_s = (self.doubt_s - HOP_S).max(0.0);
        }
        if power > 0.0 {
            self.compare_gain(known.map(|_| over_db(fast, self.logged.mean(), f32::MIN_POSITIVE)));
        }
        if self.trusts_plan() {
            let wanted_db = f32::from(self.doubt_s > 0.0) * self.rise_db.value().max(0.0);
            approach(&mut self.cut_db, wanted_db, SLOW_GLIDE_PER_HOP);
            (self.cut_db, self.level) = (self.cut_db.max(wanted_db), Average::default());
        } else {
            self.hold_back(features, habits);
        }
    }

    /// Takes in how far the last tenth of a second is over the log, if that has it.
    fn compare_gain(&mut self, rise_db: Option<f32>) {
        let strayed_db = rise_db.map(|db| (db - self.rise_db.get().unwrap_or(db)).abs());
        match rise_db.zip(strayed_db.filter(|db| *db < SCATTER_DB[1])) {
            Some((rise_db, strayed_db)) => {
                self.rise_db.add(rise_db, HOP_S, SLOW_S);
                self.scatter_db.add(strayed_db, HOP_S, SLOW_S);
            }
            None => {
                (self.rise_db, self.scatter_db) = Default::default();
                self.has_strayed = true;
            }
        }
        self.has_strayed &= self.doubt_s > 0.0;
        self.is_same_performance =
            self.rise_db.weight_s() >= SAME_S && self.scatter_db.value() < SCATTER_DB[0];
    }

    /// Takes off the most that any of three signs says the audio is too loud by.
    fn hold_back(&mut self, features: &Features, habits: &Habits) {
        let (fast, momentary) = (self.heard.mean(), features.momentary_power);
        if momentary > GATE * self.level.value().max(habits.usual) {
            if momentary * GATE > self.level.value() {
                // What came before was only the start of this sound, or the noise before it.
                self.level = Average::default();
            }
            self.level.add(momentary, HOP_S, LEVEL_S);
        }

        let excess = (fast / habits.loudest[0])
            .max(momentary / habits.loudest[1])
            .max(self.level.value() / habits.usual);
        let excess_db = power_to_db(excess).max(0.0);
        let wanted_db = excess_db + (0.5 * excess_db).min(MARGIN_DB);
        approach(&mut self.cut_db, wanted_db, 0.1 * SLOW_GLIDE_PER_HOP);
        self.cut_db = self.cut_db.max(wanted_db);
    }
}
