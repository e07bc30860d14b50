//! Format 2 of what was learned. These names are in users' projects: add fields, and rename none.
//!
//! A field that is missing reads as its default. What each means is told where it is used. The fields
//! after a semicolon are those of format 1, which are read for [`super::v1`] and never written.

use serde::{Deserialize, Deserializer, Serialize};

use crate::role::{Placement, Role};
use crate::status::Noise;

/// What a track was heard to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Sound {
    /// It has not been listened to yet.
    #[default]
    Unknown,
    /// Too little like a voice to be mixed as the singer, but too like one to be ducked as music.
    Unclear,
    Instrument,
    Sung,
    Spoken,
}

/// A number that is brought back into its range if it is read damaged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[serde(transparent)]
pub struct Bounded<const LOW: i32, const HIGH: i32>(pub f32);

impl<'de, const LOW: i32, const HIGH: i32> Deserialize<'de> for Bounded<LOW, HIGH> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let value = f32::deserialize(from)?.clamp(LOW as f32, HIGH as f32);
        Ok(Self(if value.is_nan() { 0.0 } else { value }))
    }
}

/// Far beyond any measurement, and small enough that a product of two is finite.
const LARGEST: i32 = 1_000_000_000;

type Finite = Bounded<{ -LARGEST }, LARGEST>;
type Positive = Bounded<0, LARGEST>;
type Decibels = Bounded<-120, 60>;
type Lufs = Bounded<-201, 60>;
type Unit = Bounded<0, 1>;
type SignedUnit = Bounded<-1, 1>;

macro_rules! records {
    ($($record:ident { $($(#[$name:meta])? $field:ident: $kind:ty),* $(,)? $(; $($old:ident: $old_kind:ty),* $(,)?)? })*) => {$(
        #[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default)]
        pub struct $record {
            $($(#[$name])? pub $field: $kind,)*
            $($(#[serde(skip_serializing)] pub $old: Option<$old_kind>,)*)?
        }
    )*};
}

records! {
    Average { value: Finite, weight_s: Positive }

    Mix { plan: MixPlan }
    MixPlan { stage: StereoField, headroom: Headroom; swing: BandLevel }
    BandLevel { db: Decibels }
    StereoField { shift: SignedUnit, automatic_width: SignedUnit }
    Headroom { cut_db: Decibels }

    LinkedTrack {
        own: TrackRecord, #[serde(rename = "among")] decided: Plan, partner: Option<u64>, mix: MixPlan,
        #[serde(rename = "told")] saved_targets: Option<Targets>,
    }
    Cue {
        is_music: bool, level_lufs: Lufs, heard_s: Positive, trim_db: Decibels, ride_db: Decibels,
        screen_db: Decibels, noise: Option<Noise>, band_db: Decibels, forward: Unit, feature_db: Decibels,
    }

    TrackRecord { cue: Cue, character: Character, plan: Plan, hearing: Hearing, iso226: Iso226 }

    Character {
        usual_lufs: Lufs, is_final: bool, image: Image, dynamics: Dynamics, timbre: Timbre,
        presence: Average, highest_peak: Positive,
        offset: Offset, contrast: Contrast,
        floor: Floor, phrasing: Phrasing, voicing: Voicing;
        level: Level, noise: Noise, noise_power: Positive,
    }
    Level { usual: Average, is_music: bool, is_final: bool }
    Image { left: Average, right: Average, cross: Average, only_left: bool, only_right: bool, is_opposed: bool }
    Offset { means: [Average; 2], mean_square: Average, found: Unit }
    Contrast { top: Positive, playing: Average, resting_db: Average, spill_db: Average, peaks_db: Average }
    Floor { playing: [Positive; 10], resting: [Average; 10] }
    Phrasing { spread_db: Average, fall_db: Average }
    Voicing { sound: Sound, looks: u8 }
    Dynamics {
        crest_squared: Average, hop_rms: Average, momentary_rms: Average,
        unweighting: Average, range_lu: Average,
    }
    Timbre {
        bands: [[Average; 10]; 2], power: Average, moments: [Average; 2], flux: Average,
        magnitude: Average, tonal_magnitude: Average,
    }

    Plan {
        guess: Guess, kinship: Pairing, company: GroupPowers, automatic_db: Decibels,
        place: Pan, #[serde(rename = "squeeze")] compression: Compression, tone: Eq, makeup: Makeup,
        level_lu: Option<Decibels>, mix_power: Average, must_keep_gain: bool, kept_db: Decibels,
         rests_likeness: Average, strokes: Strokes, tone_db: [Decibels; 5], casting: Casting,
        is_finished: bool;
        fader: Fader, ride_db: Decibels,
    }
    Guess { role: Role, doubt_s: Positive }
    Pairing { partner: Option<usize>, is_opposed: bool, lag_s: SignedUnit, is_half: bool }
    Casting {
        is_lead: bool, sung_s: Positive, alone_s: Positive,
        hears: Average, hears_faintly: Average, drum: Option<Role>, is_room: bool,
    }
    Strokes { overheads: [Average; 2], has_own: bool, own_share: Average }
    GroupPowers {
        source: Average, group: Average, backing: Average, lag_lu: Decibels,
    }
    Fader { trim_db: Decibels, gain_db: Decibels }
    Pan { side: SignedUnit, nudge: SignedUnit, position: Finite, is_moving: bool, is_own: bool }
    Compression {
        rank: Unit, excess_lu: Decibels, range_lu: Decibels,
        detector_db: Decibels, attack_s: Unit, release_s: Unit,
    }
    Eq { high_pass_hz: Positive, cuts: [Cut; 3] }
    Cut { band: u8, demand: Unit, loss_per_db: Unit }
    Makeup { kept: Average, correction_db: Decibels }

    Targets {
        role: Role, is_lead: bool, is_talker: bool, is_inverted: bool, placement: Option<Placement>,
        level_lu: Decibels, is_clean: bool, is_in_groove: bool, gain_db: Option<Decibels>,
        delay_s: Unit, source_has_offset: bool, is_unstruck: bool, pan: SignedUnit,
        rank: Unit, excess_lu: Decibels, range_lu: Decibels, spread_db: Option<Decibels>,
        eq: Eq, tone_db: [Decibels; 5], mix_lu: Decibels, master_db: Decibels, is_finished: bool,
        centring: Unit, send: Unit, wetness: Unit;
        band: BandLevel, ride_db: Decibels,
    }

    Kin { id: u64, product: Average, energy: Average, coherence: Average, scatter_db: Average, lag_s: SignedUnit }
    Section { start_s: Finite, end_s: Finite, featured: Option<u64> }

    Hearing { power: Average, sones: Average, lowered_db: Average }
    Iso226 { input_cut_db: Positive, loudness: Positive, heard_s: Positive, gate: NoiseFloor }
    NoiseFloor { floor: Positive, loudest: Positive }
}
