//! Checks that the command works for someone who has no checkout.

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use ebur128::{EbuR128, Mode};
use mixwright_offline::input::Track;

use super::stdout_of;
use crate::cargo::{self, Profile};
use crate::song;

const TARGET_LUFS: f64 = -14.0;
const EXPECTED: [&str; 9] = [
    "plugins/Mixwright.clap",
    "plugins/Mixwright.vst3/Contents",
    "plugins/Mixwright Track.clap",
    "plugins/Mixwright Track.vst3/Contents",
    "completions/_mixwright",
    "README.md",
    "docs/install.md",
    "LICENSE",
    "THIRD-PARTY-LICENSES.txt",
];

/// Unpacks an archive whose top folder is `name`, and mixes with the program in it.
pub fn archive(archive: &Path, name: &str) -> Result<()> {
    let elsewhere = tempfile::tempdir()?;
    stdout_of(
        Command::new("tar")
            .arg("-xf")
            .arg(archive)
            .current_dir(&elsewhere),
    )?;
    let package = elsewhere.path().join(name);
    for path in EXPECTED {
        ensure!(package.join(path).exists(), "the archive lacks {path}");
    }
    let program = program_in(&package);
    // The checkout is still there, so a program that reached into it would pass the next check.
    let bytes = String::from_utf8_lossy(&fs::read(&program)?).into_owned();
    for folder in ["assets", "cli", "offline", "reverse"].map(|folder| crate::root().join(folder)) {
        ensure!(
            !bytes.contains(&*folder.to_string_lossy()),
            "the program refers to {}",
            folder.display()
        );
    }
    mixes_a_song(&program, elsewhere.path())
}

/// Installs the last commit with `cargo install --git`, deletes the sources, and mixes.
pub fn cargo_install(build: Profile) -> Result<()> {
    let elsewhere = tempfile::tempdir()?;
    let name = format!("mixwright-check-{}", std::process::id());
    let clone = elsewhere.path().join(&name);
    stdout_of(
        Command::new("git")
            .args(["clone", "--quiet"])
            .args([crate::root(), &clone]),
    )?;

    let url = format!(
        "file:///{}",
        clone
            .to_string_lossy()
            .replace('\\', "/")
            .trim_start_matches('/')
    );
    let mut install = cargo::command();
    install
        .args([
            "install",
            "--locked",
            "--git",
            &url,
            "mixwright-cli",
            "--root",
        ])
        .arg(elsewhere.path());
    // Sharing the target folder saves building the dependencies again.
    install
        .arg("--target-dir")
        .arg(cargo::target_dir())
        .args(build.dev.then_some("--debug"));
    let installed = stdout_of(&mut install);
    fs::remove_dir_all(clone)?;
    remove_cargos_copies(&name)?;
    installed?;
    mixes_a_song(&program_in(elsewhere.path()), elsewhere.path())
}

/// Cargo builds from a clone of its own, which it keeps under the repository's name and a hash.
fn remove_cargos_copies(name: &str) -> Result<()> {
    let default_home = || Some(std::env::home_dir()?.join(".cargo"));
    let home = std::env::var_os("CARGO_HOME")
        .map(PathBuf::from)
        .or_else(default_home)
        .context("cannot find cargo's folder")?;
    let entries = ["git/db", "git/checkouts"]
        .into_iter()
        .flat_map(|folder| home.join(folder).read_dir())
        .flatten();
    for entry in entries.flatten() {
        if entry
            .file_name()
            .to_string_lossy()
            .starts_with(&format!("{name}-"))
        {
            fs::remove_dir_all(entry.path())?;
        }
    }
    Ok(())
}

fn program_in(folder: &Path) -> PathBuf {
    folder.join(format!("bin/mixwright{EXE_SUFFIX}"))
}

fn mixes_a_song(program: &Path, folder: &Path) -> Result<()> {
    song::write_tracks(&folder.join("song"))?;
    let mut command = Command::new(program);
    if cfg!(unix) {
        command.env_clear();
    }
    stdout_of(
        command
            .current_dir(folder)
            .args(["mix", "song", "-o", "mix.flac", "--report", "mix.html"]),
    )?;

    let mix = Track::from_file(folder.join("mix.flac"))?.read_all(song::RATE_HZ)?;
    let mut meter = EbuR128::new(2, song::RATE_HZ, Mode::I)?;
    meter.add_frames_planar_f32(&mix.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
    let lufs = meter.loudness_global()?;
    ensure!(
        mix[0].len() == song::FRAMES,
        "the mix has {} frames, not {}",
        mix[0].len(),
        song::FRAMES
    );
    ensure!(
        (lufs - TARGET_LUFS).abs() <= 0.5,
        "the mix is at {lufs:.1} LUFS, not {TARGET_LUFS}"
    );
    ensure!(
        fs::read_to_string(folder.join("mix.html"))?.contains("</html>"),
        "the report is not whole"
    );
    println!("{} mixed a song to {lufs:.1} LUFS", program.display());
    Ok(())
}
