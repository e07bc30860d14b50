//! Puts the plugins in the standard folders, and takes them out again.

use std::ffi::OsString;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::bundle::{self, Bundles};
use crate::cargo::Profile;

const NOT_FIRST_CHOICE: &str = "Some hosts, Ardour among them, look only in Common Files. \
    To install there, run this again as an administrator.";

pub fn install(args: Profile) -> Result<()> {
    let places = standard_places()?;
    if install_into(&bundle::build(args)?, &places)? > 0 {
        println!("{NOT_FIRST_CHOICE}");
    }
    println!("Rescan plugins in your DAW to see Mixwright.");
    Ok(())
}

/// Installs in the first of the `places` that may be written to, and returns which that was.
fn install_into(built: &Bundles, places: &[Bundles]) -> Result<usize> {
    for (choice, place) in places.iter().enumerate() {
        let (has_next, paths) = (choice + 1 < places.len(), place.all());
        // An old version that stayed here would be loaded in place of the new.
        let is_unused = paths.iter().all(|path| !path.exists());
        let installed = built
            .all()
            .into_iter()
            .zip(paths)
            .try_for_each(|(from, to)| {
                replace(from, to).with_context(|| format!("cannot install {}", to.display()))?;
                println!("Installed {}", to.display());
                anyhow::Ok(())
            });
        match installed {
            Err(error) if has_next && is_unused && is_denial(&error) => {}
            Err(error) => return Err(error),
            Ok(()) => return remove_from(&places[choice + 1..]).map(|_| choice),
        }
    }
    bail!("there is no folder to install in")
}

fn is_denial(error: &anyhow::Error) -> bool {
    let cause = error.downcast_ref::<std::io::Error>();
    cause.is_some_and(|cause| cause.kind() == ErrorKind::PermissionDenied)
}

pub fn uninstall() -> Result<()> {
    if remove_from(&standard_places()?)? == 0 {
        println!("The plugins are not installed.");
    }
    Ok(())
}

/// Returns how many bundles there were.
fn remove_from(places: &[Bundles]) -> Result<usize> {
    let mut count = 0;
    for path in places.iter().flat_map(Bundles::all) {
        if remove(path).with_context(|| format!("cannot remove {}", path.display()))? {
            println!("Removed {}", path.display());
            count += 1;
        }
    }
    Ok(count)
}

fn standard_places() -> Result<Vec<Bundles>> {
    let places = places_on(std::env::consts::OS, std::env::home_dir(), std::env::var_os);
    places.context("cannot tell where this user's folder is")
}

/// The folders on a `system`, best first. Only the first on Windows needs an administrator.
fn places_on(
    system: &str,
    home: Option<PathBuf>,
    variable: impl Fn(&'static str) -> Option<OsString>,
) -> Option<Vec<Bundles>> {
    let under = |base: PathBuf, names: [&str; 3]| {
        let folders = names.map(|name| base.join(name));
        Bundles::under(folders.each_ref().map(PathBuf::as_path))
    };
    let names = ["CLAP", "VST3", "Components"];
    Some(match system {
        "windows" => {
            let own = PathBuf::from(variable("LOCALAPPDATA")?)
                .join("Programs")
                .join("Common");
            let bases = variable("COMMONPROGRAMFILES")
                .map(PathBuf::from)
                .into_iter()
                .chain([own]);
            bases.map(|base| under(base, names)).collect()
        }
        "macos" => vec![under(home?.join("Library/Audio/Plug-Ins"), names)],
        _ => vec![under(home?, [".clap", ".vst3", ""])],
    })
}

/// Copies beside the old version and then swaps, since writing into a library that a DAW has
/// loaded would crash the DAW.
fn replace(from: &Path, to: &Path) -> Result<()> {
    let staged = to.with_file_name(".Mixwright.part");
    remove(&staged)?;
    copy_tree(from, &staged)?;
    remove(to).context("close any program that has the plugin loaded")?;
    Ok(fs::rename(staged, to)?)
}

/// Removes a file, a link or a folder, and returns whether there was one.
pub fn remove(path: &Path) -> std::io::Result<bool> {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path).map(|()| true),
        Ok(_) => fs::remove_file(path).map(|()| true),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        Err(error) => Err(error),
    }
}

/// Copies a file or a folder, making the folders that lead to it.
pub fn copy_tree(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        for entry in from.read_dir()? {
            let name = entry?.file_name();
            copy_tree(&from.join(&name), &to.join(&name))?;
        }
        return Ok(());
    }
    fs::create_dir_all(to.parent().context("a copy needs a folder")?)?;
    fs::copy(from, to).with_context(|| format!("cannot copy {}", from.display()))?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_gets_them_in_common_files_and_loses_the_copies_in_the_users_folder() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let path = |name: &str| folder.path().join(name);
        let places = places_on("windows", None, |name| Some(path(name).into())).unwrap();
        let built = Bundles::within(folder.path());
        built
            .all()
            .iter()
            .try_for_each(|path| fs::write(path, "code"))?;
        let old = path("LOCALAPPDATA/Programs/Common/VST3/Mixwright.vst3");
        install_into(&built, &places[1..])?;
        assert!(old.exists());
        assert_eq!(install_into(&built, &places)?, 0);
        assert!(path("COMMONPROGRAMFILES/VST3/Mixwright.vst3").exists() && !old.exists());
        assert_eq!(remove_from(&places)?, built.all().len());
        Ok(())
    }

    #[test]
    fn a_new_version_replaces_all_of_the_old_and_nothing_else() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let path = |name: &str| folder.path().join(name);
        for file in [
            "new/Contents/plugin",
            "vst3/Mixwright.vst3/stale",
            "vst3/Other.vst3/plugin",
        ] {
            fs::create_dir_all(path(file).parent().unwrap())?;
            fs::write(path(file), file)?;
        }
        replace(&path("new"), &path("vst3/Mixwright.vst3"))?;
        assert_eq!(
            fs::read(path("vst3/Mixwright.vst3/Contents/plugin"))?,
            b"new/Contents/plugin"
        );
        assert!(!path("vst3/Mixwright.vst3/stale").exists());

        assert!(remove(&path("vst3/Mixwright.vst3"))?);
        assert!(!remove(&path("vst3/Mixwright.vst3"))?);
        assert_eq!(path("vst3").read_dir()?.count(), 1);
        Ok(())
    }
}
