//! One track's recording for this round's spectrum.
//!
//! A track that is delayed to match another is recorded as it is heard, delay and all. What lag is
//! then found between the two is the error that remains.

use std::ops::Range;

use super::analyser::Magnitudes;
use crate::audio::Input;
use crate::time::RECORDED_HOPS;

pub struct Capture {
    samples: Vec<f32>,
    /// Both channels of the hop before the recording, while the track is delayed.
    lead_in: [Vec<f32>; 2],
    /// The channel being recorded, if any is. `None` also discards the recording.
    pub side: Option<usize>,
    delay_frames: usize,
    /// The time of the first sample, and of each further one.
    start_s: f64,
    step_s: f64,
    last_magnitudes: Magnitudes,
}

impl Capture {
    pub fn new(sample_rate_hz: f32, hop_frames: usize) -> Self {
        Self {
            samples: vec![0.0; RECORDED_HOPS * hop_frames],
            lead_in: [vec![0.0; hop_frames], vec![0.0; hop_frames]],
            side: None,
            delay_frames: 0,
            start_s: 0.0,
            step_s: f64::from(sample_rate_hz).recip(),
            last_magnitudes: Magnitudes::default(),
        }
    }

    /// Records `frames` of the input, `offset` frames into the last hop of a round.
    pub fn record_lead_in(&mut self, input: &Input, frames: Range<usize>, offset: usize) {
        for (side, lead_in) in self.lead_in.iter_mut().enumerate() {
            copy(
                input.part(side, frames.clone()),
                &mut lead_in[offset..][..frames.len()],
            );
        }
    }

    /// Starts a recording of `side`, `hops` hops into the run.
    pub fn begin(&mut self, side: Option<usize>, hops: u64, delay_frames: usize) {
        let hop_frames = self.lead_in[0].len();
        (self.side, self.delay_frames) = (side, delay_frames.min(hop_frames));
        self.start_s = (hops * hop_frames as u64) as f64 * self.step_s;
        let early = &self.lead_in[side.unwrap_or(0)][hop_frames - self.delay_frames..];
        self.samples[..early.len()].copy_from_slice(early);
    }

    /// Records `frames` of the input, `offset` frames into the round.
    pub fn record(&mut self, input: &Input, frames: Range<usize>, offset: usize) {
        let Some(side) = self.side else { return };
        let start = (offset + self.delay_frames).min(self.samples.len());
        let end = (start + frames.len()).min(self.samples.len());
        copy(input.part(side, frames), &mut self.samples[start..end]);
    }

    /// The recording, and the flux's memory of the one before.
    pub fn for_analysis(&mut self) -> (&[f32], &mut Magnitudes) {
        (&self.samples, &mut self.last_magnitudes)
    }

    /// The recording, the time of its first sample, and that between two.
    pub fn timed(&self) -> (&[f32], f64, f64) {
        (&self.samples, self.start_s, self.step_s)
    }

    pub fn clear(&mut self) {
        (self.side, self.last_magnitudes) = Default::default();
        self.lead_in.iter_mut().for_each(|side| side.fill(0.0));
    }
}

/// Fills `to` with as much of `from` as fits, and then with silence.
fn copy(from: &[f32], to: &mut [f32]) {
    let (given, missing) = to.split_at_mut(from.len().min(to.len()));
    given.copy_from_slice(&from[..given.len()]);
    if !missing.is_empty() {
        missing.fill(0.0);
    }
}
