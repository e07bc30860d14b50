//! Puts a track's [`Gain`] together. This is the one place in which its terms meet.

use super::Context;
use super::guard::SurgeGuard;
use crate::dsp::smoothing::approach;
use crate::gain::Gain;
use crate::saved::{Stored, v2};
use crate::settings::LoudnessModel;
use crate::time::{HOP_S, ROUND_S, SLOW_GLIDE_PER_HOP};
use crate::units::SILENCE_DB;

/// With no pre-amp, the fader reaches this far by itself.
const FADER_RANGE_DB: f32 = 24.0;

/// A chain of relations can ask for any gain at all. This much keeps every sum finite.
const MOST_DB: f32 = 84.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct GainRule {
    /// What the gain is on its way to.
    pub gain: Gain,
    /// The automatic terms as they last stood, which a manual track keeps.
    automatic_db: f32,
    /// What keeps a gain that was saved under other rules as it was, until the mix is ridden again.
    kept_db: f32,
    /// For how much longer that is worked out anew, while the controller takes up what was saved.
    keeping_s: f32,
    guard: SurgeGuard,
}

impl GainRule {
    /// Sets the terms for the next hop, in which the inserts take `makeup_db`.
    pub fn steer(&mut self, context: &Context, makeup_db: f32) {
        let (settings, targets) = (context.settings, context.targets);
        let mut gain = automatic(context);
        if self.keeping_s > 0.0 && !settings.manual && context.stages().fader {
            self.kept_db = self.automatic_db - gain.automatic_db();
        }
        if !context.conditions.phase.jumps() {
            self.keeping_s = (self.keeping_s - HOP_S).max(0.0);
        }
        if context.conditions.phase.learns() {
            approach(&mut self.kept_db, 0.0, SLOW_GLIDE_PER_HOP);
        }
        gain.balance_db += self.kept_db;
        if !settings.manual && self.keeping_s == 0.0 {
            self.automatic_db = gain.automatic_db();
        }
        if settings.manual || settings.fixed_gain_db.is_some() {
            gain = Gain::default();
            gain.trim_db = settings.fixed_gain_db.unwrap_or(self.automatic_db);
        }
        // The guard undoes a gain that was guessed wrong, and the user's own balance is no guess.
        let guessed_share = 1.0 - context.conditions.mix.own_balance;
        gain.guard_db = guessed_share * self.guard.cut_db(context, &gain);
        gain.offset_db = settings.offset_db;
        // A return has its source's group in its gain already.
        if targets.gain_db.is_none() {
            gain.group_db =
                (context.conditions.mix.groups).gain_db(targets.part.role, targets.part.is_lead);
        }
        gain.edit_db = context.edit_db;
        gain.limit_db = limit_db(context, gain.channel_db());
        gain.makeup_db = makeup_db;
        gain.unmask_db = 0.0 - targets.advice.unmasking_db - targets.automation.unmasking_db;
        gain.duck_db = 0.0 - targets.speech.lowered_db;
        gain.master_db = targets.master_db;
        self.gain = gain;
    }

    pub fn remember(&self, record: &mut v2::Plan) {
        (record.automatic_db, record.kept_db) = (self.automatic_db.save(), self.kept_db.save());
        record.must_keep_gain = self.keeping_s > 0.0;
    }

    pub fn recall(&mut self, record: &v2::Plan) {
        (self.automatic_db, self.kept_db) = (record.automatic_db.0, record.kept_db.0);
        self.keeping_s = f32::from(record.must_keep_gain) * 2.0 * ROUND_S;
    }
}

/// The terms that a manual track would keep.
fn automatic(context: &Context) -> Gain {
    let (stages, targets, cue) = (context.stages(), context.targets, &context.targets.cue);
    let mut gain = Gain::default();
    // A return has the gain of its source, whatever its own level is.
    if let Some(trim_db) = targets
        .gain_db
        .filter(|_| stages.fader && cue.noise.is_none())
    {
        gain.trim_db = trim_db;
        return gain;
    }
    let is_mixed = stages.fader && cue.is_music;
    let is_balanced = is_mixed && context.conditions.mix.loudness != LoudnessModel::Iso226;
    gain.trim_db = f32::from(stages.preamp) * cue.trim_db;
    gain.balance_db = f32::from(is_balanced) * targets.level_lu;
    gain.ride_db = f32::from(is_balanced) * cue.ride_db;
    gain.feature_db = f32::from(is_balanced) * cue.feature_db;
    if is_balanced && !stages.preamp {
        let wanted_db = cue.trim_db + gain.balance_db + gain.ride_db;
        gain.balance_db = wanted_db.clamp(-FADER_RANGE_DB, FADER_RANGE_DB) - gain.ride_db;
    }
    gain.model_db = f32::from(is_mixed) * model_db(context, &gain);
    // No more can be withheld than was given, but noise is cut from unity.
    gain.screen_db = match cue.noise {
        None if !stages.fader || !stages.preamp => cue.screen_db.max(-gain.automatic_db().max(0.0)),
        _ => f32::from(stages.preamp || stages.fader) * cue.screen_db,
    };
    let noise_cut_db = f32::from(cue.noise.is_some()) * gain.screen_db;
    gain.own_db = context.conditions.mix.own_balance * (noise_cut_db - gain.automatic_db());
    gain
}

/// What the model of loudness adds to `gain`, which goes by K-weighted power.
fn model_db(context: &Context, gain: &Gain) -> f32 {
    let (mix, advice) = (&context.conditions.mix, &context.targets.advice);
    match (context.targets.automation.gain_db, mix.loudness) {
        (Some(wanted_db), _) => wanted_db - gain.automatic_db(),
        (None, LoudnessModel::R128) => 0.0,
        (None, LoudnessModel::Hearing) => advice.role_trim_db - advice.correction_db,
        (None, LoudnessModel::Iso226) => {
            (advice.iso226_db + f32::from(mix.auto_master) * advice.iso226_makeup_db).max(-60.0)
        }
    }
}

/// What brings `wished_db` within the user's limits.
fn limit_db(context: &Context, wished_db: f32) -> f32 {
    let allowed_db = wished_db
        .max(context.settings.min_gain_db.unwrap_or(f32::MIN))
        .min(context.settings.max_gain_db.unwrap_or(f32::MAX));
    allowed_db.clamp(SILENCE_DB, MOST_DB) - wished_db
}
