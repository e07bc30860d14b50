//! The `mixwright` command: arguments in, and files, tables and reports out.
//!
//! The work itself is done by `mixwright_offline` and `mixwright_reverse`.

use std::process::ExitCode;

use clap::Parser;
use mixwright_cli::{Command, interrupt, terminal};
use mixwright_offline::MixError;

fn main() -> ExitCode {
    let Err(error) = Command::parse().run() else {
        return ExitCode::SUCCESS;
    };
    terminal::error(&error);
    match error.downcast_ref() {
        Some(MixError::Cancelled) => interrupt::EXIT_CODE.into(),
        _ => ExitCode::FAILURE,
    }
}
