//! How the instances of Mixwright Track in one process find each other, and what they share.
//!
//! ```text
//! host, editor ──► Instance ──► the list of mixes ──► Mix ──► Hub ◄──► each audio thread's LinkedProcessor
//! ```
//!
//! One lock guards the list, and audio threads never take it. They know only the `AudioShared` of their mix,
//! and the `pulse` of others. When that shows a track to be in the wrong mix, they ring for the `keeper`,
//! which moves it by the rules in `projects`.

mod instance;

mod mix;
mod place;
mod projects;
mod pulse;
mod saved;
mod song;
mod switches;
mod view;

pub use instance::Instance;
pub(crate) use instance::{MixReceiver, catch_up};

pub(crate) use pulse::Beat;
pub use switches::{Place, Switches};
pub use view::{Plate, Sight};
