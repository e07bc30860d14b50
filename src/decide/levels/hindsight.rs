//! Decides the levels of a whole song from its log, by the rules that decide them live.
//!
//! Knowing the future changes three things. The judge's best path is traced back from the end, so a
//! level holds from the moment it began. The recent loudness is taken from both sides of a moment.
//! And the song is judged twice, the second time knowing each track's level and the band's.

use super::arrangement;
use super::duty::Duty;
use super::judge::{Judge, Level, Prior};
use super::recent::{Recent, is_playing, recent_s};
use super::rides::{RIDE_S, Rides};
use super::screen::{Judgement, KNOCK_S, Screen};
use crate::decide::log::Log;
use crate::decide::plan::{Plan, TrackPlan};
use crate::decide::scene::Scene;
use crate::dsp::smoothing::Average;
use crate::measure::{FRAME_S, FRAMES_PER_S, Frame, NEW_LEVEL_DB, Share, VERDICT_FRAMES};
use crate::messages::Cue;
use crate::status::Noise;
use crate::units::power_to_lufs;

/// What is judged of one track through the song.
struct Course<'a> {
    frames: &'a [Frame],
    /// The levels that it has, each until the next one starts.
    levels: Vec<Level>,
    beliefs: Vec<Share>,
    /// How far it plays above its level at each frame, or NaN where it rests.
    deviations_db: Vec<f32>,
}

/// Plans every track's level. Unless it `rides`, each has one gain throughout.
pub fn plan(scene: &Scene, log: &mut Log, duties: &[Duty], rides: bool) -> Plan {
    log.tracks
        .iter_mut()
        .for_each(|frames| date_noise_back(frames));
    let mut priors = vec![Prior::default(); log.len()];
    let (mut known, mut plan) = (vec![None; duties.len()], Plan::default());
    let mut screens = vec![Default::default(); duties.len()];
    let mut courses = Vec::new();
    for _ in 0..2 {
        let tracks = log.tracks.iter().zip(duties).zip(&known);
        courses = tracks
            .map(|((frames, duty), known)| Course::of(scene, frames, duty, &priors, *known))
            .collect();
        known = Vec::from_iter(courses.iter().zip(duties).map(|(course, duty)| {
            let level = course.main_level(duty);
            level.is_proven().then(|| level.lufs(duty))
        }));
        plan = play_through(scene, &courses, duties, &mut priors, &mut screens, rides);
    }
    if !scene.style.shares {
        arrangement::arrange(&mut plan, duties, rides, |at, judgements| {
            for ((judgement, course), duty) in judgements.iter_mut().zip(&courses).zip(duties) {
                *judgement = course.judgement(at, duty, priors[at].band_db);
            }
        });
    }
    plan
}

/// Makes the cues of every frame, and notes in `priors` what the band was doing.
fn play_through(
    scene: &Scene,
    courses: &[Course],
    duties: &[Duty],
    priors: &mut [Prior],
    tracks: &mut [(Screen, Cue)],
    rides: bool,
) -> Plan {
    let count = courses.len();
    let (mut faders, mut judgements) = (Rides::new(count), vec![Judgement::default(); count]);
    // What a track that never plays was found to hold, it is known to hold from the start.
    let with_music = tracks.iter_mut().filter(|(_, cue)| cue.is_music);
    with_music.for_each(|track| *track = Default::default());
    let main_levels = Vec::from_iter(
        courses
            .iter()
            .zip(duties)
            .map(|(course, duty)| course.main_level(duty)),
    );
    let mut plan = Plan {
        tracks: vec![TrackPlan::default(); count],
        ..Plan::default()
    };
    for (at, prior) in priors.iter_mut().enumerate() {
        for (index, judgement) in judgements.iter_mut().enumerate() {
            *judgement = courses[index].judgement(at, &duties[index], prior.band_db);
            if !rides {
                (judgement.level, judgement.deviation_db) = (main_levels[index], None);
            }
        }
        // The deviations are smooth already, so the faders need only bridge entries and exits.
        let ride_s = if at == 0 {
            0.0
        } else {
            0.5 * RIDE_S / scene.speed()
        };
        faders.step(&judgements, duties, ride_s);
        *prior = Prior {
            is_band_known: true,
            ..faders.prior(0.0)
        };
        plan.band_db.push(faders.band_db);
        for (index, (screen, cue)) in tracks.iter_mut().enumerate() {
            let (judgement, duty) = (&judgements[index], &duties[index]);
            cue.ride_db = faders.rides_db[index];
            screen.step(judgement, duty, cue);
            let fall_db = main_levels[index].lufs(duty) - cue.level_lufs;
            cue.turned_down_db =
                f32::from(fall_db > NEW_LEVEL_DB && cue.is_music && !duty.is_talker) * fall_db;
            plan.tracks[index].push(cue, judgement.is_playing);
        }
    }
    for (index, track) in plan.tracks.iter_mut().enumerate() {
        track.usual_lufs = main_levels[index].lufs(&duties[index]);
    }
    plan
}

