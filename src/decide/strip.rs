//! Gathers all the rules' wishes for one track into its strip's controls.

use super::fader::WORKING_LUFS;
use super::motors::{CutMotor, Motors};
use super::{Scene, Track, gain, guard};
use crate::controls::{FilterControl, StripControls};
use crate::dsp::smoothing::ease;
use crate::settings::Monitor;
use crate::units::db_to_gain;

/// While a level rests on less playing than this, a fall in gain is made at once.
const URGENT_S: f32 = 0.3;

/// What a strip needs to know of the rest of the mix.
pub struct Surroundings {
    pub pan: f32,
    /// The EQ of the first track of its source, since different filters would shift their phases apart.
    pub tone: super::eq::Tone,
    pub has_solo: bool,
}

/// Moves a track's controls for one hop.
pub fn update(scene: &Scene, index: usize, track: &mut Track, around: &Surroundings) {
    let features = &scene.features[index];
    let mut target = routing(scene, index, track, around);
    target.gain_db = gain::wanted_db(scene, index, track);
    aim_processing(scene, index, track, around, &mut target);

    // The prediction goes by where the controls are, so the makeup moves in step with them.
    let now = if scene.is_starting {
        &target
    } else {
        &track.motors
    };
    if now.is_processing() {
        let cuts = now.cuts.iter().zip(around.tone.cuts);
        let eq_db: f32 = cuts
            .map(|(motor, cut)| motor.depth_db * cut.loss_per_db)
            .sum();
        let predicted_db = now.slope * track.plan.squeeze.depth_db() + eq_db;
        if scene.is_learning(index) && scene.is_rendering {
            track.plan.makeup.check(features, predicted_db);
        }
        target.makeup_db = predicted_db + track.plan.makeup.correction_db();
    }
    if scene.is_starting || !features.has_signal {
        track.motors = target;
    } else {
        let is_urgent = features.is_learnable && features.heard_s() < URGENT_S;
        track.motors.drive(&target, is_urgent);
    }
}

fn routing(scene: &Scene, index: usize, track: &Track, around: &Surroundings) -> Motors {
    let settings = &scene.tracks[index];
    let image = &scene.features[index].character.image;
    let is_ambient = scene.mix.ambient_track == Some(index);
    let is_heard = !settings.mute && !is_ambient && (settings.solo || !around.has_solo);
    Motors {
        pan: around.pan,
        fold: [0, 1].map(|side| f32::from(image.only_side() == Some(side))),
        right_share: image.right_share(),
        in_mix: f32::from(is_heard),
        in_plain_sum: f32::from(is_heard || scene.mix.monitor == Monitor::Bypass),
        inversion: f32::from(track.part.is_inverted),
        ..Motors::default()
    }
}

fn aim_processing(
    scene: &Scene,
    index: usize,
    track: &Track,
    around: &Surroundings,
    target: &mut Motors,
) {
    if !scene.features[index].is_music() {
        return;
    }
    let stages = scene.stages(index);
    if stages.compress {
        let narrowing_lu = scene.style.compression_lu * scene.mix.compression_amount;
        target.slope = track.plan.squeeze.slope(narrowing_lu);
    }
    let full_db = scene.style.eq_db * scene.mix.eq_amount;
    if stages.eq && full_db > 0.0 {
        target.cuts = around.tone.cuts.map(|cut| CutMotor {
            frequency_hz: cut.frequency_hz(),
            depth_db: if cut.frequency_hz() < 0.4 * scene.sample_rate_hz {
                cut.depth_db(full_db)
            } else {
                0.0
            },
        });
        if let Some([lowest_hz, highest_hz]) = track.part.style.high_pass_hz
            && around.tone.high_pass_hz > 0.0
        {
            target.high_pass_hz = around.tone.high_pass_hz.max(lowest_hz).min(highest_hz);
            target.high_pass_depth = 1.0;
        }
    }
}

/// The controls for where a track's motors are, with `last_gain_db` after them.
pub fn controls(scene: &Scene, index: usize, track: &Track, last_gain_db: f32) -> StripControls {
    let motors = &track.motors;
    // The strip applies all gains last, in one multiplication. Moving the threshold against the
    // fader gives the same sound as a compressor that comes after it.
    let input_lufs = WORKING_LUFS - track.plan.fader.gain_db();
    let cut = |cut: CutMotor| FilterControl {
        frequency_hz: cut.frequency_hz,
        depth: if cut.depth_db > 0.0 {
            1.0 - db_to_gain(-cut.depth_db)
        } else {
            0.0
        },
    };
    let gain = db_to_gain(motors.gain_db + motors.makeup_db + last_gain_db);
    StripControls {
        curve: track.plan.squeeze.curve(motors.slope, input_lufs),
        high_pass: FilterControl {
            frequency_hz: motors.high_pass_hz,
            depth: ease(motors.high_pass_depth),
        },
        cuts: motors.cuts.map(cut),
        matrix: motors.matrix(gain),
        ceiling: guard::input_ceiling(scene, index, track).map(|ceiling| ceiling * gain),
        plain_gain: ease(motors.in_plain_sum),
    }
}
