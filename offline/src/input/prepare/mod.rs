//! From tracks as they are stored to tracks that are fit for mixing.
//!
//! Each step is one file, and errs towards leaving a track alone. They listen to excerpts, and read
//! all of a track only when it is about to be dropped.

mod ambisonics;
mod click;
mod fingerprint;
mod glances;
mod likeness;
mod mid_side;
mod mixdown;
mod mono;
mod offsets;
mod pairs;
mod recorders;
mod safety;
mod sums;
mod surround;
mod time_stamps;
mod two_channels;
mod unnamed_pairs;
mod versions;
mod words;

use super::names::make_unique;
use super::{InputError, Recording, Track};
use crate::output::Mark;
use crate::remarks::each_once;

/// The user's say in [`Recording::prepare`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Preparation {
    /// Start each track at its BWF time stamp, counted from the earliest.
    pub place_by_time_stamps: bool,
    /// Keep stereo files stereo, even those that hold a mono source.
    pub keep_stereo: bool,
    /// Move no track by its sound, even if its recorder is out of step with the others.
    pub keep_timing: bool,
    /// The tracks are people talking, and what is played between them.
    pub is_speech: bool,
    /// Never leave out a track whose name contains one of these, in any case. Nor pair, split,
    /// decode or move it by its sound.
    pub keep: Vec<String>,
}

impl Preparation {
    pub(super) fn keeps(&self, track: &Track) -> bool {
        let name = track.name.to_lowercase();
        (self.keep.iter()).any(|part| name.contains(&part.to_lowercase()))
    }
}

impl Recording {
    /// Makes the tracks fit for mixing: pairs, splits and decodes channels, brings recorders into
    /// step, and leaves out a click and any sound that is there twice.
    pub fn prepare(self, preparation: &Preparation) -> Result<Self, InputError> {
        prepare(self, preparation)
    }

    /// Does only the first step of [`prepare`](Self::prepare): leaves out mixes by Mixwright that
    /// were not named, unless there is nothing else.
    pub fn leave_out_own_mixes(&mut self) {
        leave_out_own_mixes(self, &Preparation::default());
    }
}

/// Tracks that hold what others do.
#[derive(Default)]
struct Twice {
    /// Each one's index, and the reason for leaving it out.
    evident: Vec<(usize, String)>,
    /// Warnings about those that stay.
    doubts: Vec<String>,
}

impl Twice {
    fn has(&self, track: usize) -> bool {
        self.evident.iter().any(|(index, _)| *index == track)
    }
}

fn prepare(mut recording: Recording, preparation: &Preparation) -> Result<Recording, InputError> {
    leave_out_own_mixes(&mut recording, preparation);
    let is_placed = match preparation.place_by_time_stamps {
        true => time_stamps::place(&mut recording).map(|()| true)?,
        false => offsets::place(&mut recording)?,
    };
    sort_out_channels(&mut recording, preparation)?;
    let is_moved = !is_placed
        && !preparation.keep_timing
        && recorders::bring_into_step(&mut recording, preparation)?;

    let versions = versions::find(&recording.tracks)?;
    leave_out_twice(&mut recording, preparation, versions);
    let mixes = mixdown::find(&recording.tracks, preparation.is_speech)?;
    // A wildcard names our earlier mix of these same tracks along with them.
    for track in recording.tracks.iter_mut().filter(|it| is_own_mix(it)) {
        track.is_named = false;
    }
    leave_out_twice(&mut recording, preparation, mixes);

    if !preparation.keep_stereo {
        mono::fold(&mut recording)?;
    }
    if is_moved {
        recorders::close_up(&mut recording.tracks);
    } else if !is_placed {
        time_stamps::warn_if_they_differ(&mut recording);
    }
    Ok(recording)
}

/// Gives each source one track, and a click none.
fn sort_out_channels(
    recording: &mut Recording,
    preparation: &Preparation,
) -> Result<(), InputError> {
    surround::decode(recording, preparation)?;
    mid_side::decode(recording, preparation)?;
    pairs::join(recording);
    unnamed_pairs::join(recording, preparation)?;
    if !preparation.keep_stereo || preparation.is_speech {
        pairs::split_unrelated(recording);
    }
    let parted_clicks = two_channels::part(recording, preparation)?;
    make_unique(&mut recording.tracks);

    let clicks = click::find(&recording.tracks)?;
    let is_click = |&it: &usize| clicks[it] || parted_clicks.contains(&recording.tracks[it].name);
    let clicks = Vec::from_iter(
        (0..clicks.len())
            .filter(is_click)
            .map(|it| (it, "it is a click track".into())),
    );
    leave_out(recording, preparation, &clicks);
    Ok(())
}

fn is_own_mix(track: &Track) -> bool {
    track.file().tags.mark == Some(Mark::Mix)
}

/// Running the same command twice must give the same mix.
fn leave_out_own_mixes(recording: &mut Recording, preparation: &Preparation) {
    let own = (0..recording.tracks.len()).filter(|&it| is_own_mix(&recording.tracks[it]));
    let own = Vec::from_iter(own.map(|it| (it, "it is an earlier mix by Mixwright".into())));
    leave_out(recording, preparation, &own);
}

fn leave_out_twice(recording: &mut Recording, preparation: &Preparation, twice: Twice) {
    // A wildcard names every file, so the user may not know.
    for (index, reason) in &twice.evident {
        let track = &recording.tracks[*index];
        if track.is_named && !preparation.keeps(track) {
            let name = &track.name;
            (recording.warnings).push(format!(
                "{name} plays because you named its file, but {reason}"
            ));
        }
    }
    leave_out(recording, preparation, &twice.evident);
    recording.warnings.extend(twice.doubts);
}

/// Removes the marked tracks, each for its reason, except those that the user asked for. If all are
/// marked, the user must have meant them.
fn leave_out(recording: &mut Recording, preparation: &Preparation, marked: &[(usize, String)]) {
    if marked.len() == recording.tracks.len() {
        return;
    }
    let mut removed = Vec::new();
    for (index, track) in std::mem::take(&mut recording.tracks)
        .into_iter()
        .enumerate()
    {
        match marked.iter().find(|(marked, _)| *marked == index) {
            Some((_, reason)) if !track.is_named && !preparation.keeps(&track) => {
                removed.push((
                    track,
                    format!(": {reason}; name it with --keep to bring it back"),
                ));
            }
            _ => recording.tracks.push(track),
        }
    }
    let (own, others): (Vec<_>, Vec<_>) = removed.into_iter().partition(|it| is_own_mix(&it.0));
    // Our own mix is no longer an input, so it may be replaced.
    (recording.inputs).retain(|input| own.iter().all(|(track, _)| track.path() != input));

    let remarks = |tracks: Vec<(Track, String)>| {
        let remarks = each_once(tracks.into_iter().map(|(track, words)| (track.name, words)));
        remarks.into_iter().map(|it| format!("left out {it}"))
    };
    recording.notes.extend(remarks(own));
    // These were judged by their sound or their names, which the user should check.
    recording.warnings.extend(remarks(others));
}
