//! The `mixwright` command as a library, for its own binary and for `cargo xtask`. It is not a
//! stable interface: programs should use `mixwright_offline` or `mixwright_reverse`.
#![doc(hidden)]

pub mod interrupt;
pub mod terminal;

mod analyze;
mod documents;
mod flags;
mod idle;
mod json;
mod listening;
mod mix;
mod progress;
mod report;
mod results;
mod reverse;
mod table;
mod values;
mod warnings;

pub use mix::page::page as mix_report;

use clap::{CommandFactory, Parser};
use clap_complete::Shell;

const EXAMPLES: &str = "\
Examples:
  mixwright mix song/ -o mix.wav --report mix.html
  mixwright mix song/ -o mix.flac --lead sax --target -16 --stems-out stems/
  mixwright analyze song/
  mixwright reverse song/ --mix master.wav --model both --report master.html";

/// Mixes many tracks into stereo, with no hand on the faders.
#[derive(Debug, Parser)]
#[command(name = "mixwright", version, after_help = EXAMPLES)]
pub enum Command {
    /// Mix tracks into a stereo file
    Mix(Box<mix::MixArgs>),
    /// Measure each track, and say what part it plays
    Analyze(analyze::AnalyzeArgs),
    /// Find what was done to each track of a finished mix
    Reverse(Box<reverse::ReverseArgs>),
    /// Print a script that completes these commands in a shell
    Completions {
        /// The shell
        shell: Shell,
    },
}

impl Command {
    /// Does what the command line asks.
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Mix(args) => args.run(),
            Self::Analyze(args) => args.run(),
            Self::Reverse(args) => args.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "mixwright", &mut script);
                terminal::print(String::from_utf8(script)?.trim_end())
            }
        }
    }
}
