//! What a track tells the controller. It is plain data, and holds no audio.

use crate::dsp::smoothing::fraction;
use crate::measure::timbre::{BANDS, Timbre};
use crate::measure::voicing::Voicing;
use crate::measure::{ActivityDetector, Dynamics, Frame, Image, Phrasing, Share};
use crate::role::Role;
use crate::settings::TrackSettings;
use crate::status::Noise;
use crate::units::power_to_lufs;

/// Names a track for as long as its controller lives, in whatever order messages arrive.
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
    pub activity: ActivityDetector,
    /// Whether this hop was music to learn from.
    pub is_learnable: bool,
    pub is_faulty: bool,
    /// How much playing its level rests on.
    pub heard_s: f32,
    /// The share of the time that it plays.
    pub presence: f32,
    /// What it holds now, if that is known to be no performance.
    pub noise: Option<Noise>,
    /// How far the partials stood out of its latest spectrum.
    pub tonality_db: f32,
    /// The power in each octave of that spectrum.
    pub band_powers: [f32; BANDS],
    /// The input's K-weighted power and its largest magnitude in this hop.
    pub hop_power: f32,
    pub hop_peak: f32,
    /// The share of that power that is on the right.
    pub hop_right_share: f32,
    /// Its power in this hop without the lows, from which its spill on a voice follows.
    pub key_power: f32,
    /// The K-weighted power of the last 100 ms, of the last 400, and of the last 3 s of playing.
    pub fast_power: f32,
    pub momentary_power: f32,
    pub played_power: Option<f32>,
    /// The loudness that it usually plays at, and that it is taken to have now.
    pub usual_lufs: f32,
    pub input_lufs: f32,
    /// Whether its whole recording has been heard.
    pub is_final: bool,
    pub has_offset: bool,
    pub trim_db: f32,
    /// The role that its sound suggests.
    pub guessed_role: Role,
    pub voicing: Voicing,
    /// Whether it asks to be listened to for a voice.
    pub wants_listener: bool,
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
    /// What the track can say by itself of the frame that ends here, and has this momentary `power`.
    pub fn frame(&self, power: f32) -> Frame {
        /// The tonality of breath and of speech, and that of a clear note.
        const PITCHED_DB: [f32; 2] = [8.0, 20.0];
        let mut frame = Frame::at(power_to_lufs(power));
        frame.pitch = Share::new(fraction(self.tonality_db, PITCHED_DB[0], PITCHED_DB[1]));
        frame.noise = self.noise;
        frame
    }

    /// Makes it the summary of a track that is getting no audio.
    pub fn fall_silent(&mut self) {
        (
            self.activity,
            self.is_learnable,
            self.wants_listener,
            self.noise,
        ) = Default::default();
        (self.hop_power, self.hop_peak, self.key_power) = Default::default();
        (self.fast_power, self.momentary_power) = Default::default();
    }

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
