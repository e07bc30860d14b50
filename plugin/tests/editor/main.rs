//! The editor, driven as a user would drive it, with the real engine behind it.

mod audio;
mod files;
mod findings;
mod habits;
mod looks;
#[path = "../../../tests/raw_session/mod.rs"]
mod raw_session;
mod rig;
mod stages;
#[path = "../../../tests/synthetic_voice/mod.rs"]
mod synthetic_voice;
mod voices;
