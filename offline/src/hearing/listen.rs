//! Every track's spectra, and the loudness of any of them among any others.

use std::f32::consts::FRAC_PI_4;
use std::ops::Range;

use mixwright::hearing::{Integrator, Listening, Loudness, Model, Resolution, Source, Spectra};
use mixwright::units::db_to_power;
use rayon::prelude::*;

use super::Part;
use super::curve::HOP_S;
use crate::error::model_error;
use crate::input::{Recording, Track};
use crate::progress::Tally;
use crate::{MixError, Progress};

const READ_FRAMES: usize = 1 << 14;
/// Frames go to the cores this many at a time.
const FRAMES_PER_TASK: usize = 1_024;
/// The smoothers start this long before a stretch, and have forgotten their start by then.
const RUN_UP_S: f32 = 0.5;
/// Keeps the gain finite for a source that is panned hard away from its only side.
const LEAST_PAN_POWER: f32 = 0.05;

/// Gives `consume` each channel's samples, piece by piece, with the channel's index.
pub(super) fn stream(
    track: &Track,
    sample_rate_hz: u32,
    tally: &Tally,
    mut consume: impl FnMut(usize, &[f32]),
) -> Result<(), MixError> {
    let mut reader = track.open(sample_rate_hz)?;
    let (mut left, mut right) = (vec![0.0; READ_FRAMES], vec![0.0; READ_FRAMES]);
    loop {
        let frames = reader.read(&mut left, &mut right)?;
        if frames == 0 {
            return Ok(());
        }
        for (channel, samples) in [&left, &right]
            .iter()
            .take(track.channel_count())
            .enumerate()
        {
            consume(channel, &samples[..frames]);
        }
        tally.add(frames)?;
    }
}

/// One track's spectra.
pub(super) struct TrackSpectra {
    channels: Vec<Spectra>,
    right_share: f32,
}

impl TrackSpectra {
    /// `also` is given the samples too, so that the track is decoded only once.
    pub fn read(
        track: &Track,
        model: &Model,
        sample_rate_hz: u32,
        tally: &Tally,
        mut also: impl FnMut(usize, &[f32]),
    ) -> Result<Self, MixError> {
        let mut analysers = vec![model.analyser(); track.channel_count()];
        let mut channels = vec![Spectra::default(); track.channel_count()];
        let mut energies = [0.0; 2];
        stream(track, sample_rate_hz, tally, |channel, samples| {
            analysers[channel].push(samples, &mut channels[channel]);
            energies[channel] += samples
                .iter()
                .map(|&sample| f64::from(sample).powi(2))
                .sum::<f64>();
            also(channel, samples);
        })?;
        for (analyser, spectra) in analysers.into_iter().zip(&mut channels) {
            analyser.finish(spectra);
        }
        let is_stereo = channels.len() == 2 && energies[0] + energies[1] > 0.0;
        let right_share = if is_stereo {
            energies[1] / (energies[0] + energies[1])
        } else {
            0.5
        };
        Ok(Self {
            channels,
            right_share: right_share as f32,
        })
    }

    /// The power gain to each ear. A mono track is panned with equal power, and a stereo one is tilted.
    pub fn pan_gains(&self, pan: f32) -> [f32; 2] {
        let [left, right] = [-pan, pan].map(|side| ((side + 1.0) * FRAC_PI_4).sin().powi(2));
        if self.channels.len() == 1 {
            return [left, right];
        }
        let power = left + (right - left) * self.right_share;
        [left, right].map(|gain| gain / power.max(LEAST_PAN_POWER))
    }

    /// The track as it is stored, with a mono one in both ears.
    pub fn as_stored(&self) -> EarSignals<'_> {
        let ends = [&self.channels[0], &self.channels[self.channels.len() - 1]];
        EarSignals(ends.map(Source::new))
    }

    pub fn panned(&self, pan: f32) -> EarSignals<'_> {
        let mut sound = self.as_stored();
        for (source, gain) in sound.0.iter_mut().zip(self.pan_gains(pan)) {
            source.power_gain = gain;
        }
        sound
    }
}

