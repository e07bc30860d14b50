//! Plans every fader's moves over the whole recording.
//!
//! A live fader hears a change and then follows it. These are in place when a section starts, keep
//! each source with the band as the live ones do, and leave endings and fades to die away.

mod contour;
mod notes;

use mixwright::units::{db_to_power, lufs_to_power, power_to_db};
use mixwright::{Mixer, Performance, TrackPlan};

use contour::{Heard, Point};
use notes::{NOTES_PER_S, Notes};

/// A level is judged over this much playing to each side, at the usual speed.
const REACH_S: f32 = 3.0;
/// A section this far under the band was turned down, and is brought back in full.
const TURNED_DOWN_DB: f32 = -7.0;
const DEEPEST_RIDE_DB: f32 = -36.0;
/// More than this is not the rides' doing, but a passage that they may not lift.
const MOST_BIAS_DB: f32 = 1.5;
/// A source still has its say in the band's level for this long after a note.
const SAY_NOTES: usize = NOTES_PER_S;
/// Two sources never change on quite the same note. A ride that is shorter than twice this is that
/// difference, and is ironed out.
const GLITCH_NOTES: usize = 12;
/// A note tells of the 400 ms before it, so the plan for a moment is read this many notes on.
const METER_LAG_NOTES: usize = 2;
/// A fader is in place this long before an entry, and an expander is open that long before.
const EARLY_NOTES: [usize; 2] = [4, 2];
/// A line-up tone on a track that also has music is lowered by this much.
const SIGNAL_DB: f32 = -40.0;

/// Gathers the first pass's notes.
pub(super) struct Listener(Vec<Notes>);

pub(super) struct Rides {
    notes: Vec<Notes>,
    /// For each track, the first of those that it is ridden with. For that one, the ride at each note.
    firsts: Vec<Option<usize>>,
    rides_db: Vec<Vec<f32>>,
    has_talkers: bool,
}

impl Listener {
    pub fn new(track_count: usize) -> Self {
        Self(vec![Notes::default(); track_count])
    }

    pub fn note(&mut self, mixer: &Mixer) {
        for (notes, heard) in self.0.iter_mut().zip(mixer.performances()) {
            notes.add(&heard);
        }
    }

    /// Plans from what `mixer` has concluded. `speed` is that of the faders, and 0 holds them still.
    pub fn plan(mut self, mixer: &Mixer, speed: f32) -> Rides {
        let tracks: Vec<Performance> = mixer.performances().collect();
        // What comes just before a talker is a neighbour's bleed.
        let played = self
            .0
            .iter_mut()
            .zip(&tracks)
            .filter(|(_, track)| !track.is_talker);
        played.for_each(|(notes, _)| notes.reconsider());
        let has_talkers = tracks.iter().any(|track| track.is_talker);
        let length = self.0.first().map_or(0, Notes::len);
        let voters = |first: usize| {
            let has_say = move |(track, _): &(&Performance, &Notes)| {
                track.ridden_with == Some(first) && track.has_say && speed > 0.0
            };
            tracks
                .iter()
                .zip(&self.0)
                .filter(has_say)
                .collect::<Vec<_>>()
        };
        let reach = (REACH_S / speed.max(0.1) * NOTES_PER_S as f32) as usize;
        let contour = |first| match heard(&voters(first), length) {
            // Speech does not fade out: what is quieter is another talker.
            heard if has_talkers => contour::of(&heard, reach),
            heard => contour::of(&contour::without_endings(&heard), reach),
        };
        let contours: Vec<_> = (0..tracks.len()).map(contour).collect();
        let band_db = band_db(if has_talkers { &[] } else { &contours }, length);
        let ride = |(first, contour): (usize, &Vec<Point>)| {
            let voters = voters(first);
            let up_db = voters
                .iter()
                .map(|(track, _)| track.ride_up_db)
                .sum::<f32>();
            ride_db(contour, &band_db, up_db / voters.len() as f32)
        };
        Rides {
            rides_db: contours.iter().enumerate().map(ride).collect(),
            firsts: tracks.iter().map(|track| track.ridden_with).collect(),
            notes: self.0,
            has_talkers,
        }
    }
}

impl Rides {
    /// Sets every track for the tenth of a second that `note` ends.
    pub fn apply(&self, note: usize, plans: &mut [TrackPlan]) {
        for ((plan, first), notes) in plans.iter_mut().zip(&self.firsts).zip(&self.notes) {
            let ride_db = first.map_or(&[][..], |first| &self.rides_db[first]);
            plan.ride_db = ride_db
                .get(note + METER_LAG_NOTES)
                .or(ride_db.last())
                .copied();
            plan.is_due = notes.plays_within(note..note + 1 + EARLY_NOTES[1]);
            let is_signal = first.is_some() && notes.is_signal(note) && !plan.is_due;
            plan.trim_db += f32::from(is_signal) * SIGNAL_DB;
        }
    }

