//! What a track tells the ensemble. It is plain data, and holds no audio.

use super::measure::screening::Question;
use super::measure::timbre::{BANDS, Timbre};
use super::measure::voicing::Voicing;
use super::measure::{Dynamics, Image, Phrasing};
use crate::role::Role;
use crate::settings::TrackSettings;

/// Names a track for as long as its ensemble lives, in whatever order messages arrive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TrackId(pub usize);

/// One track, as it stood at the end of a hop.
#[derive(Clone, Copy, Debug, Default)]
pub struct TrackSummary {
    pub id: TrackId,
    /// The user's rules for it, within their ranges.
    pub settings: TrackSettings,
    /// Whether its input has ever carried anything, however faint.
    pub has_signal: bool,
    pub is_music: bool,
    /// Whether it has one channel.
    pub is_mono: bool,
    /// Whether it sounds in this hop, and whether it has lately.
    pub is_sounding: bool,
    pub is_playing: bool,
    /// Whether this hop was music to learn from.
    pub is_learnable: bool,
    pub is_faulty: bool,
    /// How much playing its level rests on.
    pub heard_s: f32,
    /// The share of the time that it plays.
    pub presence: f32,
    /// How far it is playing above its usual level.
    pub deviation_db: f32,
    /// The input's K-weighted power and its largest magnitude in this hop.
    pub hop_power: f32,
    pub hop_peak: f32,
    /// The share of that power that is on the right.
    pub hop_right_share: f32,
    /// Its power in this hop without the lows, from which its spill on a voice follows.
    pub key_power: f32,
    /// The K-weighted power of the last 400 ms, and the loudness that it usually plays at.
    pub momentary_power: f32,
    pub usual_lufs: f32,
    /// Whether it has been far quieter for a while, as a microphone is that hears only spill.
    pub has_risen: bool,
    /// Whether its whole recording has been heard.
    pub is_final: bool,
    pub has_offset: bool,
    pub question: Question,
    /// Whether it has been playing far under its level for a while.
    pub is_falling: bool,
    pub preamp_db: f32,
    /// The role that its sound suggests.
    pub guessed_role: Role,
    pub voicing: Voicing,
    /// Whether it asks to be listened to for a voice.
    pub wants_booth: bool,
    /// For a talker's microphone: the K-weighted power of the room's noise in it.
    pub noise_power: f32,
    pub timbre: Timbre,
    pub image: Image,
    pub dynamics: Dynamics,
    pub phrasing: Phrasing,
    /// The power of the noise and spill in each band of its timbre.
    pub floor: [f32; BANDS],
    pub strip: StripSummary,
}

impl TrackSummary {
    /// Whether it is music, and enough of its spectrum has been seen to act on.
    pub fn has_timbre(&self) -> bool {
        self.is_music && self.timbre.is_known()
    }

    /// Whether the others should leave room for it. A spell of bad samples is not a rest.
    pub fn is_present(&self) -> bool {
        self.is_learnable || (self.is_faulty && self.is_music)
    }
}

/// Where a track's controls are. This part of the summary is sent again once they have moved.
#[derive(Clone, Copy, Debug, Default)]
pub struct StripSummary {
    pub pan: f32,
    /// Pre-amp, fader and offset together.
    pub gain_db: f32,
    /// How far the user's limits have moved its gain.
    pub shortfall_db: f32,
    /// From each input to the left output, then to the right, before feedback-safe.
    pub matrix: [[f32; 2]; 2],
    /// The most that its stages can multiply any frequency by, before feedback-safe.
    pub greatest_gain: f32,
    /// Its gain into the plain sum.
    pub plain_gain: f32,
}
