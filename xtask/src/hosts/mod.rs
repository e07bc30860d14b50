//! Plays a real song through the bundles in real hosts, and compares each mix with the engine's own.

mod clap_host;
#[cfg(target_os = "linux")]
mod desktop;
#[cfg(target_os = "linux")]
mod first_mix;
mod inserts;
mod programs;
mod session;
mod songs;
#[cfg(target_os = "linux")]
mod window;
#[cfg(target_os = "linux")]
mod windows;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::ValueEnum;

use crate::bundle::{self, Bundles};
use crate::cargo::Profile;
use session::Session;

#[derive(clap::Args)]
pub struct Args {
    /// The hosts to try [default: all]
    hosts: Vec<Host>,
    /// A folder of tracks, of which an excerpt is played
    #[arg(long, default_value = "../shared/audio/songs/beatles")]
    song: PathBuf,
    /// A Python with the packages in xtask/src/hosts/requirements.txt
    #[arg(long, default_value = "python3")]
    python: PathBuf,
    #[command(flatten)]
    build: Profile,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Host {
    /// The CLAP in clack-host, against the engine and against `mixwright mix --live`
    Clap,
    /// The CLAP's window while audio runs, and its size and keyboard; needs an X display
    Window,
    /// Twelve windows in clack-host and in DawDreamer, with one core kept busy; needs an X display
    Windows,
    /// A first mix in Mixwright Track's window in DawDreamer, with pictures; needs an X display
    FirstMix,
    /// The VST3 in DawDreamer; needs an X display
    Dawdreamer,
    /// The VST3 in Ardour 7, routed by assets/ardour/mixwright.lua
    Ardour,
    /// Mixwright Track on each track in DawDreamer, which gives no names; needs an X display
    DawdreamerInserts,
    /// Mixwright Track on each track in Ardour 7, which names them
    ArdourInserts,
    /// Whole songs through Mixwright Track in DawDreamer: played once, frozen and bounced
    DawdreamerSongs,
    /// The same in Ardour 7
    ArdourSongs,
    /// The standalone on JACK's dummy back end; needs an X display
    Jack,
    /// The standalone while its JACK server or ALSA device stops and returns; needs an X display
    LostAudio,
}

pub fn run(args: &Args) -> Result<()> {
    let session = Session::new(&args.song)?;
    let bundles = bundle::build(args.build)?;
    let hosts = match args.hosts.as_slice() {
        [] => Host::value_variants(),
        chosen => chosen,
    };
    // An X server resets when its last client leaves, and drops whoever is connecting just then.
    #[cfg(target_os = "linux")]
    let _client = desktop::Desktop::connect();
    let mut failed = Vec::new();
    for host in hosts {
        if let Err(error) = try_host(*host, args, &session, &bundles) {
            eprintln!("{host:?} failed: {error:#}");
            failed.push(host);
        }
    }
    match failed.as_slice() {
        [] => Ok(()),
        _ => bail!("these hosts failed: {failed:?}"),
    }
}

fn try_host(host: Host, args: &Args, session: &Session, bundles: &Bundles) -> Result<()> {
    let python = &args.python;
    let standalone = || args.build.standalone().context("building the standalone");
    match host {
        Host::Clap => clap_host::check(session, bundles, args.build),
        #[cfg(target_os = "linux")]
        Host::Window => window::check(session, bundles),
        #[cfg(target_os = "linux")]
        Host::Windows => windows::check(session, bundles, python),
        #[cfg(target_os = "linux")]
        Host::FirstMix => first_mix::check(session, bundles, python),
        #[cfg(not(target_os = "linux"))]
        Host::Window | Host::Windows | Host::FirstMix => bail!("this test is written for X11"),
        Host::Dawdreamer => programs::dawdreamer(session, bundles, python),
        Host::Ardour => programs::ardour(session, bundles, python),
        Host::DawdreamerInserts => inserts::dawdreamer(session, bundles, python),
        Host::ArdourInserts => inserts::ardour(session, bundles, python),
        Host::DawdreamerSongs => songs::dawdreamer(bundles, python),
        Host::ArdourSongs => songs::ardour(bundles, python),
        Host::Jack => programs::jack(session, &standalone()?, python),
        Host::LostAudio => programs::lost_audio(session, &standalone()?, python),
    }
}
