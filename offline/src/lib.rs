//! Mixwright for whole recordings: files, two-pass mixing and reverse engineering.

pub mod input;
pub mod output;

mod handle;
mod resample;
