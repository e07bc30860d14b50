//! The likeliest lag in each frame, to the nearest sample, by Viterbi's search.

use rayon::prelude::*;

use super::{HOP, window};
use crate::numeric::fft::{Fft, add_correlation};
use crate::numeric::{excerpt_as, index_of_max};

/// The lag moves by at most this from frame to frame, which is a tuning of about half a semitone.
const MAX_STEP: usize = 4;
/// What each sample of such a step costs, and what a jump does. A perfect frame scores 1.
const STEP_COST: f32 = 0.015;
const JUMP_COST: f32 = 1.5;
const JUMP: i8 = i8::MAX;
/// The path is settled after so many frames, so that memory does not grow with the song.
const SEGMENT_FRAMES: usize = 1_024;
/// A frame counts in full where track and target have this share of their mean power.
const FULL_WEIGHT: f32 = 0.1;
/// The track's power under the window is worked out at every so many samples.
const POWER_STRIDE: usize = 16;

/// The best path for one polarity.
pub struct Path {
    pub lags: Vec<isize>,
    /// The mean correlation along it, less its costs: 1 at most.
    pub score: f32,
    /// The same for the best lag that never moves.
    pub fixed_score: f32,
}

/// For the track as it is and inverted, with lags up to `reach` to either side.
pub fn find(track: &[f32], target: &[f32], reach: usize) -> [Path; 2] {
    let correlator = Correlator::new(track, target, reach);
    let frames = target.len().div_ceil(HOP) + 1;
    let mut searches = [1.0, -1.0].map(|sign| Search {
        sign,
        scores: vec![0.0; 2 * reach + 1],
        lags: Vec::new(),
        total: 0.0,
    });
    let (mut weight, mut fixed) = (f32::MIN_POSITIVE, vec![0.0_f32; 2 * reach + 1]);
    for start in (0..frames).step_by(SEGMENT_FRAMES) {
        let segment = (start..frames.min(start + SEGMENT_FRAMES)).into_par_iter();
        let (weights, rows): (Vec<f32>, Vec<Vec<f32>>) =
            segment.map(|frame| correlator.row(frame)).unzip();
        weight += weights.iter().sum::<f32>();
        (rows.iter()).for_each(|row| {
            fixed
                .iter_mut()
                .zip(row)
                .for_each(|(sum, value)| *sum += value)
        });
        searches
            .par_iter_mut()
            .for_each(|search| search.extend(&rows));
    }
    searches.map(|search| Path {
        lags: search
            .lags
            .iter()
            .map(|&state| reach as isize - state as isize)
            .collect(),
        score: search.total / weight,
        fixed_score: fixed
            .iter()
            .map(|sum| search.sign * sum)
            .fold(0.0, f32::max)
            / weight,
    })
}

struct Correlator<'a> {
    track: &'a [f32],
    target: &'a [f32],
    reach: usize,
    window: Vec<f32>,
    fft: Fft<f32>,
    track_powers: Vec<f32>,
    /// The power at which a frame of the track, and of the target, counts in full.
    full: [f32; 2],
}

impl<'a> Correlator<'a> {
    fn new(track: &'a [f32], target: &'a [f32], reach: usize) -> Self {
        let window = window();
        let power = |start: usize| {
            let samples: Vec<f32> = excerpt_as(track, start as isize - HOP as isize, window.len());
            samples
                .iter()
                .zip(&window)
                .map(|(sample, weight)| weight * sample * sample)
                .sum()
        };
        let full = [track, target].map(|samples| {
            let mean = crate::numeric::energy(samples) / samples.len() as f64;
            FULL_WEIGHT * HOP as f32 * mean as f32 + f32::MIN_POSITIVE
        });
        Self {
            track_powers: (0..track.len())
                .into_par_iter()
                .step_by(POWER_STRIDE)
                .map(power)
                .collect(),
            fft: Fft::new((window.len() + 2 * reach).next_power_of_two()),
            track,
            target,
            reach,
            window,
            full,
        }
    }

