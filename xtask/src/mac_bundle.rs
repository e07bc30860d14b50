//! What makes a folder a bundle on macOS.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// Writes the property list of the plugin with this `name` and `id`, with `more` entries at its end.
/// The system tells bundles apart by their identifiers, so each has its format after the ID.
pub fn describe(bundle: &Path, name: &str, id: &str, more: &str) -> Result<()> {
    let format = bundle
        .extension()
        .context("a bundle has no extension")?
        .display();
    let (contents, version) = (bundle.join("Contents"), env!("CARGO_PKG_VERSION"));
    let list = format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<plist version="1.0">
<dict>
  <key>CFBundleExecutable</key><string>{name}</string>
  <key>CFBundleIdentifier</key><string>{id}.{format}</string>
  <key>CFBundleName</key><string>{name}</string>
  <key>CFBundlePackageType</key><string>BNDL</string>
  <key>CFBundleShortVersionString</key><string>{version}</string>
  <key>CFBundleVersion</key><string>{version}</string>
  <key>NSHighResolutionCapable</key><true/>
{more}</dict>
</plist>
"#
    );
    fs::create_dir_all(&contents)?;
    fs::write(contents.join("PkgInfo"), "BNDL????")?;
    Ok(fs::write(contents.join("Info.plist"), list)?)
}

/// Apple silicon loads nothing that is unsigned, or changed since. This signature is nobody's.
pub fn sign(bundle: &Path) -> Result<()> {
    let signed = Command::new("codesign")
        .args(["--force", "--sign", "-"])
        .arg(bundle)
        .status()?;
    ensure!(signed.success(), "could not sign {}", bundle.display());
    Ok(())
}
