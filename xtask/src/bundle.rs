//! Builds the plugin and lays it out as hosts expect it.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

const PACKAGE: &str = "mixwright-plugin";

/// How to build the plugin.
#[derive(clap::Args, Clone, Copy, Debug, Default)]
#[group(id = "build")]
pub struct Args {
    /// Use the dev profile, which shares its build with the tests
    #[arg(long)]
    pub dev: bool,
}

/// Where the bundles are.
pub struct Bundles {
    pub clap: PathBuf,
    pub vst3: PathBuf,
}

pub fn run(args: &Args) -> Result<()> {
    let bundles = build(args)?;
    println!("{}\n{}", bundles.clap.display(), bundles.vst3.display());
    Ok(())
}

/// Builds and bundles the CLAP and the VST3.
pub fn build(args: &Args) -> Result<Bundles> {
    let flags = args.cargo_flags();
    let target = target_dir();
    // The bundler reads `bundler.toml` from the working directory.
    let caller_dir = std::env::current_dir().context("the working directory is gone")?;
    std::env::set_current_dir(crate::root())?;
    let bundled = nice_plug_xtask::build(&[PACKAGE.into()], &flags)
        .and_then(|()| nice_plug_xtask::bundle(&target, PACKAGE, &flags, false));
    std::env::set_current_dir(caller_dir)?;
    bundled.map(|()| Bundles {
        clap: target.join("bundled/Mixwright.clap"),
        vst3: target.join("bundled/Mixwright.vst3"),
    })
}

/// Builds the standalone program, and returns its path.
pub fn standalone(args: &Args) -> Result<PathBuf> {
    const PROGRAM: &str = "mixwright-standalone";
    let mut command = args.cargo("build");
    command.args([
        "--package",
        PACKAGE,
        "--features",
        "standalone",
        "--bin",
        PROGRAM,
    ]);
    ensure!(command.status()?.success(), "could not build {PROGRAM}");
    let profile = target_dir().join(if args.dev { "debug" } else { "release" });
    Ok(profile
        .join(PROGRAM)
        .with_extension(std::env::consts::EXE_EXTENSION))
}

impl Args {
    /// A cargo command in the workspace, in the chosen profile.
    pub fn cargo(&self, subcommand: &str) -> Command {
        let mut command = Command::new("cargo");
        command.current_dir(crate::root());
        command.arg(subcommand).args(self.cargo_flags());
        command
    }

    /// The flags that choose the profile.
    pub fn cargo_flags(&self) -> Vec<String> {
        if self.dev {
            Vec::new()
        } else {
            vec!["--release".into()]
        }
    }
}

/// Cargo's target directory, wherever it is configured to be: this program runs from a profile's
/// folder inside it.
pub fn target_dir() -> PathBuf {
    let program = std::env::current_exe().unwrap_or_default();
    let mut folders = program.ancestors();
    let profile = folders.find(|dir| dir.ends_with("debug") || dir.ends_with("release"));
    match profile.and_then(|dir| dir.parent()) {
        Some(target) => target.to_owned(),
        None => crate::root().join("target"),
    }
}
