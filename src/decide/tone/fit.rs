//! Finds the gains of the five broad bands that come nearest to a wish for each octave.

use std::array::from_fn;

use crate::measure::{BANDS, band_hz};
use crate::settings::OwnEq;
use crate::status::EQ_BANDS;

/// More would be a rescue, which needs an engineer's ears.
const MOST_DB: f32 = 9.0;
/// Less is not worth a filter.
const LEAST_DB: f32 = 0.6;
/// What a band's gain costs against a miss in one octave. It keeps neighbours from fighting.
const RESTRAINT: f32 = 0.12;
/// What a boost over an octave's ceiling costs, likewise.
const OVER_CEILING: f32 = 6.0;
const SWEEPS: usize = 6;
/// The bands' shapes are taken at this gain and rate, and barely differ at others.
const TYPICAL_DB: f32 = 6.0;
const TYPICAL_RATE_HZ: f32 = 48_000.0;

pub type Gains = [f32; EQ_BANDS];

/// What one octave should get.
#[derive(Clone, Copy)]
pub struct Wish {
    pub gain_db: f32,
    pub weight: f32,
    pub ceiling_db: f32,
}

pub struct Fitter {
    /// What each dB of each band gives each octave.
    shapes: [[f32; BANDS]; EQ_BANDS],
}

impl Fitter {
    pub fn new() -> Self {
        let shapes = OwnEq::default().bands().map(|mut band| {
            band.gain_db = TYPICAL_DB;
            from_fn(|octave| band.response_db(band_hz(octave), TYPICAL_RATE_HZ) / TYPICAL_DB)
        });
        Self { shapes }
    }

    /// Least squares, one band at a time.
    pub fn fit(&self, wishes: &[Wish; BANDS]) -> Gains {
        let (mut gains_db, mut response_db) = (Gains::default(), [0.0; BANDS]);
        for _ in 0..SWEEPS {
            for (gain_db, shape) in gains_db.iter_mut().zip(&self.shapes) {
                let best_db = best_gain_db(*gain_db, shape, &response_db, wishes);
                for (db, share) in response_db.iter_mut().zip(shape) {
                    *db += share * (best_db - *gain_db);
                }
                *gain_db = best_db;
            }
        }
        gains_db.map(|db| if db.abs() < LEAST_DB { 0.0 } else { db })
    }
}

/// The best gain for a band that has `now_db` in `response_db`, with the others as they are.
fn best_gain_db(
    now_db: f32,
    shape: &[f32; BANDS],
    response_db: &[f32; BANDS],
    wishes: &[Wish; BANDS],
) -> f32 {
    let (mut pull, mut stiffness) = (0.0, RESTRAINT);
    let mut room_db = [0.0; BANDS];
    for (octave, (wish, share)) in wishes.iter().zip(shape).enumerate() {
        let others_db = response_db[octave] - share * now_db;
        let wanted_db = wish.gain_db.clamp(-MOST_DB, MOST_DB).min(wish.ceiling_db);
        pull += wish.weight * share * (wanted_db - others_db);
        stiffness += wish.weight * share * share;
        room_db[octave] = wish.ceiling_db - others_db;
    }
    let free_db = pull / stiffness;
    for (share, room_db) in shape.iter().zip(room_db) {
        if share * free_db > room_db {
            pull += OVER_CEILING * share * room_db;
            stiffness += OVER_CEILING * share * share;
        }
    }
    (pull / stiffness).clamp(-MOST_DB, MOST_DB)
}
