//! A model of hearing: how loud a sound is, alone and among others.
//!
//! This is the time-varying loudness model of Glasberg and Moore (2002), with the constants of
//! ANSI S3.4-2007 and the partial loudness of Moore, Glasberg and Baer (1997).
//!
//! ```text
//! samples ──► ear ──► spectrum ──► excitation ──► specific loudness ──► sones ──► smoothing
//!             └── Analyser ──┘     └────────────── Model ───────────────────┘     Integrator
//! ```
//!
//! Spectra are computed once, and gains are tried on them. Powers are linear, and 1 is 0 dB SPL.
//!
//! ```
//! use mixwright::hearing::{Integrator, Listening, Model, Resolution, Source};
//!
//! // A 1 kHz tone at 60 dB SPL, in both ears.
//! let step = std::f32::consts::TAU / 48.0;
//! let tone: Vec<f32> = (0..24_000).map(|n| 0.01 * (n as f32 * step).sin()).collect();
//! let model = Model::new(Resolution::Fast, &Listening::default(), 48_000.0)?;
//! let spectra = model.spectra_of(&tone);
//! let one_ear = model.loudness(0..spectra.frames(), &[Source::new(&spectra)], &[]);
//!
//! let mut integrator = Integrator::new(model.step_s());
//! let short_term: Vec<f32> =
//!     one_ear.iter().map(|sones| integrator.add(2.0 * sones).short_term).collect();
//! // The middle, away from the clicks at the tone's ends.
//! assert!((short_term[short_term.len() / 2] - 4.3).abs() < 0.2);
//! # Ok::<(), mixwright::hearing::ModelError>(())
//! ```

pub(crate) mod live;

mod analyser;
mod cochlea;
mod contour;
mod curve;
mod ear;
mod excitation;
mod integrator;
mod model;
mod power;
mod resolution;
mod scale;
mod specific;
mod spectra;
mod steady;
mod tables;
mod trim;
mod window;

pub use analyser::Analyser;
pub use contour::{Edition, equal_loudness_contour};
pub use ear::{Ear, Listening};
pub use integrator::{Integrator, Loudness};
pub use model::{Model, ModelError};
pub use resolution::Resolution;
pub use scale::{THRESHOLD_SONES, phons_to_sones, sones_to_phons};
pub use spectra::{Source, Spectra};
pub use steady::{Sine, steady_sones};
pub use trim::role_trim_phons;
