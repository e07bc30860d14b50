//! What the controller tells a track. It is plain data, and stays valid until the next arrives.

use super::cue::{Cue, WORKING_LUFS};
use super::summary::TrackId;
use crate::measure::{BANDS, band_hz};
use crate::preset::{Group, RoleStyle};
use crate::role::{Placement, Role};
use crate::saved::v2::{self, Bounded};
use crate::saved::{Stored, stored_as};
use crate::status::EQ_BANDS;

/// How many peaking filters a track has.
pub const CUTS: usize = 3;

#[derive(Clone, Copy, Debug, Default)]
pub struct TrackTargets {
    pub id: TrackId,
    pub part: Part,
    /// Where it should sit, from the working level.
    pub level_lu: f32,
    pub cue: Cue,
    /// A gain in place of its own, if it is a return that follows its source.
    pub gain_db: Option<f32>,

    /// The power of all the other tracks in this hop, without the lows, from which its spill follows.
    pub others_power: f32,
    /// Whether its rests are not known to hold any.
    pub is_clean: bool,
    /// How far it is delayed, to match a later microphone.
    pub delay_frames: usize,
    /// Whether a track of its source has DC. All are filtered alike, to keep their phases together.
    pub source_has_offset: bool,
    /// Whether it is a drum's microphone that has heard only the rest of the kit.
    pub is_unstruck: bool,
    /// Whether it is a whole mix that is finished already.
    pub is_finished: bool,
    /// Whether it is struck about as often as the other drums.
    pub is_in_groove: bool,
    /// Its place, and how far it leaves that for the centre while it is featured.
    pub pan: f32,
    pub centring: f32,
    /// How closely its sound follows the band, and its kit.
    pub likeness: [f32; 2],
    pub compression: CompressionTarget,
    /// How far the loudest notes of its source stand over the median one.
    pub spread_db: Option<f32>,
    pub eq: EqTarget,
    /// The gains that correct its tone, at half amount.
    pub tone_db: [f32; EQ_BANDS],
    pub space: Space,
    pub speech: Speech,
    /// Its place among the tracks that are being listened to for a voice.
    pub listener: Option<usize>,
    /// The loudness of the whole mix, from the working level.
    pub mix_lu: f32,
    /// Whether any track is soloed.
    pub has_solo: bool,
    /// The automatic master gain and the user's output level.
    pub master_db: f32,

    pub advice: Advice,
    pub automation: Automation,
}

impl TrackTargets {
    /// Where it should be now.
    pub fn position(&self) -> f32 {
        self.pan * (1.0 - self.centring * self.cue.forward)
    }

    /// Those that count while nothing is learned.
    pub fn save(&self, delay_s: f32) -> v2::Targets {
        let part = &self.part;
        v2::Targets {
            role: part.role,
            is_lead: part.is_lead,
            is_talker: part.is_talker,
            is_inverted: part.is_inverted,
            placement: part.placement,
            level_lu: self.level_lu.save(),
            is_clean: self.is_clean,
            is_finished: self.is_finished,
            is_in_groove: self.is_in_groove,
            gain_db: self.gain_db.map(Bounded),
            delay_s: delay_s.save(),
            source_has_offset: self.source_has_offset,
            is_unstruck: self.is_unstruck,
            pan: self.pan.save(),
            centring: self.centring.save(),
            rank: self.compression.rank.save(),
            excess_lu: self.compression.excess_lu.save(),
            range_lu: self.compression.range_lu.save(),
            spread_db: self.spread_db.map(Bounded),
            eq: self.eq.save(),
            tone_db: self.tone_db.save(),
            send: self.space.send.save(),
            wetness: self.space.wetness.save(),
            mix_lu: self.mix_lu.save(),
            master_db: self.master_db.save(),
            ..Default::default()
        }
    }

