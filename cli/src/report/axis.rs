//! Where a value lies along a chart, and where the ticks go.

use crate::table::clock;

/// A scale with labelled ticks.
#[derive(Clone, Debug)]
pub struct Axis {
    start: f32,
    end: f32,
    logarithmic: bool,
    ticks: Vec<(f32, String)>,
}

impl Axis {
    /// A linear scale over all of `values`, widened to round numbers, with about `tick_count` ticks.
    pub fn covering(values: impl IntoIterator<Item = f32>, tick_count: usize) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let (low, high) = finite
            .map(|value| (value, value))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or_default();
        let step = round_step(if high > low { high - low } else { 1.0 } / tick_count as f32);
        let first = (low / step).floor() as i32;
        let last = ((high / step).ceil() as i32).max(first.saturating_add(1));
        let decimals = (-step.log10().floor()).max(0.0) as usize;
        let label = |value: f32| format!("{value:.decimals$}").replace('-', "−");
        let ticks = (first..=last).take(4 * tick_count).map(|n| n as f32 * step);
        Self::linear(first as f32 * step, last as f32 * step, ticks, label)
    }

    /// Time from the start of a song.
    pub fn time(seconds: f32) -> Self {
        const STEPS_S: [f32; 11] = [1., 2., 5., 10., 15., 30., 60., 120., 300., 900., 3600.];
        let fits = STEPS_S.into_iter().find(|step| seconds / step <= 8.0);
        let step = fits.unwrap_or(3.0 * 3600.0);
        let ticks = (0..=(seconds / step) as u32).map(|n| n as f32 * step);
        Self::linear(0.0, seconds.max(1e-3), ticks, |time| clock(time.into()))
    }

    /// The audible frequencies, in octaves.
    pub fn frequency() -> Self {
        let ticks = [(100.0, "100"), (1e3, "1k"), (1e4, "10k")];
        Self {
            start: 20.0,
            end: 20_000.0,
            logarithmic: true,
            ticks: ticks.map(|(hz, label)| (hz, label.to_owned())).into(),
        }
    }

    /// The stereo field, from −1 to 1.
    pub fn pan() -> Self {
        Self::linear(-1.0, 1.0, [-1.0, -0.5, 0.0, 0.5, 1.0], crate::table::pan)
    }

    fn linear(
        start: f32,
        end: f32,
        ticks: impl IntoIterator<Item = f32>,
        label: impl Fn(f32) -> String,
    ) -> Self {
        Self {
            start,
            end,
            logarithmic: false,
            ticks: ticks.into_iter().map(|at| (at, label(at))).collect(),
        }
    }

    /// How far along `value` lies, from 0 to 100.
    pub(super) fn percent(&self, value: f32) -> f32 {
        let warp = |x: f32| {
            if self.logarithmic {
                x.max(1e-9).ln()
            } else {
                x
            }
        };
        let fraction = (warp(value) - warp(self.start)) / (warp(self.end) - warp(self.start));
        100.0 * fraction.clamp(0.0, 1.0)
    }

    /// Each tick's place, from 0 to 100, and its label.
    pub(super) fn ticks(&self) -> impl Iterator<Item = (f32, &str)> {
        let ticks = self.ticks.iter();
        ticks.map(|(value, label)| (self.percent(*value), label.as_str()))
    }
}

/// The first of 1, 2, 5, 10, 20 and so on, or of their tenths, that is at least `least`.
fn round_step(least: f32) -> f32 {
    let decade = 10f32.powf(least.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
    let fits = steps.into_iter().find(|step| *step >= least);
    fits.unwrap_or(10.0 * decade)
}
