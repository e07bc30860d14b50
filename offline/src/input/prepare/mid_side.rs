//! A mid and a side microphone, decoded to left and right.

use mixwright::name_words;

use super::Preparation;
use super::likeness::{CLEAR_PEAK, Likeness, MAX_PAIR_DELAY_S};
use super::words::words;
use crate::input::{InputError, Recording, Track};

const MID_AND_SIDE: &[(&str, &str)] = &[
    ("mid", "side"),
    ("mid", "sides"),
    ("middle", "side"),
    ("mitte", "seite"),
    ("m", "s"),
];
/// Two microphones at one point rise and fall together. Two players do so far less.
const MIN_ENVELOPE: f64 = 0.4;
const SURE_ENVELOPE: f64 = 0.75;
/// A side is usually this much weaker than its mid, as a right is not against its left.
const MIN_WEAKER_DB: f64 = 3.0;

/// A left and a right that agree this well in the bass have plainly been decoded already.
const DECODED_CORRELATION: f64 = 0.3;

pub(super) fn decode(
    recording: &mut Recording,
    preparation: &Preparation,
) -> Result<(), InputError> {
    let mut names = Vec::from_iter(recording.tracks.iter().map(|it| own_words(&it.name)));
    let mut index = 0;
    while index < recording.tracks.len() {
        let track = recording.tracks[index].clone();
        let found = match (track.sides(), find_side(&names, index)) {
            _ if preparation.keeps(&track) => None,
            (Some([mid, side]), _) => in_one_file(&track, &mid, &side, recording)?
                .then(|| (side, None, track.name.clone())),
            (None, Some(at)) if !preparation.keeps(&recording.tracks[at]) => {
                let side = recording.tracks[at].clone();
                let name = joint_name(&track.name, &side.name);
                in_two_files(&track, &side, recording)?.then_some((side, Some(at), name))
            }
            _ => None,
        };
        if let Some((side, at, name)) = found {
            let mid = track.sides().map_or(track, |[mid, _]| mid);
            let parts = [(&mid, [1.0, 1.0]), (&side, [1.0, -1.0])];
            if let Some(decoded) = Track::decoded(name, &parts) {
                recording.notes.push(format!(
                    "decoded mid and side as {}; name {} with --keep to leave them as they are",
                    decoded.name, mid.name
                ));
                recording.tracks[index] = decoded;
                if let Some(at) = at {
                    recording.tracks.remove(at);
                    names.remove(at);
                    index -= usize::from(at < index);
                }
            }
        }
        index += 1;
    }
    Ok(())
}

/// Each word by itself, since together "Gtr S" would read as "gtrs". A track's number is left out.
fn own_words(name: &str) -> Vec<String> {
    let runs = name.split(|letter: char| !letter.is_alphanumeric());
    let is_number = |run: &&str| run.chars().all(char::is_numeric);
    let words = |run: &str| match is_number(&run) {
        true => vec![run.to_owned()],
        false => name_words(run),
    };
    runs.skip_while(is_number).flat_map(words).collect()
}

/// The track whose name has "side" where this one's has "mid".
fn find_side(names: &[Vec<String>], mid: usize) -> Option<usize> {
    let mut places =
        (0..names[mid].len()).flat_map(|at| MID_AND_SIDE.iter().map(move |it| (at, it)));
    places.find_map(|(at, &(mid_word, side_word))| {
        (names[mid][at] == mid_word).then_some(())?;
        let mut wanted = names[mid].clone();
        side_word.clone_into(&mut wanted[at]);
        names.iter().position(|name| *name == wanted)
    })
}

fn in_two_files(mid: &Track, side: &Track, recording: &mut Recording) -> Result<bool, InputError> {
    if mid.mono_part().is_none() || side.mono_part().is_none() {
        return Ok(false);
    }
    let is_spelt = words(&side.name)
        .iter()
        .any(|word| word.len() > 1 && MID_AND_SIDE.iter().any(|it| it.1 == word));
    let is_spill = |both: &Likeness| {
        both.peak.height.abs() > CLEAR_PEAK && both.peak.delay_s.abs() > MAX_PAIR_DELAY_S
    };
    let is_one_point =
        |both: &Likeness| mid.runs_with(side) && both.envelope > MIN_ENVELOPE && !is_spill(both);
    let both = Likeness::of(mid, side)?.filter(is_one_point);
    // Two letters may be anyone's initials, or the sizes of two drums.
    let is_likely = both
        .as_ref()
        .is_some_and(|it| it.second_weaker_db > MIN_WEAKER_DB);
    let is_heard = both.is_some_and(|it| is_spelt || is_likely && it.envelope > SURE_ENVELOPE);
    if !is_heard && (is_spelt || is_likely) {
        let doubt = match is_spelt {
            true => "are named as mid and side, but do not sound like one source",
            false => "may be mid and side, but are not named Mid and Side",
        };
        recording.warnings.push(format!(
            "{} and {} {doubt}, so they are mixed as two tracks",
            mid.name, side.name
        ));
    }
    Ok(is_heard)
}

fn in_one_file(
    track: &Track,
    mid: &Track,
    side: &Track,
    recording: &mut Recording,
) -> Result<bool, InputError> {
    if let [(0, first), (1, second)] = &track.file().tags.channel_names[..] {
        return Ok(find_side(&[own_words(first), own_words(second)], 0).is_some());
    }
    let words = words(&track.name);
    let is_both = |two: &[String]| MID_AND_SIDE.contains(&(two[0].as_str(), two[1].as_str()));
    let is_one_word = |word: &String| word == "ms" || word == "midside";
    if !words.windows(2).any(is_both) && !words.iter().any(is_one_word) {
        return Ok(false);
    }
    let Some(both) = Likeness::of(mid, side)?.filter(|it| it.envelope > MIN_ENVELOPE) else {
        return Ok(false);
    };
    let is_encoded = both.second_weaker_db > MIN_WEAKER_DB && !both.is_one_signal();
    if !is_encoded && both.bass_correlation < DECODED_CORRELATION {
        recording.warnings.push(format!(
            "{} is named as mid and side, but sounds like left and right, and is mixed so",
            track.name
        ));
    }
    Ok(is_encoded)
}

/// "Guitar Mid" and "Guitar Side" make "Guitar".
fn joint_name(mid: &str, side: &str) -> String {
    let is_marker = |word: &&str| {
        let words = name_words(word);
        matches!(&words[..], [word] if MID_AND_SIDE.iter().any(|it| it.0 == word))
    };
    let is_separator = |letter: char| !letter.is_alphanumeric();
    let kept = Vec::from_iter(
        mid.split(is_separator)
            .filter(|it| !it.is_empty() && !is_marker(it)),
    );
    match kept.join(" ") {
        name if name.is_empty() => format!("{mid}+{side}"),
        name => name,
    }
}
