//! Puts a track's gain together from its automatic parts and the user's.

use super::fader::FADER_RANGE_DB;
use super::{Scene, Track};

/// A gain that the user's limits move by less than this counts as met.
pub const LIMIT_TOLERANCE_DB: f32 = 0.5;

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
    allowed_db
}

fn automatic_db(scene: &Scene, index: usize, track: &Track) -> f32 {
    let fader = &track.plan.fader;
    // Hiss gets no level of its own, not even a lead's boost.
    let level_lu = if scene.features[index].is_music() {
        track.level_lu
    } else {
        0.0
    };
    let stages = scene.stages(index);
    match (stages.preamp, stages.fader) {
        (true, true) => fader.gain_db() + level_lu,
        // The sum is the one that was smoothed, so it sets the pace while the pre-amp finds its level.
        (true, false) => fader
            .preamp_db()
            .min(fader.gain_db() + FADER_RANGE_DB * 0.5),
        (false, true) => (fader.gain_db() + level_lu).clamp(-FADER_RANGE_DB, FADER_RANGE_DB),
        (false, false) => 0.0,
    }
}
