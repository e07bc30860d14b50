//! Mixes are made with known settings, by effects that share no code with the solver, and reversed.
//!
//! Each scene runs on synthetic tracks, and again on real songs in the ignored tests.

mod altered;
mod awkward;
mod dynamics;
mod effects;
mod linear;
mod long;
mod space;
mod studio;
mod tracks;
