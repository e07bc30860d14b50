//! Finds the gain at which a track has a given loudness.

/// The search stops this close, so that all tracks end well within the published half a phon.
const CLOSE_PHONS: f32 = 0.1;
/// A track further than this from its target is reported.
pub const TOLERANCE_PHONS: f32 = 0.5;
const MOST_ITERATIONS: usize = 12;

/// A gain, and the loudness that it gives.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub gain_db: f32,
    pub phons: f32,
}

/// Adds to the gain as many decibels as phons are missing, until few are. Returns the best trial.
pub fn solve(
    start: Trial,
    target_phons: f32,
    limited: impl Fn(f32) -> f32,
    phons_at: impl Fn(f32) -> f32,
) -> Trial {
    let miss = |trial: &Trial| (target_phons - trial.phons).abs();
    let try_gain = |gain_db| Trial {
        gain_db,
        phons: phons_at(gain_db),
    };
    let is_allowed = limited(start.gain_db) == start.gain_db;
    let mut best = if is_allowed {
        start
    } else {
        try_gain(limited(start.gain_db))
    };
    let (mut last, mut db_per_phon) = (best, 1.0);
    for _ in 0..MOST_ITERATIONS {
        let gain_db = limited(last.gain_db + db_per_phon * (target_phons - last.phons));
        if miss(&best) < CLOSE_PHONS || gain_db == last.gain_db {
            break;
        }
        let trial = try_gain(gain_db);
        // Deep bass gains two phons for each decibel, and full steps would swing about for ever.
        if miss(&trial) > 0.5 * miss(&last)
            && (trial.phons > target_phons) != (last.phons > target_phons)
        {
            db_per_phon *= 0.5;
        }
        best = if miss(&trial) < miss(&best) {
            trial
        } else {
            best
        };
        last = trial;
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    const START: Trial = Trial {
        gain_db: 0.0,
        phons: 40.0,
    };

    #[test]
    fn it_converges_on_shallow_and_steep_growth() {
        for slope in [0.6, 1.0, 2.0, 3.0] {
            let best = solve(
                START,
                70.0,
                |gain_db| gain_db,
                |gain_db| 40.0 + slope * gain_db,
            );
            assert!((best.phons - 70.0).abs() < CLOSE_PHONS, "{slope}: {best:?}");
        }
    }

    #[test]
    fn it_keeps_its_best_trial_when_no_gain_will_do() {
        let jumping = |gain_db: f32| 40.0 + gain_db + if gain_db > 8.0 { 9.0 } else { 0.0 };
        let best = solve(START, 50.0, |gain_db| gain_db, jumping);
        assert!((47.0..=48.0).contains(&best.phons), "{best:?}");
        assert_eq!(best.phons, jumping(best.gain_db));
    }
}
