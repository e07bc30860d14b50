//! Recorders that started apart, or whose clocks differ, brought into step by the sound they share.

mod lag;

use std::cmp::Reverse;

use mixwright::{NameHints, Placement, read_names};

use self::lag::{Clock, Listener, Verdict};
use super::Preparation;
use super::words::words;
use crate::input::excerpts::length_s;
use crate::input::talkers::may_talk;
use crate::input::{InputError, Recording, Track};

#[rustfmt::skip]
const RECORDER_WORDS: &[&str] = &[
    "cam", "camcorder", "camera", "dslr", "gopro", "iphone", "kamera", "phone", "video",
];
/// More lengths than this come from an export that trims each track. Talkers may well have a
/// recorder each, but each is compared with each, so there is a limit for them too.
const MAX_RECORDERS: usize = 4;
const MAX_TALKERS: usize = 12;
/// A session this small may have a recorder for each file, whatever the names and lengths.
const SMALL_SESSION: usize = 3;
/// Files of one recorder or export differ in length by no more than a codec's padding.
const SAME_LENGTH_S: f64 = 0.06;
/// How many of a recorder's tracks are listened to.
const WITNESSES: usize = 4;

/// Tracks that are in step already.
struct Recorder {
    tracks: Vec<usize>,
    /// From its own time to that of the mix.
    clock: Clock,
    /// Recorders that have been linked have one number here.
    party: usize,
}

/// Returns whether any track was moved.
pub(super) fn bring_into_step(
    recording: &mut Recording,
    preparation: &Preparation,
) -> Result<bool, InputError> {
    let hints = read_names(&Vec::from_iter(recording.tracks.iter().map(Track::name)));
    let mut may_talk = may_talk(&hints, &[]);
    // A service with a whole band comes from a desk, as a concert does.
    let is_speech =
        preparation.is_speech && 2 * may_talk.iter().filter(|it| **it).count() >= hints.len();
    may_talk.iter_mut().for_each(|it| *it &= is_speech);
    let is_played =
        |(index, track): (usize, _)| is_played(track, &hints[index]) && !may_talk[index];
    let is_played = Vec::from_iter(recording.tracks.iter().enumerate().map(is_played));
    let mut recorders = recorders(&recording.tracks, &is_played, is_speech, preparation);
    let most = if is_speech {
        MAX_TALKERS
    } else {
        MAX_RECORDERS
    };
    if !(2..=most).contains(&recorders.len()) {
        return Ok(false);
    }
    let tracks = &recording.tracks;
    let mut listener = Listener::new(tracks, is_speech);
    let mut notes = Vec::new();
    for (late, early) in (1..recorders.len()).flat_map(|b| (0..b).map(move |a| (b, a))) {
        let (party, stray) = (recorders[early].party, recorders[late].party);
        if party == stray {
            continue;
        }
        let both = [early, late].map(|it| &recorders[it].tracks[..]);
        let Some(([one, other], verdict)) = compare(&mut listener, both, is_speech)? else {
            continue;
        };
        let (one, other) = (&tracks[one].name, &tracks[other].name);
        let clock = match verdict {
            Verdict::InStep => Clock::SAME,
            Verdict::Apart(clock) => {
                notes.push(format!(
                    "brought {other} into step with {one} by their sound: {}; name it with --keep to leave it",
                    clock.words()
                ));
                clock
            }
            Verdict::Unclear(lag_s) => {
                let when = if lag_s > 0.0 { "later" } else { "earlier" };
                recording.warnings.push(format!(
                    "{other} seems to hold the sound of {one} {:.2} s {when}, but it is not clear that their recorders are out of step, so it is not moved",
                    lag_s.abs()
                ));
                continue;
            }
        };
        // The party with the first recorder stays where it is.
        let change = (recorders[late].clock.inverse())
            .then(clock)
            .then(recorders[early].clock);
        let (moved, change) = match stray > party {
            true => (stray, change),
            false => (party, change.inverse()),
        };
        for recorder in recorders.iter_mut().filter(|it| it.party == moved) {
            (recorder.party, recorder.clock) = (party.min(stray), recorder.clock.then(change));
        }
    }
    if notes.is_empty() {
        return Ok(false);
    }
    recording.notes.extend(notes);
    apply(&mut recording.tracks, &recorders);
    Ok(true)
}

/// Whether a name is that of one player, and not of something that may hear them all.
fn is_played(track: &Track, hints: &NameHints) -> bool {
    hints.role.is_some() && hints.placement != Some(Placement::Room) && !is_recorder(track)
}

fn is_recorder(track: &Track) -> bool {
    words(&track.name)
        .iter()
        .any(|word| RECORDER_WORDS.contains(&word.as_str()))
}

