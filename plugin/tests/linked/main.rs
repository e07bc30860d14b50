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
#[allow(dead_code, reason = "the editor's own tests use more of it")]
#[path = "../test_host/mod.rs"]
mod test_host;
#[allow(dead_code, reason = "the editor's own tests use more of it")]
#[path = "../user/mod.rs"]
mod user;
mod vst3;
#[path = "../vst3_host/mod.rs"]
mod vst3_host;
