//! One take that a recorder split over several files, joined again.
//!
//! Its files have one format, and names that differ only in a counter. So do `Tom 1` and `Tom 2`,
//! so it takes more: time stamps that follow on, a file that is full, or a recorder's own naming.

use std::collections::BTreeMap;
use std::path::Path;

use super::file::AudioFile;
use super::names::file_name;
use super::{DAY_S, InputError, Recording};
use crate::remarks::some_of;

/// The sizes at which recorders start a new file: what FAT32 and WAV allow, and half of that.
const SIZE_LIMITS: [u64; 4] = [2_000_000_000, 1 << 31, 4_000_000_000, 1 << 32];
/// How far from its limit a full file may be.
const SIZE_MARGIN: f64 = 0.01;
/// Time stamps that follow on differ only by rounding.
const SEAM_S: f64 = 0.001;
/// Where there is other evidence, stamps may be coarse, and a slow card may lose a moment.
const LOOSE_SEAM_S: f64 = 3.0;
/// Behringer's X-Live and Wing cards count a session's files in eight hexadecimal digits.
const CARD_DIGITS: usize = 8;
/// Zoom's recorders add four digits to the name of each file but the first.
const SUFFIX_DIGITS: usize = 4;
/// Recorders count their takes in at least so many digits, and people their tracks in fewer.
const RECORDER_DIGITS: usize = 3;
const SEPARATORS: [char; 4] = [' ', '.', '_', '-'];

/// What the files of a series have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pattern<'a> {
    /// Later counters come first, since a recorder's suffix is surer than the number of a take.
    after: (usize, String),
    before: String,
    folder: Option<&'a Path>,
    format: (u32, usize),
}

/// A file's place in a series.
#[derive(Clone, Copy)]
struct Member {
    number: u64,
    /// How the counter is written. The first file may have none.
    digits: usize,
    index: usize,
}

/// Replaces the parts of each take with the whole, and warns of files that may be parts.
pub(super) fn join(
    files: Vec<AudioFile>,
    recording: &mut Recording,
) -> Result<Vec<AudioFile>, InputError> {
    let all_series = series(&files);
    let mut is_taken = vec![false; files.len()];
    let mut takes: Vec<Vec<usize>> = Vec::new();
    for series in &all_series {
        for run in series.members.chunk_by(|&a, &b| series.follows(a, b)) {
            if series.is_take(run) && run.iter().all(|member| !is_taken[member.index]) {
                run.iter().for_each(|member| is_taken[member.index] = true);
                takes.push(run.iter().map(|member| member.index).collect());
            }
        }
    }
    let listed = |indices: &mut dyn Iterator<Item = usize>| {
        some_of(
            &indices
                .map(|index| file_name(&files[index].path))
                .collect::<Vec<_>>(),
        )
    };
    let is_free = |series: &&Series| series.members.iter().all(|member| !is_taken[member.index]);
    if let Some(series) = all_series
        .iter()
        .filter(is_free)
        .find(|series| series.is_doubtful())
    {
        recording.warnings.push(format!(
            "{} play at once, but may be parts of one take; to join them, name them like Take, Take-0001, Take-0002",
            listed(&mut series.members.iter().map(|member| member.index))
        ));
    }
    for take in &takes {
        let names = listed(&mut take.iter().copied());
        recording
            .notes
            .push(format!("joined {names}: they are parts of one take"));
    }

    let mut files: Vec<Option<AudioFile>> = files.into_iter().map(Some).collect();
    for take in takes {
        let parts: Vec<AudioFile> = take
            .iter()
            .filter_map(|&index| files[index].take())
            .collect();
        let path = parts[0].path.clone();
        files[take[0]] = Some(AudioFile::join(parts).map_err(|fault| fault.at(&path))?);
    }
    Ok(files.into_iter().flatten().collect())
}

/// Files of one format whose names differ only in one counter, in its order.
struct Series<'a> {
    files: &'a [AudioFile],
    members: Vec<Member>,
    is_card: bool,
    has_suffixes: bool,
    says_part: bool,
}

