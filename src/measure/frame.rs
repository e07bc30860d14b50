//! What a track held during a tenth of a second. All decisions about its level are made from these.

use crate::status::Noise;
use crate::time::HOPS_PER_SECOND;
use crate::units::lufs_to_power;

pub const FRAMES_PER_S: usize = 10;
pub const FRAME_S: f32 = 1.0 / FRAMES_PER_S as f32;
pub const HOPS_PER_FRAME: usize = HOPS_PER_SECOND / FRAMES_PER_S;

const STEPS_PER_LU: f32 = 100.0;

/// A number from 0 to 1, in one byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Share(u8);

impl Share {
    pub fn new(share: f32) -> Self {
        Self((share * f32::from(u8::MAX)).round() as u8)
    }

    pub fn get(self) -> f32 {
        f32::from(self.0) / f32::from(u8::MAX)
    }
}

/// It takes six bytes, since an hour of one track has 36,000.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    loudness: i16,
    /// How clearly it holds a note.
    pub pitch: Share,
    /// How surely its sound comes and goes with that of other tracks. This is true of spill, and
    /// also of players who share a room.
    pub likeness: Share,
    /// How surely it is spill, going by that and by how far it is under those tracks.
    pub spill: Share,
    /// What it is, if it is known to be no performance.
    pub noise: Option<Noise>,
}

impl Frame {
    /// A frame with this momentary loudness, of which nothing else is known.
    pub fn at(lufs: f32) -> Self {
        Self {
            loudness: (lufs * STEPS_PER_LU).round() as i16,
            pitch: Share::default(),
            likeness: Share::default(),
            spill: Share::default(),
            noise: None,
        }
    }

    /// The loudness of the 400 ms that end with it.
    pub fn lufs(&self) -> f32 {
        f32::from(self.loudness) / STEPS_PER_LU
    }

    pub fn power(&self) -> f32 {
        lufs_to_power(self.lufs())
    }
}

impl Default for Frame {
    fn default() -> Self {
        Self::at(crate::units::SILENCE_DB)
    }
}
