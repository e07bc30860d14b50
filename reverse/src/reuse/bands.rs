//! The mixer's high-pass, shelves and bells that best imitate a curve.

use std::ops::RangeInclusive;

use mixwright::settings::OwnEq;
use mixwright::{BandShape, EQ_BANDS, EqBand, EqStatus};

use super::rounded;
use crate::EqPoint;

/// The curves differ little with the rate, and the settings must serve any.
const SAMPLE_RATE_HZ: f32 = 48_000.0;
/// A band counts in full if it holds this much of the track, and less as it holds less.
const FULL_SHARE_DB: f32 = -30.0;
/// How much a point counts where the curve is not known.
const UNKNOWN_WEIGHT: f32 = 0.2;
/// What a decibel of gain costs, so that two bands do not fight each other for a trifle.
const GAIN_COST: f32 = 0.02;
/// A curve that a flat line follows as closely as this needs no EQ.
const FLAT_DB: f32 = 0.3;
const HIGH_PASS_STARTS_HZ: [Option<f32>; 3] = [None, Some(40.0), Some(120.0)];
/// A high-pass that has sunk to this is none.
const LOWEST_CORNER_HZ: f32 = 12.0;
const FREQUENCIES_HZ: RangeInclusive<f32> = 30.0..=16_000.0;
const QS: RangeInclusive<f32> = 0.3..=4.0;
const MOST_GAIN_DB: f32 = 15.0;
/// The sizes of the moves, in turn: 1 is 4 dB, or an octave.
const STRIDES: [f32; 6] = [1.0, 0.5, 0.25, 0.12, 0.06, 0.03];
const MAX_SWEEPS: usize = 8;

/// For the sum of a track's curve and the `master`'s, which may be empty. Its level is left free.
pub fn imitate(own: &[EqPoint], master: &[EqPoint]) -> OwnEq {
    let point = |(index, point): (usize, &EqPoint)| {
        let share = mixwright::units::db_to_gain((point.share_db - FULL_SHARE_DB).min(0.0));
        Point {
            frequency_hz: point.frequency_hz,
            gain_db: point.gain_db + master.get(index).map_or(0.0, |point| point.gain_db),
            weight: share * if point.known { 1.0 } else { UNKNOWN_WEIGHT },
        }
    };
    let points = Vec::from_iter(own.iter().enumerate().map(point));
    let (mut eq, weight) = (
        OwnEq::default(),
        points.iter().map(|point| point.weight).sum::<f32>(),
    );
    let flat = Trial::new(&points, None);
    if !own.iter().any(|point| point.known) || flat.error(&points) < weight * FLAT_DB.powi(2) {
        return eq;
    }
    let trials = HIGH_PASS_STARTS_HZ.map(|hz| Trial::new(&points, hz).improved(&points));
    let best = trials
        .iter()
        .min_by(|a, b| a.error(&points).total_cmp(&b.error(&points)))
        .unwrap_or(&flat);
    eq.high_pass_hz = best
        .high_pass_hz
        .filter(|&hz| hz > LOWEST_CORNER_HZ)
        .map(f32::round);
    eq.set_bands(best.bands.map(|mut band| {
        (band.frequency_hz, band.gain_db, band.q) = (
            band.frequency_hz.round(),
            rounded(band.gain_db),
            rounded(band.q),
        );
        band
    }));
    eq
}

struct Point {
    frequency_hz: f32,
    gain_db: f32,
    weight: f32,
}

#[derive(Clone)]
struct Trial {
    high_pass_hz: Option<f32>,
    bands: [EqBand; EQ_BANDS],
    /// Each band's gain at each point, and last the high-pass's.
    responses: Vec<Vec<f32>>,
}

impl Trial {
    fn new(points: &[Point], high_pass_hz: Option<f32>) -> Self {
        let responses = vec![vec![0.0; points.len()]; EQ_BANDS + 1];
        let flat = Self {
            high_pass_hz: None,
            bands: OwnEq::default().bands(),
            responses,
        };
        high_pass_hz.map_or_else(|| flat.clone(), |hz| flat.with_high_pass(points, hz))
    }

    fn with_high_pass(&self, points: &[Point], hz: f32) -> Self {
        let (mut trial, mut filter) = (self.clone(), EqStatus::default());
        filter.high_pass_hz = Some(hz.clamp(LOWEST_CORNER_HZ, 2_000.0));
        trial.high_pass_hz = filter.high_pass_hz;
        trial.responses[EQ_BANDS] = points
            .iter()
            .map(|point| filter.response_db(point.frequency_hz, SAMPLE_RATE_HZ))
            .collect();
        trial
    }

    /// With one band's gain, frequency and Q moved by so many strides.
    fn with_move(&self, points: &[Point], index: usize, [gain, frequency, q]: [f32; 3]) -> Self {
        let within =
            |value: f32, range: RangeInclusive<f32>| value.clamp(*range.start(), *range.end());
        let mut trial = self.clone();
        let band = &mut trial.bands[index];
        band.gain_db = (band.gain_db + 4.0 * gain).clamp(-MOST_GAIN_DB, MOST_GAIN_DB);
        band.frequency_hz = within(band.frequency_hz * frequency.exp2(), FREQUENCIES_HZ);
        if band.shape == BandShape::Bell {
            band.q = within(band.q * q.exp2(), QS);
        }
        trial.responses[index] = points
            .iter()
            .map(|point| band.response_db(point.frequency_hz, SAMPLE_RATE_HZ))
            .collect();
        trial
    }

    fn error(&self, points: &[Point]) -> f32 {
        let (mut weight, mut sum, mut squares) = (f32::MIN_POSITIVE, 0.0, 0.0);
        for (index, point) in points.iter().enumerate() {
            let error = point.gain_db
                - self
                    .responses
                    .iter()
                    .map(|response| response[index])
                    .sum::<f32>();
            (weight, sum, squares) = (
                weight + point.weight,
                sum + point.weight * error,
                squares + point.weight * error * error,
            );
        }
        squares - sum * sum / weight
            + GAIN_COST
                * self
                    .bands
                    .iter()
                    .map(|band| band.gain_db.powi(2))
                    .sum::<f32>()
    }

    /// Takes the best move of any filter, again and again, with ever smaller strides.
    fn improved(mut self, points: &[Point]) -> Self {
        for stride in STRIDES {
            for _ in 0..MAX_SWEEPS * EQ_BANDS {
                // A flat band gains nothing by moving along, so gain and frequency also move together.
                let shapes = [
                    [1.0, 0.0, 0.0],
                    [0.0, 1.0, 0.0],
                    [0.0, 0.0, 1.0],
                    [1.0, 1.0, 0.0],
                    [1.0, -1.0, 0.0],
                ];
                let moves = [stride, -stride]
                    .into_iter()
                    .flat_map(|stride| shapes.map(|shape| shape.map(|part| part * stride)));
                let bands = moves.flat_map(|step| (0..EQ_BANDS).map(move |index| (index, step)));
                let bands = bands.map(|(index, step)| self.with_move(points, index, step));
                let corners = self
                    .high_pass_hz
                    .into_iter()
                    .flat_map(|hz| [hz * stride.exp2(), hz / stride.exp2()]);
                let trials = bands.chain(corners.map(|hz| self.with_high_pass(points, hz)));
                let best = trials
                    .map(|trial| (trial.error(points), trial))
                    .min_by(|a, b| a.0.total_cmp(&b.0));
                match best.filter(|(error, _)| *error < self.error(points)) {
                    Some((_, trial)) => self = trial,
                    None => break,
                }
            }
        }
        self
    }
}
