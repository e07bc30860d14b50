//! From the settings file and the flags to a plan, and back to a file.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, ensure};
use mixwright::settings::file::{SettingsFile, find_tracks, no_such_track};
use mixwright::{TrackSettings, read_names};
use mixwright_offline::input::{Recording, Track};
use mixwright_offline::mix::Plan;
use mixwright_offline::output::write_file;

use super::args::{MixArgs, Style, Tracks};
use crate::documents::folder_of;
use crate::terminal;

/// Settings for a thousand tracks take a tenth of this. Anything larger is some other file.
const LARGEST_FILE_BYTES: u64 = 4 << 20;

/// The settings file, or the defaults, with the flags for the whole mix on top.
pub(super) fn load(args: &MixArgs) -> anyhow::Result<SettingsFile> {
    let read_named =
        |path| read(path).with_context(|| format!("cannot read {}", Path::display(path)));
    let file = args.settings.as_deref().map(read_named).transpose()?;
    let mut file = file.unwrap_or_default();
    apply_style(&args.style, &mut file);
    apply_hearing(args, &mut file)?;
    Ok(file)
}

fn read(path: &Path) -> anyhow::Result<SettingsFile> {
    let mut bytes = Vec::new();
    let size = File::open(path)?
        .take(LARGEST_FILE_BYTES)
        .read_to_end(&mut bytes)?;
    ensure!(
        (size as u64) < LARGEST_FILE_BYTES,
        "it is too large to be a settings file"
    );
    if bytes.is_empty() {
        terminal::warn(&[format!(
            "{} is empty, so the defaults apply",
            path.display()
        )]);
    }
    Ok(SettingsFile::parse(&bytes)?)
}

fn apply_style(style: &Style, file: &mut SettingsFile) {
    let (mix, offline) = (&mut file.mix, &mut file.offline);
    offline.live = style.live || offline.live && style.target.is_none();
    offline.target_lufs = style.target.unwrap_or(offline.target_lufs);
    mix.preset = style.preset.unwrap_or(mix.preset);
    mix.output_db = style.output_gain.unwrap_or(mix.output_db);
    mix.lead_boost_db = style.lead_boost.unwrap_or(mix.lead_boost_db);
    mix.width = style.width.or(mix.width);
    mix.speed = style.speed.unwrap_or(mix.speed);
    mix.compression_amount = style.compression_amount.unwrap_or(mix.compression_amount);
    mix.eq_amount = style.eq_amount.unwrap_or(mix.eq_amount);
    mix.gating = style.gating.unwrap_or(mix.gating);
    mix.window = style.window.unwrap_or(mix.window);
    mix.max_total_gain_db = style.feedback_safe.or(mix.max_total_gain_db);
    mix.stages.preamp &= !style.no_preamp;
    mix.stages.fader &= !style.no_fader;
    mix.stages.compress &= !style.no_compress;
    mix.stages.eq &= !style.no_eq;
    mix.stages.pan &= !style.no_pan;
}

fn apply_hearing(args: &MixArgs, file: &mut SettingsFile) -> anyhow::Result<()> {
    let (flags, offline) = (&args.by_ear, &mut file.offline);
    file.mix.unmask_amount = flags.unmask_amount.unwrap_or(file.mix.unmask_amount);
    if flags.unmask_amount == Some(0.0) {
        offline.unmask.clear();
    } else if let Some(name) = &flags.unmask {
        offline.unmask.clone_from(name);
    }
    if flags.rides || flags.no_rides {
        offline.rides = Some(flags.rides);
    }
    // A path in the file starts at the file. It is made absolute, since it may be saved elsewhere.
    let in_file = args
        .settings
        .as_deref()
        .filter(|_| !offline.headphone.is_empty());
    let in_file = in_file.map(|path| folder_of(path).join(&offline.headphone));
    let headphone = args
        .listening
        .headphone
        .clone()
        .or(in_file.filter(|_| args.listening.ear.is_none()));
    let headphone = headphone.map(std::path::absolute).transpose()?;
    offline.headphone = headphone.unwrap_or_default().to_string_lossy().into_owned();
    Ok(())
}

/// The plan for `recording`, and a warning for each rule of the file that had to be ignored.
pub(super) fn plan(
    args: &MixArgs,
    file: SettingsFile,
    recording: &Recording,
) -> anyhow::Result<(Plan, Vec<String>)> {
    let names = names(recording);
    let (tracks, problems) = file.tracks_for(&names);
    let ambient_track = file.ambient_track(&names);
    let mut plan = Plan::new(recording);
    (plan.mix, plan.offline, plan.tracks) = (file.mix, file.offline, tracks);
    plan.mix.ambient_track = ambient_track;
    args.listening.apply(&mut plan.mix, &names)?;
    apply_tracks(&args.tracks, &names, &mut plan.tracks)?;
    plan.sample_rate_hz = args.files.rate.unwrap_or(plan.sample_rate_hz);
    plan.stems = args.files.stems_out.is_some();
    plan.audition = args.documents.report.is_some();
    // The system's temporary folder is often small, or kept in memory.
    plan.spool_folder = folder_of(&args.output).to_owned();

    let path = args.settings.clone().unwrap_or_default();
    let place = |problem| format!("{}: {problem}", path.display());
    Ok((plan, problems.iter().map(place).collect()))
}

fn apply_tracks(
    flags: &Tracks,
    names: &[&str],
    tracks: &mut [TrackSettings],
) -> anyhow::Result<()> {
    let mut each = |flag: &str, name: &str, change: &dyn Fn(&mut TrackSettings)| {
        let found = find_tracks(name, names);
        ensure!(!found.is_empty(), "{flag} {}", no_such_track(name, names));
        found
            .into_iter()
            .for_each(|index| change(&mut tracks[index]));
        Ok(())
    };
    for name in &flags.lead {
        each("--lead", name, &|track| track.lead = true)?;
    }
    for name in &flags.mute {
        each("--mute", name, &|track| track.mute = true)?;
    }
    for name in &flags.keep {
        each("--keep", name, &|_| {})?;
    }
    for (name, role) in &flags.role {
        each("--role", name, &|track| track.role = Some(*role))?;
    }
    for (name, offset_db) in &flags.offset {
        each("--offset", name, &|track| track.offset_db = *offset_db)?;
    }
    for (name, pan) in &flags.pan {
        each("--pan", name, &|track| track.pan = Some(*pan))?;
    }
    Ok(())
}

/// Saves settings that give the same mix again. Roles read from names are spelled out, to be edited.
pub(super) fn save(path: &Path, plan: &Plan, recording: &Recording) -> anyhow::Result<()> {
    let names = names(recording);
    let mut tracks = plan.tracks.clone();
    for (track, hints) in tracks.iter_mut().zip(read_names(&names)) {
        track.role = track.role.or(hints.role);
    }
    let mut file = SettingsFile::new(plan.mix, &names, &tracks);
    file.offline = plan.offline.clone();
    Ok(write_file(path, file.to_toml().as_bytes())?)
}

pub(super) fn names(recording: &Recording) -> Vec<&str> {
    recording.tracks.iter().map(Track::name).collect()
}
