//! What can stop a mix or an analysis.

use std::io;
use std::path::PathBuf;

use mixwright::hearing::ModelError;

use crate::input::InputError;
use crate::output::OutputError;

/// Why a recording could not be mixed or analysed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MixError {
    /// A track could not be read.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A result could not be written.
    #[error(transparent)]
    Output(#[from] OutputError),
    /// The engine cannot run at the sample rate.
    #[error(transparent)]
    Setup(#[from] mixwright::SetupError),
    /// A headphone's response could not be read.
    #[error("cannot use the headphone response in {}: {problem}", path.display())]
    Headphone {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        problem: String,
    },
    /// A reference holds nothing to go by.
    #[error("cannot use {} as the reference: {problem}", path.display())]
    Reference {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        problem: String,
    },
    /// The settings ask for something that cannot be done.
    #[error("{0}")]
    Settings(String),
    /// The meter cannot run at the sample rate.
    #[error("cannot measure loudness: {0}")]
    Meter(String),
    /// A temporary file could not be made, written or read.
    #[error("cannot keep a temporary file in {}: {cause}", folder.display())]
    Spool {
        /// Where the file was.
        folder: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The caller's [`Progress`](crate::Progress) asked for a stop.
    #[error("interrupted")]
    Cancelled,
}

/// The model of hearing is no part of our interface, so neither is its error.
pub(crate) fn model_error(error: ModelError) -> MixError {
    match error {
        ModelError::Setup(error) => error.into(),
        other => MixError::Settings(other.to_string()),
    }
}

/// The meter's error is kept as text, so that its crate stays out of our interface.
pub(crate) fn meter_error(error: ebur128::Error) -> MixError {
    MixError::Meter(error.to_string())
}
