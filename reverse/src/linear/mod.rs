//! Fits a filter from each track to each side of the mix, by least squares.

pub mod correlate;
pub mod lag;
pub mod search;

mod dependence;
mod equations;
pub mod placement;
mod steps;

pub use steps::{fit, fit_placed};

use std::ops::Range;

use rayon::prelude::*;

use super::numeric::add_scaled;
use super::spectrum::Spectrum;
use super::strip::{Strip, leftover, slices, total_energy};
use super::{Job, ReverseError, digest};
use equations::Equations;

/// A track is in the mix if it passes one of these pairs of tests: the clarity of its lag, and how
/// many times more it explains than its taps would explain of white noise. Unrelated music shares
/// notes and beats with the mix, and so does better than noise at both.
const PROOFS: [(f64, f64); 3] = [(0.0, 30.0), (lag::CLEAR, 6.0), (40.0, 0.0)];
/// Music has so few frequencies that the shortest filter is as lucky as one of this length.
const LUCKY_TAPS: usize = 64;
/// A track with a smaller share of the mix's energy than this is rounding error.
const NEGLIGIBLE: f64 = 1e-10;

/// A fit that leaves more than this share of the mix may have missed something of a track.
const ROUGH: f64 = 1e-4;

/// The filters of the tracks that are in the mix.
pub struct Fit<'a> {
    pub strips: Vec<Strip<'a>>,
    /// The long-term spectrum of each strip's track.
    pub spectra: Vec<Spectrum>,
    /// What the strips leave of each side of the mix.
    pub leftover: Vec<Vec<f32>>,
    /// The samples of the mix that were fitted.
    pub rows: Range<usize>,
    /// Pairs of tracks that cannot be told apart.
    pub dependent: Vec<(usize, usize)>,
    /// Whether the filters were fitted to a digest, and still await a [`refit`](Self::refit).
    pub is_sketch: bool,
    /// For each side, the plain gains towards which the filters lean where a track says nothing.
    priors: Vec<Vec<f64>>,
}

impl<'a> Fit<'a> {
    /// The fit in which no track plays a part.
    fn empty(job: &Job) -> Self {
        Self {
            strips: Vec::new(),
            spectra: Vec::new(),
            leftover: job.mix.iter().map(|side| side.to_vec()).collect(),
            rows: job.span(),
            dependent: Vec::new(),
            is_sketch: false,
            priors: Vec::new(),
        }
    }

