//! What can stop a mix or an analysis.

use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;

use crate::hearing::HearingError;
use crate::input::InputError;
use crate::output::OutputError;

/// Hears how far the work has come: the name of a step, and the fraction of it that is done.
/// It is called often, from any thread. `Break` stops the work with [`MixError::Cancelled`].
pub type Progress<'a> = &'a (dyn Fn(&'static str, f32) -> ControlFlow<()> + Sync);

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
    /// The model of hearing cannot run as asked.
    #[error(transparent)]
    Hearing(Box<HearingError>),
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
    /// The caller's [`Progress`] asked for a stop.
    #[error("interrupted")]
    Cancelled,
}

impl From<HearingError> for MixError {
    fn from(error: HearingError) -> Self {
        match error {
            HearingError::Mix(error) => error,
            other => Self::Hearing(Box::new(other)),
        }
    }
}

/// The meter's error is kept as text, so that its crate stays out of our interface.
pub(crate) fn meter_error(error: ebur128::Error) -> MixError {
    MixError::Meter(error.to_string())
}

/// Tells `progress` that `done` of `total` is done.
pub(crate) fn report(
    progress: Progress,
    step: &'static str,
    done: u64,
    total: u64,
) -> Result<(), MixError> {
    match progress(step, done as f32 / total.max(1) as f32) {
        ControlFlow::Continue(()) => Ok(()),
        ControlFlow::Break(()) => Err(MixError::Cancelled),
    }
}
