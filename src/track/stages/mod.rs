//! The stages of a channel strip, in the order in which the audio meets them.
//!
//! Each has a folder. Its `mod.rs` processes four tracks' audio, and its `rule.rs` moves one
//! track's controls.

mod compressor;
mod equaliser;
mod list;
pub mod output;
mod shape;

pub use shape::{InsertRule, Scratch, Stage};

// Whatever loudness these take is made up. The output stage follows them, with every gain.
list::inserts! {
    compressor: compressor::CompressorRule,
    equaliser: equaliser::EqualiserRule,
}
