//! Two mono tracks that are one stereo source, and the reverse.

use std::ops::Range;

use mixwright::SIDE_WORDS;

use super::words::words;
use crate::input::file::Pick;
use crate::input::track::{Part, Source};
use crate::input::{Recording, Track};

/// What recorders call a channel that nobody has named.
const UNNAMED: &[&str] = &[
    "ch", "chan", "channel", "in", "input", "line", "mic", "mix", "tr", "track", "trk",
];

/// Joins "Keys.L" and "Keys.R", "OH L" and "OH R", "07 Room_Left" and "08 Room_Right", and the like.
pub(super) fn join(recording: &mut Recording) {
    let tracks = &mut recording.tracks;
    let mut index = 0;
    while index < tracks.len() {
        let Some((partner, name, source)) = find_right_half(tracks, index) else {
            index += 1;
            continue;
        };
        recording.notes.push(format!(
            "paired {} and {} as {name}",
            tracks[index].name, tracks[partner].name
        ));
        let is_named = tracks[index].is_named || tracks[partner].is_named;
        tracks[index] = Track {
            name,
            source,
            is_named,
            start_frames: tracks[index].start_frames,
        };
        tracks.remove(partner);
        index += usize::from(partner > index);
    }
}

/// The other half's index, and the pair's name and source.
fn find_right_half(tracks: &[Track], index: usize) -> Option<(usize, String, Source)> {
    let left = &tracks[index];
    let left_part = mono_part(left)?;
    right_hand_names(&left.name).find_map(|(wanted, side)| {
        let fits = |&other: &usize| {
            let right = &tracks[other];
            mono_part(right).is_some()
                && right.sample_rate_hz() == left.sample_rate_hz()
                && right.start_frames == left.start_frames
        };
        let same_name =
            (0..tracks.len()).filter(|&other| tracks[other].name.eq_ignore_ascii_case(&wanted));
        // Numbered tracks have different numbers, but they are neighbours.
        let next = (index + 1..tracks.len()).take(1).filter(|&other| {
            unnumbered(&wanted).len() > side.len()
                && unnumbered(&tracks[other].name).eq_ignore_ascii_case(unnumbered(&wanted))
        });
        let partner = same_name.chain(next).find(fits)?;
        let name = without(&left.name, side.clone())
            .unwrap_or_else(|| format!("{}+{}", left.name, tracks[partner].name));
        Some((
            partner,
            name,
            Source::Paired(left_part.clone(), mono_part(&tracks[partner])?.clone()),
        ))
    })
}

fn mono_part(track: &Track) -> Option<&Part> {
    match &track.source {
        Source::Plain(part) if part.pick != Pick::Both => Some(part),
        _ => None,
    }
}

/// For each word in `name` that could end in "left": the name with "right" there, and where that is.
/// Guessing freely is safe, since the other name has to exist.
fn right_hand_names(name: &str) -> impl Iterator<Item = (String, Range<usize>)> {
    let lower = name.to_ascii_lowercase();
    SIDE_WORDS.iter().flat_map(move |&(left, right)| {
        let places = lower
            .rmatch_indices(left)
            .map(|(start, _)| start..start + left.len());
        let ends_word = |place: &Range<usize>| !name[place.end..].starts_with(char::is_alphabetic);
        let swap = |place: Range<usize>| {
            (
                format!("{}{right}{}", &name[..place.start], &name[place.end..]),
                place,
            )
        };
        places.filter(ends_word).map(swap).collect::<Vec<_>>()
    })
}

fn unnumbered(name: &str) -> &str {
    name.trim_start_matches(|c: char| c.is_ascii_digit() || is_separator(c))
}

fn is_separator(character: char) -> bool {
    " ._-".contains(character)
}

/// The name less its side and the punctuation round that, if anything is left.
fn without(name: &str, side: Range<usize>) -> Option<String> {
    let (before, after) = (&name[..side.start], &name[side.end..]);
    let (before, after) = match (
        before.strip_suffix(['(', '[']),
        after.strip_prefix([')', ']']),
    ) {
        (Some(before), Some(after)) => (before, after),
        _ => (before, after),
    };
    let joined = format!("{}{after}", before.trim_end_matches(is_separator));
    Some(joined.trim_matches(is_separator).to_owned()).filter(|name| !name.is_empty())
}

/// A recorder's two-channel file is two tracks when it names two things, such as "Boom" and "Lapel".
pub(super) fn split_unrelated(recording: &mut Recording) {
    for track in std::mem::take(&mut recording.tracks) {
        let is_whole_file = matches!(&track.source, Source::Plain(part) if part.pick == Pick::Both);
        match &track.file().tags.channel_names[..] {
            [(0, first), (1, second)] if is_whole_file && are_unrelated(first, second) => {
                recording
                    .notes
                    .push(format!("split {} into {first} and {second}", track.name));
                recording.tracks.extend([0, 1].map(|channel| Track {
                    is_named: track.is_named,
                    start_frames: track.start_frames,
                    ..Track::of_channel(track.file(), channel)
                }));
            }
            _ => recording.tracks.push(track),
        }
    }
}

fn are_unrelated(first: &str, second: &str) -> bool {
    let telling_words = |name| {
        let mut words = words(name);
        words.retain(|word| word.chars().count() > 1 && !UNNAMED.contains(&word.as_str()));
        words
    };
    let is_pair = right_hand_names(first).any(|(wanted, _)| wanted.eq_ignore_ascii_case(second));
    let (first, second) = (telling_words(first), telling_words(second));
    !is_pair
        && !first.is_empty()
        && !second.is_empty()
        && !first.iter().any(|word| second.contains(word))
}
