//! Balancing and unmasking a recording by a model of hearing, after Ward, Reiss and Athwal (2012).
//!
//! [`Hearing::listen`] takes every track's spectra once. Gains are then tried on those, on all cores.
//!
//! ```no_run
//! use std::ops::ControlFlow;
//!
//! use mixwright::hearing::{Listening, Resolution};
//! use mixwright_offline::hearing::{Balancing, Hearing, Part};
//! use mixwright_offline::input::Recording;
//!
//! let song = Recording::find(&["song"])?;
//! let carry_on = |_step, _fraction| ControlFlow::Continue(());
//! let rate_hz = song.sample_rate_hz();
//! let hearing = Hearing::listen(&song, rate_hz, &Listening::default(), Resolution::Fast, &carry_on)?;
//! let mut parts = vec![Part::default(); song.tracks.len()];
//! let warnings = hearing.balance(&mut parts, &Balancing::default(), &carry_on)?;
//! let cuts = hearing.unmask(&parts, &[0], &carry_on)?;
//! let gain_db = parts[1].gain_db.at(250) + cuts[1].at(250);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod activity;
mod analysis;
mod balance;
mod curve;
mod error;
mod headphone;
mod level;
mod listen;
mod part;
mod rides;
mod solve;
mod unmask;

pub use analysis::{TrackLoudness, analyze};
pub use balance::{Averaging, Balancing, Rides};
pub use curve::Curve;
pub use error::HearingError;
pub use headphone::read_headphone;
pub use level::MixLevel;
pub use listen::Hearing;
pub use part::Part;