/// What one track sends to each ear.
#[derive(Clone, Copy)]
pub(super) struct EarSignals<'a>([Source<'a>; 2]);

impl<'a> EarSignals<'a> {
    pub fn with_gain(mut self, gain_db: f32) -> Self {
        self.0
            .iter_mut()
            .for_each(|source| source.power_gain *= db_to_power(gain_db));
        self
    }

    /// `ride` is a power gain for each hop.
    pub fn with_ride(mut self, ride: &'a [f32]) -> Self {
        self.0.iter_mut().for_each(|source| source.ride = ride);
        self
    }

    fn is_centred(&self) -> bool {
        let [left, right] = &self.0;
        std::ptr::eq(left.spectra, right.spectra) && left.power_gain == right.power_gain
    }
}

/// A recording as the model hears it.
///
/// At the fast resolution it holds 1.9 MB for each minute of each channel that is not silent.
pub struct Hearing<'a> {
    pub(super) recording: &'a Recording,
    pub(super) sample_rate_hz: u32,
    pub(super) model: Model,
    pub(super) tracks: Vec<TrackSpectra>,
}

impl<'a> Hearing<'a> {
    /// Takes the spectra of every track, at the sample rate of the mix.
    pub fn listen(
        recording: &'a Recording,
        sample_rate_hz: u32,
        listening: &Listening,
        resolution: Resolution,
        progress: Progress,
    ) -> Result<Self, MixError> {
        let model = model_for(resolution, listening, sample_rate_hz)?;
        let tally = listening_tally(recording, sample_rate_hz, progress);
        let read = |track| TrackSpectra::read(track, &model, sample_rate_hz, &tally, |_, _| {});
        let tracks = recording
            .tracks
            .par_iter()
            .map(read)
            .collect::<Result<_, _>>()?;
        Ok(Self {
            recording,
            sample_rate_hz,
            model,
            tracks,
        })
    }

    /// The length of the recording, in the mixer's hops.
    pub fn hop_count(&self) -> usize {
        let channels = self.tracks.iter().flat_map(|track| &track.channels);
        channels
            .map(Spectra::frames)
            .max()
            .unwrap_or(0)
            .div_ceil(self.frames_per_hop())
    }

    pub(super) fn sounds<'s>(
        &'s self,
        parts: &[Part],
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
        let sones = self.instantaneous(
            start * frames_per_hop..hops.end * frames_per_hop,
            signal,
            maskers,
        );
        let mut integrator = Integrator::new(self.model.step_s());
        let by_hop = sones.chunks(frames_per_hop).map(|hop| {
            hop.iter()
                .fold(Loudness::default(), |_, &sones| integrator.add(sones))
        });
        by_hop.collect::<Vec<_>>().split_off(hops.start - start)
    }

    /// The instantaneous loudness at both ears in each of `frames`.
    pub(super) fn instantaneous(
        &self,
        frames: Range<usize>,
        signal: &[EarSignals],
        maskers: &[EarSignals],
    ) -> Vec<f32> {
        let is_centred = signal.iter().chain(maskers).all(EarSignals::is_centred);
        let at_ear = |ear: usize, frames| {
            let [signal, maskers]: [Vec<_>; 2] = [
                signal.iter().map(|sound| sound.0[ear]).collect(),
                maskers.iter().map(|sound| sound.0[ear]).collect(),
            ];
            self.model.loudness(frames, &signal, &maskers)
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
pub(super) fn rides(parts: &[Part]) -> Vec<Vec<f32>> {
    let ride = |part: &Part| match part.is_muted {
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

pub(super) fn pick<'a>(
    sounds: &[EarSignals<'a>],
    tracks: impl Iterator<Item = usize>,
) -> Vec<EarSignals<'a>> {
    tracks.map(|track| sounds[track]).collect()
}

pub(super) fn all_but<'a>(sounds: &[EarSignals<'a>], track: usize) -> Vec<EarSignals<'a>> {
    [&sounds[..track], &sounds[track + 1..]].concat()
}
