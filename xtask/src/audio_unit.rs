//! Mixwright Track as an Audio Unit, which `clap-wrapper` makes of its CLAP. Only macOS can build it.

use std::path::Path;

use anyhow::Result;

use crate::cargo::Profile;
use crate::install::{copy_tree, remove};
use crate::mac_bundle;

pub const FEATURE: &str = "mixwright-track/audio-unit";
pub const NAME: &str = "Mixwright Track";
/// Its type, subtype and maker. Projects store them, and the workflow gives them to `auval`.
const CODES: [&str; 3] = ["aufx", "MxTr", "Mxwr"];

/// Builds the library again with the wrapper in it, so the other formats must be bundled first.
pub fn build(profile: Profile, bundle: &Path) -> Result<()> {
    profile.build("mixwright-track", &["--lib", "--features", FEATURE])?;
    lay_out(&profile.folder().join("libmixwright_track.dylib"), bundle)?;
    mac_bundle::sign(bundle)
}

fn lay_out(library: &Path, bundle: &Path) -> Result<()> {
    remove(bundle)?;
    copy_tree(library, &bundle.join("Contents/MacOS").join(NAME))?;
    mac_bundle::describe(bundle, NAME, "org.mixwright.track", &components()?)
}

/// The entry of the property list that makes the bundle an Audio Unit.
fn components() -> Result<String> {
    let ([kind, subtype, maker], version) = (CODES, env!("CARGO_PKG_VERSION"));
    let mut parts = version.split(['.', '-']).take(3).map(str::parse::<u32>);
    let packed_version = parts.try_fold(0, |packed, part| part.map(|part| packed << 8 | part))?;
    Ok(format!(
        r#"  <key>AudioComponents</key>
  <array>
    <dict>
      <key>name</key><string>Mixwright: {NAME}</string>
      <key>description</key><string>{NAME}</string>
      <key>factoryFunction</key><string>GetPluginFactoryAUV2</string>
      <key>type</key><string>{kind}</string>
      <key>subtype</key><string>{subtype}</string>
      <key>manufacturer</key><string>{maker}</string>
      <key>version</key><integer>{packed_version}</integer>
      <key>resourceUsage</key>
      <dict><key>temporary-exception.files.all.read-write</key><true/></dict>
    </dict>
  </array>
"#
    ))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn the_bundle_holds_the_library_under_the_name_that_its_list_gives() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let (library, bundle) = (
            folder.path().join("library"),
            folder.path().join("a.component"),
        );
        fs::write(&library, "code")?;
        lay_out(&library, &bundle)?;
        let list = fs::read_to_string(bundle.join("Contents/Info.plist"))?;
        let name = list
            .split(['<', '>'])
            .skip_while(|&text| text != "CFBundleExecutable")
            .nth(4);
        assert_eq!(
            fs::read(bundle.join("Contents/MacOS").join(name.unwrap()))?,
            b"code"
        );
        Ok(())
    }

    #[test]
    fn the_workflow_validates_these_codes() {
        let workflow = include_str!("../../.github/workflows/build.yml");
        assert!(workflow.contains(&format!("auval -strict -v {}", CODES.join(" "))));
    }
}
