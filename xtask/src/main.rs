//! The project's chores: `cargo xtask --help` lists them.

mod bundle;
mod song;

use std::path::Path;

use clap::Parser;

/// Bundling, demos, host tests and benchmarks for Mixwright.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Build the CLAP and the VST3 into target/bundled
    Bundle(bundle::Args),
}

fn main() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Bundle(args) => bundle::run(&args),
    }
}

/// The root of the workspace.
fn root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}
