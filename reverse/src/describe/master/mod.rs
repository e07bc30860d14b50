//! What was done to the sum, so that it is reported once and not in every track.
//!
//! The mix cannot tell that from the same thing done to each track. It is put down to the master
//! only where that explains the tracks much better.

mod dynamics;
mod eq;

pub use dynamics::compressor;
pub use eq::take_eq;

/// Fewer tracks than this may agree by chance.
const LEAST_TRACKS: usize = 3;
