//! Mixwright for whole recordings: files, two-pass mixing and reverse engineering.

pub mod analyze;
pub mod hearing;
pub mod input;
pub mod mix;
pub mod output;
pub mod reverse;

mod handle;
mod resample;
