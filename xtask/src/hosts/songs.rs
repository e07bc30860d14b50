//! Play once, Freeze, bounce, in real hosts: whole songs through Mixwright Track, against the command.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use mixwright_host::trial::{self, Bounce, SONGS, Steps, Trial, windows, within};
use tempfile::TempDir;

use super::programs::{finish, script_in};
use super::session::{RATE_HZ, expect_null, read_mix, read_raw_mix};
use crate::bundle::Bundles;

/// A song as these hosts are given it: every track in stereo, in `tracks/01.wav` onwards.
fn lay_out(name: &str) -> Result<(Trial, TempDir)> {
    let (mut trial, folder) = (Trial::of(name), TempDir::new()?);
    ensure!(
        trial.song.rate_hz == RATE_HZ as usize,
        "{name} has another rate"
    );
    fs::create_dir(folder.path().join("tracks"))?;
    for (number, track) in (1..).zip(&mut trial.song.tracks) {
        *track = trial::stereo(track).into();
        trial::write(
            &folder.path().join(format!("tracks/{number:02}.wav")),
            RATE_HZ,
            track,
        );
    }
    Ok((trial, folder))
}

fn expect_target(what: &str, bounce: &Bounce) -> Result<()> {
    let (lufs, peak_db) = bounce.lufs_and_true_peak_db();
    println!("{what}: {lufs:.2} LUFS, {peak_db:.2} dBTP");
    ensure!(
        (lufs + 14.0).abs() < 1.0 && peak_db < -1.0,
        "{what}: not at the target"
    );
    Ok(())
}

/// Tries every song, so that one that fails hides nothing of the others.
fn each_song(holds_on: impl Fn(&str) -> Result<()>) -> Result<()> {
    let failures = Vec::from_iter(SONGS.iter().filter_map(|name| holds_on(name).err()));
    ensure!(
        failures.is_empty(),
        "{}",
        Vec::from_iter(failures.iter().map(ToString::to_string)).join("; ")
    );
    Ok(())
}

/// DawDreamer can record each track, but names none. So the command is given no names either.
pub fn dawdreamer(bundles: &Bundles, python: &Path) -> Result<()> {
    each_song(|name| {
        let (mut trial, folder) = lay_out(name)?;
        let mut command = script_in(python, "songs_in_dawdreamer.py", folder.path());
        finish(command.arg(&bundles.track_vst3))?;
        let read = |file: &str| read_raw_mix(&folder.path().join(format!("{file}.f32")));
        let steps = |file: &str| Ok(Steps::of(trial.song.rate_hz, &read(file)?));
        let bounce = Bounce {
            rate_hz: trial.song.rate_hz,
            mix: read("frozen")?,
            tracks_lufs: (1..=trial.song.tracks.len())
                .map(|number| steps(&format!("{number:02}")))
                .collect::<Result<_>>()?,
            sum_lufs: steps("sum")?,
        };
        let what = format!("{name} in DawDreamer");
        expect_target(&what, &bounce)?;
        expect_null(
            &format!("{what}, the second bounce against the first"),
            &read("again")?,
            &bounce.mix,
        )?;
        trial.is_named = false;
        ensure!(
            trial.is_the_commands("DawDreamer", &bounce, true),
            "{what}: not the command's mix"
        );
        Ok(())
    })
}

/// Ardour exports only the mix, so that is held to the command's: its loudness through time, and its width.
pub fn ardour(bundles: &Bundles, python: &Path) -> Result<()> {
    each_song(|name| {
        let (trial, folder) = lay_out(name)?;
        let (song, what) = (&trial.song, format!("{name} in Ardour"));
        let mut command = script_in(python, "songs_in_ardour.py", folder.path());
        finish(
            command
                .arg(&bundles.track_vst3)
                .arg(song.frames().to_string())
                .args(&song.names),
        )?;
        let read = |file: &str| read_mix(&folder.path().join(file));
        let bounce = Bounce {
            rate_hz: song.rate_hz,
            mix: read("frozen.wav")?,
            ..Bounce::default()
        };
        expect_target(&what, &bounce)?;
        // Ardour's exports start with silence for a part of the master's latency, and that part varies.
        let after_5_ms =
            |mix: [Vec<f32>; 2]| mix.map(|mut side| side.split_off(song.rate_hz / 200));
        expect_null(
            &format!("{what}, reopened against the first bounce"),
            &after_5_ms(read("reopened.wav")?),
            &after_5_ms(bounce.mix.clone()),
        )?;
        let command = song.by_the_command(|_| {});
        let levels = windows(&Steps::of(song.rate_hz, &bounce.mix))
            .into_iter()
            .zip(windows(&command.sum_lufs));
        let errors = Vec::from_iter(
            levels
                .filter(|it| it.1 > -40.0)
                .map(|(ours, theirs)| ours - theirs),
        );
        let (distance_lu, wider_db) = (
            within(&errors, 0.95),
            bounce.width_db() - command.width_db(),
        );
        println!("{what} against the command: {distance_lu:.2} LU, {wider_db:.2} dB wider");
        ensure!(
            distance_lu < 1.0 && wider_db.abs() < 1.5,
            "{what}: not the command's mix"
        );
        Ok(())
    })
}