    /// How far a track was found to have been turned down, or 0.
    pub fn turned_down_db(&self, track: usize) -> f32 {
        let ride_db = self.firsts[track].map_or(&[][..], |first| &self.rides_db[first]);
        let (least, most) = ride_db
            .iter()
            .fold((f32::MAX, 0.0f32), |(a, b), db| (a.min(*db), b.max(*db)));
        // No ordinary ride lifts so far, but for a quiet talker's.
        if most > -TURNED_DOWN_DB && !self.has_talkers {
            most - least.max(0.0)
        } else {
            0.0
        }
    }

    /// Whether a track that has music holds a line-up tone or time code too.
    pub fn has_signal(&self, track: usize) -> bool {
        let notes = &self.notes[track];
        self.firsts[track].is_some() && (0..notes.len()).any(|at| notes.is_signal(at))
    }
}

/// The notes in which any of a source's tracks plays, with their power together.
fn heard(voters: &[(&Performance, &Notes)], length: usize) -> Vec<Heard> {
    let power = |at: usize| {
        let each = voters
            .iter()
            .map(|(track, notes)| notes.power(at) / lufs_to_power(track.usual_lufs));
        (at, each.sum())
    };
    let is_playing = |at: &usize| voters.iter().any(|(_, notes)| notes.is_playing(*at));
    let mut heard: Vec<Heard> = (0..length).filter(is_playing).map(power).collect();
    // Drums take turns, so a kit is not usually as loud as all of them at their usual levels.
    if voters.len() > 1 {
        let usual = contour::gated_mean(&heard);
        heard.iter_mut().for_each(|note| note.1 /= usual);
    }
    heard
}

/// How far the band is over its usual level at each note. It is the median of the sources, so that
/// one who turns down does not take the rest along.
fn band_db(contours: &[Vec<Point>], length: usize) -> Vec<f32> {
    let usual = |contour: &Vec<Point>| {
        median(
            &mut contour
                .iter()
                .map(|point| point.local_db)
                .collect::<Vec<_>>(),
        )
    };
    let usual_db: Vec<f32> = contours.iter().map(usual).collect();
    let mut votes = Vec::new();
    let at_note = |at: usize| {
        votes.clear();
        for (contour, usual_db) in contours.iter().zip(&usual_db) {
            let latest = contour[..contour.partition_point(|point| point.at <= at)].last();
            let latest = latest.filter(|point| at - point.at <= SAY_NOTES);
            votes.extend(latest.map(|point| point.local_db - usual_db));
        }
        median(&mut votes)
    };
    (0..length).map(at_note).collect()
}

/// One source's ride at each note, or nothing if it never plays.
fn ride_db(contour: &[Point], band_db: &[f32], up_db: f32) -> Vec<f32> {
    let mut wanted_db = Vec::with_capacity(contour.len());
    for section in contour.chunk_by(|a, b| a.section_db == b.section_db) {
        let mean_band_db =
            section.iter().map(|point| band_db[point.at]).sum::<f32>() / section.len() as f32;
        let under_db = section[0].section_db - mean_band_db;
        let most_db = up_db
            - if under_db < TURNED_DOWN_DB {
                under_db
            } else {
                0.0
            };
        let ride_db =
            |point: &Point| (band_db[point.at] - point.local_db).clamp(DEEPEST_RIDE_DB, most_db);
        let rough: Vec<f32> = section.iter().map(ride_db).collect();
        let ironed = smoothed(&rough, |around| median(&mut around.to_vec()));
        wanted_db.extend(smoothed(&ironed, |around| {
            around.iter().sum::<f32>() / around.len() as f32
        }));
    }
    // Riding evens a source out, and must not change how loud it is against the band on the whole.
    let against_band = |(point, ride_db): (&Point, &f32)| {
        (
            point.at,
            point.power * db_to_power(ride_db - band_db[point.at]),
        )
    };
    let ridden: Vec<Heard> = contour.iter().zip(&wanted_db).map(against_band).collect();
    let bias_db = power_to_db(contour::gated_mean(&ridden)).clamp(-MOST_BIAS_DB, MOST_BIAS_DB);
    wanted_db.iter_mut().for_each(|db| *db -= bias_db);
    let at_note = |at: usize| {
        // A rest holds the last ride, until just before the next entry.
        let next = contour.partition_point(|point| point.at < at);
        let is_near = contour
            .get(next)
            .is_some_and(|point| point.at - at <= EARLY_NOTES[0]);
        wanted_db
            .get(if is_near {
                next
            } else {
                next.saturating_sub(1)
            })
            .copied()
    };
    (0..band_db.len()).map_while(at_note).collect()
}

fn smoothed(values: &[f32], sum_up: impl Fn(&[f32]) -> f32) -> Vec<f32> {
    let around =
        |at: usize| at.saturating_sub(GLITCH_NOTES)..values.len().min(at + GLITCH_NOTES + 1);
    (0..values.len())
        .map(|at| sum_up(&values[around(at)]))
        .collect()
}

/// The median, or 0 of nothing.
fn median(values: &mut [f32]) -> f32 {
    values.sort_unstable_by(f32::total_cmp);
    match values.len() {
        0 => 0.0,
        count => values[count / 2].midpoint(values[(count - 1) / 2]),
    }
}
