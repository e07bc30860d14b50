//! The `mixwright` command as a library, for its own binary and for `cargo xtask`. It is not a
//! stable interface: programs should use `mixwright_offline`.

pub mod json;
pub mod progress;
pub mod table;
pub mod terminal;

use clap::Parser;

/// Mixes many tracks into stereo, with no hand on the faders.
#[derive(Debug, Parser)]
#[command(name = "mixwright", version)]
pub enum Command {}

impl Command {
    /// Does what the command line asks.
    pub fn run(self) -> anyhow::Result<()> {
        match self {}
    }
}
