//! The `mixwright` program, run as a user runs it and heard through an independent meter.

mod analyze;
mod bad_input;
#[cfg(unix)]
mod browser;
mod findings;
mod flags;
mod formats;
mod hearing;
mod hearing_accuracy;
mod mix;
#[path = "../../../tests/raw_session/mod.rs"]
mod raw_session;
mod reference;
mod replacing;
mod report;
mod reuse;
mod reverse;
mod saved;
mod settings;
mod songs;
mod speech;
mod studio;
#[path = "../../../tests/synthetic_voice/mod.rs"]
mod synthetic_voice;
mod warnings;
