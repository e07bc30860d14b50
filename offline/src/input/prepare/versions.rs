//! Two versions of one performance: a raw vocal beside the tuned one, and takes beside their comp.
//!
//! Names say which is the finished one, and the sound must confirm it. A double has the same notes
//! as its lead, so the sound alone is never enough.

use mixwright::{name_words, read_names};

use super::Twice;
use crate::input::excerpts::spread;
use crate::input::measure::{Contour, Sighter, Sketch, db, power};
use crate::input::{InputError, Track};

#[rustfmt::skip]
const FINISHED_WORDS: &[&str] = &[
    "tuned", "auto", "autotune", "autotuned", "melodyne", "melodyned", "corrected", "edit",
    "edited", "fixed", "final", "processed", "denoised", "enhanced", "cleaned",
];
const RAW_WORDS: &[&str] = &[
    "raw",
    "orig",
    "original",
    "untuned",
    "unedited",
    "unprocessed",
    "old",
];
const COMP_WORDS: &[&str] = &["comp", "comped", "composite"];
const TAKE_WORDS: &[&str] = &["take", "tk", "prise", "toma"];

const WINDOW_S: f64 = 2.0;
const WINDOWS: usize = 128;
/// A window within this of a track's loudest holds the performance.
const PLAYING_DB: f64 = 20.0;
/// Editing moves a note by up to this much.
const REACH_S: f64 = 0.06;
/// The contours of one performance are more alike than this in most windows.
const SAME_CONTOUR: f64 = 0.6;
const MIN_SAME_SHARE: f64 = 0.5;
const COPY_LIKENESS: f64 = 0.9;
/// The finished track may lack this share of the other's playing, such as coughs that were cut.
const MAX_LOST_SHARE: f64 = 0.2;

/// A name, parted into whose it is and which version.
struct Version {
    /// Empty if the name does not tell.
    player: Vec<String>,
    /// The numbers in it that count no take.
    numbers: Vec<String>,
    is_finished: bool,
    is_raw: bool,
    is_comp: bool,
    is_take: bool,
}

impl Version {
    fn read(track: &Track) -> Self {
        let words = name_words(&track.name);
        let says = |wanted: &[&str]| words.iter().any(|it| wanted.contains(&it.as_str()));
        let (mut player, mut numbers) = (Vec::new(), Vec::new());
        for (at, word) in words.iter().enumerate() {
            let markers = [
                FINISHED_WORDS,
                RAW_WORDS,
                COMP_WORDS,
                TAKE_WORDS,
                &["tune", "pitch"],
            ];
            if word.parse::<u32>().is_err() {
                let is_marker = markers.iter().any(|it| it.contains(&word.as_str()));
                player.extend((!is_marker).then(|| word.clone()));
            } else if at == 0 || !TAKE_WORDS.contains(&words[at - 1].as_str()) {
                numbers.push(word.clone());
            }
        }
        // "Take 3" or "Gig take 3" may be one channel of a take, and "Gig" its mix.
        let is_channel = track.is_numbered_channel() && track.file().channels > 2
            || says(TAKE_WORDS) && read_names(&[&track.name])[0].role.is_none();
        if is_channel {
            player.clear();
        }
        Self {
            player,
            numbers,
            is_finished: says(FINISHED_WORDS),
            is_raw: says(RAW_WORDS),
            is_comp: says(COMP_WORDS),
            is_take: says(TAKE_WORDS),
        }
    }

    /// The later a version was made, the higher.
    fn stage(&self) -> u8 {
        match self {
            _ if self.is_finished && !self.is_raw && !self.is_take => 3,
            _ if self.is_take && !self.is_comp => u8::from(self.is_finished),
            _ if self.is_raw => u8::from(self.is_comp),
            _ => 2,
        }
    }

    fn replaces(&self, other: &Self) -> bool {
        let is_same_part = self.numbers == other.numbers && self.stage() > other.stage();
        !self.player.is_empty()
            && self.player == other.player
            && (is_same_part || self.may_be_comp_of(other))
    }

    /// "Vox 2" may be a take of "Vox Comp", or a second singer.
    fn may_be_comp_of(&self, other: &Self) -> bool {
        self.is_comp && !other.is_comp && self.numbers.len() < other.numbers.len()
    }
}

