//! Builds the plugins and lays them out as hosts expect them.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::cargo::{self, Profile};

/// The package and the bundles' name of the plugin for a bus, and of the one for each track.
const PLUGINS: [(&str, &str); 2] = [
    ("mixwright-bus", "Mixwright"),
    ("mixwright-track", "Mixwright Track"),
];

/// Where the bundles are.
pub struct Bundles {
    pub clap: PathBuf,
    pub vst3: PathBuf,
    pub track_clap: PathBuf,
    pub track_vst3: PathBuf,
}

impl Bundles {
    /// With the CLAPs in one folder, and the VST3s in another.
    pub fn under(claps: &Path, vst3s: &Path) -> Self {
        let [clap, track_clap] = PLUGINS.map(|(_, name)| claps.join(format!("{name}.clap")));
        let [vst3, track_vst3] = PLUGINS.map(|(_, name)| vst3s.join(format!("{name}.vst3")));
        Self {
            clap,
            vst3,
            track_clap,
            track_vst3,
        }
    }

    pub fn all(&self) -> [&Path; 4] {
        [&self.clap, &self.vst3, &self.track_clap, &self.track_vst3]
    }
}

pub fn run(profile: Profile) -> Result<()> {
    build(profile)?
        .all()
        .iter()
        .for_each(|path| println!("{}", path.display()));
    Ok(())
}

/// Builds and bundles the CLAP and the VST3 of each plugin.
pub fn build(profile: Profile) -> Result<Bundles> {
    let target = cargo::target_dir();
    for (package, _) in PLUGINS {
        profile.build(package, &["--lib"])?;
        // The bundler reads `bundler.toml` from the working directory.
        let caller_dir = std::env::current_dir().context("the working directory is gone")?;
        std::env::set_current_dir(crate::root())?;
        let bundled = nice_plug_xtask::bundle(&target, package, &profile.flags(), false);
        std::env::set_current_dir(caller_dir)?;
        bundled?;
    }
    let folder = target.join("bundled");
    Ok(Bundles::under(&folder, &folder))
}
