//! Play once, Freeze, bounce: both plugins against the command, in a CLAP host.

mod daw;
#[path = "../../../tests/scorecard/mod.rs"]
mod faults;
mod freeze;
mod master;
mod meter;
#[path = "../../../tests/raw_session/mod.rs"]
mod raw_session;
mod real;
mod song;
