//! Turns one track's readings into its features.

use super::dynamics::DynamicsMeter;
use super::features::{Character, Features, KnownLevel, NEW_LEVEL_DB};
use super::input::Reading;
use super::noise::NoiseWatch;
use super::phrasing::PhrasingMeter;
use super::talk::TalkMeter;
use super::{contrast, image};
use crate::conditions::Phase;
use crate::dsp::smoothing::Average;
use crate::metering::{Loudness, Momentary, PeakMeter, ShortTerm};
use crate::settings::Stages;
use crate::status::Noise;
use crate::time::HOP_S;
use crate::units::{db_to_power, power_ratio, power_to_lufs};

/// How long a warning about the input stays up.
const WARNING_S: f32 = 3.0;

/// The largest 16-bit sample, less a little.
const FULL_SCALE: f32 = 0.999_9;

/// How far back the share of time that a track plays is taken.
pub const PRESENCE_S: f32 = 40.0;

/// A talker's gate lies this much lower than a player's, since the next talker may be far quieter.
const TALKER_GATE: f32 = power_ratio(-13.0);

/// The highest peak fades by 1 dB a minute, so no accident counts for ever.
const PEAK_FADE_PER_HOP: f32 = power_ratio(-0.5 * HOP_S / 60.0);

/// How a track is to be listened to.
#[derive(Clone, Copy)]
pub struct Listening {
    pub phase: Phase,
    /// How far the gate's thresholds have followed the band, as a power ratio.
    pub gate_scale: f32,
    /// How far the band is over its usual level, as a power ratio.
    pub band_scale: f32,
    pub stages: Stages,
    /// Whether the readings come from a log, which says what noise was found.
    pub is_replay: bool,
    /// For a talker's microphone: whether no other hears the present sound better.
    pub is_nearest: Option<bool>,
}

#[derive(Clone, Default)]
pub struct TrackMeter {
    pub loudness: Loudness,
    /// What the inserts left of the last 400 ms.
    pub processed: Momentary,
    pub peak: PeakMeter,
    clipping_s: f32,
    faulty_s: f32,
    /// The last 3 s of playing, with the rests left out.
    played: ShortTerm,
    /// The same as a moving average, which is there from the first hop.
    recent: Average,
    pub noise: NoiseWatch,
    dynamics: DynamicsMeter,
    phrasing: PhrasingMeter,
    pub talk: TalkMeter,
}

impl TrackMeter {
    /// Takes in one hop, from the first that holds anything on.
    pub fn add(&mut self, features: &mut Features, reading: &Reading, listening: &Listening) {
        self.show(reading);
        features.has_signal = true;
        features.hop_power = reading.power.total();
        features.key_power = reading.key_power;
        features.hop_right_share = reading.power.right / features.hop_power.max(f32::MIN_POSITIVE);
        features.hop_peak = reading.raw_peak;
        features.is_faulty = reading.faulty;
        features.fast_power = self.loudness.fast.mean();
        features.momentary_power = self.loudness.momentary.mean();

        let learns = listening.phase.learns() && !reading.faulty;
        if learns && listening.stages.repair {
            features.character.offset.add(reading);
        }
        match learns && listening.stages.screen && !features.character.is_final {
            true if listening.is_replay => {}
            true => self.noise.add_hop(features, reading),
            false => self.noise.clear(),
        }
        self.gate(features, listening);
        features.is_learnable = listening.phase.adapts()
            && !reading.faulty
            && features.activity.is_sounding()
            && features.is_music();
        if learns {
            self.learn(features, reading, listening);
        }
    }

    /// Takes in one round. `gain_db` is the trim and the ride together.
    pub fn add_round(&mut self, features: &mut Features, gain_db: f32, phase: Phase) {
        if phase.learns() {
            self.phrasing
                .update(&mut features.character.phrasing, phase);
        }
        if let Some(power) = self
            .played_power()
            .filter(|_| features.is_learnable && phase.learns())
        {
            let dynamics = &mut features.character.dynamics;
            self.dynamics
                .add_short_term(dynamics, power * db_to_power(gain_db), phase);
        }
    }

