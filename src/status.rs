//! What the mixer is doing, for meters and reports. Levels of silence read as
//! [`SILENCE_DB`].

use serde::{Deserialize, Serialize};

use crate::gain::Gain;
use crate::role::{Placement, Role};
use crate::units::SILENCE_DB;

/// Whether a track is taking part in the mix's decisions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Activity {
    /// It has carried no signal yet.
    #[default]
    Unused,
    /// It has carried signal, but only too quiet to be music, so it is not raised.
    TooQuiet,
    /// It has played and is now resting, so its controls stand still.
    Resting,
    /// It is playing.
    Playing,
    /// It has carried only [`Noise`], so it is not raised.
    NoiseOnly,
}

/// A sound that is not a performance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Noise {
    /// Mains hum or buzz, at 50 or 60 Hz.
    Hum,
    /// Steady, broad noise.
    Hiss,
    /// A line-up tone.
    Tone,
    /// Linear time code.
    Timecode,
    /// Sound that the other tracks explain: spill into a microphone, or a separator's leakage.
    Spill,
    /// Whatever is on a track that is known to be a click, talkback or the like.
    Utility,
}

/// A track's expander.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ExpanderStatus {
    /// The most that it lowers the track, as a positive number. It is 0 where no spill was found.
    pub range_db: f32,
    /// The gain reduction now, as a positive number.
    pub reduction_db: f32,
}

/// A track's compressor.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CompressorStatus {
    /// The threshold in dBFS, after the pre-amp and fader.
    pub threshold_db: f32,
    /// The ratio. 1 is no compression.
    pub ratio: f32,
    /// The attack's time constant.
    pub attack_ms: f32,
    /// The release's time constant.
    pub release_ms: f32,
    /// The gain reduction now, as a positive number.
    pub reduction_db: f32,
}

/// One peaking cut of a track's EQ.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct EqCut {
    /// The centre frequency.
    pub frequency_hz: f32,
    /// The gain at the centre: negative, or 0 when the filter is idle.
    pub gain_db: f32,
    /// Its Q. Higher is narrower.
    pub q: f32,
}

/// How many boosts and cuts a track has: a low shelf, three bells and a high shelf.
pub const EQ_BANDS: usize = 5;

/// The shape of an [`EqBand`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum BandShape {
    /// All that lies under the frequency.
    LowShelf,
    /// What lies around the frequency.
    #[default]
    Bell,
    /// All that lies over the frequency.
    HighShelf,
}

/// One boost or cut of a track's tone, or of the user's own EQ.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct EqBand {
    /// Its shape.
    pub shape: BandShape,
    /// A bell's centre, or where a shelf has half its gain.
    pub frequency_hz: f32,
    /// Its gain, or 0 when it is idle.
    pub gain_db: f32,
    /// Its Q. Higher is narrower.
    pub q: f32,
}

/// A track's EQ.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct EqStatus {
    /// The corner of the high-pass filter, if it is in.
    pub high_pass_hz: Option<f32>,
    /// The peaking cuts.
    pub cuts: [EqCut; 3],
    /// The boosts and cuts of its tone, or the user's own.
    pub bands: [EqBand; EQ_BANDS],
}

