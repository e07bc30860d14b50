//! Puts a track's gain together from its automatic parts and the user's.

use super::fader::FADER_RANGE_DB;
use super::{Scene, Track};
use crate::hearing::role_trim_phons;
use crate::settings::LoudnessModel;
use crate::units::SILENCE_DB;

/// A gain that the user's limits move by less than this counts as met.
pub const LIMIT_TOLERANCE_DB: f32 = 0.5;

/// A chain of relations can ask for any gain at all. This much keeps every sum finite.
const MOST_DB: f32 = 84.0;

/// The gain that a track should have now, before the makeup, the pan law and the master.
pub fn wanted_db(scene: &Scene, index: usize, track: &mut Track) -> f32 {
    let settings = &scene.tracks[index];
    if !settings.manual {
        track.plan.automatic_db = automatic_db(scene, index, track);
    }
    let wished_db = settings.fixed_gain_db.unwrap_or(track.plan.automatic_db) + settings.offset_db;
    let allowed_db = wished_db
        .max(settings.min_gain_db.unwrap_or(f32::MIN))
        .min(settings.max_gain_db.unwrap_or(f32::MAX));
    track.shortfall_db = allowed_db - wished_db;
    allowed_db.clamp(SILENCE_DB, MOST_DB)
}

pub fn preamp_db(scene: &Scene, index: usize, track: &Track) -> f32 {
    if scene.stages(index).preamp {
        track.plan.fader.preamp_db()
    } else {
        0.0
    }
}

fn automatic_db(scene: &Scene, index: usize, track: &Track) -> f32 {
    let (stages, advice) = (scene.stages(index), &scene.advice[index]);
    // Hiss gets no level of its own, not even a lead's boost.
    if !stages.fader || !scene.features[index].is_music() {
        return preamp_db(scene, index, track);
    }
    let ridden_db = track.plan.fader.gain_db() + track.level_lu;
    let gain_db = match scene.mix.loudness {
        LoudnessModel::R128 => ridden_db,
        LoudnessModel::Hearing if track.part.group.is_none() => ridden_db - advice.correction_db,
        LoudnessModel::Hearing => {
            ridden_db - advice.correction_db + role_trim_phons(track.part.role)
        }
        LoudnessModel::Iso226 => {
            let makeup_db = if scene.mix.auto_master {
                advice.iso226_makeup_db
            } else {
                0.0
            };
            return preamp_db(scene, index, track) + (advice.iso226_db + makeup_db).max(-60.0);
        }
    };
    if stages.preamp {
        gain_db
    } else {
        gain_db.clamp(-FADER_RANGE_DB, FADER_RANGE_DB)
    }
}
