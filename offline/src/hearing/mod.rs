//! Balancing and unmasking a recording by a model of hearing, after Ward, Reiss and Athwal (2012).
//!
//! [`Hearing::listen`] takes every track's spectra once. Gains are then tried on those, on all cores.

mod activity;
mod analysis;
mod balance;
mod curve;
mod headphone;
mod level;
mod listen;
mod part;
mod rides;
mod shelf;
mod solve;
mod sound;
mod unmask;

#[cfg(test)]
mod tests;

pub use analysis::{TrackLoudness, analyze};
pub use balance::{Averaging, Balancing, Rides};
pub use curve::Curve;
pub use level::MixLevel;
pub use listen::Hearing;
pub use part::HeardTrack;

use std::path::Path;

use mixwright::MixSettings;
use mixwright::hearing::Listening;

use crate::MixError;
use crate::error::model_error;
use headphone::read_headphone;

/// How a mix with these settings is heard, on the headphone whose response is in a file, if any.
pub fn listening(mix: &MixSettings, headphone: Option<&Path>) -> Result<Listening, MixError> {
    let ear = headphone.map_or(Ok(mix.field.into()), read_headphone)?;
    Listening::new(mix.full_scale_spl_db, ear).map_err(model_error)
}