/// One track's measurements and controls. [`Self::findings`] lists what was found in it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TrackStatus {
    /// Whether the track is playing.
    pub activity: Activity,
    /// Its role: the user's, or else the one its sound suggests.
    pub role: Role,
    /// Whether it is mixed as a lead, by the user's switch or by its role.
    pub lead: bool,
    /// Whether it has come forward while the lead rests.
    pub featured: bool,
    /// Whether the pre-amp is still learning.
    pub learning: bool,
    /// The input's loudness over the last 400 ms.
    pub input_lufs: f32,
    /// The input's loudness over the last 3 s.
    pub short_term_lufs: f32,
    /// The input's usual loudness when it plays.
    pub usual_lufs: f32,
    /// The input's peak, falling by 20 dB a second.
    pub input_peak_db: f32,
    /// The loudness that the track has in the mix, over about the last 400 ms.
    pub output_lufs: f32,
    /// The spectral centroid, or 0 before the track has played.
    pub centroid_hz: f32,
    /// The loudness range after the fader.
    pub loudness_range_lu: f32,
    /// Where the track is meant to sit, relative to the working level, before the user's offset.
    pub level_lu: f32,
    /// Every term of its gain.
    pub gain: Gain,
    /// The pre-amp's gain.
    pub preamp_db: f32,
    /// The automatic fader's gain.
    pub fader_db: f32,
    /// Pre-amp, fader and the user's offset together, within the user's limits.
    pub gain_db: f32,
    /// The gain that makes up for what compression and EQ take away.
    pub makeup_db: f32,
    /// Whether the user's gain limits keep the track from the level it should have.
    pub limited: bool,
    /// The position, from −1 (left) to 1 (right).
    pub pan: f32,
    /// The compressor.
    pub compressor: CompressorStatus,
    /// The EQ.
    pub eq: EqStatus,
    /// Whether the polarity is inverted.
    pub inverted: bool,
    /// An earlier track that hears the same source, and is mixed as one with this.
    pub partner: Option<usize>,
    /// An earlier track that carries the very same signal.
    pub duplicate_of: Option<usize>,
    /// Whether the input reached full scale in the last few seconds.
    pub clipping: bool,
    /// Whether the input held NaN, infinite or absurd samples in the last few seconds.
    pub faulty: bool,
    /// Its partial loudness in the mix over its loudness in quiet, from 0 to 1, while it sounds and
    /// the model of hearing runs.
    pub audibility: Option<f32>,
    /// The track that masks it most, if it is masked.
    pub masked_by: Option<usize>,
    /// How far it is lowered to unmask the lead, as a positive number.
    pub unmasking_db: f32,
    /// Under ISO 226: its fader, as an amplitude. All of them add up to 1.
    pub fader_share: Option<f32>,
    /// Under ISO 226: whether it is too quiet for its fader's range, and so needs compression or a
    /// better microphone position.
    pub out_of_range: bool,
    /// What it holds, if that is not a performance.
    pub noise: Option<Noise>,
    /// The expander.
    pub expander: ExpanderStatus,
    /// The DC that is being removed, as a share of full scale, or 0.
    pub dc_offset: f32,
    /// Whether its right side is inverted, because it arrived opposed to the left.
    #[doc(hidden)]
    pub side_inverted: bool,
    /// How much later it is played than it arrived. Two passes make this negative.
    pub moved_ms: f32,
    /// The track that it is moved or inverted to match.
    #[doc(hidden)]
    pub matched_to: Option<usize>,
    /// How it stands behind the others, if it does.
    pub placement: Option<Placement>,
    /// The track whose gain it follows, as an effect's return does.
    pub follows: Option<usize>,
    /// The other half, if it is half of a stereo pair.
    #[doc(hidden)]
    pub other_half: Option<usize>,
    /// Whether it is placed where the overheads hear it.
    #[doc(hidden)]
    pub placed_by_overheads: bool,
    /// How far it was found to have been turned down since it was first learned, or 0.
    #[doc(hidden)]
    pub turned_down_db: f32,
    /// What the de-esser has lately taken off, as a positive number that falls by 20 dB a second.
    pub deessed_db: f32,
    /// What has lately been taken off its peaks, likewise.
    pub tamed_db: f32,
    /// The level of its reverb against it, if it has any.
    pub reverb_send_db: Option<f32>,
    /// How far it was found to have reverb already, from 0 to 1.
    pub wetness: f32,
    /// Whether its role rests on its sound alone, and the mixer has made up its mind.
    pub role_is_guess: bool,
    /// Under `speech`, for a microphone: its share of the power gain. All of them add up to 1.
    pub share: Option<f32>,
    /// Under `speech`, for music: how far it is ducked now, as a positive number.
    pub ducked_db: f32,
}

/// The mix's measurements and controls.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MixStatus {
    /// The output's loudness over the last 400 ms.
    pub momentary_lufs: f32,
    /// The output's loudness over the last 3 s.
    pub short_term_lufs: f32,
    /// The output's integrated loudness in the latest run of the transport, where a master measures it.
    #[doc(hidden)]
    pub integrated_lufs: Option<f32>,
    /// The gain with which that master brings the mix to its target.
    #[doc(hidden)]
    pub target_gain_db: f32,
    /// The output's peak, falling by 20 dB a second.
    pub peak_db: f32,
    /// The automatic master gain.
    pub master_db: f32,
    /// The limiter's deepest reduction, as a positive number, falling by 20 dB a second.
    pub limiter_db: f32,
    /// What feedback-safe is taking off, as a positive number.
    pub safety_db: f32,
    /// The width in use, from 0 to 1.
    pub width: f32,
    /// Whether every track is evidently someone speaking, under a preset that is not meant for that.
    pub is_only_speech: bool,
    /// Whether the tracks look like the stems of a mix, whose balance may be worth keeping.
    #[doc(hidden)]
    pub looks_mixed: bool,
}

impl TrackStatus {
    /// Makes it the status of a track that is getting no audio.
    #[doc(hidden)]
    pub fn drop_meters(&mut self) {
        (self.input_lufs, self.output_lufs) = (SILENCE_DB, SILENCE_DB);
        (self.compressor.reduction_db, self.expander.reduction_db) = (0.0, 0.0);
        (self.deessed_db, self.tamed_db) = (0.0, 0.0);
        if self.activity == Activity::Playing {
            self.activity = Activity::Resting;
        }
    }
}
