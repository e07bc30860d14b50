//! How the instances of Mixwright Track in one process find each other, and what they share.
//!
//! ```text
//! host, editor ──► Instance ──► the list of mixes ──► Mix ──► Hub ◄──► each audio thread's Player
//! ```
//!
//! One lock guards the list, and audio threads never take it. They know only the [`Air`] of their mix.

mod instance;
mod mix;
mod saved;
mod view;

pub(crate) use instance::Antenna;
pub use instance::{Instance, Place, Switches};
pub use mix::{Air, Console, Row};
pub use view::{Plate, Sight};
