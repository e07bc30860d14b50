//! Mixwright without a host: on JACK, or on the system's audio.

use std::process::ExitCode;

fn main() -> ExitCode {
    match mixwright_plugin::standalone::run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
