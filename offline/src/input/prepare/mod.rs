//! From tracks as they are stored to tracks that are fit for mixing.
//!
//! Each step is one file. None reads a whole track, and each errs towards leaving a track alone.

mod click;
mod fingerprint;
mod likeness;
mod mixdown;
mod mono;
mod pairs;
mod surround;
mod time_stamps;
mod unnamed_pairs;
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
    /// Never leave out a track whose name contains one of these, in any case. Nor pair it
    /// by its sound, or by its place in a surround file.
    pub keep: Vec<String>,
}

impl Preparation {
    fn keeps(&self, track: &Track) -> bool {
        let name = track.name.to_lowercase();
        (self.keep.iter()).any(|part| name.contains(&part.to_lowercase()))
    }
}

impl Recording {
    /// Makes the tracks fit for mixing: pairs left and right, folds stereo that holds a mono source,
    /// and leaves out a click and a finished mix. It listens to excerpts only.
    pub fn prepare(self, preparation: &Preparation) -> Result<Self, InputError> {
        prepare(self, preparation)
    }

    /// Does only the first step of [`prepare`](Self::prepare): leaves out mixes by Mixwright that
    /// were not named, unless there is nothing else.
    pub fn leave_out_own_mixes(&mut self) {
        leave_out_own_mixes(self, &Preparation::default());
    }
}

fn prepare(mut recording: Recording, preparation: &Preparation) -> Result<Recording, InputError> {
    leave_out_own_mixes(&mut recording, preparation);
    if preparation.place_by_time_stamps {
        time_stamps::place(&mut recording)?;
    }
    surround::join(&mut recording, preparation)?;
    pairs::join(&mut recording);
    unnamed_pairs::join(&mut recording, preparation)?;
    if !preparation.keep_stereo {
        pairs::split_unrelated(&mut recording);
    }
    make_unique(&mut recording.tracks);

    let clicks = click::find(&recording.tracks)?;
    leave_out(&mut recording, preparation, &clicks, "it is a click track");
    let mixes = mixdown::find(&recording.tracks)?;
    // A wildcard names our earlier mix of these same tracks along with them.
    for track in recording
        .tracks
        .iter_mut()
        .filter(|track| is_own_mix(track))
    {
        track.is_named = false;
    }
    let reason = "it is a mix of the other tracks";
    leave_out(&mut recording, preparation, &mixes.evident, reason);
    recording.warnings.extend(mixes.doubts);

    if !preparation.keep_stereo {
        mono::fold(&mut recording)?;
    }
    if !preparation.place_by_time_stamps {
        time_stamps::warn_if_they_differ(&mut recording);
    }
    Ok(recording)
}

fn is_own_mix(track: &Track) -> bool {
    track.file().tags.mark == Some(Mark::Mix)
}

/// Running the same command twice must give the same mix.
fn leave_out_own_mixes(recording: &mut Recording, preparation: &Preparation) {
    let is_own: Vec<bool> = recording.tracks.iter().map(is_own_mix).collect();
    let reason = "it is an earlier mix by Mixwright";
    leave_out(recording, preparation, &is_own, reason);
}

/// Removes the marked tracks, except those that the user asked for. If all are marked, the user
/// must have meant them.
fn leave_out(recording: &mut Recording, preparation: &Preparation, marked: &[bool], reason: &str) {
    if marked.iter().all(|&is_marked| is_marked) {
        return;
    }
    let is_wanted = |track: &Track| track.is_named || preparation.keeps(track);
    let mut marks = marked.iter();
    let is_unwanted = |track: &mut Track| marks.next() == Some(&true) && !is_wanted(track);
    let removed = recording.tracks.extract_if(.., is_unwanted);
    let (own, others): (Vec<Track>, Vec<Track>) = removed.partition(is_own_mix);
    // Our own mix is no longer an input, so it may be replaced.
    (recording.inputs).retain(|input| own.iter().all(|track| track.path() != input));

    let words = format!(": {reason}; name it with --keep to bring it back");
    let remarks = |tracks: Vec<Track>| {
        let remarks = each_once(tracks.into_iter().map(|track| (track.name, words.clone())));
        remarks.into_iter().map(|it| format!("left out {it}"))
    };
    recording.notes.extend(remarks(own));
    // These were judged by their sound or their names, which the user should check.
    recording.warnings.extend(remarks(others));
}
