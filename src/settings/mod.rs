//! The user's rules, for the mix and for each track.
//!
//! Start from `default()` and set fields. The mixer reads settings once a hop, clamps them to their
//! ranges, and glides to them, so any change at any time is safe.

pub mod file;

mod choices;
mod declare;
mod groups;
mod hints;
mod own;
mod row;
mod table;
mod value;

pub use choices::{Field, Gating, Learning, LoudnessModel, LoudnessWindow, Monitor, Preset};
pub use groups::GroupFaders;
pub use own::{OwnCompressor, OwnEq};
pub use table::{MixSettings, Stages, TrackSettings};
// Shared with the command and the plugin, and free to change.
#[doc(hidden)]
pub use row::{Description, Enabler, List, Loaded, ParamName, Setting, Table, Unit, Written};
#[doc(hidden)]
pub use value::{Kind, SettingType, Value};

use std::ops::RangeInclusive;

/// The range of [`MixSettings::lead_boost_db`].
pub const LEAD_BOOST_DB: RangeInclusive<f32> = -12.0..=12.0;
/// The range of [`MixSettings::speed`].
pub const SPEED: RangeInclusive<f32> = 0.25..=4.0;
/// The range of [`MixSettings::output_db`].
pub const OUTPUT_DB: RangeInclusive<f32> = -60.0..=12.0;
/// The range of [`MixSettings::width`] and of every amount.
pub const AMOUNT: RangeInclusive<f32> = 0.0..=1.0;
/// The range of [`MixSettings::listening_phons`].
pub const LISTENING_PHONS: RangeInclusive<f32> = 10.0..=130.0;
/// The range of [`MixSettings::full_scale_spl_db`]: from a whisper to the threshold of pain.
pub const FULL_SCALE_SPL_DB: RangeInclusive<f32> = 40.0..=140.0;
/// The range of [`TrackSettings::offset_db`].
pub const OFFSET_DB: RangeInclusive<f32> = -24.0..=24.0;
/// The range of [`TrackSettings::pan`].
pub const PAN: RangeInclusive<f32> = -1.0..=1.0;
/// The range of gain limits, fixed gains, levels and relations.
pub const GAIN_DB: RangeInclusive<f32> = -120.0..=60.0;

/// The range of [`MixSettings::reverb_decay_s`].
pub const REVERB_DECAY_S: RangeInclusive<f32> = 0.5..=4.0;
/// The range of [`TrackSettings::reverb_send_db`]. At the lowest, nothing is sent.
pub const SEND_DB: RangeInclusive<f32> = -60.0..=6.0;

/// The range of [`MixSettings::duck_db`].
pub const DUCK_DB: RangeInclusive<f32> = 0.0..=40.0;
/// The range of [`TrackSettings::weight_db`].
pub const WEIGHT_DB: RangeInclusive<f32> = -15.0..=15.0;

/// The amount of reverb in a finished mix, unless the user gives one.
#[doc(hidden)]
pub const TWO_PASS_REVERB: f32 = 0.5;

/// Plays a mix of −14 LUFS at about 85 dB SPL, the usual level for mixing.
pub(crate) const USUAL_FULL_SCALE_SPL_DB: f32 = 100.0;

/// A required loudness relative to another track, such as "2 LU under that one".
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Relation {
    /// The other track's index.
    pub track: usize,
    /// How far above the other track this one sits. Negative is under it.
    pub offset_lu: f32,
}
