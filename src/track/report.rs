//! What a track says of itself: to the controller, and to the user.

use super::Track;
use crate::audio::Channels;
use crate::conditions::Conditions;
use crate::messages::{StripSummary, TrackSummary};
use crate::render::Bank;
use crate::render::stages::InsertRule;
use crate::role::{Placement, Role};
use crate::settings::Learning;
use crate::status::{Activity, Noise, TrackStatus};
use crate::units::{SILENCE_DB, gain_to_db};

/// A gain that the user's limits move by less than this counts as met.
const LIMIT_TOLERANCE_DB: f32 = 0.5;

impl Track {
    #[inline(always)]
    pub fn summary(&self, conditions: &Conditions) -> TrackSummary {
        let (features, character) = (&self.features, &self.features.character);
        TrackSummary {
            id: self.id,
            settings: self.settings_as_heard(),
            has_signal: features.has_signal,
            is_music: features.is_music(),
            is_mono: self.channels == Channels::Mono,
            activity: features.activity,
            is_learnable: features.is_learnable,
            is_faulty: features.is_faulty,
            heard_s: features.heard_s(),
            presence: features.presence(),
            noise: self.noise(),
            tonality_db: self.spectrum.tonality_db,
            band_powers: self.spectrum.band_powers,
            hop_power: features.hop_power,
            key_power: features.key_power,
            hop_peak: features.hop_peak,
            hop_right_share: features.hop_right_share,
            fast_power: features.fast_power,
            momentary_power: features.momentary_power,
            played_power: self.meter.played_power(),
            usual_lufs: self.usual_lufs(),
            input_lufs: self.targets.cue.input_lufs(),
            is_final: character.is_final,
            has_offset: character.offset.found() > 0.0,
            trim_db: f32::from(self.context(conditions).stages().preamp) * self.targets.cue.trim_db,
            guessed_role: self.guess.role,
            voicing: character.voicing,
            wants_listener: self.wants_listener(conditions),
            noise_power: self.meter.talk.noise_power,
            timbre: character.timbre,
            image: character.image,
            dynamics: character.dynamics,
            phrasing: character.phrasing,
            floor: character.floor.band_powers(),
            strip: self.strip_summary(),
        }
    }

    /// What it holds now, if that is known to be no performance.
    fn noise(&self) -> Option<Noise> {
        let part = &self.targets.part;
        // An effect may well be made of steady noise.
        let may_hiss = part.role == Role::Effects || part.placement == Some(Placement::Ornament);
        let is_bleed = part.is_talker && !self.features.activity.is_sounding();
        match self.meter.noise.found {
            _ if self.settings.is_utility => Some(Noise::Utility),
            Some(Noise::Hiss) if may_hiss => None,
            found => found.or(is_bleed.then_some(Noise::Spill)),
        }
    }

    fn usual_lufs(&self) -> f32 {
        let level = self.targets.cue.level();
        level.map_or(SILENCE_DB, |_| self.features.character.usual_lufs)
    }

    fn activity(&self) -> Activity {
        let cue = &self.targets.cue;
        match (cue.is_music, self.features.activity.is_playing()) {
            (true, true) if cue.noise.is_none() => Activity::Playing,
            (true, _) => Activity::Resting,
            (false, _) if cue.noise.is_some() => Activity::NoiseOnly,
            (false, _) if self.has_signal() => Activity::TooQuiet,
            (false, _) => Activity::Unused,
        }
    }

    pub fn strip_summary(&self) -> StripSummary {
        StripSummary {
            pan: self.output.pan,
            gain_db: self.output.gain_db,
            shortfall_db: self.gain.gain.limit_db,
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
        let gain = self.gain.gain;
        let preamp_db = f32::from(context.stages().preamp) * targets.cue.trim_db;
        let mut status = TrackStatus {
            activity: self.activity(),
            gain,
            role: part.role,
            lead: part.is_lead,
            featured: targets.cue.forward > 0.5 && context.stages().fader,
            learning: features.is_learning()
                || conditions.phase.keeps_learning()
                || conditions.mix.learning == Learning::SoundCheck,
            input_lufs: meter.loudness.momentary.lufs(),
            short_term_lufs: meter.loudness.short_term.lufs(),
            usual_lufs: self.usual_lufs(),
            input_peak_db: gain_to_db(meter.peak.peak()),
            output_lufs: SILENCE_DB,
            centroid_hz: match features.has_timbre() {
                true => character.timbre.centroid_hz(),
                false => 0.0,
            },
            loudness_range_lu: character.dynamics.range_lu().unwrap_or(0.0),
            level_lu: targets.level_lu,
            preamp_db,
            fader_db: output.gain_db - gain.offset_db - preamp_db,
            gain_db: output.gain_db,
            makeup_db: output.makeup_db,
            limited: features.is_music() && gain.limit_db.abs() > LIMIT_TOLERANCE_DB,
            pan: output.pan,
            inverted: part.is_inverted,
            partner: (part.source != targets.id).then_some(part.source.0),
            clipping: meter.is_clipping(),
            faulty: meter.is_faulty(),
            noise: targets.cue.noise,
            side_inverted: output.side_inversion > 0.5,
            placement: part.placement,
            turned_down_db: targets.cue.turned_down_db,
            unmasking_db: 0.0 - gain.unmask_db,
            reverb_send_db: self.send.level_db(),
            wetness: targets.space.wetness,
            role_is_guess: self.settings_as_heard().role.is_none()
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
            let lag_db = output.gain_db + output.makeup_db - gain.channel_db() - gain.makeup_db;
            let path_db = gain.total_db() + lag_db + gain_to_db(output.in_mix);
            status.output_lufs = (meter.processed.lufs() + path_db).max(SILENCE_DB);
        }
        status
    }
}