fn series(files: &[AudioFile]) -> Vec<Series<'_>> {
    let mut groups = BTreeMap::<Pattern, Vec<Member>>::new();
    for (index, file) in files.iter().enumerate() {
        if file.is_one_of_several() || file.tags.mark.is_some() {
            continue;
        }
        let stem = file.stem().to_lowercase();
        for (before, number, digits, after) in counters(&stem) {
            let pattern = Pattern {
                after: (after.len(), after.to_owned()),
                before: before.trim_end_matches(SEPARATORS).to_owned(),
                folder: file.path.parent(),
                format: (file.sample_rate_hz, file.channels),
            };
            groups.entry(pattern).or_default().push(Member {
                number,
                digits,
                index,
            });
        }
    }
    let groups = groups.into_iter().filter(|(_, members)| members.len() > 1);
    let build = |(pattern, mut members): (Pattern, Vec<Member>)| {
        members.sort_by_key(|member| (member.number, member.digits));
        let is_bare = pattern.before.is_empty() && pattern.after.0 == 0;
        Series {
            files,
            is_card: is_bare && members.iter().all(|member| member.digits == CARD_DIGITS),
            has_suffixes: (members[0].digits, members[1].digits) == (0, SUFFIX_DIGITS),
            says_part: ["part", "pt"]
                .iter()
                .any(|word| pattern.before.ends_with(word)),
            members,
        }
    };
    groups.map(build).collect()
}

/// Each way to read a name as a counter with text around it: the text before, its value, its
/// digits and the text after. One is the whole name with no counter yet.
fn counters(stem: &str) -> Vec<(&str, u64, usize, &str)> {
    if let Some(number) = u64::from_str_radix(stem, 16)
        .ok()
        .filter(|_| stem.len() == CARD_DIGITS && stem.starts_with('0'))
    {
        return vec![("", number, CARD_DIGITS, "")];
    }
    let mut found = vec![(stem, 0, 0, "")];
    let mut start = 0;
    for run in stem
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
    {
        let end = start + run.len();
        if let Some(number) = stem[start..end]
            .parse()
            .ok()
            .filter(|_| run[0].is_ascii_digit())
        {
            found.push((&stem[..start], number, run.len(), &stem[end..]));
        }
        start = end;
    }
    // Some recorders count in letters, as in "T01A" and "T01B".
    if let [.., b'0'..=b'9' | b'_', letter @ b'a'..=b'z'] = *stem.as_bytes() {
        found.push((&stem[..stem.len() - 1], u64::from(letter - b'a') + 1, 1, ""));
    }
    found
}

impl Series<'_> {
    fn follows(&self, earlier: Member, later: Member) -> bool {
        // After a first file with no counter, some start at 1 and some at 2.
        let steps = if earlier.digits == 0 { 1..=2 } else { 1..=1 };
        let is_likely = self.is_card || self.has_suffixes || is_full(&self.files[earlier.index]);
        steps.contains(&(later.number - earlier.number))
            && match self.seam_s(earlier, later) {
                Some(seam_s) => seam_s.abs() <= if is_likely { LOOSE_SEAM_S } else { SEAM_S },
                None => is_likely,
            }
    }

    /// Tracks that play at once are alike in length, and the last part of a take is what was left.
    fn is_take(&self, run: &[Member]) -> bool {
        let [first, second, ..] = *run else {
            return false;
        };
        let file = |member: Member| &self.files[member.index];
        let is_sure = self.has_suffixes || self.is_card && file(first).channels > 2;
        is_sure
            || self.seam_s(first, second).is_some()
            || file(run[run.len() - 1]).frames < file(first).frames
    }

    /// Whether these look like a recorder's files, and not like tracks that belong side by side.
    fn is_doubtful(&self) -> bool {
        let [first, second] = [self.members[0], self.members[1]];
        let [earlier, later] = [first, second].map(|member| &self.files[member.index]);
        let is_recorder =
            self.says_part || earlier.channels > 2 || second.digits >= RECORDER_DIGITS;
        // Stamps that differ have a warning of their own.
        is_recorder && earlier.frames != later.frames && self.seam_s(first, second).is_none()
    }

    /// The time between the end of one file and the start of the next, if their stamps differ.
    fn seam_s(&self, earlier: Member, later: Member) -> Option<f64> {
        let (earlier, later) = (&self.files[earlier.index], &self.files[later.index]);
        let (start, next) = (
            earlier.tags.time_stamp_frames?,
            later.tags.time_stamp_frames?,
        );
        let seam_s = (next as f64 - start as f64 - earlier.frames as f64)
            / f64::from(earlier.sample_rate_hz);
        // A recorder's clock starts again at midnight.
        (start != next).then_some(seam_s - DAY_S * (seam_s / DAY_S).round())
    }
}

fn is_full(file: &AudioFile) -> bool {
    let size = file.path.metadata().map_or(0, |metadata| metadata.len());
    SIZE_LIMITS
        .iter()
        .any(|&limit| (size as f64 / limit as f64 - 1.0).abs() < SIZE_MARGIN)
}
