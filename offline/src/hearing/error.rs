//! What can stop the model of hearing.

use std::path::PathBuf;

use mixwright::hearing::ModelError;

use crate::mix::MixError;

/// Why a recording could not be heard.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HearingError {
    /// The recording could not be played, or the caller asked for a stop.
    #[error(transparent)]
    Mix(#[from] MixError),
    /// The playback level or the sample rate is impossible.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// A headphone's response could not be read.
    #[error("cannot use the headphone response in {}: {problem}", path.display())]
    Headphone {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        problem: String,
    },
}
