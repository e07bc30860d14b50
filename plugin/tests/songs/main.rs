//! Play once, Freeze, bounce: both plugins against the command, in a CLAP host.

mod daw;
mod freeze;
mod master;
#[path = "../../../tests/raw_session/mod.rs"]
mod raw_session;
mod real;

use mixwright_host::trial::Song;

/// A short song that needs no recordings.
fn synthetic() -> Song {
    Song {
        rate_hz: raw_session::RATE_HZ,
        names: raw_session::NAMES.map(String::from).into(),
        tracks: raw_session::tracks().into_iter().map(Vec::from).collect(),
    }
}