    /// Takes up the `level` that the track is judged to have. What was heard at a very different one
    /// was another sound, and is forgotten if that one `may_be_forgotten`. So is what proves to be no music.
    pub fn take_level(
        &mut self,
        features: &mut Features,
        level: KnownLevel,
        may_be_forgotten: bool,
    ) {
        let before = std::mem::replace(&mut features.level, level);
        let character = &mut features.character;
        let was_no_music = before.is_music && !level.is_music;
        if character.is_final || level.power == before.power && !was_no_music {
            return;
        }
        let lufs = power_to_lufs(level.power);
        let rise_db = lufs - std::mem::replace(&mut character.usual_lufs, lufs);
        if rise_db > NEW_LEVEL_DB {
            character.voicing.doubt();
        }
        if was_no_music || rise_db.abs() > NEW_LEVEL_DB && may_be_forgotten {
            *character = Character {
                usual_lufs: lufs,
                image: character.image,
                presence: character.presence,
                offset: character.offset,
                voicing: character.voicing,
                highest_peak: features.hop_peak,
                ..Character::default()
            };
            (self.played, self.recent, self.dynamics, self.phrasing) = Default::default();
        }
    }

    /// Forgets the audio just heard, and keeps what was learned.
    pub fn rewind(&mut self, features: &mut Features) {
        (self.loudness, self.processed, self.peak, self.talk) = Default::default();
        (features.activity, features.others_envelope) = Default::default();
        (
            features.fast_power,
            features.momentary_power,
            features.is_learnable,
        ) = Default::default();
    }

    /// The power of the last 3 s of playing, once there has been so much.
    pub fn played_power(&self) -> Option<f32> {
        self.played.is_full().then(|| self.played.mean())
    }

    pub fn is_clipping(&self) -> bool {
        self.clipping_s > 0.0
    }

    pub fn is_faulty(&self) -> bool {
        self.faulty_s > 0.0
    }

    fn show(&mut self, reading: &Reading) {
        let countdown = |left_s: f32, again| {
            if again {
                WARNING_S
            } else {
                (left_s - HOP_S).max(0.0)
            }
        };
        self.loudness.push(reading.power.total());
        self.peak.push(reading.raw_peak);
        self.clipping_s = countdown(self.clipping_s, reading.raw_peak >= FULL_SCALE);
        self.faulty_s = countdown(self.faulty_s, reading.faulty);
    }

    fn gate(&mut self, features: &mut Features, listening: &Listening) {
        let mut reference = features.level.power * listening.gate_scale;
        if listening.stages.expand {
            reference *= features.character.contrast.gate_lift(reference);
        }
        // Music that measures as hiss is still music.
        let is_noise =
            (self.noise.found).is_some_and(|noise| noise != Noise::Hiss || !features.is_music());
        let mut power = f32::from(!features.is_faulty && !is_noise) * features.fast_power;
        if let Some(is_nearest) = listening.is_nearest {
            let sound = features.character.voicing.sound;
            power *= f32::from(self.talk.add([features.hop_power, power], sound) && is_nearest);
            reference *= TALKER_GATE;
        }
        features.activity.update(power, reference);
    }

    fn learn(&mut self, features: &mut Features, reading: &Reading, listening: &Listening) {
        let (character, activity, level) =
            (&mut features.character, &features.activity, features.level);
        let (phase, stages, power) = (listening.phase, &listening.stages, features.hop_power);
        character.highest_peak = (character.highest_peak * PEAK_FADE_PER_HOP)
            .max(reading.peak)
            .max(f32::EPSILON);
        // Two passes place a part by how much of the whole song it plays in.
        if level.heard_s > 0.0 && !(character.is_final && stages.link) {
            let playing = f32::from(activity.is_playing());
            character
                .presence
                .add(playing, HOP_S, phase.horizon_s(PRESENCE_S));
        }
        if stages.expand && !character.is_final {
            let powers = [
                features.fast_power,
                features.momentary_power,
                level.power * listening.gate_scale,
            ];
            let horizon_s = phase.horizon_s(contrast::HORIZON_S);
            (character.contrast).add(reading, powers, features.others_envelope, horizon_s);
        }
        let is_finished = stages.steady || stages.reverb;
        if is_finished && activity.is_playing() && level.is_music && !character.is_final {
            self.phrasing
                .add_hop(power, level.power * listening.band_scale);
        }
        if activity.is_sounding() {
            character
                .image
                .add(reading.power, phase.horizon_s(image::HORIZON_S));
            if !character.is_final {
                character.image.check_polarity(stages.repair);
            }
            self.played.push(power);
            self.recent.add(power, HOP_S, 3.0);
            let around = [features.momentary_power, self.recent.value()];
            self.dynamics
                .add_hop(&mut character.dynamics, reading, around, phase);
        }
    }
}
