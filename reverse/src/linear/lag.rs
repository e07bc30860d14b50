//! Finds how early or late each track comes in the mix.

use rayon::prelude::*;

use super::search::Search;
use crate::Job;
use crate::numeric::index_of_max;
use crate::strip::Strip;

/// A peak this far above the correlation around it is seldom chance.
pub const CLEAR: f64 = 10.0;
/// Tracks searched at once. Each takes about 50 MB, which would add up on many cores.
pub const AT_ONCE: usize = 2;
/// Peaks kept for each track. A loop correlates with the mix at every repeat.
const CANDIDATES: usize = 8;
/// Peaks closer than this many samples are one peak.
const PEAK_WIDTH: usize = 64;
/// How many samples to each side of a peak give the level of chance.
const SURROUNDINGS: usize = 1024;
/// A peak at the other tracks' lag wins if it has this share of the highest peak's power.
const GOOD_ENOUGH: f64 = 0.5;
/// How far a search flattens the spectrum, and which peaks it then believes.
#[derive(Clone, Copy)]
pub struct Whitening {
    /// Bands this far under the mean are not lifted further.
    floor: f64,
    /// The least clarity at which a peak is believed.
    clear: f64,
}

/// The usual search, below whose floor there is nothing but rounding, and then second opinions with
/// broader peaks. An edit through all tracks leaves a click in each. In the treble of a dull track
/// that click is all there is, and whitened, it matches any other track's.
pub const WHITENINGS: [Whitening; 3] = [
    Whitening {
        floor: 1e-7,
        clear: CLEAR,
    },
    Whitening {
        floor: 1e-3,
        clear: CLEAR,
    },
    Whitening {
        floor: 0.3,
        clear: 3.0,
    },
];

/// A lag at which a track resembles the mix.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub lag: isize,
    /// The peak's height over the correlation around it.
    pub clarity: f64,
    /// Whether that is enough for the search that found it.
    pub is_clear: bool,
    power: f64,
}

/// For each whitening, the likeliest lag of each strip, given what the strips now leave of the mix.
pub fn find(
    strips: &[Strip],
    leftover: &[&[f32]],
    max_lag: usize,
    whitenings: &[Whitening],
) -> Vec<Vec<Peak>> {
    find_within(strips, leftover, max_lag, whitenings, usize::MAX)
}

/// A first guess at each strip's lag, from no more than a minute of the mix.
pub fn guess(strips: &[Strip], job: &Job) -> Vec<Peak> {
    let minute = (60.0 * job.sample_rate_hz) as usize;
    find_within(strips, job.mix, job.max_lag, &WHITENINGS[..1], minute).remove(0)
}

fn find_within(
    strips: &[Strip],
    leftover: &[&[f32]],
    max_lag: usize,
    whitenings: &[Whitening],
    most_samples: usize,
) -> Vec<Vec<Peak>> {
    let longest = strips.iter().map(Strip::length).max().unwrap_or(0);
    let search = Search::new(leftover, longest, max_lag, strips[0].taps(), most_samples);
    let candidates = |strip| {
        let comparison = search.compare(strip);
        let find = |whitening: &Whitening| {
            peaks(
                search.correlation(&comparison, whitening.floor),
                search.reach,
                whitening,
            )
        };
        Vec::from_iter(whitenings.iter().map(find))
    };
    let strips = strips.par_iter().with_min_len(strips.len() / AT_ONCE);
    let candidates: Vec<_> = strips.map(candidates).collect();
    let opinion = |whitening| {
        choose(&Vec::from_iter(
            candidates.iter().map(|strip| &strip[whitening] as &[Peak]),
        ))
    };
    (0..whitenings.len()).map(opinion).collect()
}

/// One of each strip's candidates. A strip with no clear peak gets the lag that most others have.
fn choose(candidates: &[&[Peak]]) -> Vec<Peak> {
    let usual = usual_lag(candidates);
    let choose = |peaks: &&[Peak]| {
        let best = peaks[0];
        let near_usual = |peak: &&Peak| {
            peak.lag.abs_diff(usual) < PEAK_WIDTH && peak.power >= GOOD_ENOUGH * best.power
        };
        let peak = *peaks.iter().find(near_usual).unwrap_or(&best);
        Peak {
            lag: if peak.is_clear { peak.lag } else { usual },
            ..peak
        }
    };
    candidates.iter().map(choose).collect()
}

/// The lag on which most clear peaks agree, or else none.
fn usual_lag(candidates: &[&[Peak]]) -> isize {
    let best = candidates.iter().map(|peaks| peaks[0]);
    let clear: Vec<_> = best.filter(|peak| peak.clarity >= CLEAR).collect();
    let support = |peak: &Peak| -> f64 {
        let agreeing = clear
            .iter()
            .filter(|other| other.lag.abs_diff(peak.lag) < 2);
        agreeing.map(|other| other.clarity.ln()).sum()
    };
    let winner = index_of_max(clear.iter().map(support));
    clear.get(winner).map_or(0, |peak| peak.lag)
}

/// The highest peaks of a correlation that starts at a lag of `-reach`, the highest first.
fn peaks(mut power: Vec<f32>, reach: usize, whitening: &Whitening) -> Vec<Peak> {
    let length = power.len();
    let around = |at: usize, width| at.saturating_sub(width)..length.min(at + width + 1);
    let next = |_| {
        // Powers sort as their bits do, and only a search among integers is vectorised.
        let highest = power
            .iter()
            .fold(0, |bits, power| power.to_bits().max(bits));
        let at = power
            .iter()
            .rposition(|power| power.to_bits() == highest)
            .unwrap_or(0);
        let height = f64::from(power[at]);
        power[around(at, PEAK_WIDTH)].fill(0.0);
        let nearby = &power[around(at, SURROUNDINGS)];
        let chance = f64::from(nearby.iter().sum::<f32>()) / nearby.len() as f64;
        let clarity = (height / chance.max(1e-12 * height + 1e-300)).sqrt();
        Peak {
            lag: at as isize - reach as isize,
            clarity,
            is_clear: clarity >= whitening.clear,
            power: height,
        }
    };
    (0..CANDIDATES).map(next).collect()
}
