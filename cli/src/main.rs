//! The `mixwright` command: arguments in, and files, tables and reports out.
//!
//! The work itself is done by `mixwright_offline`.

use std::process::ExitCode;

use clap::Parser;
use mixwright_cli::{Command, terminal};

fn main() -> ExitCode {
    match Command::parse().run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::error(&error);
            ExitCode::FAILURE
        }
    }
}
