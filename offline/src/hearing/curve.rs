//! Gains that change over time.

use std::ops::Range;

use mixwright::HOPS_PER_SECOND;

pub(super) const HOP_S: f32 = 1.0 / HOPS_PER_SECOND as f32;

/// A gain in dB for each of the mixer's hops. The last one holds, and with none the gain is 0 dB.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curve(Vec<f32>);

impl From<Vec<f32>> for Curve {
    fn from(gains_db: Vec<f32>) -> Self {
        Self(gains_db)
    }
}

impl Curve {
    /// A gain that never changes.
    pub fn fixed(gain_db: f32) -> Self {
        Self(vec![gain_db])
    }

    /// The gain during one hop.
    pub fn at(&self, hop: usize) -> f32 {
        self.0.get(hop).or(self.0.last()).copied().unwrap_or(0.0)
    }

    /// The gain of each hop, up to the one that holds.
    pub fn gains_db(&self) -> &[f32] {
        &self.0
    }

    /// Holds each gain over its hops, which must be in order, and draws straight lines between them.
    pub(super) fn through(steps: &[(Range<usize>, f32)], hop_count: usize) -> Self {
        let mut gains_db: Vec<f32> = Vec::with_capacity(hop_count);
        for (hops, gain_db) in steps {
            let from_db = gains_db.last().copied().unwrap_or(*gain_db);
            let gap = hops.start.saturating_sub(gains_db.len());
            gains_db.extend(
                (0..gap).map(|hop| from_db + (gain_db - from_db) * hop as f32 / gap as f32),
            );
            gains_db.resize(hops.end, *gain_db);
        }
        gains_db.resize(hop_count, gains_db.last().copied().unwrap_or(0.0));
        Self(gains_db)
    }

    /// Lets the gain rise no faster than `rise_db_per_s`. It falls no faster than `fall_db_per_s`
    /// either, by starting down early.
    pub(super) fn slewed(mut self, rise_db_per_s: f32, fall_db_per_s: f32) -> Self {
        let limit = |db_per_s: f32| move |last: f32, next: f32| next.min(last + db_per_s * HOP_S);
        follow(self.0.iter_mut(), limit(rise_db_per_s));
        follow(self.0.iter_mut().rev(), limit(fall_db_per_s));
        self
    }

    /// Runs a one-pole filter forwards and backwards, so that the moves do not lag the music.
    pub(super) fn smoothed(mut self, time_constant_s: f32) -> Self {
        let share = -(-HOP_S / time_constant_s).exp_m1();
        let one_pole = |last: f32, next: f32| last + (next - last) * share;
        follow(self.0.iter_mut(), one_pole);
        follow(self.0.iter_mut().rev(), one_pole);
        self
    }
}

fn follow<'a>(values: impl Iterator<Item = &'a mut f32>, step: impl Fn(f32, f32) -> f32) {
    let mut last = None;
    for value in values {
        *value = last.map_or(*value, |last| step(last, *value));
        last = Some(*value);
    }
}
