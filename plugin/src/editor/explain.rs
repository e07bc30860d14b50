//! Says in plain words why a track is where it is, and what is wrong with it.

use std::ops::Range;

use mixwright::settings::{Description, Learning, List, LoudnessModel, Monitor};
use mixwright::{Activity, Finding, Role};
use mixwright_offline::mix::clock;

use super::desk::Desk;
use super::paint;
use super::strip::Strip;
use crate::params::Options;

/// A smaller move of the fader is not worth a word.
const NOTICEABLE_DB: f32 = 0.5;
/// Under this an input is idle, which is no fault. Over it, it is only just starting to play.
const FAINT_PEAK_DB: Range<f32> = -84.0..-36.0;

/// What is said of a group bus or a return.
pub const PASSING: &str = "Passes its audio untouched";
pub const WHY_PASSING: &str =
    "It is taken for a group bus or a return, whose tracks are mixed already.";

/// One sentence on what the fader of `track` is doing.
pub fn sentence(desk: &Desk, track: &Strip) -> String {
    if let Some(state) = standstill(desk, track) {
        return state.to_owned();
    }
    let gain_db = track.fader_db();
    let movement = match gain_db {
        NOTICEABLE_DB.. => format!("Raised {:.0} dB", gain_db.round()),
        _ if gain_db <= -NOTICEABLE_DB => format!("Lowered {:.0} dB", -gain_db.round()),
        _ => "At unity".to_owned(),
    };
    let reason = reason(desk, track);
    let gain = &track.status.gain;
    match track.settings.offset_db + gain.group_db + gain.edit_db {
        0.0 => format!("{movement}: {reason}"),
        own_db => format!("{movement}: {reason}, with your {} dB", paint::mark(own_db)),
    }
}

/// Why the mixer is not riding the track, if it is not.
fn standstill(desk: &Desk, track: &Strip) -> Option<&'static str> {
    let (mix, settings, activity) = (&desk.settings, &track.settings, track.status.activity);
    let states = [
        (activity == Activity::Unused, "No signal yet"),
        (mix.monitor == Monitor::SafeBypass, "Not mixed: bypassed"),
        (
            mix.ambient_track == Some(track.index) && mix.loudness == LoudnessModel::Iso226,
            "Not mixed: it measures the room's noise",
        ),
        (settings.mute, "Silent: muted"),
        (track.is_silenced, "Silent: another track is soloed"),
        (
            settings.fixed_gain_db.is_some(),
            "Held: the settings file fixes its gain",
        ),
        (settings.manual, "Held: on manual, so only you move it"),
        (
            mix.learning == Learning::Freeze && !desk.has_song(),
            "Held: the mix is frozen",
        ),
        (
            activity == Activity::NoiseOnly,
            "Not raised: it holds no performance",
        ),
        (
            activity == Activity::TooQuiet,
            "Not raised: too quiet to be music",
        ),
        (
            !mix.stages.fader || !settings.stages.fader,
            "Not ridden: its fader is switched off",
        ),
        (activity == Activity::Resting, "Held: resting"),
    ];
    states
        .into_iter()
        .find_map(|(holds, state)| holds.then_some(state))
}

fn reason(desk: &Desk, track: &Strip) -> String {
    if track.status.limited {
        "at the limit set for its gain".into()
    } else if track.status.unmasking_db >= NOTICEABLE_DB {
        format!(
            "giving way to the lead by {:.0} dB",
            track.status.unmasking_db.round()
        )
    } else if let Some(to) = track.settings.relation {
        let side = if to.offset_lu < 0.0 { "under" } else { "over" };
        format!(
            "kept {:.1} LU {side} {}",
            to.offset_lu.abs(),
            desk.name_of(to.track)
        )
    } else if track.settings.level_lu.is_some() {
        "the level in the settings file".into()
    } else if desk.settings.preset.shares() {
        match track.status.share {
            Some(_) => "talker, levelled and sharing the gain".into(),
            None => "music, ducked under the talkers".into(),
        }
    } else if track.settings.lead && track.role() != Role::LeadVocal {
        "marked as a lead".into()
    } else if !desk.settings.preset.uses_roles() {
        let reason = if track.settings.lead {
            "marked as a lead"
        } else {
            "as loud as the rest"
        };
        reason.into()
    } else if let Some(source) = track.status.follows {
        format!("kept in step with {}", desk.name_of(source))
    } else if let Some(partner) = track.status.partner {
        format!("one source with {}", desk.name_of(partner))
    } else {
        place_in_the_band(track.role()).into()
    }
}

