//! Does to the audio what the controls say. Nothing here decides anything.

mod equaliser;
pub mod master;
pub mod strips;
