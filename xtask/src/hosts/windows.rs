//! Opens and closes the windows of twelve instances of Mixwright Track, with one core kept busy.
//! Every one must draw, and closed ones must use no CPU.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use mixwright_host::Host;

use super::desktop::{Desktop, wait_for};
use super::programs::script;
use super::session::Session;
use super::window::{Embedded, type_output};
use crate::bundle::Bundles;

const INSTANCES: usize = 12;
/// Longer than the framework waits before it first asks to draw.
const SLOW_HOST: Duration = Duration::from_millis(400);
/// CPU time is counted in hundredths of a second, so one over this span is 0.5% of a core.
const MEASURED: Duration = Duration::from_secs(2);
/// One window that draws takes many times this, even when it has to share its core.
const IDLE_PERCENT: f64 = 2.0;

pub fn check(session: &Session, bundles: &Bundles, python: &Path) -> Result<()> {
    let desktop = Desktop::connect()?;
    in_clack_host(bundles, &desktop)?;
    let mut command = script(python, "windows_in_dawdreamer.py", session);
    command
        .args([&bundles.track_vst3, &bundles.vst3])
        .arg(INSTANCES.to_string());
    let mut host = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let checked = in_dawdreamer(&mut host, &desktop);
    if checked.is_err() {
        // It may be waiting for a window to close.
        host.kill()?;
    }
    let status = host.wait()?;
    checked?;
    ensure!(status.success(), "DawDreamer: {status}");
    Ok(())
}

/// Hosts close a window by destroying it, by hiding it, or as Ardour does, by hiding its frame without a word.
fn in_clack_host(bundles: &Bundles, desktop: &Desktop) -> Result<()> {
    let load = |_| Host::load(&bundles.track_clap);
    let mut hosts = (0..INSTANCES).map(load).collect::<Result<Vec<_>>>()?;
    let mut hidden = Vec::new();
    with_a_busy_core(|| {
        for (number, host) in hosts.iter_mut().enumerate() {
            let window = Embedded::open(host, desktop, SLOW_HOST * (number % 2) as u32)?;
            desktop
                .drawn_editor()
                .with_context(|| format!("window {number}"))?;
            if number % 3 == 0 {
                window.close(host, desktop)?;
                continue;
            }
            if number % 3 == 1 {
                window.gui.hide(&host.instance.plugin_handle())?;
            }
            desktop.hide(window.frame)?;
            hidden.push((number, window));
        }
        Ok(())
    })?;
    let idle_percent = wait_until_idle(std::process::id())?;
    for (number, window) in hidden {
        let host = &mut hosts[number];
        desktop.show(window.frame)?;
        if number % 3 == 1 {
            window.gui.show(&host.instance.plugin_handle())?;
        }
        desktop
            .drawn_editor()
            .with_context(|| format!("window {number}, shown again"))?;
        window.close(host, desktop)?;
    }
    println!("CLAP: {INSTANCES} windows drew, and closed they use {idle_percent:.1}% of a core");
    Ok(())
}

/// The script opens each window in turn, and this plays the user. The last is the bus plugin's.
fn in_dawdreamer(host: &mut Child, desktop: &Desktop) -> Result<()> {
    let mut output = BufReader::new(host.stdout.as_mut().context("no pipe")?).lines();
    let mut hear = |words: &str| {
        let mut lines = output.by_ref().map_while(Result::ok);
        (lines.find(|line| line == words))
            .with_context(|| format!("DawDreamer ended before '{words}'"))
    };
    with_a_busy_core(|| {
        (0..INSTANCES).try_for_each(|number| {
            hear("opening")?;
            desktop.close(
                desktop
                    .drawn_editor()
                    .with_context(|| format!("window {number}"))?,
            )
        })
    })?;
    hear("opening")?;
    let editor = desktop.drawn_editor()?;
    type_output(desktop, editor, '6')?;
    wait_for("the field to close", || Ok(!desktop.has_keyboard(editor)?))?;
    desktop.close(editor)?;
    hear("closed")?;
    let idle_percent = wait_until_idle(host.id())?;
    println!(
        "VST3 in DawDreamer: {INSTANCES} windows drew, and closed they use {idle_percent:.1}% of a core"
    );
    Ok(())
}

fn with_a_busy_core(work: impl FnOnce() -> Result<()>) -> Result<()> {
    let is_done = AtomicBool::new(false);
    thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Ordering::Relaxed) {
                std::hint::spin_loop();
            }
        });
        let worked = work();
        is_done.store(true, Ordering::Relaxed);
        worked
    })
}

/// Returns the share of a core that the process uses then.
fn wait_until_idle(process: u32) -> Result<f64> {
    let mut percent = 0.0;
    let waited = wait_for("the closed windows to stop drawing", || {
        let before = cpu_centiseconds(process)?;
        thread::sleep(MEASURED);
        percent = (cpu_centiseconds(process)? - before) as f64 / MEASURED.as_secs_f64();
        Ok(percent <= IDLE_PERCENT)
    });
    waited.with_context(|| format!("the host uses {percent}% of a core"))?;
    Ok(percent)
}

/// The time that all its threads have run, in user and in system mode.
fn cpu_centiseconds(process: u32) -> Result<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/stat"))?;
    let (_, after_name) = status.rsplit_once(") ").context("an unknown format")?;
    let times = after_name.split(' ').skip(11).take(2);
    Ok(times.map(str::parse::<u64>).sum::<Result<_, _>>()?)
}