pub(super) fn find(tracks: &[Track]) -> Result<Twice, InputError> {
    let versions = Vec::from_iter(tracks.iter().map(Version::read));
    let successor = |old: &Version| {
        let later = (0..tracks.len()).filter(|&it| versions[it].replaces(old));
        later.max_by_key(|&it| versions[it].stage())
    };
    let successors = Vec::from_iter(versions.iter().map(successor));
    let mut twice = Twice::default();
    for (new, finished) in tracks.iter().enumerate() {
        let olds = Vec::from_iter((0..tracks.len()).filter(|&it| successors[it] == Some(new)));
        if olds.is_empty() {
            continue;
        }
        let mut evidence = Vec::new();
        for &old in &olds {
            evidence.push(Evidence::of(finished, &tracks[old])?);
        }
        // A comp is pieced together from its takes, and need not use them all.
        let takes = || {
            olds.iter()
                .zip(&evidence)
                .filter(|it| versions[*it.0].is_take)
        };
        let is_pieced = is_mostly_same(&Vec::from_iter(takes().map(|it| it.1)));
        for (&old, evidence) in olds.iter().zip(&evidence) {
            let (old_name, new_name) = (&tracks[old].name, &finished.name);
            let is_numbered = versions[new].may_be_comp_of(&versions[old]);
            let is_same = match is_numbered {
                true => evidence.copied_windows > 0,
                false => is_mostly_same(&[evidence]) || versions[old].is_take && is_pieced,
            };
            if is_same && evidence.lost_share <= MAX_LOST_SHARE {
                let reason = format!("it is an earlier version of {new_name}");
                twice.evident.push((old, reason));
            } else if is_same {
                twice.doubts.push(format!(
                    "{new_name} is a version of only part of {old_name}, so both play; --mute leaves one out"
                ));
            } else if !is_numbered {
                twice.doubts.push(format!(
                    "{old_name} is named like an earlier version of {new_name}, but does not sound like one, so both play"
                ));
            }
        }
    }
    twice
        .doubts
        .extend(takes_at_once(tracks, &versions, &successors));
    Ok(twice)
}

/// Nothing tells which of several takes is wanted, or whether they are meant as doubles.
fn takes_at_once(
    tracks: &[Track],
    versions: &[Version],
    successors: &[Option<usize>],
) -> Option<String> {
    let takes = (0..tracks.len()).filter(|&it| versions[it].is_take && successors[it].is_none());
    let takes = Vec::from_iter(takes.filter(|&it| !versions[it].player.is_empty()));
    let has_rival = |&&one: &&usize| {
        let part = |it: usize| (&versions[it].player, &versions[it].numbers);
        takes
            .iter()
            .any(|&other| other != one && part(other) == part(one))
    };
    let names = Vec::from_iter(
        takes
            .iter()
            .filter(has_rival)
            .map(|&it| tracks[it].name.clone()),
    );
    let names = (!names.is_empty()).then(|| crate::remarks::some_of(&names))?;
    Some(format!(
        "{names} are named as takes, and there is no comp, so they play at once; --mute leaves one out"
    ))
}

/// What an earlier track has in common with the finished one.
struct Evidence {
    /// For each window in which the finished one plays, whether the other has its contour.
    is_same: Vec<bool>,
    /// In how many of those it has the very waveform.
    copied_windows: usize,
    /// The share of the earlier one's playing in which the finished one is silent.
    lost_share: f64,
}

impl Evidence {
    fn of(finished: &Track, earlier: &Track) -> Result<Self, InputError> {
        let (mut new, mut old) = (Sketch::open(finished)?, Sketch::open(earlier)?);
        let mut levels_db = [Vec::new(), Vec::new()];
        let (mut sighter, mut likenesses) = (Sighter::default(), Vec::new());
        // All the takes of a comp are heard at the same moments, and then any more that one has.
        let beyond_s = (old.length_s - new.length_s).max(0.0);
        let beyond = (WINDOWS as f64 * beyond_s / old.length_s.max(WINDOW_S)) as usize;
        let beyond = spread(beyond_s, WINDOW_S, beyond)
            .into_iter()
            .map(|it| it + new.length_s);
        for start_s in Vec::from_iter(
            spread(new.length_s, WINDOW_S, WINDOWS)
                .into_iter()
                .chain(beyond),
        ) {
            let pieces = [new.piece(start_s, WINDOW_S)?, old.piece(start_s, WINDOW_S)?];
            (0..2).for_each(|it| levels_db[it].push(db(power(&pieces[it]))));
            let contour = Contour::of(&pieces[0]).likeness(&Contour::of(&pieces[1]), REACH_S);
            let sighting = sighter.seek([&mut new, &mut old], start_s, 0.0, 2.0 * REACH_S)?;
            likenesses.push((contour, sighting.map_or(0.0, |it| it.likeness)));
        }
        let within = |levels_db: &[f64], range_db: f64| {
            let least_db = levels_db.iter().copied().fold(f64::MIN, f64::max) - range_db;
            Vec::from_iter(levels_db.iter().map(|&it| it > least_db.max(db(0.0))))
        };
        let [new_plays, old_plays] = [0, 1].map(|it| within(&levels_db[it], PLAYING_DB));
        let new_sounds = within(&levels_db[0], 1.5 * PLAYING_DB);
        let played = || {
            likenesses
                .iter()
                .zip(&new_plays)
                .filter(|it| *it.1)
                .map(|it| it.0)
        };
        let old_windows = || old_plays.iter().zip(&new_sounds).filter(|it| *it.0);
        Ok(Self {
            is_same: played().map(|it| it.0 > SAME_CONTOUR).collect(),
            copied_windows: played().filter(|it| it.1 > COPY_LIKENESS).count(),
            lost_share: old_windows().filter(|it| !it.1).count() as f64
                / old_windows().count().max(1) as f64,
        })
    }
}

/// Whether most of the finished track's playing is found in one or another of these.
fn is_mostly_same(all: &[&Evidence]) -> bool {
    let windows = all.first().map_or(0, |first| first.is_same.len());
    let found =
        (0..windows).filter(|&window| all.iter().any(|it| it.is_same.get(window) == Some(&true)));
    found.count() as f64 > MIN_SAME_SHARE * windows as f64
}
