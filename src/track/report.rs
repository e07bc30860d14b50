//! What a track says of itself: to the ensemble, and to the user.

use super::Track;
use super::bank::Bank;
use super::measure::{Features, MUSIC_LUFS};
use super::rules::gain::preamp_db;
use super::stages::InsertRule;
use super::summary::{StripSummary, TrackSummary};
use crate::audio::Channels;
use crate::conditions::Conditions;
use crate::role::Role;
use crate::settings::Learning;
use crate::status::{Activity, Noise, TrackStatus};
use crate::units::{SILENCE_DB, gain_to_db, lufs_to_power};

/// A gate also stays open on loud spill. What is within 9 dB of the usual level is surely playing.
const PERFORMING_SHARE: f32 = 0.125;

impl Track {
    #[inline(always)]
    pub fn summary(&self, conditions: &Conditions) -> TrackSummary {
        let (features, character) = (&self.features, &self.features.character);
        TrackSummary {
            id: self.id,
            settings: self.settings,
            has_signal: features.has_signal,
            is_music: features.is_music(),
            is_mono: self.channels == Channels::Mono,
            is_sounding: features.activity.is_sounding(),
            is_playing: features.activity.is_playing(),
            is_learnable: features.is_learnable,
            is_faulty: features.is_faulty,
            heard_s: features.heard_s(),
            presence: features.presence(),
            deviation_db: self.fader.deviation_db(features),
            hop_power: features.hop_power,
            key_power: features.key_power,
            hop_peak: features.hop_peak,
            hop_right_share: features.hop_right_share,
            momentary_power: self.meter.loudness.momentary.mean(),
            usual_lufs: features.usual_lufs,
            has_risen: character.level.has_risen(),
            is_final: character.level.is_final(),
            has_offset: character.offset.found() > 0.0,
            question: self.meter.screening.question,
            is_falling: self.meter.screening.fall.is_under_way(),
            preamp_db: preamp_db(&self.context(conditions)),
            guessed_role: self.guess.role,
            voicing: character.voicing,
            wants_booth: self.wants_booth(conditions),
            noise_power: self.meter.talk.noise_power,
            timbre: character.timbre,
            image: character.image,
            dynamics: character.dynamics,
            phrasing: character.phrasing,
            floor: character.floor.band_powers(),
            strip: self.strip_summary(),
        }
    }

    /// Whether the last hop was surely a performance, and if it was noise, what noise.
    pub fn performance(&self) -> (bool, Option<Noise>) {
        let features = &self.features;
        let is_in_doubt = features.may_be_noise || features.may_be_spill;
        let is_near_level = self.targets.part.is_talker
            || self.meter.loudness.momentary.mean()
                > PERFORMING_SHARE * features.character.level.usual_power();
        (
            features.is_learnable && is_near_level && !is_in_doubt,
            self.meter.noise,
        )
    }

    pub fn strip_summary(&self) -> StripSummary {
        StripSummary {
            pan: self.output.pan,
            gain_db: self.output.gain_db,
            shortfall_db: self.gain.shortfall_db,
            matrix: self.last_controls.output.matrix,
            greatest_gain: self.unlowered_controls().greatest_gain(),
            plain_gain: self.last_controls.plain_gain,
        }
    }

    /// All of its status that it knows by itself. It is the `pair` of that `bank`.
    pub fn status(&self, conditions: &Conditions, bank: &Bank, pair: usize) -> TrackStatus {
        let context = &self.context(conditions);
        let (features, meter, output) = (&self.features, &self.meter, &self.output);
        let (character, targets, part) = (&features.character, &self.targets, &self.targets.part);
        let preamp_db = preamp_db(context);
        let mut status = TrackStatus {
            activity: activity(features),
            role: part.role,
            lead: part.is_lead,
            learning: character.level.is_learning()
                || conditions.phase.keeps_learning()
                || conditions.mix.learning == Learning::SoundCheck,
            input_lufs: meter.loudness.momentary.lufs(),
            short_term_lufs: meter.loudness.short_term.lufs(),
            usual_lufs: features.usual_lufs.max(SILENCE_DB),
            input_peak_db: gain_to_db(meter.peak.peak()),
            output_lufs: SILENCE_DB,
            centroid_hz: match features.has_timbre() {
                true => character.timbre.centroid_hz(),
                false => 0.0,
            },
            loudness_range_lu: character.dynamics.range_lu().unwrap_or(0.0),
            level_lu: targets.level_lu,
            preamp_db,
            fader_db: output.gain_db - targets.plan.offset_db(&self.settings) - preamp_db,
            gain_db: output.gain_db,
            makeup_db: output.makeup_db,
            limited: features.is_music() && self.gain.is_limited(),
            pan: output.pan,
            inverted: part.is_inverted,
            partner: (part.source != targets.id).then_some(part.source.0),
            clipping: meter.is_clipping(),
            faulty: meter.is_faulty(),
            noise: features.noise().filter(|_| context.stages().screen),
            side_inverted: output.side_inversion > 0.5,
            placement: part.placement,
            turned_down_db: features.fallen_db,
            unmasking_db: targets.advice.unmasking_db,
            reverb_send_db: self.send.level_db(),
            wetness: targets.space.wetness,
            role_is_guess: self.settings.role.is_none()
                && features.is_music()
                && part.role != Role::Other
                && (character.voicing.is_voice() || !part.is_talker),
            ducked_db: f32::from(!part.is_talker) * targets.speech.lowered_db,
            ..TrackStatus::default()
        };
        self.inserts
            .describe(context, &bank.strips.inserts, pair, &mut status);
        (self.deesser).describe(context, &bank.strips.deesser, pair, &mut status);
        if self.channels == Channels::Mono {
            // It was measured in the centre, 3 dB down.
            status.dc_offset *= std::f32::consts::SQRT_2;
        }
        if status.input_lufs > SILENCE_DB {
            let strip_db = status.gain_db + status.makeup_db;
            let last_db = targets.master_db
                - targets.safety_db
                - status.unmasking_db
                - targets.speech.lowered_db;
            let path_db = strip_db + gain_to_db(output.in_mix) + last_db;
            status.output_lufs = (meter.processed.lufs() + path_db).max(SILENCE_DB);
        }
        status
    }
}

fn activity(features: &Features) -> Activity {
    match (features.is_music(), features.activity.is_playing()) {
        (true, true) => Activity::Playing,
        (true, false) => Activity::Resting,
        (false, _)
            if features.noise().is_some()
                && features.character.noise_power > lufs_to_power(MUSIC_LUFS) =>
        {
            Activity::NoiseOnly
        }
        (false, _) if features.has_signal => Activity::TooQuiet,
        (false, _) => Activity::Unused,
    }
}
