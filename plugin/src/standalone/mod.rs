//! The standalone program. The framework runs the audio and the window; this chooses the devices,
//! keeps the state between runs, and quits when asked.

mod devices;
mod harness;
mod store;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

use crate::Mixwright;
use store::Store;

/// How much of a show a power cut may make the mixer forget.
const SAVE_INTERVAL: Duration = Duration::from_secs(10);

/// Mixes the inputs of JACK or of an audio interface, automatically.
#[derive(Parser)]
#[command(name = "mixwright-standalone", version)]
struct Args {
    /// List the audio devices, and quit
    #[arg(long)]
    list_devices: bool,
    #[command(flatten)]
    audio: devices::Args,
    /// Where settings and what was learned are kept [default: in the user's configuration folder]
    #[arg(long, value_name = "FILE")]
    state: Option<PathBuf>,
    /// Run without the editor
    #[arg(long)]
    no_window: bool,
}

/// Runs until the window is closed or the program is interrupted.
pub fn run() -> Result<()> {
    let args = Args::parse();
    if args.list_devices {
        return devices::list();
    }
    log_problems();
    let flags = args.audio.framework_flags()?;
    let plugin = Mixwright::default();
    let store = Arc::new(Store::open(args.state, plugin.processor.shared().clone())?);
    save_regularly(Arc::clone(&store));
    save_and_quit_on_signal(Arc::clone(&store))?;

    let ran = harness::run(plugin, !args.no_window, flags);
    ensure!(ran, "the audio device or the window could not be opened");
    store.save()
}

fn save_regularly(store: Arc<Store>) {
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(SAVE_INTERVAL);
            if let Err(error) = store.save() {
                eprintln!("warning: {error:#}");
            }
        }
    });
}

/// The framework's own handler does nothing while the window is open. The first one set wins.
fn save_and_quit_on_signal(store: Arc<Store>) -> Result<()> {
    let handler = move || {
        harness::stop_audio();
        let saved = store
            .save()
            .inspect_err(|error| eprintln!("error: {error:#}"));
        std::process::exit(i32::from(saved.is_err()));
    };
    ctrlc::set_handler(handler).context("cannot listen for Ctrl-C")
}

/// Shows the back ends' warnings, but not the framework's complaint that Ctrl-C is already handled.
fn log_problems() {
    let filter = Targets::new()
        .with_default(LevelFilter::WARN)
        .with_target("nice_plug::wrapper::standalone::wrapper", LevelFilter::OFF);
    let format = tracing_subscriber::fmt::layer().with_writer(std::io::stderr);
    let format = format.without_time().with_target(false);
    tracing_subscriber::registry()
        .with(format)
        .with(filter)
        .init();
}
