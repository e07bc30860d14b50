//! From tracks as they are stored to tracks that are fit for mixing.

use super::{InputError, Recording};

/// The user's say in [`Recording::prepare`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Preparation {
    /// Start each track at its BWF time stamp, counted from the earliest.
    pub place_by_time_stamps: bool,
    /// Keep stereo files stereo, even those that hold a mono source.
    pub keep_stereo: bool,
    /// Never leave out a track whose name contains one of these, in any case.
    pub keep: Vec<String>,
}

pub(super) fn prepare(recording: Recording, _: &Preparation) -> Result<Recording, InputError> {
    Ok(recording)
}
