//! Keeps the mixer's beat, and spreads the slow work evenly over it.
//!
//! ```text
//! hops    |  0  |  1  |  2  |  3  |  4  |  5  |  6  |  7  |  8  |  9  |  0 …
//! audio   ├── recorded for spectra ┤
//! jobs    ├──────── rules ─────────┼─── a spectrum for each track ─────┤
//! ```
//!
//! A job reads only what was fixed at the last hop, and its result is not used before the next. So it
//! can run at any point in its hop, and the host's block size never changes a sample.

use std::ops::Range;

use crate::decide::Rule;
use crate::dsp::frame::CHUNK_FRAMES;
use crate::dsp::ramp::Position;
use crate::time::RECORDED_HOPS;

/// Rounds differ in length, or their spectra could fall on the same part of every beat.
const ANALYSIS_HOPS: [usize; 11] = [6, 5, 7, 5, 8, 5, 6, 7, 5, 7, 5];

/// Each track has the same turn in any mix of up to this many, so the plugin, whose unused inputs
/// count as tracks, gives the same samples as the command line.
pub const TURNS: usize = 32;

/// A piece of slow work.
#[derive(Clone, Copy)]
pub enum Job {
    Rule(Rule),
    /// The spectrum of one track.
    Spectrum(usize),
}

#[derive(Clone)]
pub struct Clock {
    hop_frames: usize,
    track_count: usize,
    /// Frames into the hop, hops into the round, and rounds into the pattern.
    frame: usize,
    hop: usize,
    round: usize,
    /// Jobs done in this part of the round.
    jobs_done: usize,
}

impl Clock {
    pub fn new(hop_frames: usize, track_count: usize) -> Self {
        Self {
            hop_frames,
            track_count,
            frame: 0,
            hop: 0,
            round: 0,
            jobs_done: 0,
        }
    }

    pub fn rewind(&mut self) {
        *self = Self::new(self.hop_frames, self.track_count);
    }

    /// Goes to where it would be after so many `frames`, and skips the jobs that were due before.
    pub fn seek(&mut self, frames: i64) {
        let round_hops = ANALYSIS_HOPS.iter().map(|hops| RECORDED_HOPS + hops);
        let pattern_frames = 2 * round_hops.sum::<usize>() * self.hop_frames;
        let frames = frames.rem_euclid(pattern_frames as i64) as usize;
        self.rewind();
        for _ in 0..frames / self.hop_frames {
            self.next_hop();
        }
        self.frame = frames % self.hop_frames;
        while self.next_job().is_some() {}
    }

    pub fn position(&self) -> Position {
        Position {
            frame: self.frame,
            hop_frames: self.hop_frames,
        }
    }

    pub fn frames_left_in_hop(&self) -> usize {
        self.hop_frames - self.frame
    }

    /// As many of the `frames` that a block has left as can be taken together, within the hop.
    pub fn next_chunk(&self, frames: Range<usize>) -> Range<usize> {
        let most = self.frames_left_in_hop().min(CHUNK_FRAMES);
        frames.start..frames.end.min(frames.start + most)
    }

    /// Whether it is in the recording for the spectra, or in its lead-in.
    pub fn is_recording(&self) -> bool {
        self.recording_offset().or(self.lead_in_offset()).is_some()
    }

    /// How far into the recording for the spectra the clock is, if it is in it.
    pub fn recording_offset(&self) -> Option<usize> {
        (self.hop < RECORDED_HOPS).then(|| self.hop * self.hop_frames + self.frame)
    }

    /// How far into the last hop of a round the clock is, if it is in it.
    pub fn lead_in_offset(&self) -> Option<usize> {
        (self.hop + 1 == RECORDED_HOPS + self.analysis_hops()).then_some(self.frame)
    }

    /// The channel that this round's spectra are taken from.
    pub fn side(&self) -> usize {
        self.round % 2
    }

    pub fn advance(&mut self, frames: usize) {
        self.frame += frames;
    }

    /// How far through the hop its slow work should be. None is done near either end, so that no
    /// short block has both a job and the hop's own work.
    pub fn work_due(&self) -> Position {
        let margin = self.hop_frames / 7;
        let frame =
            self.frame.saturating_sub(margin) * self.hop_frames / (self.hop_frames - 2 * margin);
        Position {
            frame: frame.min(self.hop_frames),
            ..self.position()
        }
    }

    /// The next job that is due by now.
    pub fn next_job(&mut self) -> Option<Job> {
        let is_recording = self.hop < RECORDED_HOPS;
        let (hop, hops, jobs) = match is_recording {
            true => (self.hop, RECORDED_HOPS, Rule::STEPS),
            false => (
                self.hop - RECORDED_HOPS,
                self.analysis_hops(),
                self.track_count.next_multiple_of(TURNS),
            ),
        };
        let (job, elapsed) = (
            self.jobs_done,
            hop * self.hop_frames + self.work_due().frame,
        );
        // Each is due in the middle of its share.
        if job >= jobs || (2 * job + 1) * hops * self.hop_frames > 2 * elapsed * jobs {
            return None;
        }
        self.jobs_done += 1;
        match is_recording {
            true => Some(Job::Rule(Rule::at(job))),
            false => (job < self.track_count).then_some(Job::Spectrum(job)),
        }
    }

    /// Starts the next hop, and says whether it starts a round too.
    pub fn next_hop(&mut self) -> bool {
        self.frame = 0;
        self.hop += 1;
        if self.hop == RECORDED_HOPS + self.analysis_hops() {
            self.hop = 0;
            self.round = (self.round + 1) % (2 * ANALYSIS_HOPS.len());
        }
        if self.hop == 0 || self.hop == RECORDED_HOPS {
            self.jobs_done = 0;
        }
        self.hop == 0
    }

    fn analysis_hops(&self) -> usize {
        ANALYSIS_HOPS[self.round % ANALYSIS_HOPS.len()]
    }
}
