//! Mixwright Track: many instances in one CLAP host.

mod changes;
mod editor;
mod mixing;
mod project;
#[path = "../../../tests/raw_session/mod.rs"]
mod raw_session;
mod saving;
