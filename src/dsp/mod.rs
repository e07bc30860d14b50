//! Signal processing that knows nothing of mixing. Only constructors allocate.
//!
//! Whatever takes a `Simd` token is `#[inline(always)]`, because it must be compiled inside its
//! caller's `dispatch!` or `kernel!` to use the instructions picked there.

pub mod cascade;
pub mod compressor;
pub mod delay_line;
pub mod dispatch;
pub mod filter;
pub mod frame;
pub mod guard;
pub mod k_weighting;
pub mod key_filter;
pub mod lane_spectrum;
pub mod lanes;
pub mod limiter;
pub mod pitch;
pub mod ramp;
pub mod reverb;
pub mod smoothing;
pub mod spectrum;
pub mod transpose;
