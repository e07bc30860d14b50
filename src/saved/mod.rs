//! What the mixer has learned, in the form in which it is stored.
//!
//! The records in [`v2`] are the format, and nothing else is: the engine's own structs say with
//! [`stored_as`] which record holds them, and may be renamed and rearranged freely.

mod convert;
mod v1;
pub mod v2;

pub(crate) use convert::{Stored, stored_as};

use serde::{Deserialize, Serialize, Serializer};

/// The version that is written. A new field with a default needs no new version. A field that
/// changes its meaning does: copy the records that change to a new file, and convert the old ones
/// in [`Memory::from`].
const FORMAT: u32 = 2;

/// What was learned of one track. It holds for any sample rate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct TrackMemory {
    pub(crate) record: v2::TrackRecord,
}

/// All that a [`Mixer`](crate::Mixer) has learned.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(from = "Versioned<Vec<TrackMemory>>")]
pub struct Memory {
    pub(crate) mix: v2::Mix,
    /// Each track, in order.
    pub tracks: Vec<TrackMemory>,
}

impl Memory {
    /// Room for `track_count` tracks, none of them heard yet.
    pub fn new(track_count: usize) -> Self {
        Self {
            mix: v2::Mix::default(),
            tracks: vec![TrackMemory::default(); track_count],
        }
    }

    /// Whether it holds under any settings. What was learned under other rules does so only once a mixer
    /// has played it for a quarter of a second, under those that it was saved with.
    #[doc(hidden)]
    pub fn is_settled(&self) -> bool {
        !self
            .tracks
            .iter()
            .any(|track| track.record.plan.must_keep_gain)
    }
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Versioned<Tracks: Default> {
    /// The first release wrote none.
    format: Option<u32>,
    mix: v2::Mix,
    tracks: Tracks,
}

impl Serialize for Memory {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let versioned = Versioned {
            format: Some(FORMAT),
            mix: self.mix,
            tracks: &self.tracks[..],
        };
        versioned.serialize(to)
    }
}

/// Migrates what was read to today's format.
impl From<Versioned<Vec<TrackMemory>>> for Memory {
    fn from(
        Versioned {
            format,
            mut mix,
            mut tracks,
        }: Versioned<Vec<TrackMemory>>,
    ) -> Self {
        match format {
            None | Some(1..=FORMAT) => {
                v1::migrate(&mut mix, tracks.iter_mut().map(|track| &mut track.record));
                Self { mix, tracks }
            }
            // Gains in a form that we do not know could be a blast. Learning again is safe.
            Some(_) => Self::new(tracks.len()),
        }
    }
}