/// The tracks by recorder, the largest first. Those that the user keeps are in none.
fn recorders(
    tracks: &[Track],
    is_played: &[bool],
    is_speech: bool,
    preparation: &Preparation,
) -> Vec<Recorder> {
    let is_small = tracks.len() <= SMALL_SESSION;
    let is_recorder = Vec::from_iter(tracks.iter().map(is_recorder));
    let names = Vec::from_iter(tracks.iter().map(|track| words(&track.name)));
    let is_as_long =
        |a: usize, b: usize| (length_s(&tracks[a]) - length_s(&tracks[b])).abs() < SAME_LENGTH_S;
    let are_together = |a: usize, b: usize| match (is_played[a], is_played[b]) {
        _ if tracks[a].path() == tracks[b].path() => true,
        _ if is_recorder[a] != is_recorder[b] => false,
        (true, true) if is_small => is_as_long(a, b),
        // An export may trim each track to its own length.
        (true, true) => true,
        _ => !is_speech && !is_small && (is_as_long(a, b) || names[a] == names[b]),
    };
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for track in (0..tracks.len()).filter(|&it| !preparation.keeps(&tracks[it])) {
        let is_its = |group: &mut Vec<usize>| group.iter().any(|&it| are_together(it, track));
        let mut joined = groups.extract_if(.., is_its).collect::<Vec<_>>().concat();
        joined.push(track);
        groups.push(joined);
    }
    let peers = |group: &[usize]| {
        (0..tracks.len())
            .filter(|&it| is_as_long(it, group[0]))
            .count()
    };
    groups.sort_by_cached_key(|group| {
        (
            Reverse((group.len(), peers(group))),
            is_recorder[group[0]],
            group[0],
        )
    });
    let recorder = |(party, tracks)| Recorder {
        tracks,
        clock: Clock::SAME,
        party,
    };
    groups.into_iter().enumerate().map(recorder).collect()
}

/// A track of each recorder that share a sound, and what that says of the two.
fn compare(
    listener: &mut Listener,
    [ones, others]: [&[usize]; 2],
    is_speech: bool,
) -> Result<Option<([usize; 2], Verdict)>, InputError> {
    // A recorder hears the whole band, while an effect or a pasted part repeats one track.
    let needs_two = !is_speech && ones.len() > 1;
    let (mut first, count) = (None::<Clock>, ones.len().min(WITNESSES));
    let mut doubt = None;
    for turn in 0..count {
        let pair = [ones[turn * ones.len() / count], others[turn % others.len()]];
        match (listener.compare(pair)?, first) {
            (Some(Verdict::Apart(clock)), None) if needs_two && !clock.drifts() => {
                first = Some(clock);
                doubt = doubt.or(Some((pair, Verdict::Unclear(-clock.start_s))));
            }
            (Some(Verdict::Apart(clock)), Some(first)) if !clock.is_near(first) => {}
            (Some(Verdict::Unclear(lag_s)), _) => {
                doubt = doubt.or(Some((pair, Verdict::Unclear(lag_s))))
            }
            (Some(verdict), _) => return Ok(Some((pair, verdict))),
            (None, _) => {}
        }
    }
    Ok(doubt)
}

/// Nothing is cut, so the recorder that started first sets the start of the mix.
fn apply(tracks: &mut [Track], recorders: &[Recorder]) {
    let mut clocks = vec![Clock::SAME; tracks.len()];
    for recorder in recorders {
        (recorder.tracks.iter()).for_each(|&track| clocks[track] = recorder.clock);
    }
    let earliest_s = clocks.iter().map(|it| it.start_s).fold(0.0, f64::min);
    for (track, clock) in tracks.iter_mut().zip(clocks) {
        let start_s = (clock.start_s - earliest_s) / clock.stretch;
        track.start_frames = (start_s * f64::from(track.sample_rate_hz())).round() as u64;
        track.stretch = if clock.drifts() { clock.stretch } else { 1.0 };
    }
}

/// Takes off any silence that all the tracks start with, as when the earliest has been left out.
pub(super) fn close_up(tracks: &mut [Track]) {
    let frames_per_s = |track: &Track| f64::from(track.sample_rate_hz()) / track.stretch;
    let starts_s = tracks
        .iter()
        .map(|it| it.start_frames as f64 / frames_per_s(it));
    let earliest_s = starts_s.fold(f64::MAX, f64::min);
    for track in tracks {
        let frames = (earliest_s * frames_per_s(track)).round() as u64;
        track.start_frames = track.start_frames.saturating_sub(frames);
    }
}
