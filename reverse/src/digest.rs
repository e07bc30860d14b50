//! A long song, cut down to a few stretches in which every track plays.
//!
//! Searches and rounds that would each pass over the whole song are done on this instead. The
//! tracks and the mix fade alike at each joint, so slowly that the filters between them still hold.

use std::f32::consts::FRAC_PI_2;
use std::f64::consts::GOLDEN_RATIO;

use rayon::prelude::*;

use super::Job;
use super::numeric::{energy, excerpt_as};
use super::strip::Strip;

const STRETCH_SECONDS: f64 = 2.0;
const FADE_SECONDS: f64 = 0.1;
/// At least so many stretches are spread evenly, and enough for so many samples to each tap.
const LEAST_STRETCHES: usize = 10;
const SAMPLES_PER_UNKNOWN: usize = 100;
/// A song must be this many times as long as they are, or it is fitted whole.
const WORTHWHILE: usize = 3;
/// More are added until each track has half the energy of so many of its loudest.
const LOUDEST_STRETCHES: usize = 3;
/// How far the lags may still move.
const REACH_SECONDS: f64 = 0.25;

pub struct Digest {
    /// The sides of the mix and then each strip's inputs, moved by its lag to lie beside them. It is
    /// one block, so that the system gets its memory back.
    samples: Vec<f32>,
    frames: usize,
}

impl Digest {
    /// `None` if the song is short enough as it is.
    pub fn new(job: &Job, strips: &[Strip]) -> Option<Self> {
        let length = (STRETCH_SECONDS * job.sample_rate_hz) as usize;
        let unknowns: usize = strips.iter().map(|strip| strip.filters[0].len()).sum();
        let spread = LEAST_STRETCHES.max(SAMPLES_PER_UNKNOWN * unknowns / length.max(1));
        let available = job.span().len().checked_div(length)?;
        if available <= WORTHWHILE * spread {
            return None;
        }
        let chosen = choose(strips, length, spread, available);
        let fade = (FADE_SECONDS * job.sample_rate_hz) as usize;
        let inputs = strips
            .iter()
            .flat_map(|strip| strip.inputs.iter().map(|input| (*input, strip.lag)));
        let signals = Vec::from_iter(job.mix.iter().map(|side| (*side, 0)).chain(inputs));
        let frames = chosen.len() * length;
        let mut samples = vec![0.0; signals.len() * frames];
        samples
            .par_chunks_mut(frames)
            .zip(signals)
            .for_each(|(cut, (signal, lag))| {
                for (stretch, index) in cut.chunks_mut(length).zip(&chosen) {
                    let start = (index * length) as isize - lag;
                    stretch.copy_from_slice(&faded(excerpt_as(signal, start, length), fade));
                }
            });
        Some(Self { samples, frames })
    }

    /// Does `work` on the digest. `strips` are those that it was made from.
    pub fn run<'d, T>(
        &'d self,
        job: &Job,
        strips: &[Strip],
        work: impl FnOnce(&Job, Vec<Strip<'d>>) -> T,
    ) -> T {
        let mut signals = self.samples.chunks(self.frames);
        let job = Job {
            mix: &Vec::from_iter(signals.by_ref().take(job.mix.len())),
            max_lag: (job.max_lag).min((REACH_SECONDS * job.sample_rate_hz) as usize),
            ..*job
        };
        let strip = |strip: &Strip| {
            strip.on(
                signals.by_ref().take(strip.inputs.len()).collect(),
                -strip.lag,
            )
        };
        work(&job, strips.iter().map(strip).collect())
    }
}

/// Strips that were `found` on a digest, back on the inputs of the `whole` ones that it was made from.
pub fn restore<'a>(found: &[Strip], whole: &[Strip<'a>]) -> Vec<Strip<'a>> {
    let restore = |whole: &Strip<'a>| {
        let found = found.iter().find(|strip| strip.track == whole.track)?;
        Some(found.on(whole.inputs.clone(), whole.lag))
    };
    whole.iter().filter_map(restore).collect()
}

fn choose(strips: &[Strip], length: usize, spread: usize, available: usize) -> Vec<usize> {
    let energies = |strip: &Strip| {
        let in_stretch = |index: usize| {
            let place = |input: &[f32], index: usize| {
                ((index * length) as isize - strip.lag).clamp(0, input.len() as isize) as usize
            };
            let inputs = strip.inputs.iter();
            inputs
                .map(|input| energy(&input[place(input, index)..place(input, index + 1)]))
                .sum::<f64>()
        };
        Vec::from_iter((0..available).map(in_stretch))
    };
    // One from each part of the song. At even steps, they could all fall on the same bar of a loop.
    let in_part = |part: usize| {
        let place = part as f64 + (part as f64 * GOLDEN_RATIO).fract();
        (place * available as f64) as usize / spread
    };
    let mut chosen = Vec::from_iter((0..spread).map(in_part));
    for energies in strips.par_iter().map(energies).collect::<Vec<_>>() {
        let sum = |indices: &[usize]| indices.iter().map(|&index| energies[index]).sum::<f64>();
        let mut loudest = Vec::from_iter(0..available);
        loudest.sort_by(|&a, &b| energies[b].total_cmp(&energies[a]));
        loudest.truncate(LOUDEST_STRETCHES);
        for index in &loudest {
            if sum(&chosen) < 0.5 * sum(&loudest) && !chosen.contains(index) {
                chosen.push(*index);
            }
        }
    }
    chosen.sort_unstable();
    chosen.dedup();
    chosen
}

fn faded(mut samples: Vec<f32>, fade: usize) -> Vec<f32> {
    let last = samples.len() - 1;
    for n in 0..fade {
        let gain = (FRAC_PI_2 * n as f32 / fade as f32).sin().powi(2);
        samples[n] *= gain;
        samples[last - n] *= gain;
    }
    samples
}
