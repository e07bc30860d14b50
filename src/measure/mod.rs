//! Listens to one track and describes it. Nothing here decides anything.

pub mod capture;
pub mod input;
pub mod instrument;
pub mod meter;
pub mod timbre;
pub mod voicing;

mod activity;
mod analyser;
mod contrast;
mod dynamics;
mod features;
mod floor;
mod frame;
mod histogram;
mod image;
mod low_spectrum;
mod noise;
mod offset;
mod phrasing;
mod talk;

pub use activity::{ActivityDetector, CLOSES_AT, FLOOR};
pub use analyser::Analyser;
pub use dynamics::Dynamics;
pub use features::{Character, Features, KnownLevel, LEARNING_S, NEW_LEVEL_DB};
pub use frame::{FRAME_S, FRAMES_PER_S, Frame, HOPS_PER_FRAME, Share};
pub use histogram::Histogram;
pub use image::Image;
pub use low_spectrum::{LowSpectrum, PHASE_GROUPS, WAVE_GROUPS, dot};
pub use noise::VERDICT_FRAMES;
pub use phrasing::Phrasing;
pub use timbre::{BANDS, band_hz, k_weights, normalised, overlap};
pub use voicing::{LISTENERS, Sound};
