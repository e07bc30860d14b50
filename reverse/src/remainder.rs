//! Looks in the leftover for what the filters missed: tracks that moved or were altered, and reverb.

use super::drift::{self, Followed};
use super::levels::{Grid, MIN_FRAMES, Scene, Source, fitted};
use super::linear::{self, Fit, placement};
use super::numeric::index_of_max;
use super::strip::{Strip, slices, total_energy};
use super::{Job, RecoveredTrack, Reverb, ReverseError, describe};

/// A moving lag is sought if the waveforms seem to have missed this share of a track,
const MISSED: f64 = 0.2;
/// and that is this share of the mix.
const NOTICEABLE: f64 = 1e-4;

/// Every track that has sound, whether or not it was found.
pub struct Remainder<'a> {
    grid: Grid,
    tracks: Vec<(Strip<'a>, Source)>,
}

impl<'a> Remainder<'a> {
    /// `None` if there is nothing to look for, or the mix is too short to tell.
    pub fn new(job: &Job, all: Vec<Strip<'a>>, fit: &Fit<'a>) -> Option<Self> {
        let grid = Grid::new(job.span().len(), job.sample_rate_hz);
        if grid.frames < MIN_FRAMES || !fit.is_rough(job) {
            return None;
        }
        // One that was not found is taken to be in time with the loudest that was.
        let loudest = fit.strips.get(index_of_max(fit.energies()));
        let usual_lag = loudest.map_or(0, |strip| strip.lag);
        let measure = |mut strip: Strip<'a>| {
            placement::place(&mut strip, usual_lag);
            let strip = fit.strip(strip.track).cloned().unwrap_or(strip);
            let source = Source::new(&grid, &strip);
            (strip, source)
        };
        Some(Self {
            tracks: all.into_iter().map(measure).collect(),
            grid,
        })
    }

    /// The tracks whose lag can be followed as it moves.
    pub fn moving(&self, job: &Job, fit: &Fit) -> Result<Vec<Followed>, ReverseError> {
        let mix_energy = total_energy(job.mix, job.span()) / self.grid.hop as f64;
        let (scene, sources) = (Scene::new(&self.grid, fit), self.sources());
        let shares = scene.suspects(&sources);
        let mut followed = Vec::new();
        for (index, ((strip, source), share)) in self.tracks.iter().zip(shares).enumerate() {
            job.report("Moving lags", index as f32 / self.tracks.len() as f32)?;
            let (found, missed) = (fitted(&self.grid, source, fit), &share.direct);
            let is_missed = missed.energy()
                > (MISSED * (missed.energy() + found.energy())).max(NOTICEABLE * mix_energy);
            // Two players of one instrument share a waveform now and then, but not their phrasing.
            if is_missed
                && (fit.strip(strip.track).is_some() || scene.bears_out(&sources, source, &share))
            {
                let gains = Vec::from_iter(
                    missed
                        .sides
                        .iter()
                        .map(|side| (side / missed.energy()).sqrt()),
                );
                followed.extend(drift::follow(job, strip, &slices(&fit.leftover), &gains));
            }
        }
        Ok(followed)
    }

    /// Fits the filters again, with these tracks as they were followed.
    pub fn refit(
        &mut self,
        job: &Job,
        fit: Fit<'a>,
        followed: &'a [Followed],
    ) -> Result<Fit<'a>, ReverseError> {
        if followed.is_empty() {
            return Ok(fit);
        }
        let mut strips = Vec::new();
        for (strip, source) in &mut self.tracks {
            if let Some(moved) = followed.iter().find(|moved| moved.track == strip.track) {
                strip.inputs = slices(&moved.inputs);
                placement::place(strip, moved.lag);
                *source = Source::new(&self.grid, strip);
            } else if fit.strip(strip.track).is_none() {
                continue;
            }
            strips.push(strip.clone());
        }
        drop(fit);
        linear::fit_placed(job, strips)
    }

    /// Shares out what the last fit leaves, and completes the tracks' figures with it.
    pub fn explain(
        mut self,
        job: &Job,
        fit: &Fit,
        recovered: &mut [RecoveredTrack],
    ) -> Option<Reverb> {
        if !fit.is_rough(job) {
            return None;
        }
        for (_, source) in &mut self.tracks {
            if let Some(envelope) = fit
                .strip(source.track)
                .and_then(|strip| strip.envelope.as_ref())
            {
                source.take_envelope(&self.grid, envelope);
            }
        }
        let scene = Scene::new(&self.grid, fit);
        let sharing = scene.explain(&self.sources(), fit);
        describe::altered::complete(job, fit, &scene, &self.tracks, &sharing, recovered)
    }

    fn sources(&self) -> Vec<&Source> {
        self.tracks.iter().map(|(_, source)| source).collect()
    }
}
