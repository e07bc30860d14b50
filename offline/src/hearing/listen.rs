//! Every track's spectra, and the loudness of any of them among any others.

use std::ops::Range;
use std::path::Path;

use mixwright::hearing::{Integrator, Listening, Loudness, Model, Resolution, Spectra};
use mixwright::units::db_to_power;
use rayon::prelude::*;

use super::HeardTrack;
use super::curve::HOP_S;
use super::shelf::Shelf;
use super::sound::{EarSignals, TrackSpectra};
use crate::error::model_error;
use crate::input::Recording;
use crate::progress::Tally;
use crate::{MixError, Progress};

/// Frames go to the cores this many at a time.
const FRAMES_PER_TASK: usize = 1_024;
/// No more hops than this are held frame by frame.
const HOPS_AT_ONCE: usize = 10_000;
/// The smoothers start this long before a stretch, and have forgotten their start by then.
const RUN_UP_S: f32 = 0.5;

/// A recording as the model hears it.
///
/// At the fast resolution its temporary file holds 1.9 MB for each minute of each channel.
pub struct Hearing<'a> {
    pub(super) recording: &'a Recording,
    pub(super) sample_rate_hz: u32,
    pub(super) model: Model,
    pub(super) shelf: Shelf,
    pub(super) tracks: Vec<TrackSpectra>,
}

impl<'a> Hearing<'a> {
    /// Takes the spectra of every track, at the sample rate of the mix, and keeps them in `folder`.
    pub fn listen(
        recording: &'a Recording,
        sample_rate_hz: u32,
        listening: &Listening,
        resolution: Resolution,
        folder: &Path,
        progress: Progress,
    ) -> Result<Self, MixError> {
        let model = model_for(resolution, listening, sample_rate_hz)?;
        let tally = listening_tally(recording, sample_rate_hz, progress);
        let shelf = Shelf::new(folder)?;
        let read =
            |track| TrackSpectra::read(track, &model, &shelf, sample_rate_hz, &tally, |_, _| {});
        let tracks = recording
            .tracks
            .par_iter()
            .map(read)
            .collect::<Result<_, _>>()?;
        Ok(Self {
            recording,
            sample_rate_hz,
            model,
            shelf,
            tracks,
        })
    }

    /// The length of the recording, in the mixer's hops.
    pub fn hop_count(&self) -> usize {
        self.tracks
            .iter()
            .map(TrackSpectra::frames)
            .max()
            .unwrap_or(0)
            .div_ceil(self.frames_per_hop())
    }

    pub(super) fn sounds<'s>(
        &'s self,
        parts: &[HeardTrack],
        rides: &'s [Vec<f32>],
    ) -> Vec<EarSignals<'s>> {
        let tracks = self.tracks.iter().zip(parts).zip(rides);
        tracks
            .map(|((track, part), ride)| track.panned(part.pan).with_ride(ride))
            .collect()
    }

    /// The loudness at the end of each of `hops`.
    pub(super) fn smoothed(
        &self,
        hops: Range<usize>,
        signal: &[EarSignals],
        maskers: &[EarSignals],
    ) -> Vec<Loudness> {
        let start = hops.start.saturating_sub((RUN_UP_S / HOP_S) as usize);
        let frames_per_hop = self.frames_per_hop();
        let mut integrator = Integrator::new(self.model.step_s());
        let mut loudness = Vec::with_capacity(hops.end - start);
        for first in (start..hops.end).step_by(HOPS_AT_ONCE) {
            let frames =
                first * frames_per_hop..hops.end.min(first + HOPS_AT_ONCE) * frames_per_hop;
            for hop in self
                .instantaneous(frames, signal, maskers)
                .chunks(frames_per_hop)
            {
                loudness.push(
                    hop.iter()
                        .fold(Loudness::default(), |_, &sones| integrator.add(sones)),
                );
            }
        }
        loudness.drain(..hops.start - start);
        loudness
    }

    /// The instantaneous loudness at both ears in each of `frames`.
    pub(super) fn instantaneous(
        &self,
        frames: Range<usize>,
        signal: &[EarSignals],
        maskers: &[EarSignals],
    ) -> Vec<f32> {
        let is_centred = signal.iter().chain(maskers).all(EarSignals::is_centred);
        let at_ear = |ear: usize, frames: Range<usize>| {
            // What is taken off the shelf starts with both a batch and a hop.
            let first =
                frames.start - frames.start % (Spectra::BATCH_FRAMES * self.frames_per_hop());
            let sounds = signal.iter().chain(maskers);
            let take = |sound: &EarSignals| self.shelf.take(sound.volumes[ear], first..frames.end);
            let spectra = Vec::from_iter(sounds.clone().map(take));
            let sources = sounds
                .zip(&spectra)
                .map(|(sound, spectra)| sound.source(ear, spectra, first / self.frames_per_hop()));
            let sources = Vec::from_iter(sources);
            let (signal, maskers) = sources.split_at(signal.len());
            (self.model).loudness(frames.start - first..frames.end - first, signal, maskers)
        };
        let starts = frames.clone().into_par_iter().step_by(FRAMES_PER_TASK);
        let tasks = starts.flat_map_iter(|start| {
            let frames = start..frames.end.min(start + FRAMES_PER_TASK);
            let left = at_ear(0, frames.clone());
            let right = if is_centred {
                left.clone()
            } else {
                at_ear(1, frames)
            };
            left.into_iter()
                .zip(right)
                .map(|(left, right)| left + right)
        });
        tasks.collect()
    }

    pub(super) fn frames_per_hop(&self) -> usize {
        (HOP_S / self.model.step_s()).round() as usize
    }
}

pub(super) fn model_for(
    resolution: Resolution,
    listening: &Listening,
    sample_rate_hz: u32,
) -> Result<Model, MixError> {
    Model::new(resolution, listening, sample_rate_hz as f32).map_err(model_error)
}

pub(super) fn listening_tally<'a>(
    recording: &Recording,
    sample_rate_hz: u32,
    progress: Progress<'a>,
) -> Tally<'a> {
    let frames = recording
        .tracks
        .iter()
        .map(|track| track.frames_at(sample_rate_hz));
    Tally::new(progress, "Hearing", frames.sum())
}

/// Each part's power gain in each hop.
pub(super) fn rides(parts: &[HeardTrack]) -> Vec<Vec<f32>> {
    let ride = |part: &HeardTrack| match part.is_muted {
        true => vec![0.0],
        false => part
            .gain_db
            .gains_db()
            .iter()
            .copied()
            .map(db_to_power)
            .collect(),
    };
    parts.iter().map(ride).collect()
}
