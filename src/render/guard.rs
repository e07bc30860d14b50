//! Hard bounds on a track that proves far louder than was learned.
//!
//! It takes a while to judge that a level has changed. Until then these hold the track back by itself,
//! where the master's limiter would let it blast, and duck the whole band.

use super::Context;
use crate::dsp::smoothing::fraction;
use crate::gain::Gain;
use crate::messages::{PROVEN_S, WORKING_LUFS};
use crate::settings::Learning;
use crate::time::HOP_S;
use crate::units::{db_to_gain, power_to_lufs};

/// The peak ceiling lies this far over the highest peak so far, since panning and the filters can add
/// 3 dB each, and at least the second over the track's loudness, however smooth it has been.
const CEILING_DB: [f32; 2] = [9.0, 14.0];

/// An accent may stand this far over a track's place in the mix. A sound that is twice as far over is
/// no accent, and is brought all the way down.
const ACCENT_DB: f32 = 8.0;

/// While a level is being learned, an accent is more likely a sign that it is wrong.
const EARLY_ACCENT_DB: f32 = 2.0;

const RELEASE_DB_PER_S: f32 = 15.0;

/// The bounds on a track that plays a plan, whose audio may have changed since that was made.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    /// The largest sample that is expected here, unless the plan does not hold here.
    pub peak: Option<f32>,
    /// What to take off audio that has proved louder than was planned for.
    pub cut_db: f32,
    /// How far the audio is over what its thresholds were set for.
    pub rise_db: f32,
}

/// Whether the track's gain is ours to guess.
fn is_guarded(context: &Context) -> bool {
    let (settings, stages) = (context.settings, context.stages());
    let is_set = settings.manual
        || settings.fixed_gain_db.is_some()
        || context.conditions.mix.own_balance == 1.0;
    let is_held =
        context.conditions.mix.learning == Learning::Freeze || context.features.character.is_final;
    (stages.preamp || stages.fader) && !is_set && (!is_held || context.bounds.is_some())
}

/// The most that a sample may be at the track's input. It acts within the hop.
pub fn input_ceiling(context: &Context) -> Option<f32> {
    is_guarded(context).then(|| {
        let least = db_to_gain(context.targets.cue.input_lufs() + CEILING_DB[1]);
        let bounds = context.bounds.unwrap_or_default();
        let peak = bounds
            .peak
            .unwrap_or(context.features.character.highest_peak);
        least.max(db_to_gain(CEILING_DB[0]) * peak) * db_to_gain(bounds.cut_db)
    })
}

/// Bounds a track's loudness, from the next hop on.
#[derive(Clone, Copy, Debug, Default)]
pub struct SurgeGuard {
    /// The loudness of the surge at the input, while there is one.
    lufs: Option<f32>,
}

impl SurgeGuard {
    /// What to take off a track that would have this `gain`.
    pub fn cut_db(&mut self, context: &Context, gain: &Gain) -> f32 {
        let (features, targets) = (context.features, context.targets);
        if let Some(bounds) = context.bounds {
            self.lufs = None;
            return 0.0 - f32::from(is_guarded(context)) * bounds.cut_db;
        }
        // The published method has a rule of its own for this.
        if !is_guarded(context)
            || context.conditions.style.is_published
            || !context.stages().preamp
            || targets.gain_db.is_some()
            || context.conditions.phase.jumps()
        {
            self.lufs = None;
            return 0.0;
        }
        let placed_lu = if context.stages().fader {
            targets.level_lu
        } else {
            0.0
        };
        let given_db = gain.automatic_db() - gain.model_db - gain.feature_db - gain.own_db;
        let certainty = fraction(features.heard_s(), PROVEN_S, 3.0 * PROVEN_S);
        let allowed_db = targets.cue.band_db.max(0.0) + certainty * targets.part.style.accents_db;
        let expected_lufs = WORKING_LUFS + placed_lu + allowed_db - given_db;

        let mut lufs = power_to_lufs(features.momentary_power);
        if lufs > expected_lufs + 2.0 * ACCENT_DB {
            // The meter is still filling with so sudden a sound.
            lufs = lufs.max(power_to_lufs(features.fast_power));
        }
        let lufs = self
            .lufs
            .map_or(lufs, |held| lufs.max(held - RELEASE_DB_PER_S * HOP_S));
        let over_db = lufs - expected_lufs;
        let early_db = f32::from(!targets.part.style.rare) * EARLY_ACCENT_DB;

        let accent_db = early_db + (ACCENT_DB - early_db) * certainty;
        self.lufs = (over_db > ACCENT_DB).then_some(lufs);
        0.0 - (2.0 * (over_db - ACCENT_DB))
            .min(over_db)
            .max(over_db - accent_db)
            .max(0.0)
    }
}
