//! Decides the levels as the audio passes, from what has been heard so far.

use super::duty::Duty;
use super::feature::Spotlight;
use super::judge::Judge;
use super::recent::{Recent, is_playing, recent_s};
use super::rides::{RIDE_S, Rides};
use super::screen::{Judgement, Screen};
use crate::decide::scene::Scene;
use crate::measure::{FRAME_S, Frame, NEW_LEVEL_DB};
use crate::messages::{Cue, PROVEN_S};
use crate::units::power_to_lufs;

/// A faster rise would meet the body of a note with the gain that suited its first whisper.
const RISE_DB_PER_S: f32 = 90.0;

#[derive(Clone, Default)]
struct Track {
    judge: Judge,
    recent: Recent,
    screen: Screen,
}

pub struct LiveLevels {
    tracks: Vec<Track>,
    judgements: Vec<Judgement>,
    rides: Rides,
    spotlight: Spotlight,
}

impl LiveLevels {
    pub fn new(track_count: usize) -> Self {
        Self {
            tracks: vec![Track::default(); track_count],
            judgements: vec![Judgement::default(); track_count],
            rides: Rides::new(track_count),
            spotlight: Spotlight::new(track_count),
        }
    }

    /// Carries on from a track's `cue`.
    pub fn resume(&mut self, index: usize, cue: &Cue) {
        self.tracks[index] = Track {
            judge: Judge::resuming(cue),
            ..Track::default()
        };
        self.judgements[index] = Judgement::default();
        self.rides.rides_db[index] = cue.ride_db;
        if cue.is_music {
            self.rides.band_db = cue.band_db;
        }
    }

    /// Takes in a frame of every track that has one, and brings their `cues` up to date.
    pub fn step(
        &mut self,
        scene: &Scene,
        frames: &[Option<Frame>],
        duties: &[Duty],
        cues: &mut [Cue],
    ) {
        for (index, frame) in frames.iter().enumerate() {
            self.judgements[index] = match frame {
                Some(frame) => self.judge(scene, index, frame, &duties[index], &mut cues[index]),
                None => Judgement::default(),
            };
        }
        self.rides
            .step(&self.judgements, duties, RIDE_S / scene.speed());
        self.spotlight
            .step(&self.judgements, duties, self.rides.band_db);

        for (index, cue) in cues
            .iter_mut()
            .enumerate()
            .filter(|(index, _)| frames[*index].is_some())
        {
            let (before, judgement) = (*cue, &self.judgements[index]);
            (cue.ride_db, cue.band_db) = (self.rides.rides_db[index], self.rides.band_db);
            self.tracks[index]
                .screen
                .step(judgement, &duties[index], cue);
            self.spotlight.steer(judgement, &duties[index], cue);
            cue.may_play = judgement.belief > 0.5
                && judgement
                    .deviation_db
                    .is_some_and(|db| db < cue.band_db - NEW_LEVEL_DB);

            // A mute may end at once, but no boost may begin so.
            let gain_db = |cue: &Cue| cue.trim_db + cue.ride_db + cue.screen_db;
            let most_db = gain_db(&before).max(0.0) + RISE_DB_PER_S * FRAME_S;
            cue.screen_db -= (gain_db(cue) - most_db).max(0.0);
        }
    }

    fn judge(
        &mut self,
        scene: &Scene,
        index: usize,
        frame: &Frame,
        duty: &Duty,
        cue: &mut Cue,
    ) -> Judgement {
        let (track, prior) = (
            &mut self.tracks[index],
            self.rides.prior(cue.heard_s).for_track(duty),
        );
        let belief = track.judge.add(frame, duty, &prior);
        let level = track.judge.level();
        let (level_lufs, fall_db) = (level.lufs(duty), cue.level_lufs - level.lufs(duty));
        if fall_db.abs() > NEW_LEVEL_DB {
            track.recent = Recent::default();
            self.rides.rides_db[index] = 0.0;
            let is_turned = cue.heard_s >= PROVEN_S && level.is_music() && !duty.is_talker;
            cue.turned_down_db = f32::from(is_turned) * (cue.turned_down_db + fall_db).max(0.0);
        }
        cue.turned_down_db *= f32::from(duty.follows);
        let is_playing = is_playing(frame, belief, level_lufs + prior.band_db);
        (track.recent).add(frame, belief, is_playing, recent_s(scene.speed()));
        let recent = track.recent.power(scene.mix).get();
        Judgement {
            frame: *frame,
            level,
            belief,
            is_playing,
            deviation_db: recent.map(|power| power_to_lufs(power) - level_lufs),
            is_final: false,
        }
    }
}
