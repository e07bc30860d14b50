//! All that the user has asked for, as plain data. The editor reads it and changes it, and knows
//! nothing of which plugin lies behind it.
//!
//! A [`Command`] changes one thing. A [`Session`] carries commands out on a [`Store`], and can undo them.

mod address;
mod command;
mod edits;
mod history;
mod master;
mod session;

pub use address::{Address, Part};
pub use command::{Command, Refusal};
pub use edits::{Edit, Edits};
pub use history::Direction;
pub use master::{MasterSettings, OCTAVES, Reference};
pub use session::{Request, Session, Snapshot, Store};

use crate::settings::{MixSettings, TrackSettings};

/// One mix, at one moment.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Document {
    /// The mix as a whole.
    pub mix: MixSettings,
    /// What an instance on the master does to it.
    pub master: MasterSettings,
    /// Every track, in order.
    pub tracks: Vec<TrackEntry>,
}

/// One track of a [`Document`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TrackEntry {
    /// Names the track for as long as the project lives.
    pub id: u64,
    /// The user's name for it, or else the host's.
    pub name: String,
    /// What the user has chosen, without what the name says.
    pub settings: TrackSettings,
    /// The user's changes to its level in parts of the song.
    pub edits: Edits,
    /// Whether it is a group bus or a return, whose audio passes untouched. `None` leaves that to be found.
    pub passes: Option<bool>,
}
