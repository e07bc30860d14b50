//! The plain data that passes between the tracks and the controller. None of it is audio.

mod cue;
mod summary;
mod targets;

pub use cue::{Cue, MUSIC_LUFS, PROVEN_S, WORKING_LUFS};
pub use summary::{StripSummary, TrackId, TrackSummary};
pub use targets::{
    Advice, Automation, CUTS, CompressionTarget, Cut, EqTarget, Part, Space, Speech, TrackTargets,
    blended_lu,
};
