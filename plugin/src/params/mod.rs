//! The parameters that a host shows, automates and saves.
//!
//! Their IDs are stored in users' projects, and their ranges in automation lanes: neither may
//! change. They come from the engine's table of settings, so the plugin and `mixwright mix --live`
//! agree.

mod choice;
mod hand;
mod maker;
mod parts;
mod taper;
mod text;

pub use choice::{Choice, ChoiceParam, Options};
pub(crate) use hand::{Hand, set};
pub use maker::OptionalParam;
pub(crate) use maker::full_name;
pub use parts::{AllParams, MixParams, TrackParams};
pub(crate) use taper::Taper;
pub use text::show_pan;
pub(crate) use text::{read_number, show_decibels};