fn place_in_the_band(role: Role) -> &'static str {
    match role {
        Role::LeadVocal => "lead vocal, kept in front",
        Role::BackingVocal => "backing vocal, kept behind the lead",
        Role::Bass => "bass, kept steady under the band",
        Role::Kick => "kick, balanced within the kit",
        Role::Snare => "snare, balanced within the kit",
        Role::Toms => "toms, judged only when they play",
        Role::Hats => "hi-hat, balanced within the kit",
        Role::Overheads => "overheads, balanced within the kit",
        Role::Drums => "drums, balanced against the band",
        Role::Percussion => "percussion, kept in the background",
        Role::Guitar => "guitar, balanced in the backing",
        Role::Keys => "keys, balanced in the backing",
        Role::Effects => "effects, kept in the background",
        _ => "balanced in the backing",
    }
}

/// What a role is called, or a shorter word where there is little room.
pub fn role_name(role: Option<Role>, is_roomy: bool) -> &'static str {
    match role {
        Some(Role::BackingVocal) if !is_roomy => "Backing",
        Some(Role::LeadVocal) if !is_roomy => "Lead vox",
        Some(Role::Overheads) if !is_roomy => "Overhead",
        Some(Role::Percussion) if !is_roomy => "Perc",
        _ => {
            let mut names = <Option<Role>>::VALUES.iter().zip(<Option<Role>>::NAMES);
            names
                .find(|(value, _)| **value == role)
                .map_or("", |(_, name)| name)
        }
    }
}

/// A part of the song, such as "0:32 to 0:48".
pub fn stretch(stretch_s: &Range<f32>) -> String {
    let [start, end] = [stretch_s.start, stretch_s.end].map(|time_s| clock(time_s.round()));
    format!("{start} to {end}")
}

/// What was found in a track and done about it.
pub fn finding(desk: &Desk, finding: Finding) -> String {
    finding.describe(|other| desk.name_of(other).to_owned())
}

/// Whether a setting belongs to the stages that clean a recording up, which make the findings.
pub fn cleans_up(setting: &Description) -> bool {
    setting.list == Some(List::CleanUp)
}

/// What is wrong with the input of `track`, and what to do about it.
pub fn warning(desk: &Desk, track: &Strip) -> Option<String> {
    let (name, status) = (&track.name, &track.status);
    // Every idle input has a little hiss.
    let is_in_use = status.input_peak_db >= FAINT_PEAK_DB.start;
    if status.faulty {
        Some(format!(
            "{name} carries broken samples. Check the plugins before it."
        ))
    } else if status.clipping {
        Some(format!("{name} is clipping. Turn it down at its source."))
    } else if let Some(original) = status.duplicate_of {
        let original = desk.name_of(original);
        Some(format!(
            "{name} carries the same signal as {original}. Remove one of the two sends."
        ))
    } else if let Some(noise) = status.noise.filter(|_| is_in_use) {
        Some(format!("{name}: {}.", finding(desk, Finding::Noise(noise))))
    } else if status.out_of_range {
        Some(format!(
            "{name} is too quiet for its fader. Compress it, or move its microphone closer."
        ))
    } else if status.activity == Activity::TooQuiet && FAINT_PEAK_DB.contains(&status.input_peak_db)
    {
        Some(format!(
            "{name} is too quiet to use. Turn it up at its source."
        ))
    } else {
        None
    }
}
