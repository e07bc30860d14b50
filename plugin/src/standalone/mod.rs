//! The standalone program: the bus plugin on JACK or on the system's audio.
//!
//! The framework only opens the window. Its own audio back ends lock and log on the audio thread,
//! and tell nobody when the device goes.

mod audio;
mod desk;
mod jack;
mod queue;
mod store;
mod supervisor;
mod system;
mod window;

use std::ffi::c_int;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};
use clap::Parser;

use crate::TRACKS;
use audio::Connection;
use desk::Desk;
use store::Store;
use supervisor::Supervisor;

static IS_QUITTING: AtomicBool = AtomicBool::new(false);

/// Mixes the inputs of JACK or of an audio interface, automatically.
#[derive(Parser)]
#[command(name = "mixwright-standalone", version)]
struct Args {
    /// List the audio devices, and quit
    #[arg(long)]
    list_devices: bool,
    /// Mix the channels of the device with this name or ID, on the system's audio [default: use JACK]
    #[arg(long, value_name = "DEVICE")]
    input: Option<String>,
    /// Play the mix on this device [default: the system's]
    #[arg(long, value_name = "DEVICE", requires = "input")]
    output: Option<String>,
    /// Mix this many mono inputs [default: all of the device's, or 32 stereo pairs on JACK]
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u16).range(1..=TRACKS as i64))]
    channels: Option<u16>,
    /// The sample rate on the system's audio [default: 48000, or else the device's own]
    #[arg(long, value_name = "HZ", requires = "input")]
    rate: Option<u32>,
    /// The frames in a period on the system's audio, or as near as the device allows
    #[arg(long, value_name = "FRAMES", default_value_t = 256, requires = "input")]
    period: u32,
    /// Where settings and what was learned are kept [default: in the user's configuration folder]
    #[arg(long, value_name = "FILE")]
    state: Option<PathBuf>,
    /// Run without the editor
    #[arg(long)]
    no_window: bool,
}

/// Runs until the window is closed, the program is interrupted, or its audio is lost for good.
pub fn run() -> Result<()> {
    let args = Args::parse();
    if args.list_devices {
        jack::list();
        return system::list();
    }
    let desk = Desk::default();
    let shared = Arc::clone(desk.shared());
    let store = Store::open(args.state, Arc::clone(&shared))?;
    if shared.mix.bypass.value() {
        eprintln!(
            "warning: Bypass was left on, so the tracks are summed and not mixed. Switch it off in the window"
        );
    }
    let connection: Box<dyn Connection> = match args.input {
        None => Box::new(jack::Jack::new(args.channels, store.patch.clone())),
        Some(input) => Box::new(system::System::new(system::Request {
            input,
            output: args.output,
            channels: args.channels,
            sample_rate_hz: args.rate,
            period_frames: args.period,
        })),
    };
    ctrlc::set_handler(quit).context("cannot listen for Ctrl-C")?;
    let supervisor = Supervisor::start(connection, desk, store)?;
    if args.no_window {
        return supervisor.run(&IS_QUITTING);
    }
    // The framework's window cannot be closed from outside, so the supervisor ends the program.
    let (close, closing) = crossbeam_channel::bounded(1);
    let supervising = std::thread::spawn(move || {
        let supervised = supervisor.run(&IS_QUITTING);
        let result = supervised.and(closing.try_recv().unwrap_or(Ok(())));
        let result = result.inspect_err(|error| eprintln!("error: {error:#}"));
        end_program(i32::from(result.is_err()))
    });
    // Nobody listens only if the program is ending already.
    let _ = close.send(window::run(shared));
    IS_QUITTING.store(true, Ordering::SeqCst);
    supervising
        .join()
        .ok()
        .context("the audio could not be closed")
}

/// A second request does not wait for a server that has hung.
fn quit() {
    if IS_QUITTING.swap(true, Ordering::SeqCst) {
        end_program(1);
    }
}

/// Ends the program while the window may be drawing. `std::process::exit` would first run the graphics
/// driver's exit handlers, which free what that drawing uses.
#[allow(unsafe_code)]
fn end_program(status: c_int) -> ! {
    // SAFETY: every C library has this function, with this signature, and any thread may call it.
    unsafe extern "C" {
        safe fn _exit(status: c_int) -> !;
    }
    _exit(status)
}
