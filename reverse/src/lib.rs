//! Recovers what was done to each track of a finished mix, after Barchiesi and Reiss (2010).
//!
//! ```text
//! track ──► delay ──► a filter to each side ──► gain envelope ──► sum ≈ mix
//!             └──► the same envelope ──► a long tail to each side ──┘
//! ```
//!
//! [`reverse`] starts from files, and [`recover`] from samples. Inside,
//! `linear` finds the delays and filters, `drift` the delays that move, `dynamics` the envelopes, and
//! `tails` the echoes. `levels` shares out what they leave. `describe` reads an engineer's settings from it all.
//!
//! ```
//! use mixwright_offline::SILENTLY;
//! use mixwright_reverse::{Options, Signal, recover};
//!
//! let track: Vec<f32> = (0..8000).map(|n| ((n * n) as f32 * 3e-4).sin()).collect();
//! let left: Vec<f32> = track.iter().map(|sample| 0.5 * sample).collect();
//! let right = vec![0.0; left.len()];
//! let tracks = [Signal::mono("sweep", &track)];
//! let mix = Signal::stereo("mix", &left, &right);
//! let recovery = recover(&tracks, &mix, 8000, &Options::default(), SILENTLY)?;
//! assert!((recovery.tracks[0].gain_db + 6.02).abs() < 0.01);
//! assert_eq!(recovery.tracks[0].pan, -1.0);
//! # Ok::<(), mixwright_reverse::ReverseError>(())
//! ```

mod describe;
mod digest;
mod drift;
mod dynamics;
mod files;
mod frames;
mod job;
mod levels;
mod limits;
mod linear;
mod meter;
mod numeric;
mod recovery;
mod remainder;
mod request;
mod response;
mod reuse;
mod spectrum;
mod strip;
mod tails;
mod warnings;

pub use files::{Reversal, reverse};
pub use recovery::{
    Band, Basis, Compressor, Confidence, Envelope, EqPoint, Frame, Master, Presence,
    RecoveredTrack, Recovery, Reverb, Side,
};
pub use request::{DEFAULT_TAPS, Model, Options, ReverseError, Signal};

use mixwright_offline::Progress;

use job::Job;
use limits::Size;
use linear::Fit;
use numeric::energy;
use remainder::Remainder;
use strip::Strip;

/// Finds what was done to each of `tracks` to make `mix`. All are at `sample_rate_hz`, and may be of
/// any lengths.
pub fn recover(
    tracks: &[Signal],
    mix: &Signal,
    sample_rate_hz: u32,
    options: &Options,
    progress: Progress,
) -> Result<Recovery, ReverseError> {
    request::check(tracks, mix)?;
    let taps = Size::of(tracks, mix, sample_rate_hz).taps(options)?;
    let job = Job {
        mix: &mix.channels,
        sample_rate_hz: sample_rate_hz.into(),
        taps,
        max_lag: options.max_lag(sample_rate_hz),
        progress,
    };
    let strips = tracks.iter().enumerate();
    let strips: Vec<_> = strips
        .filter_map(|(index, track)| Strip::new(index, &track.channels, job.mix.len(), taps))
        .collect();
    if strips.is_empty() {
        return Err(ReverseError::SilentTracks);
    }
    let mut recovered = Vec::from_iter(tracks.iter().map(RecoveredTrack::silent));
    (strips.iter()).for_each(|strip| recovered[strip.track].presence = Presence::Absent);

    let mut followed = Vec::new();
    let mut fit = linear::fit(&job, strips.clone())?;
    // Frames follow changes in a way of their own.
    let mut remainder = options
        .frame_seconds
        .is_none()
        .then(|| Remainder::new(&job, strips, &fit))
        .flatten();
    if let Some(remainder) = &mut remainder {
        followed = remainder.moving(&job, &fit)?;
        fit = remainder.refit(&job, fit, &followed)?;
    }
    let envelopes_predict_db = match options.model {
        Model::Linear => None,
        Model::Dynamics | Model::Both => dynamics::fit(&job, &mut fit)?,
    };

    if fit.is_sketch {
        fit.refit(&job, 1.0)?;
    }

    job.report("Measuring", 0.0)?;
    let (compressor, master_gain) = describe::master::compressor(&job, &fit).unzip();
    describe::tracks(&job, &fit, master_gain.as_ref(), &followed, &mut recovered);
    job.report("Measuring", 0.5)?;
    let reverb = remainder.and_then(|remainder| remainder.explain(&job, &fit, &mut recovered));
    let eq = describe::master::take_eq(&mut recovered);
    let tails = match options.model {
        Model::Both => tails::fit(&job, &mut fit),
        _ => None,
    };
    let bands = describe::bands(&job, &fit);
    let mut unknowns = fit.strips.iter().map(Strip::unknowns).sum::<usize>()
        + tails.as_ref().map_or(0, |tails| tails.unknowns);
    if let Some(length) = options.frame_length(sample_rate_hz) {
        unknowns *= frames::fit(&job, &mut fit, length, &mut recovered)?;
    }
    let mut recovery = Recovery {
        residual_db: residual_db(&job, &fit),
        tracks: recovered,
        reverb,
        master: Master { eq, compressor },
        taps,
        unknowns,
        envelopes_predict_db,
        tails_predict_db: tails.map(|tails| tails.predicted_db),
        bands,
        leftover: fit.leftover,
        warnings: Vec::new(),
    };
    recovery.warnings = warnings::list(&recovery, tracks, mix, sample_rate_hz, options);
    Ok(recovery)
}

/// The paper's error: the leftover's norm over the mix's, averaged over the sides that sound.
fn residual_db(job: &Job, fit: &Fit) -> f32 {
    let sides = job.mix.iter().zip(&fit.leftover);
    let errors = sides.map(|(side, leftover)| (energy(leftover) / energy(side)).sqrt());
    let errors: Vec<_> = errors.filter(|error| error.is_finite()).collect();
    let mean = errors.iter().sum::<f64>() / errors.len() as f64;
    numeric::ratio_db(mean * mean, 1.0)
}