    /// This fit, carried over to its `strips` on other audio.
    pub fn on<'b>(&self, job: &Job, strips: Vec<Strip<'b>>) -> Fit<'b> {
        let rows = placement::rows(&strips, job);
        Fit {
            spectra: spectra(&strips, &rows),
            leftover: leftover(&strips, job.mix, job.span()),
            dependent: self.dependent.clone(),
            is_sketch: false,
            priors: self.priors.clone(),
            strips,
            rows,
        }
    }

    /// This fit of a digest, back on the `whole` strips that the digest was made from.
    fn on_whole<'b>(&self, job: &Job, whole: &[Strip<'b>]) -> Fit<'b> {
        let mut fit = self.on(job, digest::restore(&self.strips, whole));
        fit.is_sketch = !fit.strips.is_empty();
        fit
    }

    fn unregularised(
        job: &Job,
        mut strips: Vec<Strip<'a>>,
    ) -> Result<(Self, Equations), ReverseError> {
        let rows = placement::rows(&strips, job);
        let equations = Equations::new(&strips, job.mix, &rows);
        let priors = equations.plain_gains();
        let solver = solver(&equations, &[])?;
        set_filters(&mut strips, &solver.solve(&priors));
        let fit = Self {
            spectra: spectra(&strips, &rows),
            is_sketch: false,
            leftover: leftover(&strips, job.mix, job.span()),
            dependent: dependence::pairs(&strips, &equations, &solver.inverse),
            strips,
            rows,
            priors,
        };
        Ok((fit, equations))
    }

    pub fn update_leftover(&mut self, job: &Job) {
        // The old one goes first, since two would raise the peak of memory.
        self.leftover.clear();
        self.leftover = leftover(&self.strips, job.mix, job.span());
    }

    /// Goes back to earlier strips, after a step that did harm.
    pub fn restore(&mut self, job: &Job, strips: Vec<Strip<'a>>) {
        self.strips = strips;
        self.update_leftover(job);
    }

    /// The energy left unexplained in the rows.
    pub fn error(&self) -> f64 {
        total_energy(&self.leftover, self.rows.clone())
    }

    /// Whether it leaves enough to change any figure.
    pub fn is_rough(&self, job: &Job) -> bool {
        self.error() > ROUGH * total_energy(job.mix, self.rows.clone())
    }

    /// The energy that each strip puts into the mix, before its envelope.
    pub fn energies(&self) -> impl Iterator<Item = f64> {
        let strips = self.strips.iter().zip(&self.spectra);
        strips.map(|(strip, spectrum)| spectrum.energy_through(strip))
    }

    /// A track's strip, if it is in the mix.
    pub fn strip(&self, track: usize) -> Option<&Strip<'a>> {
        self.strips.iter().find(|strip| strip.track == track)
    }

    /// Whether this fit leaves no more than `other`, where both were fitted.
    fn beats(&self, other: &Self) -> bool {
        let start = self.rows.start.max(other.rows.start);
        let shared = start..self.rows.end.min(other.rows.end).max(start);
        total_energy(&self.leftover, shared.clone()) <= total_energy(&other.leftover, shared)
    }

    fn present_strips(&self, job: &Job, peaks: &[lag::Peak]) -> Vec<Strip<'a>> {
        let negligible = NEGLIGIBLE * total_energy(job.mix, self.rows.clone());
        let chance_per_tap = self.error() / self.rows.len() as f64;
        let is_present = |((strip, energy), peak): &((&Strip, f64), &lag::Peak)| {
            let chance = chance_per_tap * strip.filters[0].len().max(LUCKY_TAPS) as f64;
            let passes = |(clarity, times)| peak.clarity >= clarity && *energy > times * chance;
            *energy > negligible && PROOFS.into_iter().any(passes)
        };
        let strips = self.strips.iter().zip(self.energies()).zip(peaks);
        let present = strips.filter(is_present);
        present.map(|((strip, _), _)| strip.clone()).collect()
    }

    /// Wiener's penalty on each input's taps: the noise's spectrum over the EQ that is expected,
    /// which is about as large as the track's gain. A curve then flattens where noise would draw it.
    fn penalties(&self, strips: &[Strip], noise: &[&[f32]], rows: &Range<usize>) -> Vec<Vec<f64>> {
        let taps = strips[0].taps();
        let noise = Spectrum::of_mix(noise, rows, taps).correlation(taps);
        let penalty = |(strip, spectrum): (&Strip, &Spectrum)| {
            let power_gain = spectrum.energy_through(strip) / spectrum.mean().iter().sum::<f64>();
            let scale = taps as f64 / (rows.len() as f64 * power_gain.max(1e-20));
            let penalty = noise.iter().map(|value| scale * value).collect();
            vec![penalty; strip.inputs.len()]
        };
        strips.iter().zip(&self.spectra).flat_map(penalty).collect()
    }

    /// Fits the filters again under the envelopes, by `stride` times a Gauss-Newton step.
    pub fn refit(&mut self, job: &Job, stride: f64) -> Result<(), ReverseError> {
        self.is_sketch = false;
        let noise = slices(&self.leftover);
        let equations = Equations::new(&self.strips, &noise, &self.rows);
        let penalties = self.penalties(&self.strips, &noise, &self.rows);
        let mut filters = filters(&self.strips);
        let mut to_priors = self.priors.clone();
        for (step, filters) in to_priors.iter_mut().zip(&filters) {
            add_scaled(step, -1.0, filters);
        }
        let steps = solver(&equations, &penalties)?.solve(&to_priors);
        for (filters, step) in filters.iter_mut().zip(&steps) {
            add_scaled(filters, stride, step);
        }
        let (old_strips, old_error) = (self.strips.clone(), self.error());
        set_filters(&mut self.strips, &filters);
        self.update_leftover(job);
        if self.error() > old_error {
            self.restore(job, old_strips);
        }
        Ok(())
    }

    /// The strips for one frame of the mix. They keep the whole song's filters where the frame says
    /// nothing.
    pub fn frame(&self, job: &Job, frame: &Range<usize>) -> Result<Vec<Strip<'a>>, ReverseError> {
        let mut strips = self.strips.clone();
        let rows = frame.start.max(self.rows.start)..frame.end.min(self.rows.end);
        if rows.is_empty() || strips.is_empty() {
            return Ok(strips);
        }
        let equations = Equations::new(&strips, job.mix, &rows);
        let whole_song = filters(&strips);
        set_filters(&mut strips, &solver(&equations, &[])?.solve(&whole_song));
        let noise = leftover(&strips, job.mix, rows.clone());
        let penalties = self.penalties(&self.strips, &slices(&noise), &(0..rows.len()));
        let filters = solver(&equations, &penalties)?.solve(&whole_song);
        set_filters(&mut strips, &filters);
        Ok(strips)
    }
}

fn spectra(strips: &[Strip], rows: &Range<usize>) -> Vec<Spectrum> {
    let spectrum = |strip| Spectrum::of_track(strip, rows);
    strips.par_iter().map(spectrum).collect()
}

fn solver<'a>(
    equations: &'a Equations,
    penalties: &[Vec<f64>],
) -> Result<equations::Solver<'a>, ReverseError> {
    equations.solver(penalties).ok_or(ReverseError::Unsolvable)
}

/// For each side, the taps of every strip in turn.
fn filters(strips: &[Strip]) -> Vec<Vec<f64>> {
    let side = |side| {
        Vec::from_iter(
            strips
                .iter()
                .flat_map(|strip| Vec::clone(&strip.filters[side])),
        )
    };
    (0..strips[0].filters.len()).map(side).collect()
}

fn set_filters(strips: &mut [Strip], sides: &[Vec<f64>]) {
    for (side, values) in sides.iter().enumerate() {
        let taps = strips.iter_mut().flat_map(|strip| &mut strip.filters[side]);
        taps.zip(values).for_each(|(tap, &value)| *tap = value);
    }
}
