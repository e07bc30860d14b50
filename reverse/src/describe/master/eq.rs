//! The curve that nearly all the tracks have.

use super::LEAST_TRACKS;
use crate::{EqPoint, RecoveredTrack};

/// This share of the tracks must show it,
const NEARLY_ALL: f64 = 0.7;
/// by having this share of their own curve's variance from it.
const SHOWS_CURVE: f64 = 0.6;
const FLAT_DB: f32 = 1.0;

/// Takes the curve that the tracks have in common out of theirs, and returns it.
pub fn take_eq(tracks: &mut [RecoveredTrack]) -> Vec<EqPoint> {
    let mut curves = Vec::from_iter(
        tracks
            .iter_mut()
            .map(|track| &mut track.eq)
            .filter(|curve| curve.iter().any(|point| point.known)),
    );
    let Some(mut common) = curves.first().map(|curve| curve.to_vec()) else {
        return Vec::new();
    };
    // Each curve has an offset of its own, so it is their slopes that agree.
    (common[0].gain_db, common[0].known) = (0.0, false);
    for index in 1..common.len() {
        let known = curves
            .iter()
            .filter(|curve| curve[index - 1].known && curve[index].known);
        let slopes =
            Vec::from_iter(known.map(|curve| curve[index].gain_db - curve[index - 1].gain_db));
        common[index].known = slopes.len() >= LEAST_TRACKS;
        common[index].gain_db = common[index - 1].gain_db
            + if common[index].known {
                median(slopes)
            } else {
                0.0
            };
    }
    centre(&mut common);
    let shows = |curve: &&mut Vec<EqPoint>| {
        let both = curve
            .iter()
            .zip(&common)
            .filter(|(own, common)| own.known && common.known);
        explained(&Vec::from_iter(both.map(|(own, common)| {
            [own.gain_db, common.gain_db].map(f64::from)
        }))) > SHOWS_CURVE
    };
    let is_flat = common
        .iter()
        .all(|point| !point.known || point.gain_db.abs() < FLAT_DB);
    if is_flat || !nearly_all(curves.iter().map(shows)) {
        return Vec::new();
    }
    for curve in &mut curves {
        curve
            .iter_mut()
            .zip(&common)
            .for_each(|(own, common)| own.gain_db -= common.gain_db);
        centre(curve);
    }
    common.iter_mut().for_each(|point| point.share_db = 0.0);
    common
}

fn centre(curve: &mut [EqPoint]) {
    let middle_db = median(
        curve
            .iter()
            .filter(|point| point.known)
            .map(|point| point.gain_db)
            .collect(),
    );
    curve
        .iter_mut()
        .for_each(|point| point.gain_db -= middle_db);
}

fn median(mut values: Vec<f32>) -> f32 {
    values.sort_by(f32::total_cmp);
    let middles = [values.len().saturating_sub(1) / 2, values.len() / 2];
    middles
        .iter()
        .filter_map(|&index| values.get(index))
        .sum::<f32>()
        / 2.0
}

/// The share of the variance of each pair's first that goes when its second is taken off.
fn explained(pairs: &[[f64; 2]]) -> f64 {
    let variance = |value: fn(&[f64; 2]) -> f64| {
        let mean = pairs.iter().map(value).sum::<f64>() / pairs.len() as f64;
        pairs
            .iter()
            .map(|pair| (value(pair) - mean).powi(2))
            .sum::<f64>()
    };
    1.0 - variance(|[own, common]| own - common) / variance(|[own, _]| *own)
}

fn nearly_all(verdicts: impl ExactSizeIterator<Item = bool>) -> bool {
    let count = verdicts.len();
    let agreeing = verdicts.filter(|&verdict| verdict).count();
    agreeing >= LEAST_TRACKS && agreeing as f64 >= NEARLY_ALL * count as f64
}
