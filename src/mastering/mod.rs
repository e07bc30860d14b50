//! The parts of a master: a true-peak limiter, a loudness meter, and the tone and width of a reference.
//! The plugin runs them as the audio passes, and the command on a whole mix.
#![allow(missing_docs)]

mod curve;
mod limiter;
mod loudness;
mod profile;
mod true_peak;

pub use curve::{Curve, Filter};
pub use limiter::{Limiter, Slice, TRUE_PEAK_CEILING_DB, Timing};
pub use loudness::GatedLoudness;
pub use profile::{Octaves, Profile, width_db};
pub use true_peak::{Oversampler, REACH, larger};
