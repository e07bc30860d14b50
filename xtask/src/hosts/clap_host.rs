//! The bundled CLAP against the engine, and against the command line.

use anyhow::Result;
use mixwright_host::Host;

use super::programs::finish;
use super::session::{RATE_HZ, Session, expect_null, read_mix};
use crate::bundle::{self, Bundles};

pub fn check(session: &Session, bundles: &Bundles, build: &bundle::Args) -> Result<()> {
    let mut host = Host::load(&bundles.clap)?;
    let mut player = host.start(RATE_HZ.into(), 512)?;
    let mix = player.play(&session.inputs(), &[])?.mix;
    host.stop(player);
    session.expect("CLAP in clack-host", &mix)?;

    let live = session.path("live.wav");
    let mut command = build.cargo("run");
    command.args([
        "--quiet",
        "--package",
        "mixwright-cli",
        "--",
        "mix",
        "--live",
    ]);
    finish(command.arg(session.path("tracks")).arg("-o").arg(&live))?;
    expect_null("CLAP against `mix --live`", &mix, &read_mix(&live)?)
}
