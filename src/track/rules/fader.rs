//! The pre-amp, which brings a track to the working level, and the fader, which keeps it with the
//! band from there.

use crate::dsp::smoothing::{Average, share_per_step, slew};
use crate::preset::RoleStyle;
use crate::saved::{stored_as, v1};
use crate::time::HOP_S;
use crate::track::measure::Features;
use crate::track::targets::{BandLevel, WORKING_LUFS};
use crate::units::power_to_lufs;

const PREAMP_RANGE_DB: f32 = 36.0;
pub const FADER_RANGE_DB: f32 = 24.0;
/// Pre-amp and fader together. More would turn a breath into a roar.
const MOST_GAIN_DB: f32 = 45.0;
/// A faster rise would meet the body of a note with the gain that suited its first whisper.
const RISE_DB_PER_S: f32 = 45.0;
/// The fader's time constant at normal speed. A faster one is heard as a compressor.
pub const RIDE_S: f32 = 1.0;
/// A gain this far off is a mistake and not a ride. It is put right quickly, to within the second.
const FAR_OFF_DB: [f32; 2] = [8.0, 0.5];
const CATCH_UP_S: f32 = 0.1;
/// While a level is new, the gain follows it within this share of the time it has been heard.
const SETTLING: f32 = 0.15;
/// A track that has played this much longer than a newcomer can say how loud the band is playing.
const SENIORITY_S: f32 = 8.0;
/// A rare part's level is taken as at most this far under its loudest moment.
const RARE_HEADROOM_LU: f32 = 3.0;
/// A part that should be rare, yet sounds for this share of the time, is hearing something else.
const CONSTANT_PRESENCE: f32 = 0.7;

/// The time constant of the recent loudness. The published values are 3 s and 1.5 s.
pub fn recent_s(speed: f32) -> f32 {
    3.0 / speed.sqrt()
}

/// How one track is to be ridden in one hop.
pub struct Riding<'a> {
    pub band: &'a BandLevel,
    pub style: &'a RoleStyle,
    pub speed: f32,
    /// Whether the track is set by its usual loudness alone.
    pub is_fixed: bool,
    /// The most gain that it may have yet.
    pub most_db: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Fader {
    /// The gain that would bring the track's usual loudness to the working level.
    trim_db: f32,
    /// Pre-amp and fader together. Smoothing the sum lets the fader make up for the pre-amp.
    gain_db: f32,
    /// The band's level while the usual level was learned. One who joins in a quiet verse has
    /// probably been heard playing quietly.
    band_when_learned_db: Average,
    /// How far the band moved while the track rested. It is assumed to have followed.
    band_missed_db: f32,
    is_catching_up: bool,
    /// A ride that was decided elsewhere, on top of that gain.
    pub given_ride_db: f32,
}

stored_as!(Fader => v1::Fader {
    trim_db, gain_db, is_catching_up,
    band_when_learned_db as swing_when_learned_db, band_missed_db as swing_missed_db,
});

impl Fader {
    /// A fader for a track whose whole recording has been heard.
    pub fn settled(features: &Features, riding: &Riding) -> Self {
        let mut fader = Self::default();
        if features.is_music() {
            fader.gain_db = fader.aim(features, riding);
        }
        fader
    }

    /// How far the track is playing above its usual level.
    pub fn deviation_db(&self, features: &Features) -> f32 {
        let usual_lufs = features.usual_lufs - self.band_when_learned_db.value();
        features.recent_lufs + self.band_missed_db - usual_lufs
    }

    pub fn gain_db(&self) -> f32 {
        (self.gain_db + self.given_ride_db).min(MOST_GAIN_DB)
    }

    /// The sum is what is smoothed, so that holds the pre-amp back while it finds its level.
    pub fn preamp_db(&self) -> f32 {
        self.trim_db
            .min(self.gain_db + 0.5 * FADER_RANGE_DB)
            .clamp(-PREAMP_RANGE_DB, PREAMP_RANGE_DB)
    }

    pub fn update(&mut self, features: &Features, riding: &Riding) {
        let most_db = RISE_DB_PER_S * HOP_S;
        if !features.is_music() {
            // Noise that was raised by mistake comes down at once.
            if features.noise().is_some() {
                self.gain_db = self.gain_db.min(0.0);
            }
            slew(&mut self.gain_db, 0.0, most_db);
            *self = Self {
                gain_db: self.gain_db,
                ..Self::default()
            };
        } else if features.is_learnable {
            self.note_band(features, riding);
            let target_db = self.aim(features, riding).min(riding.most_db);
            let error_db = (target_db - self.gain_db).abs();
            self.is_catching_up = error_db > FAR_OFF_DB[usize::from(self.is_catching_up)];
            let ride_s = if self.is_catching_up {
                CATCH_UP_S
            } else {
                RIDE_S / riding.speed
            };
            let share = share_per_step(HOP_S, ride_s.min(SETTLING * features.heard_s()));
            self.gain_db += ((target_db - self.gain_db) * share).min(most_db);
        } else {
            self.band_missed_db += riding.band.change_db;
        }
    }

    fn note_band(&mut self, features: &Features, riding: &Riding) {
        let heard_s = features.heard_s();
        if heard_s <= HOP_S || heard_s < self.band_when_learned_db.weight_s() {
            (self.band_when_learned_db, self.band_missed_db) = Default::default();
        }
        let has_senior = riding.band.eldest_s > heard_s + SENIORITY_S;
        if features.character.level.is_learning() && has_senior {
            self.band_when_learned_db
                .add(riding.band.db, HOP_S, heard_s);
        }
        self.band_missed_db *= 1.0 - share_per_step(HOP_S, recent_s(riding.speed));
        if self.band_missed_db.abs() < 1e-4 {
            self.band_missed_db = 0.0;
        }
    }

    /// Sets the trim, and returns the gain that the track should have.
    fn aim(&mut self, features: &Features, riding: &Riding) -> f32 {
        let level = &features.character.level;
        let mut usual_lufs = features.usual_lufs;
        if riding.style.rare && !level.is_final() {
            usual_lufs = usual_lufs.max(power_to_lufs(level.loudest_power()) - RARE_HEADROOM_LU);
        }
        let trim_db = WORKING_LUFS - usual_lufs + self.band_when_learned_db.value();
        self.trim_db = trim_db.clamp(-60.0, MOST_GAIN_DB);
        if riding.style.spill && !level.has_risen() && features.presence() > CONSTANT_PRESENCE {
            self.trim_db = self.trim_db.min(0.0);
        }
        let ride_db = match riding.is_fixed || riding.style.rare {
            true => 0.0,
            false => riding.band.db - self.deviation_db(features),
        };
        let ride_db = ride_db.max(-FADER_RANGE_DB).min(riding.style.ride_up_db);
        (self.trim_db + ride_db).min(MOST_GAIN_DB)
    }
}
