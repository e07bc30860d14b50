//! Describes what the mixer is doing.

use super::Mixer;
use crate::decide::LIMIT_TOLERANCE_DB;
use crate::dsp::frame::PAIRS;
use crate::measure::Features;
use crate::status::{Activity, CompressorStatus, EqCut, EqStatus, MixStatus, TrackStatus};
use crate::units::{SILENCE_DB, gain_to_db, power_to_lufs};

/// Two microphones on one source never agree this well. Only a copy does.
const SAME_SIGNAL: f32 = 0.995;

impl Mixer {
    /// The mix's measurements and controls.
    pub fn status(&self) -> MixStatus {
        let output = &self.ears.output;
        MixStatus {
            momentary_lufs: lufs(output.loudness.momentary.mean()),
            short_term_lufs: lufs(output.loudness.short_term.mean()),
            peak_db: gain_to_db(output.peak.peak()),
            master_db: self.decider.master_db,
            limiter_db: gain_to_db(output.limiting.peak()).max(0.0),
            safety_db: self.decider.safety.cut_db,
            width: self.decider.plan.stage.width(&self.settings.mix),
        }
    }

    /// Each track's measurements and controls.
    pub fn track_statuses(&self) -> impl ExactSizeIterator<Item = TrackStatus> {
        (0..self.ears.features.len()).map(|index| self.track_status(index))
    }

    fn track_status(&self, index: usize) -> TrackStatus {
        let (features, meter) = (&self.ears.features[index], &self.ears.meters[index]);
        let (track, settings) = (&self.decider.tracks[index], &self.settings.tracks[index]);
        let (character, motors) = (&features.character, &track.motors);
        let preamp_db = track.preamp_db;
        let heard = if self.models.runs_hearing {
            self.models.hearing.heard(index)
        } else {
            Default::default()
        };
        let balance = self
            .models
            .runs_iso226
            .then(|| self.models.iso226.balance(index));
        let compressor = self.compressor_status(index);
        let input_lufs = lufs(meter.loudness.momentary.mean());
        let path_db = motors.gain_db + motors.makeup_db - compressor.reduction_db
            + gain_to_db(motors.in_mix)
            + self.decider.master_db
            + self.settings.mix.output_db
            - self.decider.safety.cut_db
            - heard.cut_db;
        let mut earlier = self.ears.likeness.before(index);
        let copy =
            earlier.find(|(_, pair)| pair.is_known() && pair.correlation().abs() > SAME_SIGNAL);
        TrackStatus {
            activity: activity(features),
            role: track.part.role,
            lead: track.part.is_lead,
            learning: character.level.is_learning() || self.attention().keeps_learning(),
            input_lufs,
            short_term_lufs: lufs(meter.loudness.short_term.mean()),
            usual_lufs: features.usual_lufs.max(SILENCE_DB),
            input_peak_db: gain_to_db(meter.peak.peak()),
            output_lufs: if input_lufs > SILENCE_DB {
                (input_lufs + path_db).max(SILENCE_DB)
            } else {
                SILENCE_DB
            },
            centroid_hz: if features.has_timbre() {
                character.timbre.centroid_hz()
            } else {
                0.0
            },
            loudness_range_lu: character.dynamics.range_lu().unwrap_or(0.0),
            level_lu: track.level_lu,
            preamp_db,
            fader_db: motors.gain_db - settings.offset_db - preamp_db,
            gain_db: motors.gain_db,
            makeup_db: motors.makeup_db,
            limited: features.is_music() && track.shortfall_db.abs() > LIMIT_TOLERANCE_DB,
            pan: motors.pan,
            compressor,
            eq: EqStatus {
                high_pass_hz: (motors.high_pass_depth > 0.5).then_some(motors.high_pass_hz),
                cuts: motors.cuts.map(|cut| EqCut {
                    frequency_hz: cut.frequency_hz,
                    gain_db: 0.0 - cut.depth_db,
                }),
            },
            inverted: track.part.is_inverted,
            partner: (track.part.source != index).then_some(track.part.source),
            duplicate_of: copy.map(|(other, _)| other),
            clipping: meter.is_clipping(),
            faulty: meter.is_faulty(),
            audibility: heard.audibility,
            masked_by: heard.masked_by,
            unmasking_db: heard.cut_db,
            fader_share: balance.map(|balance| balance.fader),
            out_of_range: balance.is_some_and(|balance| balance.is_out_of_range),
        }
    }

    fn compressor_status(&self, index: usize) -> CompressorStatus {
        let curve = self.decider.strips[index].curve;
        CompressorStatus {
            threshold_db: curve.threshold_db + self.decider.tracks[index].motors.gain_db,
            ratio: 1.0 / (1.0 - curve.slope),
            attack_ms: curve.attack_s * 1e3,
            release_ms: curve.release_s * 1e3,
            reduction_db: self.banks[index / PAIRS].strips.reduction_db(index % PAIRS),
        }
    }
}

fn lufs(power: f32) -> f32 {
    power_to_lufs(power).max(SILENCE_DB)
}

fn activity(features: &Features) -> Activity {
    match (features.is_music(), features.gate.is_playing()) {
        (true, true) => Activity::Playing,
        (true, false) => Activity::Resting,
        (false, _) if features.has_signal => Activity::TooQuiet,
        (false, _) => Activity::Unused,
    }
}
