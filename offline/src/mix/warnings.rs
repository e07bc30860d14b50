//! What the user should know about a mix, in words.

use mixwright::settings::{Learning, LoudnessModel, Monitor};
use mixwright::{Activity, Finding, Noise, TrackSettings, TrackStatus};

use super::{Levels, Matching, Plan, TimedFinding, TrackSummary, log};
use crate::remarks::each_once;

/// A ride may touch a gain limit now and then without the balance suffering.
const LIMITED_SHARE: f32 = 0.25;
/// A miss that a listener would notice, of the target or of a relation.
const TARGET_MISS_LU: f32 = 0.5;
const RELATION_MISS_LU: f32 = 1.5;
/// Deeper limiting is heard as flattened drums.
const HARD_LIMITING_DB: f32 = 12.0;

/// A track's name, and the words that follow it.
type Remark = (String, String);

/// Warnings about an input, which hold for an analysis as much as for a mix.
pub(crate) fn of_input(name: &str, status: &TrackStatus, names: &[&str]) -> Vec<Remark> {
    let level = match status.activity {
        Activity::Unused => Some("is silent".to_owned()),
        Activity::TooQuiet => Some("is too quiet to be music, so a mix does not raise it".into()),
        _ => None,
    };
    let twin = |other: usize| format!("carries the same signal as \"{}\"", names[other]);
    let clipping = "reaches full scale, and may be clipped".to_owned();
    let faulty = "holds samples too large to be audio, which a mix leaves out".to_owned();
    let out_of_range =
        "is out of its fader's range: it needs compression or a better microphone position"
            .to_owned();
    let faults = faults(name, status, names, needs_action);
    let found = [
        level,
        status.duplicate_of.map(twin),
        status.clipping.then_some(clipping),
        status.faulty.then_some(faulty),
        status.out_of_range.then_some(out_of_range),
    ];
    about(name, found).into_iter().chain(faults).collect()
}

/// The faults of an input that a mix puts right by itself.
pub(crate) fn repairs(name: &str, status: &TrackStatus, names: &[&str]) -> Vec<Remark> {
    faults(name, status, names, |finding| !needs_action(finding))
}

/// A track that is taken for noise goes unheard, so the user must check that it is noise.
fn needs_action(finding: Finding) -> bool {
    matches!(finding, Finding::Noise(_))
}

fn faults(
    name: &str,
    status: &TrackStatus,
    names: &[&str],
    is_wanted: fn(Finding) -> bool,
) -> Vec<Remark> {
    let name_of = |other: usize| format!("\"{}\"", names[other]);
    let wanted = status
        .findings()
        .filter(|&it| it.is_fault() && is_wanted(it));
    wanted
        .map(|it| (format!("\"{name}\""), format!(": {}", it.describe(name_of))))
        .collect()
}

pub(super) fn of_tracks(tracks: &[TrackSummary], plan: &Plan) -> Vec<String> {
    let names: Vec<&str> = tracks.iter().map(|track| track.name.as_str()).collect();
    let mut warnings = Vec::new();
    for (track, settings) in tracks.iter().zip(&plan.tracks) {
        let mut status = track.status;
        (status.clipping, status.faulty) = (track.clipped, track.faulty);
        // Noise in a track that also plays is told with its time. Before an entry it needs no action.
        let has_played = log::has_played(&status);
        status.noise.take_if(|_| has_played);
        warnings.extend(of_input(&track.name, &status, &names));
        let is_cut = |it: &&TimedFinding| match it.finding {
            Finding::Noise(Noise::Spill | Noise::Hiss) => false,
            Finding::Noise(Noise::Hum) => has_played && it.start_s > track.entry_s,
            Finding::Noise(_) => has_played,
            Finding::HeldBack => it.is_throughout,
            _ => false,
        };
        let cuts = track.findings.iter().filter(is_cut);
        warnings.extend(cuts.map(|it| {
            (
                format!("\"{}\"", track.name),
                format!(": {}", it.describe(|_| String::new())),
            )
        }));
        let limited = (track.limited_share > LIMITED_SHARE)
            .then(|| "cannot reach its level within its gain limits".to_owned());
        // Under the other models, a relation is not one of K-weighted loudness.
        let is_in_lu = plan.mix.loudness == LoudnessModel::R128;
        let is_mixed = plan.mix.monitor == Monitor::Mix;
        let missed = missed_relation(track, settings, tracks).filter(|_| is_in_lu && is_mixed);
        warnings.extend(about(&track.name, [limited, missed]));
    }
    each_once(warnings)
}