    /// Takes those up again, but for the delay, which depends on the rate. The others stay as they are.
    pub fn restore(&mut self, saved: &v2::Targets) {
        *self = Self {
            part: Part {
                role: saved.role,
                is_lead: saved.is_lead,
                is_talker: saved.is_talker,
                is_inverted: saved.is_inverted,
                placement: saved.placement,
                ..self.part
            },
            level_lu: saved.level_lu.0,
            is_clean: saved.is_clean,
            is_finished: saved.is_finished,
            is_in_groove: saved.is_in_groove,
            gain_db: saved.gain_db.map(|db| db.0),
            source_has_offset: saved.source_has_offset,
            is_unstruck: saved.is_unstruck,
            pan: saved.pan.0,
            centring: saved.centring.0,
            compression: CompressionTarget {
                rank: saved.rank.0,
                excess_lu: saved.excess_lu.0,
                range_lu: saved.range_lu.0,
            },
            spread_db: saved.spread_db.map(|db| db.0),
            eq: Stored::restore(&saved.eq),
            tone_db: Stored::restore(&saved.tone_db),
            space: Space {
                send: saved.send.0,
                wetness: saved.wetness.0,
            },
            mix_lu: saved.mix_lu.0,
            master_db: saved.master_db.0,
            ..*self
        };
    }
}

/// Where a track really sits, from the working level, if the balance puts it at `level_lu` and it arrives
/// at `usual_lufs`.
pub fn blended_lu(level_lu: f32, usual_lufs: f32, own_balance: f32) -> f32 {
    level_lu + own_balance * (usual_lufs - WORKING_LUFS - level_lu)
}

/// What a track does in the band. It follows from the settings and from what was learned.
#[derive(Clone, Copy, Debug, Default)]
pub struct Part {
    pub role: Role,
    pub style: RoleStyle,
    pub is_lead: bool,
    /// Whether it is a microphone that shares the gain with others.
    pub is_talker: bool,
    pub group: Option<Group>,
    pub priority: i8,
    /// The first track of the source that this one belongs to, which may be itself.
    pub source: TrackId,
    pub is_inverted: bool,
    pub placement: Option<Placement>,
}

/// How a track's loudness range compares with the others', whatever the amount of compression.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CompressionTarget {
    /// From 0 for the narrowest track to 1 for the widest.
    pub rank: f32,
    /// How much wider it is than the narrowest.
    pub excess_lu: f32,
    pub range_lu: f32,
}

/// What the sharing makes of a track in one hop.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Speech {
    /// Whether no other microphone hears the present sound better.
    pub is_nearest: bool,
    /// How far a microphone gives way to the others, or music to all of them.
    pub lowered_db: f32,
}

/// A track's place in the reverb.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Space {
    /// The amplitude of its reverb against its own, at half amount.
    pub send: f32,
    /// How far it has reverb already, from 0 to 1.
    pub wetness: f32,
}

/// How a track is to be equalised, whatever the amount.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EqTarget {
    /// The corner that its content allows, or 0 before that is known.
    pub high_pass_hz: f32,
    pub cuts: [Cut; CUTS],
}

stored_as!(EqTarget => v2::Eq { high_pass_hz, cuts });

/// An octave band in which a track masks another.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cut {
    pub band: u8,
    /// From 0 to 1.
    pub demand: f32,
    /// How much loudness the track loses for each dB of this cut.
    pub loss_per_db: f32,
}

stored_as!(Cut => v2::Cut { band, demand, loss_per_db });

impl Cut {
    pub fn frequency_hz(&self) -> f32 {
        band_hz(usize::from(self.band).min(BANDS - 1))
    }
}

/// What the other loudness models say of one track.
#[derive(Clone, Copy, Debug, Default)]
pub struct Advice {
    /// How much louder it is heard than its K-weighted loudness says.
    pub correction_db: f32,
    /// How far engineers depart from that for its role.
    pub role_trim_db: f32,
    /// How far it should give way to the lead.
    pub unmasking_db: f32,
    /// Its input gain and cross-normalised fader, and what makes up for that normalisation.
    pub iso226_db: f32,
    pub iso226_makeup_db: f32,
}

/// What the caller of two passes has worked out for one hop of a track, by means that need all of its
/// audio. The user's own settings come first.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Automation {
    /// The gain that the model of hearing wants for trim, balance and ride together.
    pub gain_db: Option<f32>,
    /// How far it gives way to a track that it masks, as a positive number.
    pub unmasking_db: f32,
    /// How much earlier the caller has moved it, so that nothing need be delayed.
    pub advance_frames: Option<usize>,
    /// A position in place of the automatic one.
    pub pan: Option<f32>,
}
