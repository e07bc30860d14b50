//! The real window of the bus plugin: opened while audio runs on another thread, resized, and typed into.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use egui::Pos2;
use mixwright::{Channels, Input, Mixer, Output};
use mixwright_host::extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use mixwright_host::{Host, Player, Stereo};
use mixwright_plugin::Processor;
use mixwright_plugin::editor::{DEFAULT_SIZE, Editor};

use serde_json::{Value, json};

use super::desktop::{Desktop, RETURN, wait_for};
use super::session::{RATE_HZ, Session, expect_null};
use crate::bundle::Bundles;
use crate::screenshot::window::{self, Screen};

const OPENINGS: usize = 3;
const BLOCK_FRAMES: usize = 1024;
const CLICK_AGAIN: Duration = Duration::from_secs(10);
/// Where the editor shows its status, and has no control.
const FOOTER: Pos2 = Pos2::new(600.0, DEFAULT_SIZE.y - 14.0);

pub fn check(session: &Session, bundles: &Bundles) -> Result<()> {
    let desktop = Desktop::connect()?;
    check_audio(session, bundles, &desktop)?;
    check_size(bundles, &desktop)?;
    check_keyboard(bundles, &desktop)
}

fn check_audio(session: &Session, bundles: &Bundles, desktop: &Desktop) -> Result<()> {
    let mut host = Host::load(&bundles.clap)?;
    let mut player = host.start(RATE_HZ.into(), BLOCK_FRAMES)?;
    let done = AtomicBool::new(false);
    let (shown, played) = thread::scope(|scope| {
        let audio = scope.spawn(|| play_until(&done, &mut player, &session.inputs()));
        let shown = (0..OPENINGS).try_for_each(|_| watch_meters(&mut host, desktop));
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

/// A CLAP's window, in a frame of the host's.
pub struct Embedded {
    pub gui: PluginGui,
    pub frame: u32,
}

impl Embedded {
    /// Opens it, with a `pause` between making and showing it, as a busy host has.
    #[allow(unsafe_code)]
    pub fn open(host: &mut Host, desktop: &Desktop, pause: Duration) -> Result<Self> {
        let gui: PluginGui = host.extension()?;
        let plugin = host.instance.plugin_handle();
        let embedded = GuiConfiguration {
            api_type: GuiApiType::X11,
            is_floating: false,
        };
        gui.create(&plugin, embedded)?;
        let size = gui.get_size(&plugin).context("the window has no size")?;
        let frame = desktop.open_frame([size.width as u16, size.height as u16])?;
        // SAFETY: the frame is destroyed only after the plugin's window.
        unsafe { gui.set_parent(&plugin, Window::from_x11_handle(frame.into())) }?;
        thread::sleep(pause);
        gui.show(&plugin)?;
        Ok(Self { gui, frame })
    }

    pub fn close(self, host: &mut Host, desktop: &Desktop) -> Result<()> {
        self.gui.destroy(&host.instance.plugin_handle());
        desktop.destroy(self.frame)
    }
}

/// Runs `work` with the window open and drawn, and closes it whatever comes of that.
fn with_window(
    host: &mut Host,
    desktop: &Desktop,
    work: impl FnOnce(&mut Host, u32) -> Result<()>,
) -> Result<()> {
    let window = Embedded::open(host, desktop, Duration::ZERO)?;
    let worked = desktop.drawn_editor().and_then(|editor| work(host, editor));
    window.close(host, desktop).and(worked)
}

/// Serves the main thread until the window has shown five different pictures: its meters are moving.
fn watch_meters(host: &mut Host, desktop: &Desktop) -> Result<()> {
    with_window(host, desktop, |host, editor| {
        let mut pictures = HashSet::new();
        wait_for("the meters to move", || {
            host.idle();
            pictures.extend(desktop.picture(editor));
            Ok(pictures.len() >= 5)
        })
    })
}

fn check_size(bundles: &Bundles, desktop: &Desktop) -> Result<()> {
    let mut host = Host::load(&bundles.clap)?;
    let mut state: Value = serde_json::from_slice(&host.save()?[8..])?;
    let geometry = json!({"width": 1100.0, "height": 680.0, "zoom": 1.25});
    state["fields"]["window"] = json!(geometry.to_string());
    let state = state.to_string();
    host.restore(&[&(state.len() as u64).to_le_bytes(), state.as_bytes()].concat()[..])?;
    with_window(&mut host, desktop, |_, editor| {
        let sizes = [
            desktop.size(editor)?,
            desktop.size(desktop.parent(editor)?)?,
        ];
        ensure!(
            sizes == [[1375, 850]; 2],
            "the window and its frame are {sizes:?}"
        );
        Ok(())
    })?;
    println!("CLAP window: opens at its saved size and zoom");
    Ok(())
}

fn check_keyboard(bundles: &Bundles, desktop: &Desktop) -> Result<()> {
    let mut host = Host::load(&bundles.clap)?;
    let output = host.param("Output")?;
    // Toolkits keep the focus on a small window of their own.
    let focused = desktop.open_frame([1, 1])?;
    desktop.set_focus(focused)?;
    with_window(&mut host, desktop, |host, editor| {
        let expect_space = || {
            wait_for("the host to get the focus", || {
                Ok(desktop.focus()? == focused)
            })?;
            desktop.take_keys()?;
            desktop.press(' ')?;
            wait_for("the host to get the space bar", || desktop.take_keys())
        };
        desktop.click(editor, FOOTER)?;
        expect_space()?;
        type_output(desktop, editor, '6')?;
        wait_for("the typed value", || {
            host.idle();
            host.flush(&[])?;
            let value = host.value(&output)?;
            Ok(value != output.default && host.show(&output, value)?.contains("6.0"))
        })?;
        expect_space()
    })?;
    desktop.destroy(focused)?;
    println!("CLAP window: takes the keyboard only to type, and leaves the host its space bar");
    Ok(())
}

/// Types a number of decibels into the Output of the bus plugin's `editor`.
pub fn type_output(desktop: &Desktop, editor: u32, digit: char) -> Result<()> {
    let (field, mut clicked) = (place_of("Output value")?, None::<Instant>);
    wait_for("the field to open", || {
        let is_open = desktop.has_keyboard(editor)?;
        // A click that straddles two very slow frames counts as a long press.
        if !is_open && clicked.is_none_or(|then| then.elapsed() > CLICK_AGAIN) {
            desktop.click(editor, field)?;
            clicked = Some(Instant::now());
        }
        Ok(is_open)
    })?;
    desktop.press(digit)?;
    desktop.press(RETURN)
}

/// Where the bus plugin's editor has a control, at its default size.
fn place_of(control: &str) -> Result<Pos2> {
    let editor = Editor::new(Processor::default().shared().clone());
    let mut window = window::Window::open(editor, Screen::new(DEFAULT_SIZE, 1.0));
    Ok(window.place_of(control)?.center())
}