fn missed_relation(
    track: &TrackSummary,
    settings: &TrackSettings,
    tracks: &[TrackSummary],
) -> Option<String> {
    let relation = settings.relation?;
    let other = tracks.get(relation.track)?;
    let wanted_lu = relation.offset_lu + settings.offset_db;
    let rule = format!("cannot be held {wanted_lu:+.1} LU from \"{}\"", other.name);
    let Some(other_lu) = other.level_lu else {
        return Some(format!("{rule}, which is silent"));
    };
    let found_lu = track.level_lu? - other_lu;
    let is_missed = (found_lu - wanted_lu).abs() > RELATION_MISS_LU;
    is_missed.then(|| format!("{rule}: it ends at {found_lu:+.1} LU"))
}

fn about(name: &str, found: impl IntoIterator<Item = Option<String>>) -> Vec<Remark> {
    let found = found.into_iter().flatten();
    found
        .map(|what| (format!("\"{name}\""), format!(" {what}")))
        .collect()
}

pub(super) fn of_reference(matching: &Matching, plan: &Plan, target_lufs: f32) -> Vec<String> {
    let (name, lufs) = (matching.path.display(), matching.lufs);
    let is_off = plan.offline.reference_loudness && (lufs - target_lufs).abs() > TARGET_MISS_LU;
    let found = [
        (matching.is_limited)
            .then(|| format!("the tone of {name} is too far from the mix's to be taken in full")),
        is_off.then(|| {
            format!("{name} is at {lufs:.1} LUFS, and the mix follows it only to {target_lufs:.0}; a target overrules that")
        }),
    ];
    found.into_iter().flatten().collect()
}

pub(super) fn of_mix(
    plan: &Plan,
    levels: &Levels,
    target_lufs: f32,
    has_music: bool,
) -> Vec<String> {
    let frozen = "`learning` is \"freeze\", so a live mix learns nothing";
    let monitored = "`monitor` is not \"mix\", so this is the plain sum of the tracks, and no setting that mixes them has any effect";
    let is_frozen = plan.offline.live && plan.mix.learning == Learning::Freeze;
    let found = [
        is_frozen.then(|| frozen.into()),
        (plan.mix.monitor != Monitor::Mix).then(|| monitored.into()),
        of_level(plan, levels, target_lufs, has_music),
    ];
    found.into_iter().flatten().collect()
}

fn of_level(plan: &Plan, levels: &Levels, target_lufs: f32, has_music: bool) -> Option<String> {
    let Some(lufs) = levels.integrated_lufs else {
        return Some("the mix is silent".into());
    };
    if plan.offline.live {
        None
    } else if (lufs - target_lufs).abs() > TARGET_MISS_LU {
        let cause = match plan.mix.max_total_gain_db {
            _ if !has_music => "no track is loud enough to be music",
            Some(_) => "more gain would pass the feedback-safe bound",
            None => "its peaks stand too far above its loudness",
        };
        Some(format!(
            "the mix is at {lufs:.1} LUFS and not {target_lufs:.1}: {cause}"
        ))
    } else {
        (levels.limiter_db > HARD_LIMITING_DB).then(|| {
            let depth_db = levels.limiter_db;
            format!("the limiter takes up to {depth_db:.0} dB off the peaks; a lower target would sound cleaner")
        })
    }
}
