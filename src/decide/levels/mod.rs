//! Decides every track's trim, its ride, and what is withheld from it: its [`Cue`].
//!
//! ```text
//! frames ──► judge ──► level ──► recent loudness ──► band's level and rides ──► feature ──► screen ──► cue
//! ```
//!
//! [`live`] runs those rules on the past, and [`hindsight`] on a whole song. The `equal` preset has
//! the [`published`] method in their place.

mod arrangement;
mod duty;
mod feature;
mod hindsight;
mod judge;
mod live;
mod published;
mod recent;
mod rides;
mod screen;
mod sections;

use super::log::Log;
use super::member::Member;
use super::plan::Plan;
use super::scene::Scene;
use crate::conditions::Phase;
use crate::measure::{FRAMES_PER_S, Frame, HOPS_PER_FRAME};
use crate::messages::Cue;
use crate::settings::{Learning, LoudnessModel};
use duty::Duty;
use live::LiveLevels;
use published::Published;

pub struct Levels {
    pub cues: Vec<Cue>,
    frames: Vec<Option<Frame>>,
    duties: Vec<Duty>,
    live: LiveLevels,
    published: Published,
    /// Which of the two made the cues.
    is_published: bool,
    /// What a first pass has heard, and then what was planned from it.
    log: Log,
    plan: Plan,
    is_planned: bool,
}

impl Levels {
    pub fn new(track_count: usize) -> Self {
        Self {
            cues: vec![Cue::default(); track_count],
            frames: vec![None; track_count],
            duties: vec![Duty::default(); track_count],
            live: LiveLevels::new(track_count),
            published: Published::new(track_count),
            is_published: false,
            log: Log::default(),
            plan: Plan::default(),
            is_planned: false,
        }
    }

    /// Ends the hop of this number. `frame` gives a track's frame, if it is to be learned from.
    pub fn end_hop(
        &mut self,
        scene: &Scene,
        members: &[Member],
        hop: i64,
        frame: impl Fn(usize) -> Option<Frame>,
    ) {
        self.choose_method(scene);
        if self.is_published && scene.phase.learns() {
            self.published.end_hop(scene, &mut self.cues);
        }
        if (hop + 1).rem_euclid(HOPS_PER_FRAME as i64) != 0 {
            return;
        }

        if scene.phase.learns() {
            self.take_duties(scene, members);
            for (index, slot) in self.frames.iter_mut().enumerate() {
                *slot = frame(index);
            }
            if scene.phase == Phase::Surveying {
                self.log.push(&self.frames);
            }
            if !self.is_published {
                (self.live).step(scene, &self.frames, &self.duties, &mut self.cues);
            }
        }
        if scene.phase == Phase::Planned {
            self.read_plan((hop + 1).max(0) as usize / HOPS_PER_FRAME);
        }
    }

    /// Plans the song that a first pass has heard. Returns, for each track, its usual loudness and the
    /// share of the song in which it plays. This allocates.
    pub fn conclude(&mut self, scene: &Scene, members: &[Member]) -> Vec<Option<(f32, f32)>> {
        let mut log = std::mem::take(&mut self.log);
        self.choose_method(scene);
        if self.is_published {
            self.published.conclude(&log, &mut self.cues);
            return vec![None; self.cues.len()];
        }
        self.take_duties(scene, members);
        // The other models of loudness have rides of their own, or none.
        let rides =
            scene.mix.learning != Learning::Freeze && scene.mix.loudness == LoudnessModel::R128;
        log.tracks.resize_with(self.cues.len(), Vec::new);
        self.plan = hindsight::plan(scene, &mut log, &self.duties, rides);
        self.is_planned = true;
        self.rewind();
        let tracks = self.plan.tracks.iter();
        Vec::from_iter(
            tracks.map(|track| Some((track.usual_lufs, track.presence(2 * FRAMES_PER_S)))),
        )
    }

    /// The song that was last planned.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Goes back to the start of the song.
    pub fn rewind(&mut self) {
        self.published.rewind();
        if self.is_planned && !self.is_published {
            self.read_plan(0);
        }
    }

    /// Replaces all that is known of a track's level. A plan then no longer holds, for any track.
    pub fn recall(&mut self, index: usize, cue: Cue) {
        self.cues[index] = cue;
        match std::mem::take(&mut self.is_planned) {
            true => (0..self.cues.len()).for_each(|index| self.resume(index)),
            false => self.resume(index),
        }
    }

    fn resume(&mut self, index: usize) {
        self.live.resume(index, &self.cues[index]);
        self.published.resume(index, &self.cues[index]);
    }

    fn choose_method(&mut self, scene: &Scene) {
        if std::mem::replace(&mut self.is_published, scene.style.is_published) != self.is_published
        {
            (0..self.cues.len()).for_each(|index| self.resume(index));
        }
    }

    fn take_duties(&mut self, scene: &Scene, members: &[Member]) {
        for (index, (duty, member)) in self.duties.iter_mut().zip(members).enumerate() {
            *duty = Duty::of(scene, index, member);
        }
    }

    fn read_plan(&mut self, frame: usize) {
        for (index, cue) in self.cues.iter_mut().enumerate() {
            *cue = self.plan.cue(index, frame).unwrap_or(*cue);
        }
    }
}
