//! Two channels that are not a left and a right.

use mixwright::{Role, read_names};
use rayon::prelude::*;

use super::glances::Glance;
use super::words::Name;
use super::{Preparation, click, safety};
use crate::input::measure::{db, is_speech, median, quantile};
use crate::input::talkers::may_talk;
use crate::input::{InputError, Recording, Track};

/// Long enough to hold a syllable, or else to tell how the channels lean.
const TALK_GLANCE_S: f64 = 0.25;
const GLANCE_S: f64 = 0.05;
/// A glance counts if it is within this of the loudest.
const SOUNDING_DB: f64 = 35.0;
/// A channel this far under the other is empty, which folding deals with.
const EMPTY_DB: f64 = 50.0;
/// So many glances that lean less than this show an ordinary stereo track.
const EVEN_GLANCES: usize = 4;
const EVEN_DB: f64 = 3.5;
/// −60 dBFS, and −10 dBFS.
const SOUNDING_POWER: f64 = 1e-6;
const COOL_PEAK: f32 = 0.3;
const PANNED_CORRELATION: f64 = 0.7;

/// As the talk passes between two microphones, their lean swings by at least this much, and it is
/// mostly at least the second from the middle. No stereo microphone's does.
const TURN_DB: [f64; 2] = [14.0, 4.0];
/// A side microphone is this much weaker than its mid, follows it this closely, and shares little
/// of its waveform.
const SIDE_WEAKER_DB: f64 = 5.0;
const SIDE_STRAYS_DB: f64 = 3.0;
const SIDE_CORRELATION: f64 = 0.4;

enum Verdict {
    Stereo,
    /// The click is on this side.
    Click(usize),
    Talkers,
    Copy(safety::Choice),
    MaybeMidAndSide,
}

/// What the session says of one track.
#[derive(Clone, Copy)]
struct Setting {
    role: Option<Role>,
    /// It may hold people talking, and the user has said that it does.
    may_be_talk: bool,
    is_surely_talk: bool,
    /// A lean is not the pan that somebody gave a stem.
    is_unmixed: bool,
}

/// Returns the names of the clicks that it has parted from their music.
pub(super) fn part(
    recording: &mut Recording,
    preparation: &Preparation,
) -> Result<Vec<String>, InputError> {
    let tracks = std::mem::take(&mut recording.tracks);
    let hints = read_names(&Vec::from_iter(tracks.iter().map(Track::name)));
    let may_talk = may_talk(&hints, &[]);
    let stereo_count = tracks.iter().filter(|it| it.channel_count() == 2).count();
    let judge = |(index, track): (usize, &Track)| {
        let role = hints[index].role;
        let is_talk = preparation.is_speech && may_talk[index];
        let is_lone = role.is_none() && (stereo_count == 1 || tracks.len() <= 2);
        let setting = Setting {
            role,
            may_be_talk: is_talk || role.is_none() && tracks.len() == 1,
            is_surely_talk: is_talk,
            is_unmixed: !preparation.keep_stereo && (is_lone || role == Some(Role::LeadVocal)),
        };
        match track.sides().filter(|_| !preparation.keeps(track)) {
            Some(sides) => judge(track, &sides, setting),
            None => Ok(Verdict::Stereo),
        }
    };
    let verdicts: Vec<_> = tracks.par_iter().enumerate().map(judge).collect();

    let mut clicks = Vec::new();
    for (track, verdict) in tracks.into_iter().zip(verdicts) {
        let (name, undo) = (
            track.name.clone(),
            "name it with --keep to leave it in stereo",
        );
        match (verdict?, track.sides()) {
            (Verdict::Click(side), Some(mut sides)) => {
                sides.swap(0, side);
                let [mut click, mut music] = sides;
                (click.name, click.is_named) =
                    (format!("{name} ({})", ["left", "right"][side]), false);
                // The engine would take the music for a click too.
                if Name::read_all(&[track])[0].has_any(click::CLICK_WORDS) {
                    music.name = "Playback".into();
                }
                let music_side = ["right", "left"][side];
                recording.notes.push(format!(
                    "{name} has a click on one side, so its {music_side} is mixed in mono as {}",
                    music.name
                ));
                clicks.push(click.name.clone());
                recording.tracks.extend([click, music]);
            }
            (Verdict::Talkers, Some(sides)) => {
                let number = |(number, side)| Track {
                    name: format!("{name} {number}"),
                    ..side
                };
                recording.tracks.extend((1..).zip(sides).map(number));
                recording.notes.push(format!(
                    "split {name} into {name} 1 and {name} 2, since each side is a microphone of its own; {undo}"
                ));
            }
            (Verdict::Copy(choice), Some(sides)) => {
                recording.tracks.push(sides[choice.side].clone());
                (recording.notes).push(format!("{name} {}; {undo}", choice.words()));
            }
            (Verdict::MaybeMidAndSide, _) => {
                recording.warnings.push(format!(
                    "{name} may hold mid and side, but is mixed as left and right; put MS in its name to have it decoded"
                ));
                recording.tracks.push(track);
            }
            _ => recording.tracks.push(track),
        }
    }
    Ok(clicks)
}

