//! The `mixwright` program, run as a user runs it and heard through an independent meter.

mod analyze;
mod bad_input;
#[cfg(unix)]
mod browser;
mod flags;
mod formats;
mod hearing;
mod hearing_accuracy;
mod mix;
mod report;
mod reverse;
mod settings;
mod songs;
mod studio;
