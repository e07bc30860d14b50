//! Makes the archive that users download.

pub mod check;
mod licences;

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::cargo::{self, Profile};
use crate::install::{copy_tree, remove};
use crate::{audio_unit, bundle};

/// The manual, and what it links to.
const DOCUMENTS: [&str; 5] = ["README.md", "CHANGELOG.md", "LICENSE", "docs", "assets"];
/// Each shell, and the name by which it looks for a command's completions.
const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "mixwright.bash"),
    ("zsh", "_mixwright"),
    ("fish", "mixwright.fish"),
    ("powershell", "mixwright.ps1"),
];

/// What to put in the archive.
#[derive(clap::Args, Debug)]
pub struct Args {
    #[command(flatten)]
    build: Profile,
    /// Leave out mixwright-standalone, which on Linux needs the ALSA and JACK headers
    #[arg(long)]
    no_standalone: bool,
    /// Then unpack the archive outside the checkout, and mix a song with it
    #[arg(long)]
    check: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let name = format!("mixwright-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION"));
    let shelf = cargo::target_dir().join("dist");
    remove(&shelf.join(&name))?;
    fill(&shelf.join(&name), args)?;

    // Windows and macOS come with a tar that writes either kind, by the name's ending.
    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    stdout_of(Command::new("tar").current_dir(&shelf).args([
        "--numeric-owner",
        "-acf",
        &archive,
        &name,
    ]))?;
    let archive = shelf.join(archive);
    println!("{}", archive.display());
    if args.check {
        check::archive(&archive, &name)
    } else {
        Ok(())
    }
}

fn fill(folder: &Path, args: &Args) -> Result<()> {
    // The plugins are copied first: building the standalone rebuilds their library with more in it.
    let (bundles, plugins) = (bundle::build(args.build)?, folder.join("plugins"));
    for (from, to) in bundles
        .all()
        .into_iter()
        .zip(bundle::Bundles::within(&plugins).all())
    {
        copy_tree(from, to)?;
    }

    let program = args.build.command_line()?;
    add_program(folder, &program)?;
    let mut shipped = vec![
        "--package",
        "mixwright-cli",
        "--package",
        "mixwright-plugin",
    ];
    if cfg!(target_os = "macos") {
        shipped.extend([
            "--package",
            "mixwright-track",
            "--features",
            audio_unit::FEATURE,
        ]);
    }
    if !args.no_standalone {
        let advice = "cannot build the standalone: install what docs/install.md lists, or pass --no-standalone";
        add_program(folder, &args.build.standalone().context(advice)?)?;
        shipped.extend(["--features", cargo::STANDALONE_FEATURE]);
    }

    fs::create_dir(folder.join("completions"))?;
    for (shell, file) in COMPLETIONS {
        let script = stdout_of(Command::new(&program).args(["completions", shell]))?;
        fs::write(folder.join("completions").join(file), script)?;
    }
    for document in DOCUMENTS {
        copy_tree(&crate::root().join(document), &folder.join(document))?;
    }
    Ok(fs::write(
        folder.join("THIRD-PARTY-LICENSES.txt"),
        licences::notice(&shipped)?,
    )?)
}

fn add_program(folder: &Path, program: &Path) -> Result<()> {
    copy_tree(
        program,
        &folder
            .join("bin")
            .join(program.file_name().unwrap_or_default()),
    )
}

/// Runs a command that must succeed. Its errors and progress reach the terminal.
fn stdout_of(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot run {program}"))?;
    ensure!(
        output.status.success(),
        "{program} failed: {}",
        output.status
    );
    Ok(String::from_utf8(output.stdout)?)
}
