//! The project's chores: `cargo xtask --help` lists them.

mod bundle;
mod demo;
mod hosts;
mod song;

use std::path::Path;

use clap::Parser;

/// Bundling, demos, host tests and benchmarks for Mixwright.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Build the CLAP and the VST3 into target/bundled
    Bundle(bundle::Args),
    /// Play a song through the real plugin, and write it before and after
    Demo(demo::Args),
    /// Check the bundles and the standalone in real hosts
    Hosts(hosts::Args),
}

fn main() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Bundle(args) => bundle::run(&args),
        Command::Demo(args) => demo::run(&args),
        Command::Hosts(args) => hosts::run(&args),
    }
}

/// The root of the workspace.
fn root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}
