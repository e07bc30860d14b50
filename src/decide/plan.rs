//! The levels of a whole song, worked out in advance. It is plain data, and one track's part of it
//! needs no other's.

use crate::messages::Cue;

/// A frame tells of the 400 ms before its end, so the plan for a moment is read this many frames on.
const METER_LAG_FRAMES: usize = 1;

/// An expander is open this many frames before an entry.
const EARLY_FRAMES: usize = 2;

#[derive(Clone, Debug, Default)]
pub struct Plan {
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
        Some(Cue {
            ride_db: track.rides_db[at],
            band_db: self.band_db[at],
            may_play: soon.any(|is_playing| *is_playing),
            ..track.steps[begun.checked_sub(1)?].1
        })
    }
}
