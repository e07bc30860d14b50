//! Turns the desk into a settings file, and back.

use mixwright::document::{Command, Request};
use mixwright::settings::file::SettingsFile;
use mixwright::settings::{Loaded, Relation, Value};

use crate::editor::desk::Desk;
use crate::editor::paint;
use crate::editor::strip::Strip;

/// The mix's settings, and those of every track in use.
pub fn gather(desk: &Desk) -> SettingsFile {
    let tracks: Vec<_> = desk.in_use().collect();
    let names: Vec<_> = tracks.iter().map(|track| &track.name).collect();
    let place_of = |index| tracks.iter().position(|track| track.index == index);
    let renumber = |to: Relation| {
        let track = place_of(to.track)?;
        Some(Relation { track, ..to })
    };
    let chosen = |track: &&Strip| {
        // What was only read from the name is left out: the name will say it again.
        let mut settings = track.entry.settings;
        settings.relation = settings.relation.and_then(renumber);
        settings
    };
    let settings: Vec<_> = tracks.iter().map(chosen).collect();
    let mut mix = *desk.settings;
    mix.ambient_track = mix.ambient_track.and_then(place_of);
    let mut file = SettingsFile::new(mix, &names, &settings);
    if let Some(target_lufs) = desk.link.and(desk.document.master.target_lufs) {
        file.offline.target_lufs = target_lufs;
    }
    file
}

/// Makes the desk what `file` says. Returns what the user should know about how that went.
pub fn apply(desk: &Desk, file: &SettingsFile) -> Vec<String> {
    let mut names: Vec<_> = desk
        .tracks
        .iter()
        .map(|track| track.name.as_str())
        .collect();
    let (mut wanted, mut notes) = (desk.document.clone(), Vec::new());
    if let Some(inputs) = inputs_to_name(desk, file) {
        for (index, name) in inputs.into_iter().zip(file.track_names()) {
            wanted.tracks[index].name = name.to_owned();
            names[index] = name;
        }
        notes.push("The tracks had no names, so they took the file's, in order.".to_owned());
    }
    let (tracks, problems) = file.tracks_for(&names);
    notes.extend(problems.iter().map(ToString::to_string));
    wanted.mix = file.mix;
    wanted.mix.ambient_track = file.ambient_track(&names);
    if desk.link.is_some() {
        // Left to the mixer, reverb is on in a finished mix, so that must not switch it off.
        wanted.mix.reverb_amount = file.mix.reverb_amount.or(desk.settings.reverb_amount);
    }
    for (track, settings) in wanted.tracks.iter_mut().zip(tracks) {
        track.settings = settings;
    }
    // Every file has a target, so one that switched it on would make the mix far louder unasked.
    match (desk.link, &mut wanted.master.target_lufs) {
        (Some(_), Some(target_lufs)) => *target_lufs = file.offline.target_lufs,
        (Some(_), None) => notes.push(format!(
            "The loudness target is off, and stays off. The file's is {} LUFS.",
            paint::mark(file.offline.target_lufs)
        )),
        (None, _) => {}
    }
    let mut commands = desk.document.changes_to(&wanted);
    commands.retain(is_for_a_file);
    desk.ask(Request::Apply(commands));
    notes
}

/// Of the settings that run the show, a file may only set feedback-safe, and never switch it off.
fn is_for_a_file(command: &Command) -> bool {
    match command {
        Command::Set(address, value) if address.is_operational() => {
            address.row().loaded == Loaded::IfSet && *value != Value::Unset
        }
        _ => true,
    }
}

/// The inputs that take the file's names, on a desk that has none for its rules to match. That is
/// safe only if the file lists exactly as many tracks as are playing, or none has played yet.
fn inputs_to_name(desk: &Desk, file: &SettingsFile) -> Option<Vec<usize>> {
    let is_on_desk = |name| desk.tracks.iter().any(|track| track.name == name);
    if desk.tracks.iter().any(|track| track.is_named) || file.track_names().any(is_on_desk) {
        return None;
    }
    let wanted = file.track_names().len();
    let mut inputs: Vec<_> = desk.in_use().map(|track| track.index).collect();
    if inputs.is_empty() {
        inputs.extend(0..wanted.min(desk.tracks.len()));
    }
    (wanted > 0 && inputs.len() == wanted).then_some(inputs)
}
