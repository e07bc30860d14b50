//! Builds the plugin and lays it out as hosts expect it.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::cargo::{self, Profile};

const PACKAGE: &str = "mixwright-plugin";

/// Where the bundles are.
pub struct Bundles {
    pub clap: PathBuf,
    pub vst3: PathBuf,
}

pub fn run(profile: Profile) -> Result<()> {
    let bundles = build(profile)?;
    println!("{}\n{}", bundles.clap.display(), bundles.vst3.display());
    Ok(())
}

/// Builds and bundles the CLAP and the VST3.
pub fn build(profile: Profile) -> Result<Bundles> {
    profile.build(PACKAGE, &["--lib"])?;
    let target = cargo::target_dir();
    // The bundler reads `bundler.toml` from the working directory.
    let caller_dir = std::env::current_dir().context("the working directory is gone")?;
    std::env::set_current_dir(crate::root())?;
    let bundled = nice_plug_xtask::bundle(&target, PACKAGE, &profile.flags(), false);
    std::env::set_current_dir(caller_dir)?;
    bundled.map(|()| Bundles {
        clap: target.join("bundled/Mixwright.clap"),
        vst3: target.join("bundled/Mixwright.vst3"),
    })
}
