//! The project's chores: `cargo xtask --help` lists them.

mod audio_unit;
mod bench;
mod bundle;
mod cargo;
mod demo;
mod endurance;
mod hosts;
#[cfg(test)]
mod imports;
mod install;
mod mac_bundle;
mod package;
mod resident;
mod screenshot;
mod song;

use std::path::Path;

use clap::Parser;

use cargo::Profile;

/// Bundling, demos, host tests and benchmarks for Mixwright.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Measure speed and memory against peers
    Bench(bench::Args),
    /// Mix for hours, and check that nothing drifts
    Endurance(endurance::Args),
    /// Build the plugins, in every format that this system has, into target/bundled
    Bundle(Profile),
    /// Play a song through the real plugin, and write it before and after
    Demo(demo::Args),
    /// Check the bundles and the standalone in real hosts
    Hosts(hosts::Args),
    /// Build the plugins and put them in the standard plugin folders
    Install(Profile),
    /// Remove the plugins from those folders
    Uninstall,
    /// Make an archive of the plugins, the programs and the manual in target/dist
    Package(package::Args),
    /// Check that the command works from `cargo install --git`, with its sources gone
    CheckCargoInstall(Profile),
    /// Draw the editor mixing the demo song into assets/screenshots
    Screenshot(screenshot::Args),
}

fn main() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Bench(args) => bench::run(&args),
        Command::Endurance(args) => endurance::run(&args),
        Command::Bundle(args) => bundle::run(args),
        Command::Demo(args) => demo::run(&args),
        Command::Hosts(args) => hosts::run(&args),
        Command::Install(args) => install::install(args),
        Command::Uninstall => install::uninstall(),
        Command::Package(args) => package::run(&args),
        Command::CheckCargoInstall(args) => package::check::cargo_install(args),
        Command::Screenshot(args) => screenshot::run(&args),
    }
}

/// The root of the workspace.
fn root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}