impl<'a> Course<'a> {
    fn of(
        scene: &Scene,
        frames: &'a [Frame],
        duty: &Duty,
        priors: &[Prior],
        known_lufs: Option<f32>,
    ) -> Self {
        let (mut judge, mut bests) = (Judge::default(), Vec::with_capacity(frames.len()));
        let beliefs = Vec::from_iter(frames.iter().zip(priors).map(|(frame, prior)| {
            let belief = judge.add(
                frame,
                duty,
                &Prior {
                    known_lufs,
                    ..prior.for_track(duty)
                },
            );
            bests.push(judge.level());
            Share::new(belief)
        }));
        let mut course = Self {
            frames,
            levels: trace_back(
                &bests,
                frames
                    .iter()
                    .any(|frame| frame.noise.is_some_and(|it| it != Noise::Spill)),
            ),
            beliefs,
            deviations_db: vec![f32::NAN; frames.len()],
        };
        if duty.plays_rarely {
            course.levels = vec![course.main_level(duty)];
            course.levels[0].start = 0;
        }
        course.find_deviations(scene, duty, priors);
        course
    }

    fn find_deviations(&mut self, scene: &Scene, duty: &Duty, priors: &[Prior]) {
        let ends = (self.levels.iter().skip(1)).map(|level| level.start as usize);
        for (level, end) in self.levels.iter().zip(ends.chain([self.frames.len()])) {
            let (stretch, lufs) = (level.start as usize..end, level.lufs(duty));
            let follow = |recent: &mut Recent, at: usize| {
                let (frame, belief) = (&self.frames[at], self.beliefs[at].get());
                let is_playing = is_playing(frame, belief, lufs + priors[at].band_db);
                recent.add(frame, belief, is_playing, recent_s(scene.speed()));
                Some(recent.power(scene.mix))
            };
            let coming: Vec<_> = stretch
                .clone()
                .rev()
                .scan(Recent::default(), follow)
                .collect();
            let past = stretch.clone().scan(Recent::default(), follow);
            for ((at, past), coming) in stretch.zip(past).zip(coming.iter().rev()) {
                let mut around = Average::default();
                for side in [past, *coming] {
                    around.add(side.value(), side.weight_s(), f32::MAX);
                }
                self.deviations_db[at] = around
                    .get()
                    .map_or(f32::NAN, |power| power_to_lufs(power) - lufs);
            }
        }
    }

    /// The loudest level that is proven, or else the one that lasts longest. A rare part needs no proof.
    fn main_level(&self, duty: &Duty) -> Level {
        let rank = |level: &Level| match level.is_proven() || duty.plays_rarely {
            true => (true, level.lufs(duty)),
            false => (false, level.heard_s()),
        };
        let levels = self.levels.iter().copied();
        levels
            .reduce(|a, b| if rank(&b) > rank(&a) { b } else { a })
            .unwrap_or_default()
    }

    fn judgement(&self, at: usize, duty: &Duty, band_db: f32) -> Judgement {
        let begun = self
            .levels
            .partition_point(|level| level.start as usize <= at);
        let (frame, level, belief) = (
            self.frames[at],
            self.levels[begun - 1],
            self.beliefs[at].get(),
        );
        Judgement {
            frame,
            level,
            belief: if level.is_music() {
                belief
            } else {
                belief - frame.spill.get()
            },
            is_playing: level.is_music() && is_playing(&frame, belief, level.lufs(duty) + band_db),
            deviation_db: Some(self.deviations_db[at]).filter(|db| !db.is_nan()),
            is_final: true,
        }
    }
}

/// The levels on the best path, given the best level after each frame. The first starts at frame 0.
fn trace_back(bests: &[Level], has_noise: bool) -> Vec<Level> {
    let before = |level: &Level| Some(bests[(level.start as usize).checked_sub(1)?]);
    let mut levels: Vec<_> = std::iter::successors(bests.last().copied(), before).collect();
    levels.reverse();
    // A stretch with nothing in it belongs to its neighbour, and all share the evidence.
    let evidence_s = levels
        .iter()
        .fold(0.0, |most, level| level.evidence_s.max(most));
    let least_s = if has_noise { KNOCK_S } else { FRAME_S };
    levels.retain(|level| level.is_music() && level.heard_s() > least_s);
    levels
        .iter_mut()
        .for_each(|level| level.evidence_s = evidence_s);
    match levels.first_mut() {
        Some(first) => first.start = 0,
        None => levels.push(Level::default()),
    }
    levels
}

/// Marks the frames in which a noise was not yet recognised.
fn date_noise_back(frames: &mut [Frame]) {
    for at in 1..frames.len() {
        let Frame { noise, .. } = frames[at];
        if noise.is_none_or(|it| it == Noise::Spill) || frames[at - 1].noise.is_some() {
            continue;
        }
        let lufs = frames[at].lufs();
        let is_same = |frame: &&Frame| frame.noise.is_none() && (frame.lufs() - lufs).abs() < 1.0;
        let steady = frames[..at]
            .iter()
            .rev()
            .take(3 * FRAMES_PER_S)
            .take_while(is_same)
            .count();
        let start = at.saturating_sub((steady + 4).max(VERDICT_FRAMES));
        let unknown = frames[start..at]
            .iter_mut()
            .filter(|frame| frame.lufs() < lufs + 1.0);
        unknown.for_each(|frame| frame.noise = noise);
    }
}
