//! Recovers what was done to each track of a finished mix, after Barchiesi and Reiss (2010).
//!
//! ```text
//! track ──► delay ──► a filter to each side ──► gain envelope ──► sum ≈ mix
//! ```
//!
//! [`reverse`] starts from files, and [`recover`] from samples. Inside,
//! `linear` finds the delays and filters, `dynamics` the envelopes, and `describe` reads faders,
//! pans, EQ curves and compressors from them.
//!
//! ```
//! use mixwright_offline::SILENTLY;
//! use mixwright_offline::reverse::{Options, Signal, recover};
//!
//! let track: Vec<f32> = (0..8000).map(|n| ((n * n) as f32 * 3e-4).sin()).collect();
//! let left: Vec<f32> = track.iter().map(|sample| 0.5 * sample).collect();
//! let right = vec![0.0; left.len()];
//! let tracks = [Signal::mono("sweep", &track)];
//! let mix = Signal::stereo("mix", &left, &right);
//! let recovery = recover(&tracks, &mix, 8000, &Options::default(), SILENTLY)?;
//! assert!((recovery.tracks[0].gain_db + 6.02).abs() < 0.01);
//! assert_eq!(recovery.tracks[0].pan, -1.0);
//! # Ok::<(), mixwright_offline::reverse::ReverseError>(())
//! ```

mod describe;
mod dynamics;
mod files;
mod frames;
mod job;
mod limits;
mod linear;
mod numeric;
mod recovery;
mod request;
mod response;
mod reuse;
mod spectrum;
mod strip;
mod warnings;

pub use files::{Reversal, reverse};
pub use recovery::{
    Band, Compressor, Envelope, EqPoint, Frame, Presence, RecoveredTrack, Recovery, Side,
};
pub use request::{DEFAULT_TAPS, Model, Options, ReverseError, Signal};

use crate::Progress;
use job::Job;
use limits::Size;
use linear::Fit;
use numeric::energy;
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

    let mut fit = linear::fit(&job, strips)?;
    let envelopes_predict_db = match options.model {
        Model::Linear => None,
        Model::Dynamics | Model::Both => dynamics::fit(&job, &mut fit)?,
    };
    job.report("Measuring", 0.0)?;
    let bands = describe::tracks(&job, &fit, &mut recovered);
    let mut unknowns = fit.strips.iter().map(Strip::unknowns).sum();
    if let Some(length) = options.frame_length(sample_rate_hz) {
        unknowns *= frames::fit(&job, &mut fit, length, &mut recovered)?;
    }
    let mut recovery = Recovery {
        residual_db: residual_db(&job, &fit),
        tracks: recovered,
        taps,
        unknowns,
        envelopes_predict_db,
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
