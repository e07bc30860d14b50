//! Opens, closes and reopens the real window while audio runs on another thread.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use mixwright::{Channels, Input, Mixer, Output};
use mixwright_host::extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use mixwright_host::{Host, Player, Stereo};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;

use super::session::{RATE_HZ, Session, expect_null};
use crate::bundle::Bundles;

const OPENINGS: usize = 3;
const BLOCK_FRAMES: usize = 1024;
/// A blank or half-made window has a handful of colours. Smooth text alone has more than this.
const DRAWN_COLOURS: usize = 100;
/// Long enough for software rendering on a busy machine.
const PATIENCE: Duration = Duration::from_secs(60);

pub fn check(session: &Session, bundles: &Bundles) -> Result<()> {
    let (x11, screen) = x11rb::connect(None).context("no X display: try `xvfb-run -a`")?;
    let root = x11.setup().roots[screen].root;
    let mut host = Host::load(&bundles.clap)?;
    let mut player = host.start(RATE_HZ.into(), BLOCK_FRAMES)?;
    let done = AtomicBool::new(false);
    let (shown, played) = thread::scope(|scope| {
        let audio = scope.spawn(|| play_until(&done, &mut player, &session.inputs()));
        let shown = (0..OPENINGS).try_for_each(|_| open_and_close(&mut host, &x11, root));
        done.store(true, Ordering::Relaxed);
        (shown, audio.join())
    });
    host.stop(player);
    shown?;
    let [mix, expected] = played.map_err(|_| anyhow!("the audio thread panicked"))??;
    let what = format!("CLAP with its window opened {OPENINGS} times, against the engine");
    expect_null(&what, &mix, &expected)
}

/// Loops the song at about its own pace. Returns the plugin's mix and the engine's.
fn play_until(done: &AtomicBool, player: &mut Player, song: &[Input]) -> Result<[Stereo; 2]> {
    let mut mixer = Mixer::new(RATE_HZ as f32, &vec![Channels::Stereo; song.len()])?;
    let mut mixes = <[Stereo; 2]>::default();
    let starts = (0..song[0].left.len() - BLOCK_FRAMES).step_by(BLOCK_FRAMES);
    for start in starts.cycle().take_while(|_| !done.load(Ordering::Relaxed)) {
        let block: Vec<Input> = song.iter().map(|track| block_of(track, start)).collect();
        let [mut left, mut right] = [vec![0.0; BLOCK_FRAMES], vec![0.0; BLOCK_FRAMES]];
        mixer.process(&block, Output::new(&mut left, &mut right), &mut []);
        let latest = [player.play(&block, &[])?.mix, [left, right]];
        for (whole, part) in mixes.iter_mut().flatten().zip(latest.into_iter().flatten()) {
            whole.extend(part);
        }
        thread::sleep(Duration::from_secs_f64(
            BLOCK_FRAMES as f64 / f64::from(RATE_HZ),
        ));
    }
    Ok(mixes)
}

fn block_of<'a>(track: &Input<'a>, start: usize) -> Input<'a> {
    let [left, right] = [track.left, track.right].map(|side| &side[start..][..BLOCK_FRAMES]);
    Input::stereo(left, right)
}

#[allow(unsafe_code)]
fn open_and_close(host: &mut Host, x11: &RustConnection, root: u32) -> Result<()> {
    let gui: PluginGui = host.extension()?;
    let plugin = host.instance.plugin_handle();
    let embedded = GuiConfiguration {
        api_type: GuiApiType::X11,
        is_floating: false,
    };
    gui.create(&plugin, embedded)?;
    let size = gui.get_size(&plugin).context("the window has no size")?;
    let frame = open_frame(x11, root, size)?;
    // SAFETY: the frame is destroyed only after the plugin's window.
    unsafe { gui.set_parent(&plugin, Window::from_x11_handle(frame.into())) }?;
    gui.show(&plugin)?;

    let alive = wait_for_movement(host, || pixels(x11, frame));
    gui.destroy(&host.instance.plugin_handle());
    x11.destroy_window(frame)?.check()?;
    alive
}

fn open_frame(x11: &RustConnection, root: u32, size: GuiSize) -> Result<u32> {
    let (frame, plain) = (x11.generate_id()?, CreateWindowAux::new());
    let (width, height, class) = (
        size.width as u16,
        size.height as u16,
        WindowClass::INPUT_OUTPUT,
    );
    x11.create_window(0, frame, root, 0, 0, width, height, 0, class, 0, &plain)?;
    x11.map_window(frame)?.check()?;
    Ok(frame)
}

/// The top left of the window, which fits on the smallest screen.
fn pixels(x11: &RustConnection, frame: u32) -> Result<Vec<u8>> {
    let image = x11.get_image(ImageFormat::Z_PIXMAP, frame, 0, 0, 640, 480, u32::MAX)?;
    Ok(image.reply()?.data)
}

/// Serves the main thread until the window has shown five different pictures: its meters are moving.
fn wait_for_movement(host: &mut Host, look: impl Fn() -> Result<Vec<u8>>) -> Result<()> {
    let (start, mut pictures) = (Instant::now(), HashSet::new());
    while pictures.len() < 5 {
        ensure!(start.elapsed() < PATIENCE, "the window is blank or frozen");
        thread::sleep(Duration::from_millis(100));
        host.idle();
        let picture = look()?;
        if picture.chunks(4).collect::<HashSet<_>>().len() > DRAWN_COLOURS {
            pictures.insert(picture);
        }
    }
    Ok(())
}
