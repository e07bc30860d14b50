//! What files cost: reading them, and mixing ones that are ten times the usual length.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use mixwright::Channels;
use mixwright_offline::input::Recording;
use mixwright_offline::output::{AudioSpec, AudioWriter, Depth};

use super::music::{self, RATE_HZ, Track};
use super::report;
use crate::cargo::{self, Profile};

const BLOCK_FRAMES: usize = 4096;
/// Few and narrow, since forty minutes of them already take a gigabyte.
const LONG_TRACKS: usize = 4;

pub fn run(quick: bool) -> Result<()> {
    let tracks = music::tracks()?;
    reading(&tracks, if quick { 12 } else { 60 })?;
    long_mixes(&tracks[..LONG_TRACKS], if quick { 24 } else { 240 })
}

fn reading(tracks: &[Track], seconds: usize) -> Result<()> {
    let folder = tempfile::tempdir_in(cargo::target_dir())?;
    write_tracks(
        folder.path(),
        tracks,
        AudioSpec::new(RATE_HZ, Channels::Stereo),
        seconds,
    )?;
    let recording = Recording::find(&[folder.path()])?;
    let bytes_s = best_of_three(|| {
        let mut block = vec![0; 64 << 10];
        for track in &recording.tracks {
            let mut file = File::open(track.path())?;
            while file.read(&mut block)? > 0 {}
        }
        Ok(())
    })?;
    for (work, rate_hz) in [
        ("decoding 24-bit WAV", RATE_HZ),
        ("the same, resampled to 44.1 kHz", 44_100),
    ] {
        let decoding_s = best_of_three(|| {
            let (mut left, mut right) = ([0.0; BLOCK_FRAMES], [0.0; BLOCK_FRAMES]);
            for track in &recording.tracks {
                let mut reader = track.open(rate_hz)?;
                while reader.read(&mut left, &mut right)? > 0 {}
            }
            Ok(())
        })?;
        report(work, decoding_s / bytes_s, "reading the bytes", None);
    }
    Ok(())
}

pub(super) fn best_of_three(mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    (0..3).try_fold(f64::INFINITY, |best, _| {
        let start = Instant::now();
        work()?;
        Ok(best.min(start.elapsed().as_secs_f64()))
    })
}

fn long_mixes(tracks: &[Track], usual_seconds: usize) -> Result<()> {
    let program = Profile::current().command_line()?;
    let mix = |seconds| {
        let folder = tempfile::tempdir_in(cargo::target_dir())?;
        write_tracks(
            folder.path(),
            tracks,
            AudioSpec::new(RATE_HZ, Channels::Mono).depth(Depth::Int16),
            seconds,
        )?;
        cost_of(
            Command::new(&program)
                .current_dir(&folder)
                .args(["mix", ".", "-o", "mix.wav"]),
        )
    };
    let (usual, long) = (mix(usual_seconds)?, mix(10 * usual_seconds)?);
    let (work, peer) = (
        format!("a mix of {} minutes", usual_seconds / 6),
        "a tenth as long",
    );
    report(
        &format!("{work}: time"),
        long.seconds / usual.seconds,
        peer,
        Some(11.0),
    );
    match long.peak_mb.zip(usual.peak_mb) {
        Some((long, usual)) => report(
            &format!("{work}: memory, {long:.0} MB"),
            long / usual,
            peer,
            Some(1.25),
        ),
        None => println!("  memory is measured on Linux only"),
    }
    Ok(())
}

pub(super) fn write_tracks(
    folder: &Path,
    tracks: &[Track],
    spec: AudioSpec,
    seconds: usize,
) -> Result<()> {
    for (index, track) in tracks.iter().enumerate() {
        let mut writer = AudioWriter::create(folder.join(format!("{index}.wav")), spec)?;
        let [left, right] = &track.sides;
        for _ in 0..seconds * RATE_HZ as usize / left.len() {
            writer.write(left, right)?;
        }
        writer.finish()?;
    }
    Ok(())
}

pub(super) struct Cost {
    pub seconds: f64,
    pub peak_mb: Option<f64>,
}

pub(super) fn cost_of(command: &mut Command) -> Result<Cost> {
    let start = Instant::now();
    let mut child = command
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    let mut peak_mb = None;
    loop {
        peak_mb = peak_resident_mb(child.id()).or(peak_mb);
        if let Some(status) = child.try_wait()? {
            ensure!(status.success(), "{command:?} failed");
            return Ok(Cost {
                seconds: start.elapsed().as_secs_f64(),
                peak_mb,
            });
        }
        std::thread::sleep(Duration::from_millis(2));
    }
}

pub(super) fn peak_resident_mb(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes: f64 = status
        .split_once("VmHWM:")?
        .1
        .split_whitespace()
        .next()?
        .parse()
        .ok()?;
    Some(kilobytes / 1024.0)
}
