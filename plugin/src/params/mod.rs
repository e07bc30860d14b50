//! The parameters that a host shows, automates and saves.
//!
//! Their IDs are stored in users' projects, and their ranges in automation lanes: neither may
//! change. Defaults come from the engine's, so the plugin and `mixwright mix --live` agree.

mod choice;
mod maker;
mod mix;
mod text;
mod track;

pub use choice::{Choice, ChoiceParam, Options};
pub use mix::MixParams;
pub use text::show_pan;
pub use track::TrackParams;