fn judge(track: &Track, sides: &[Track; 2], setting: Setting) -> Result<Verdict, InputError> {
    let mut glances = match setting.may_be_talk {
        true => Glance::at(track, TALK_GLANCE_S, |_| false)?,
        false => Glance::at(track, GLANCE_S, |it| is_ordinary(it, setting))?,
    };
    if glances.is_empty() {
        return Ok(Verdict::Stereo);
    }
    let loudest_db =
        [0, 1].map(|side| db(glances.iter().map(|it| it.powers[side]).fold(0.0, f64::max)));
    // Most glances at a click fall between its ticks, so only the other side need be heard.
    let is_struck = matches!(
        setting.role,
        Some(Role::Drums | Role::Percussion | Role::Hats)
    );
    if !is_struck
        && let Some(side) = click::side(sides)?
        && loudest_db[1 - side] > (loudest_db[side] - EMPTY_DB).max(db(0.0))
    {
        return Ok(Verdict::Click(side));
    }
    glances.retain(|it| db(it.power()) > loudest_db[0].max(loudest_db[1]) - SOUNDING_DB);
    if glances.len() < 2 * EVEN_GLANCES || (loudest_db[0] - loudest_db[1]).abs() > EMPTY_DB {
        return Ok(Verdict::Stereo);
    }
    let talks = |side: usize| {
        let moments = Vec::from_iter(glances.iter().map(|it| (it.start_s, it.powers[side])));
        is_speech(&sides[side], &moments)
    };
    if setting.may_be_talk && take_turns(&glances) {
        let talkers = usize::from(talks(0)?) + usize::from(talks(1)?);
        if talkers == 2 || talkers == 1 && setting.is_surely_talk {
            return Ok(Verdict::Talkers);
        }
    }
    let is_unmixed = setting.is_unmixed || setting.is_surely_talk && talks(0)?;
    if let Some(choice) = safety::choose(track, &glances, is_unmixed)? {
        return Ok(Verdict::Copy(choice));
    }
    Ok(match may_be_mid_and_side(&glances) {
        true => Verdict::MaybeMidAndSide,
        false => Verdict::Stereo,
    })
}

/// Whether the glances so far show an even stereo track, or a stem that is panned and far from clipping.
fn is_ordinary(glances: &[Glance], setting: Setting) -> bool {
    let sounding = || glances.iter().filter(|it| it.power() > SOUNDING_POWER);
    let is_panned = |it: &Glance| it.correlation() > PANNED_CORRELATION && it.peak < COOL_PEAK;
    sounding().count() >= EVEN_GLANCES
        && (quantile(sounding().map(|it| it.lean_db().abs()), 0.7) < EVEN_DB
            || !setting.is_unmixed && sounding().all(is_panned))
}

fn take_turns(glances: &[Glance]) -> bool {
    let mut leans_db = Vec::from_iter(glances.iter().map(Glance::lean_db));
    leans_db.sort_by(f64::total_cmp);
    // One glance to either side may be a knock.
    let (least_db, most_db) = (leans_db[1], leans_db[leans_db.len() - 2]);
    let middle_db = (least_db + most_db) / 2.0;
    most_db - least_db > TURN_DB[0]
        && median(leans_db.iter().map(|it| (it - middle_db).abs())) > TURN_DB[1]
}

fn may_be_mid_and_side(glances: &[Glance]) -> bool {
    let lean_db = median(glances.iter().map(Glance::lean_db));
    lean_db > SIDE_WEAKER_DB
        && median(glances.iter().map(|it| (it.lean_db() - lean_db).abs())) < SIDE_STRAYS_DB
        && median(glances.iter().map(Glance::correlation)).abs() < SIDE_CORRELATION
}
