//! The engine's balance on the real songs in `../shared`, measured with the `ebur128` crate.
//! Run with `--ignored --nocapture` to see the figures.

mod cases;
mod ensembles;
#[path = "../../../tests/scorecard/mod.rs"]
mod faults;
mod files;
mod finish;
mod kit;
mod levels;
mod premixed;
mod processing;
mod recognition;
mod scorecard;
mod song;
mod spectrum;
mod speech;
