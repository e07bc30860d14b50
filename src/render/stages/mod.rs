//! The stages of a channel strip, in the order in which the audio meets them.
//!
//! Each has a folder. Its `mod.rs` processes four tracks' audio, and its `rule.rs` moves one
//! track's controls.

mod alignment;
mod compressor;
mod dc_filter;
pub mod deesser;
mod equaliser;
mod expander;
mod list;
pub mod output;
pub mod send;
mod shape;
mod tamer;
mod tone;

pub use shape::{InsertRule, Scratch, Stage};

// Whatever loudness these take is made up. The de-esser follows them, since making up for it would
// raise the vowels. Then come the output stage, with every gain, and the send.
list::inserts! {
    alignment: alignment::AlignmentRule,
    dc_filter: dc_filter::DcRule,
    expander: expander::ExpanderRule,
    compressor: compressor::CompressorRule,
    equaliser: equaliser::EqualiserRule,
    tone: tone::ToneRule,
    tamer: tamer::TamerRule,
}
