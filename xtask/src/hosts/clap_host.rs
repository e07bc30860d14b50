//! The bundled CLAP against the engine, and against the command line.

use std::process::Command;

use anyhow::Result;
use mixwright_host::Host;

use super::programs::finish;
use super::session::{RATE_HZ, Session, expect_null, read_mix};
use crate::bundle::Bundles;
use crate::cargo::Profile;

pub fn check(session: &Session, bundles: &Bundles, build: Profile) -> Result<()> {
    let mut host = Host::load(&bundles.clap)?;
    let mut player = host.start(RATE_HZ.into(), 512)?;
    let mix = player.play(&session.inputs(), &[])?.mix;
    host.stop(player);
    session.expect("CLAP in clack-host", &mix)?;

    let live = session.path("live.wav");
    let mut command = Command::new(build.command_line()?);
    command.args(["mix", "--live", "--quiet"]);
    finish(command.arg(session.path("tracks")).arg("-o").arg(&live))?;
    expect_null("CLAP against `mix --live`", &mix, &read_mix(&live)?)
}
