//! Turns the desk into a settings file, and back.

use mixwright::settings::Relation;
use mixwright::settings::file::SettingsFile;
use mixwright::{MixSettings, TrackSettings};
use nice_plug::prelude::{BoolParam, FloatParam};

use crate::editor::desk::{Desk, Track};
use crate::editor::host::Host;
use crate::params::{Choice, MixParams, TrackParams};
use crate::shared::Rules;

/// The mix's settings, and those of every track in use.
pub fn gather(desk: &Desk) -> SettingsFile {
    let tracks: Vec<_> = desk.in_use().collect();
    let names: Vec<_> = tracks.iter().map(|track| &track.name).collect();
    let place_of = |index| tracks.iter().position(|track| track.index == index);
    let renumber = |to: Relation| {
        let track = place_of(to.track)?;
        Some(Relation { track, ..to })
    };
    let chosen = |track: &&Track| {
        // What was only read from the name is left out: the name will say it again.
        let mut settings = track.settings;
        settings.role = track.params.role.value().0;
        settings.pan = settings.pan.filter(|_| track.params.pan_override.value());
        settings.source = desk.shared.sheet.rules(track.index).source;
        settings.relation = settings.relation.and_then(renumber);
        settings
    };
    let settings: Vec<_> = tracks.iter().map(chosen).collect();
    let mut mix = desk.settings;
    mix.ambient_track = mix.ambient_track.and_then(place_of);
    SettingsFile::new(mix, &names, &settings)
}

/// Makes the desk what `file` says. Returns what the user should know about how that went.
pub fn apply(desk: &Desk, file: &SettingsFile) -> Vec<String> {
    let mut names: Vec<_> = desk
        .tracks
        .iter()
        .map(|track| track.name.as_str())
        .collect();
    let mut notes = Vec::new();
    if let Some(inputs) = inputs_to_name(desk, file) {
        for (index, name) in inputs.into_iter().zip(file.track_names()) {
            desk.shared.sheet.set_name(index, name);
            names[index] = name;
        }
        notes.push("The tracks had no names, so they took the file's, in order.".to_owned());
    }
    let (tracks, problems) = file.tracks_for(&names);
    notes.extend(problems.iter().map(ToString::to_string));
    let mut mix = file.mix;
    mix.ambient_track = file.ambient_track(&names);
    set_mix(desk.host, &desk.shared.mix, &mix);
    for (track, settings) in desk.tracks.iter().zip(&tracks) {
        set_track(desk.host, track.params, settings);
        desk.shared
            .sheet
            .set_rules(track.index, Rules::from(settings));
    }
    notes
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

/// The mode, compare and bypass belong to the moment, and are left as they are.
fn set_mix(host: Host, params: &MixParams, mix: &MixSettings) {
    host.set(&params.preset, Choice(mix.preset));
    host.set(&params.preamp, mix.stages.preamp);
    host.set(&params.fader, mix.stages.fader);
    host.set(&params.compress, mix.stages.compress);
    host.set(&params.eq, mix.stages.eq);
    host.set(&params.pan, mix.stages.pan);
    host.set(&params.auto_master, mix.auto_master);
    host.set(&params.lead_boost_db, mix.lead_boost_db);
    host.set(&params.speed, mix.speed);
    host.set(&params.compression_amount, mix.compression_amount);
    host.set(&params.eq_amount, mix.eq_amount);
    host.set(&params.output_db, mix.output_db);
    host.set(&params.window, Choice(mix.window));
    host.set(&params.gating, Choice(mix.gating));
    host.set(&params.loudness, Choice(mix.loudness));
    host.set(&params.unmask_amount, mix.unmask_amount);
    host.set(&params.full_scale_spl_db, mix.full_scale_spl_db);
    host.set(&params.field, Choice(mix.field));
    host.set(&params.listening_phons, mix.listening_phons);
    host.set(&params.ambient_track, Choice(mix.ambient_track));
    set_optional(host, &params.width, mix.width, &params.auto_width, false);
    // Switching this off in the middle of a show could howl, so only a hand may do it.
    if mix.max_total_gain_db.is_some() {
        let bound = &params.max_total_gain_db;
        set_optional(
            host,
            bound,
            mix.max_total_gain_db,
            &params.feedback_safe,
            true,
        );
    }
}

fn set_track(host: Host, params: &TrackParams, track: &TrackSettings) {
    host.set(&params.role, Choice(track.role));
    host.set(&params.lead, track.lead);
    host.set(&params.offset_db, track.offset_db);
    host.set(&params.mute, track.mute);
    host.set(&params.solo, track.solo);
    host.set(&params.manual, track.manual);
    host.set(&params.invert, Choice(track.invert));
    host.set(&params.compress, track.stages.compress);
    host.set(&params.eq, track.stages.eq);
    set_optional(host, &params.pan, track.pan, &params.pan_override, true);
}

/// Sets a number that counts only while `switch` is `when`.
fn set_optional(
    host: Host,
    param: &FloatParam,
    value: Option<f32>,
    switch: &BoolParam,
    when: bool,
) {
    if let Some(value) = value {
        host.set(param, value);
    }
    host.set(switch, value.is_some() == when);
}
