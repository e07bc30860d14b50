//! The stages of a channel strip, in the order in which the audio meets them.
//!
//! Each has a folder. Its `mod.rs` processes four tracks' audio, and its `rule.rs` moves one
//! track's controls.

mod alignment;
mod compressor;
mod dc_filter;
mod equaliser;
mod expander;
mod list;
pub mod output;
mod shape;

pub use shape::{InsertRule, Scratch, Stage};

// Whatever loudness these take is made up. The output stage follows them, with every gain.
list::inserts! {
    alignment: alignment::AlignmentRule,
    dc_filter: dc_filter::DcRule,
    expander: expander::ExpanderRule,
    compressor: compressor::CompressorRule,
    equaliser: equaliser::EqualiserRule,
}