    /// How much a frame counts, and its weighted correlation at each lag from the latest to the earliest.
    fn row(&self, frame: usize) -> (f32, Vec<f32>) {
        let (centre, lags) = ((frame * HOP) as isize, 2 * self.reach + 1);
        let track_power = |centre: isize| {
            let index = usize::try_from(centre + POWER_STRIDE as isize / 2)
                .ok()
                .map(|centre| centre / POWER_STRIDE);
            index
                .and_then(|index| self.track_powers.get(index))
                .copied()
                .unwrap_or(0.0)
        };
        let mut target: Vec<f32> =
            excerpt_as(self.target, centre - HOP as isize, self.window.len());
        let power: f32 = target
            .iter()
            .zip(&self.window)
            .map(|(sample, weight)| weight * sample * sample)
            .sum();
        let weight = (track_power(centre) / self.full[0])
            .min(power / self.full[1])
            .min(1.0);
        if weight < 0.01 {
            return (0.0, Vec::new());
        }
        target
            .iter_mut()
            .zip(&self.window)
            .for_each(|(sample, weight)| *sample *= weight);
        let first = centre - self.reach as isize;
        let track: Vec<f32> = excerpt_as(
            self.track,
            first - HOP as isize,
            self.window.len() + lags - 1,
        );
        let mut cross = self.fft.zeros();
        add_correlation(
            &mut cross,
            &self.fft.forward(target),
            &self.fft.forward(track),
        );
        let mut row = self.fft.inverse(cross, lags);
        let scale = weight / power.sqrt();
        for (value, centre) in row.iter_mut().zip(first..) {
            *value *= scale / (track_power(centre) + 0.01 * self.full[0]).sqrt();
        }
        (weight, row)
    }
}

struct Search {
    sign: f32,
    /// Of the best path that ends at each lag, less that of the best of all.
    scores: Vec<f32>,
    lags: Vec<usize>,
    total: f32,
}

impl Search {
    fn extend(&mut self, rows: &[Vec<f32>]) {
        let moves = Vec::from_iter(
            rows.iter()
                .map(|row| (!row.is_empty()).then(|| self.step(row))),
        );
        let mut state = self.best();
        let back = |moves: &Option<(usize, Vec<i8>)>| {
            let now = state;
            if let Some((best, moves)) = moves {
                state = if moves[now] == JUMP {
                    *best
                } else {
                    now.wrapping_add_signed(moves[now].into())
                };
            }
            now
        };
        let lags = Vec::from_iter(moves.iter().rev().map(back));
        self.lags.extend(lags.iter().rev());
    }

    fn best(&self) -> usize {
        index_of_max(self.scores.iter().map(|&score| score.into()))
    }

    /// Returns the best lag before this frame, and where each lag is best reached from.
    fn step(&mut self, row: &[f32]) -> (usize, Vec<i8>) {
        let best = self
            .scores
            .iter()
            .position(|&score| score == 0.0)
            .unwrap_or(0);
        let (mut scores, mut moves) = (
            vec![-JUMP_COST; row.len()],
            vec![f32::from(JUMP); row.len()],
        );
        for step in -(MAX_STEP as isize)..=MAX_STEP as isize {
            let (from, to) = (step.max(0) as usize, step.min(0).unsigned_abs());
            let cost = STEP_COST * step.abs() as f32;
            let (to, step) = (to.min(row.len()), step as f32);
            let reached = scores[to..].iter_mut().zip(&mut moves[to..]);
            for ((score, taken), earlier) in
                reached.zip(self.scores.get(from..).unwrap_or_default())
            {
                // With no branch, this is vectorised.
                let (offer, held) = (earlier - cost, *score);
                *taken += f32::from(offer > held) * (step - *taken);
                *score = if offer > held { offer } else { held };
            }
        }
        scores
            .iter_mut()
            .zip(row)
            .for_each(|(score, value)| *score += self.sign * value);
        let top = scores.iter().fold(
            f32::MIN,
            |top, &score| if score > top { score } else { top },
        );
        scores.iter_mut().for_each(|score| *score -= top);
        (self.scores, self.total) = (scores, self.total + top);
        (best, moves.iter().map(|&step| step as i8).collect())
    }
}
