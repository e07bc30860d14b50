//! From the settings file and the flags to a plan, and back to a file.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use mixwright::settings::file::{FORMAT, SettingsFile, find_tracks, no_such_track};
use mixwright::settings::{Table, Value};
use mixwright::{MixSettings, TrackSettings, read_names};
use mixwright_offline::input::{Recording, Track};
use mixwright_offline::mix::Plan;

use super::args::{MixArgs, Tracks};
use crate::documents::folder_of;
use crate::warnings::Warnings;

/// Settings for a thousand tracks take a tenth of this. Anything larger is some other file.
const LARGEST_FILE_BYTES: u64 = 4 << 20;

/// The settings file, or the defaults, with the flags for the whole mix on top, and any note on it.
pub(super) fn load(
    args: &MixArgs,
    warnings: &mut Warnings,
) -> anyhow::Result<(SettingsFile, Option<String>)> {
    let read_named =
        |path| read(path, warnings).with_context(|| format!("cannot read {}", Path::display(path)));
    let file = args.settings.as_deref().map(read_named).transpose()?;
    let mut file = file.unwrap_or_default();
    let note = (args.settings.as_deref()).and_then(|path| note_on_later_stages(path, &file.mix));
    file.offline.live &= !args.offline.has("target") && args.reference.is_none();
    let mut in_file = path_in_file(args, &file.offline.reference);
    if in_file.take_if(|_| args.offline.has("live")).is_some() {
        warnings.add(["`reference` has no effect: --live follows no reference"]);
    }
    file.offline.reference = absolute(args.reference.clone().or(in_file))?;
    file.offline.reference_loudness &=
        !args.offline.has("target") || file.offline.reference.is_empty();
    let has_usual_target = file.offline.target_lufs == file.mix.preset.target_lufs();
    args.mix.apply(&mut file.mix, |_| true);
    if has_usual_target {
        file.offline.target_lufs = file.mix.preset.target_lufs();
    }
    args.offline.apply(&mut file.offline, |_| true);
    apply_hearing(args, &mut file)?;
    Ok((file, note))
}

/// Nothing in an older file shows that it keeps the later stages off.
fn note_on_later_stages(path: &Path, mix: &MixSettings) -> Option<String> {
    let mut later = MixSettings::rows();
    later.retain(|row| row.earlier == Some(Value::Switch(false)));
    let are_off = later.iter().all(|row| row.get(mix) == Value::Switch(false));
    (are_off && mix.preset.cleans_up()).then(|| {
        format!(
            "{} leaves the clean-up and finishing stages off; with `format = {FORMAT}` they are on by default",
            path.display()
        )
    })
}

fn read(path: &Path, warnings: &mut Warnings) -> anyhow::Result<SettingsFile> {
    let mut bytes = Vec::new();
    let size = File::open(path)?
        .take(LARGEST_FILE_BYTES)
        .read_to_end(&mut bytes)?;
    ensure!(
        (size as u64) < LARGEST_FILE_BYTES,
        "it is too large to be a settings file"
    );
    if bytes.is_empty() {
        warnings.add([format!(
            "{} is empty, so the defaults apply",
            path.display()
        )]);
    }
    Ok(SettingsFile::parse(&bytes)?)
}

fn apply_hearing(args: &MixArgs, file: &mut SettingsFile) -> anyhow::Result<()> {
    let (flags, offline) = (&args.hearing, &mut file.offline);
    if args.mix.has("unmask-amount") && file.mix.unmask_amount == 0.0 {
        offline.unmask.clear();
    } else if let Some(name) = &flags.unmask {
        offline.unmask.clone_from(name);
    }
    if flags.rides || flags.no_rides {
        offline.rides = Some(flags.rides);
    }
    let in_file =
        path_in_file(args, &offline.headphone).filter(|_| !args.listening.flags.has("ear"));
    offline.headphone = absolute(args.listening.headphone.clone().or(in_file))?;
    Ok(())
}

/// A path in the settings file starts at that file.
fn path_in_file(args: &MixArgs, text: &str) -> Option<PathBuf> {
    let file = args.settings.as_deref().filter(|_| !text.is_empty());
    file.map(|path| folder_of(path).join(text))
}

/// A path as the settings hold it: empty for none, and else absolute, since they may be saved elsewhere.
fn absolute(path: Option<PathBuf>) -> anyhow::Result<String> {
    let path = path.map(std::path::absolute).transpose()?;
    Ok(path.unwrap_or_default().to_string_lossy().into_owned())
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

fn apply_tracks(args: &Tracks, names: &[&str], tracks: &mut [TrackSettings]) -> anyhow::Result<()> {
    let given = args.flags.0.iter().map(|given| (given.flag, &given.track));
    let given = given.chain(args.off.iter().map(|off| ("off", &off.track)));
    for (flag, name) in given.chain(args.keep.iter().map(|name| ("keep", name))) {
        ensure!(
            !find_tracks(name, names).is_empty(),
            "--{flag} {}",
            no_such_track(name, names)
        );
    }
    for (index, track) in tracks.iter_mut().enumerate() {
        let is_meant = |name: &str| find_tracks(name, names).contains(&index);
        args.flags.apply(track, |given| is_meant(&given.track));
        // A click that is kept is wanted in the mix.
        track.stages.screen &= !args.keep.iter().any(|name| is_meant(name));
        let overruled = args.off.iter().filter(|off| is_meant(&off.track));
        overruled.for_each(|off| off.apply(track));
    }
    Ok(())
}

/// Settings that give the same mix again. Roles read from names are spelled out, to be edited.
pub(super) fn to_toml(plan: &Plan, recording: &Recording) -> String {
    let names = names(recording);
    let mut tracks = plan.tracks.clone();
    // Among talkers, "Tom" is no drum unless the user says so.
    let hints = read_names(&names)
        .into_iter()
        .filter(|_| !plan.mix.preset.shares());
    for (track, hints) in tracks.iter_mut().zip(hints) {
        track.role = track.role.or(hints.role);
    }
    let mut file = SettingsFile::new(plan.mix, &names, &tracks);
    file.offline = plan.offline.clone();
    file.to_toml()
}

pub(super) fn names(recording: &Recording) -> Vec<&str> {
    recording.tracks.iter().map(Track::name).collect()
}
