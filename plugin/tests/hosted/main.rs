//! The plugin as a host meets it: through its CLAP and VST3 entry points.

mod buses;
mod bypass;
mod effects;
mod manual;
mod mixing;
mod notices;
mod params;
#[path = "../../../tests/raw_session/mod.rs"]
mod raw_session;
mod realtime;
mod released;
mod restarts;
mod specification;
mod state;
mod support;
#[path = "../../../tests/synthetic_voice/mod.rs"]
mod synthetic_voice;
mod vst3;
#[path = "../vst3_host/mod.rs"]
mod vst3_host;
