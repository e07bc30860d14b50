//! Mixwright Track: many instances in one CLAP host.

mod changes;
mod editor;
mod mixing;
mod places;
mod project;
mod projects;
#[path = "../../../tests/raw_session/mod.rs"]
mod raw_session;
mod saving;
mod vst3;
#[path = "../vst3_host/mod.rs"]
mod vst3_host;
