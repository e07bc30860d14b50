//! Hosts that are other programs. A Python script beside this file drives each.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::session::{RATE_HZ, Session, expect_null, read_mix, read_raw_mix};
use crate::bundle::Bundles;

pub fn dawdreamer(session: &Session, bundles: &Bundles, python: &Path) -> Result<()> {
    finish(script(python, "in_dawdreamer.py", session).arg(&bundles.vst3))?;
    let mix = |name| read_raw_mix(&session.path(name));
    session.expect("VST3 in DawDreamer", &mix("dawdreamer.f32")?)?;
    let what = "VST3 in DawDreamer, reopened against frozen";
    expect_null(what, &mix("reopened.f32")?, &mix("frozen.f32")?)
}

pub fn ardour(session: &Session, bundles: &Bundles, python: &Path) -> Result<()> {
    let routing = crate::root().join("assets/ardour/mixwright.lua");
    finish(
        script(python, "in_ardour.py", session)
            .arg(&bundles.vst3)
            .arg(routing),
    )?;
    session.expect("VST3 in Ardour", &read_mix(&session.path("ardour.wav"))?)
}

pub fn jack(session: &Session, standalone: &Path, python: &Path) -> Result<()> {
    finish(script(python, "on_jack.py", session).arg(standalone))?;
    session.expect(
        "Standalone on JACK",
        &read_raw_mix(&session.path("jack.f32"))?,
    )?;
    println!("Standalone: quits on Ctrl-C with its window open, and keeps its state");
    Ok(())
}

pub fn lost_audio(session: &Session, standalone: &Path, python: &Path) -> Result<()> {
    finish(script(python, "losing_audio.py", session).arg(standalone))?;
    println!("Standalone: says when JACK or a device goes, reconnects, and fails if it cannot");
    println!("Standalone: patches JACK again after a kill, and keeps a second copy off its state");
    Ok(())
}

pub fn script(python: &Path, name: &str, session: &Session) -> Command {
    script_in(python, name, session.folder())
}

/// The same in another scratch `folder`.
pub fn script_in(python: &Path, name: &str, folder: &Path) -> Command {
    let mut command = Command::new(python);
    command
        .arg("-B")
        .arg(crate::root().join("xtask/src/hosts").join(name));
    command.arg(folder).arg(RATE_HZ.to_string());
    command
}

/// Runs a program to its end. Hosts are talkative, so unless it fails only its notes are shown.
pub fn finish(command: &mut Command) -> Result<()> {
    let output = command
        .output()
        .with_context(|| format!("cannot start {command:?}"))?;
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    ensure!(
        output.status.success(),
        "{command:?}: {}\n{printed}",
        output.status
    );
    for note in printed.lines().filter(|line| line.starts_with("Note: ")) {
        println!("{note}");
    }
    Ok(())
}
