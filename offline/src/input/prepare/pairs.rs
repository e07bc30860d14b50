//! Two mono tracks that are one stereo source, and the reverse.

use std::ops::Range;

use mixwright::{SIDE_WORDS, name_words};

use super::words::words;
use crate::input::file::Pick;
use crate::input::track::Source;
use crate::input::{Recording, Track};

/// What recorders call a channel that nobody has named.
const UNNAMED: &[&str] = &[
    "ch", "chan", "channel", "in", "input", "line", "mic", "mix", "tr", "track", "trk",
];

/// The sides of a surround mix, other than its front.
#[rustfmt::skip]
const SURROUND_SIDES: &[(&str, &str)] = &[
    ("lss", "rss"), ("lrs", "rrs"), ("lsr", "rsr"), ("lts", "rts"), ("ltf", "rtf"), ("ltm", "rtm"),
    ("ltr", "rtr"), ("ls", "rs"), ("lb", "rb"), ("lc", "rc"), ("lf", "rf"), ("lr", "rr"),
    ("lw", "rw"),
];

/// Joins "Keys.L" and "Keys.R", "OH L" and "OH R", "07 Room_Left" and "08 Room_Right", and the like.
pub(super) fn join(recording: &mut Recording) {
    let tracks = &mut recording.tracks;
    let mut index = 0;
    while index < tracks.len() {
        let found = find_right_half(tracks, index).or_else(|| find_translated_half(tracks, index));
        let Some((partner, pair)) = found else {
            index += 1;
            continue;
        };
        recording.notes.push(format!(
            "paired {} and {} as {}",
            tracks[index].name, tracks[partner].name, pair.name
        ));
        tracks[index] = pair;
        tracks.remove(partner);
        index += usize::from(partner > index);
    }
}

/// The other half's index, and the pair.
fn find_right_half(tracks: &[Track], index: usize) -> Option<(usize, Track)> {
    let left = &tracks[index];
    left.mono_part()?;
    right_hand_names(&left.name).find_map(|(wanted, side)| {
        let fits = |&other: &usize| {
            let right = &tracks[other];
            right.mono_part().is_some() && right.runs_with(left)
        };
        let same_name =
            (0..tracks.len()).filter(|&other| tracks[other].name.eq_ignore_ascii_case(&wanted));
        // Numbered tracks have different numbers, but they are neighbours.
        let next = (index + 1..tracks.len()).take(1).filter(|&other| {
            unnumbered(&wanted).len() > side.len()
                && unnumbered(&tracks[other].name).eq_ignore_ascii_case(unnumbered(&wanted))
        });
        let partner = same_name.chain(next).find(fits)?;
        // The front pair has the bare name, so the others keep their sides in theirs.
        let is_its_side =
            |sides: &&(&str, &str)| left.name[side.clone()].eq_ignore_ascii_case(sides.0);
        let name = match SURROUND_SIDES.iter().find(is_its_side) {
            Some((_, right)) => {
                let (before, after) = left.name.split_at(side.end);
                format!("{before}+R{}{after}", &right[1..])
            }
            None => without(&left.name, side.clone())
                .unwrap_or_else(|| format!("{}+{}", left.name, tracks[partner].name)),
        };
        Some((partner, paired(name, left, &tracks[partner])?))
    })
}

/// One stereo track from two mono ones that have the same rate and start.
pub(super) fn paired(name: String, left: &Track, right: &Track) -> Option<Track> {
    Some(Track {
        name,
        source: Source::Paired([left.mono_part()?.clone(), right.mono_part()?.clone()]),
        is_named: left.is_named || right.is_named,
        ..left.clone()
    })
}

/// The same for sides that are named in another language, which the words put into English.
fn find_translated_half(tracks: &[Track], index: usize) -> Option<(usize, Track)> {
    let left = &tracks[index];
    let mut wanted = name_words(&left.name);
    let (at, right_word) =
        wanted
            .iter()
            .enumerate()
            .rev()
            .find_map(|(at, word)| match word.as_str() {
                "left" => Some((at, "right")),
                "l" if !left.name.is_ascii() => Some((at, "r")),
                _ => None,
            })?;
    right_word.clone_into(&mut wanted[at]);
    let fits = |right: &Track| right.runs_with(left) && name_words(&right.name) == wanted;
    let partner = tracks.iter().position(fits).filter(|_| wanted.len() > 1)?;
    // The name is what the two have in common, up to the word in which they part.
    let letters = left.name.char_indices().zip(tracks[partner].name.chars());
    let mut differing =
        letters.skip(left.name.chars().count() - unnumbered(&left.name).chars().count());
    let ((end, letter), _) = differing.find(|((_, ours), theirs)| ours != theirs)?;
    let stem =
        left.name[..end].trim_end_matches(|it: char| it.is_lowercase() && letter.is_lowercase());
    let name = match stem.trim_end_matches(is_separator) {
        stem if name_words(stem).len() + 1 == wanted.len() => stem.to_owned(),
        _ => format!("{}+{}", left.name, tracks[partner].name),
    };
    Some((partner, paired(name, left, &tracks[partner])?))
}

/// For each word in `name` that could end in "left": the name with "right" there, and where that is.
/// Guessing freely is safe, since the other name has to exist.
fn right_hand_names(name: &str) -> impl Iterator<Item = (String, Range<usize>)> {
    let lower = name.to_ascii_lowercase();
    SIDE_WORDS
        .iter()
        .chain(SURROUND_SIDES)
        .flat_map(move |&(left, right)| {
            let places = lower
                .rmatch_indices(left)
                .map(|(start, _)| start..start + left.len());
            let ends_word =
                |place: &Range<usize>| !name[place.end..].starts_with(char::is_alphabetic);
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
