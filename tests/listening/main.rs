//! What a listener must hear, measured at the outputs with the `ebur128` crate.

mod bad_input;
mod blocks;
mod clicks;
mod levels;
mod memory;
mod meters;
mod models;
mod monitor;
mod panning;
mod processing;
mod rig;
mod roles;
mod signals;
