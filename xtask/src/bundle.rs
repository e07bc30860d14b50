//! Builds the plugins and lays them out as hosts expect them.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use mixwright_plugin::{Mixwright, MixwrightTrack};
use nice_plug::prelude::{ClapPlugin, Plugin};

use crate::cargo::{self, Profile};
use crate::{audio_unit, mac_bundle};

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
    /// Only on macOS.
    track_unit: Option<PathBuf>,
}

impl Bundles {
    /// With all in one folder.
    pub fn within(folder: &Path) -> Self {
        Self::under([folder; 3])
    }

    /// With a folder for each format: CLAP, VST3 and Audio Unit.
    pub fn under([claps, vst3s, units]: [&Path; 3]) -> Self {
        let [clap, track_clap] = PLUGINS.map(|(_, name)| claps.join(format!("{name}.clap")));
        let [vst3, track_vst3] = PLUGINS.map(|(_, name)| vst3s.join(format!("{name}.vst3")));
        Self {
            clap,
            vst3,
            track_clap,
            track_vst3,
            track_unit: cfg!(target_os = "macos")
                .then(|| units.join(format!("{}.component", audio_unit::NAME))),
        }
    }

    /// Replaces what the bundler wrote, which is its own name and version 1.0.0. Returns the bundles changed.
    fn describe_for_macos(&self) -> Result<[&Path; 4]> {
        let bundles = [&self.clap, &self.vst3, &self.track_clap, &self.track_vst3];
        let plugins = [
            (Mixwright::NAME, Mixwright::CLAP_ID),
            (MixwrightTrack::NAME, MixwrightTrack::CLAP_ID),
        ];
        for (formats, (name, id)) in bundles.chunks(2).zip(plugins) {
            formats
                .iter()
                .try_for_each(|bundle| mac_bundle::describe(bundle, name, id, ""))?;
        }
        Ok(bundles.map(PathBuf::as_path))
    }

    pub fn all(&self) -> Vec<&Path> {
        let everywhere = [&self.clap, &self.vst3, &self.track_clap, &self.track_vst3];
        everywhere
            .into_iter()
            .chain(&self.track_unit)
            .map(PathBuf::as_path)
            .collect()
    }
}

pub fn run(profile: Profile) -> Result<()> {
    build(profile)?
        .all()
        .iter()
        .for_each(|path| println!("{}", path.display()));
    Ok(())
}

/// Builds and bundles each plugin in each format.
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
    let bundles = Bundles::within(&target.join("bundled"));
    if cfg!(target_os = "macos") {
        for bundle in bundles.describe_for_macos()? {
            mac_bundle::sign(bundle)?;
        }
    }
    if let Some(unit) = &bundles.track_unit {
        audio_unit::build(profile, unit)?;
    }
    Ok(bundles)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn each_macos_bundle_has_an_identifier_of_ours_and_this_version() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let bundles = Bundles::within(folder.path());
        let ids = [
            "mixwright.clap",
            "mixwright.vst3",
            "track.clap",
            "track.vst3",
        ];
        for (bundle, id) in bundles.describe_for_macos()?.into_iter().zip(ids) {
            let list = fs::read_to_string(bundle.join("Contents/Info.plist"))?;
            for (key, value) in [
                ("CFBundleIdentifier", format!("org.mixwright.{id}")),
                ("CFBundleVersion", env!("CARGO_PKG_VERSION").into()),
                (
                    "CFBundleExecutable",
                    bundle.file_stem().unwrap().display().to_string(),
                ),
            ] {
                assert!(
                    list.contains(&format!("<key>{key}</key><string>{value}<")),
                    "{list}"
                );
            }
        }
        Ok(())
    }
}
