//! The editor, driven as a user would drive it, with the real engine behind it.

mod audio;
mod commands;
mod files;
mod findings;
mod first_mix;
mod habits;
mod looks;
#[path = "../../../tests/raw_session/mod.rs"]
mod raw_session;
mod rig;
mod script;
mod stages;
#[path = "../../../tests/synthetic_voice/mod.rs"]
mod synthetic_voice;
#[path = "../test_host/mod.rs"]
mod test_host;
mod timeline;
mod undo;
#[path = "../user/mod.rs"]
mod user;
mod voices;
