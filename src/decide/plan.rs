//! The levels of a whole song, worked out in advance. It is plain data, and one track's part of it
//! needs no other's.

use std::ops::Range;

use crate::dsp::smoothing::fraction;
use crate::messages::Cue;

/// A frame tells of the 400 ms before its end, so the plan for a moment is read this many frames on.
const METER_LAG_FRAMES: usize = 1;

/// An expander is open this many frames before an entry.
const EARLY_FRAMES: usize = 2;

/// A move at the border of a section takes this many frames, and is over by then.
const MOVE_FRAMES: usize = 6;

/// A stretch of a song in which the arrangement stays as it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    /// Where it starts.
    pub start_s: f32,
    /// Where it ends.
    pub end_s: f32,
    /// The track that is in front, if any is.
    pub featured: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub sections: Vec<Section>,
    pub tracks: Vec<TrackPlan>,
    /// How far the band is playing above its usual level, at each frame.
    pub band_db: Vec<f32>,
}

#[derive(Clone, Debug, Default)]
pub struct TrackPlan {
    /// The loudness that the track mostly plays at.
    pub usual_lufs: f32,
    /// The parts of its cue that seldom change, each with the frame from which it holds.
    steps: Vec<(usize, Cue)>,
    /// Its ride at each frame, and whether it plays there.
    rides_db: Vec<f32>,
    are_playing: Vec<bool>,
    /// The frames in which it is featured, with its lift there.
    features: Vec<(Range<usize>, f32)>,
}

impl TrackPlan {
    /// Adds the next frame.
    pub fn push(&mut self, cue: &Cue, is_playing: bool) {
        let step = Cue {
            ride_db: 0.0,
            screen_db: cue.screen_db.round(),
            ..*cue
        };
        if self.steps.last().is_none_or(|(_, last)| *last != step) {
            self.steps.push((self.rides_db.len(), step));
        }
        self.rides_db.push(cue.ride_db);
        self.are_playing.push(is_playing);
    }

    /// Gives it one ride for all of these `frames`: the mean of what it had while it played. Returns that.
    pub fn settle_ride(&mut self, frames: Range<usize>) -> f32 {
        let before_db = self
            .rides_db
            .get(frames.start.saturating_sub(1))
            .copied()
            .unwrap_or(0.0);
        let played = frames.clone().filter(|at| self.are_playing[*at]);
        let (sum_db, count) = played.fold((0.0, 0.0), |(sum, count), at| {
            (sum + self.rides_db[at], count + 1.0)
        });
        let ride_db = if count > 0.0 {
            sum_db / count
        } else {
            before_db
        };
        self.rides_db[frames.clone()].fill(ride_db);
        for (step, at) in (frames.start.saturating_sub(MOVE_FRAMES)..frames.start).enumerate() {
            self.rides_db[at] += (ride_db - before_db) * step as f32 / MOVE_FRAMES as f32;
        }
        ride_db
    }

    /// Brings it forward by `lift_db` during these `frames`, which follow all that it had before.
    pub fn feature(&mut self, frames: Range<usize>, lift_db: f32) {
        self.features.push((frames, lift_db));
    }

    /// How far forward it is at a frame, from 0 to 1, and its lift there.
    fn forward(&self, at: usize) -> (f32, f32) {
        let arrived =
            |border: usize| fraction(at as f32 - border as f32, -(MOVE_FRAMES as f32), 0.0);
        let near = self
            .features
            .partition_point(|(frames, _)| frames.end <= at);
        let shares = self.features[near..].iter().take(2);
        let shares =
            shares.map(|(frames, lift_db)| (arrived(frames.start) - arrived(frames.end), lift_db));
        shares.fold((0.0, 0.0), |(forward, sum_db), (share, lift_db)| {
            (forward + share, sum_db + share * lift_db)
        })
    }

    /// The share of the song in which it plays, counting the gaps of up to `gap_frames`.
    pub fn presence(&self, gap_frames: usize) -> f32 {
        let runs = self.are_playing.chunk_by(|a, b| a == b).enumerate();
        let played = runs.map(|(index, run)| match run[0] {
            true => run.len(),
            false if index == 0 => 0,
            false => run.len().min(gap_frames),
        });
        played.sum::<usize>() as f32 / self.are_playing.len().max(1) as f32
    }
}

impl Plan {
    /// A track's cue during `frame`. Past the end it is the last.
    pub fn cue(&self, track: usize, frame: usize) -> Option<Cue> {
        let last = self.band_db.len().checked_sub(1)?;
        let (track, at) = (self.tracks.get(track)?, last.min(frame + METER_LAG_FRAMES));
        let begun = track.steps.partition_point(|(start, _)| *start <= at);
        let mut soon = track.are_playing.iter().skip(frame).take(1 + EARLY_FRAMES);
        let (forward, feature_db) = track.forward(at);
        Some(Cue {
            forward,
            feature_db,
            ride_db: track.rides_db[at],
            band_db: self.band_db[at],
            may_play: soon.any(|is_playing| *is_playing),
            ..track.steps[begun.checked_sub(1)?].1
        })
    }
}
