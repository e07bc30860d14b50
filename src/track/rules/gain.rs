//! Puts a track's gain together from its automatic parts and the user's.

use super::Context;
use super::fader::FADER_RANGE_DB;
use crate::settings::LoudnessModel;
use crate::status::Noise;
use crate::units::{SILENCE_DB, power_to_lufs};

/// A gain that the user's limits move by less than this counts as met.
const LIMIT_TOLERANCE_DB: f32 = 0.5;

/// Noise that is louder than this is lowered to it: 30 LU under the working level.
const NOISE_LUFS: f32 = -48.0;
/// A noise that has fallen by 40 dB has stopped.
const STOPPED: f32 = 1e-4;
/// Spill is lowered by no more, since a player may start on that microphone at any moment.
const DEEPEST_SPILL_DB: f32 = -10.0;

/// A chain of relations can ask for any gain at all. This much keeps every sum finite.
const MOST_DB: f32 = 84.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Gain {
    /// The whole automatic gain, which a manual track keeps.
    pub automatic_db: f32,
    /// How far the user's limits have moved the gain.
    pub shortfall_db: f32,
}

impl Gain {
    /// The gain that the track should have now, before the makeup, the pan law and the master.
    pub fn wanted_db(&mut self, context: &Context) -> f32 {
        let (settings, plan) = (context.settings, &context.targets.plan);
        if !settings.manual {
            self.automatic_db = automatic_db(context);
        }
        let set_db = settings.fixed_gain_db.or(plan.gain_db);
        let wished_db = set_db.unwrap_or(self.automatic_db) + plan.offset_db(settings);
        let allowed_db = wished_db
            .max(settings.min_gain_db.unwrap_or(f32::MIN))
            .min(settings.max_gain_db.unwrap_or(f32::MAX));
        self.shortfall_db = allowed_db - wished_db;
        allowed_db.clamp(SILENCE_DB, MOST_DB)
    }

    pub fn is_limited(&self) -> bool {
        self.shortfall_db.abs() > LIMIT_TOLERANCE_DB
    }
}

/// The pre-amp's part of the gain, or 0 if that stage is off.
pub fn preamp_db(context: &Context) -> f32 {
    if context.stages().preamp {
        context.fader.preamp_db()
    } else {
        0.0
    }
}

fn automatic_db(context: &Context) -> f32 {
    let (stages, mix) = (context.stages(), &context.conditions.mix);
    let advice = &context.targets.advice;
    let features = context.features;
    if let Some(gain_db) = noise_db(context).filter(|_| stages.preamp || stages.fader) {
        return gain_db;
    }
    if let Some(gain_db) = context.targets.gain_db.filter(|_| stages.fader) {
        return gain_db;
    }
    // Hiss gets no level of its own, not even a lead's boost.
    if !stages.fader || !features.is_music() {
        return preamp_db(context);
    }
    let ridden_db = context.fader.gain_db() + context.targets.level_lu;
    let gain_db = match mix.loudness {
        LoudnessModel::R128 => ridden_db,
        LoudnessModel::Hearing => ridden_db - advice.correction_db + advice.role_trim_db,
        LoudnessModel::Iso226 => {
            let makeup_db = if mix.auto_master {
                advice.iso226_makeup_db
            } else {
                0.0
            };
            return preamp_db(context) + (advice.iso226_db + makeup_db).max(-60.0);
        }
    };
    if stages.preamp {
        gain_db
    } else {
        gain_db.clamp(-FADER_RANGE_DB, FADER_RANGE_DB)
    }
}

/// The gain for a track that holds noise now.
fn noise_db(context: &Context) -> Option<f32> {
    let (features, character) = (context.features, &context.features.character);
    let is_noise = features.noise().is_some() || features.holds_signal;
    // Once a tone has stopped, the track is made ready for the music that follows it.
    let may_sound = features.hop_power > character.noise_power * STOPPED
        || character.level.is_final() && !features.is_music()
        || context.conditions.phase.jumps();
    let is_spill = features.noise() == Some(Noise::Spill);
    let deepest_db = if is_spill {
        DEEPEST_SPILL_DB
    } else {
        SILENCE_DB
    };
    (context.stages().screen && is_noise && may_sound)
        .then(|| (NOISE_LUFS - power_to_lufs(character.noise_power)).clamp(deepest_db, 0.0))
}
