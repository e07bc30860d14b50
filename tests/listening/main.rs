//! What a listener must hear, measured at the outputs with the `ebur128` crate.

mod arrangement;
mod bad_input;
mod blocks;
mod clicks;
mod finishing;
mod levels;
mod memory;
mod meters;
mod models;
mod monitor;
mod noise;
mod panning;
mod players;
mod premixed;
mod processing;
mod recognition;
mod reverb;
mod rig;
mod roles;
mod signals;
mod sources;
mod speech;
mod spill;
mod stage;
#[path = "../synthetic_voice/mod.rs"]
mod synthetic_voice;
mod tone;
