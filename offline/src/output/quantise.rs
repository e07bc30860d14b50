//! From floats to integers, with dither.

/// Rounds with triangular dither, which turns the distortion of quiet passages into steady noise.
/// The noise is seeded, so the same audio always gives the same file.
pub(super) struct Quantiser {
    full_scale: f64,
    noise: fastrand::Rng,
}

impl Quantiser {
    pub fn new(bits: u16) -> Self {
        Self {
            full_scale: f64::from(1_u32 << (bits - 1)),
            noise: fastrand::Rng::with_seed(0),
        }
    }

    /// Clips at full scale. Digital silence stays silent.
    #[inline]
    pub fn quantise(&mut self, sample: f32) -> i32 {
        let random = self.noise.u64(..);
        let dither =
            (f64::from(random as u32) - f64::from((random >> 32) as u32)) / 4_294_967_296.0;
        let dithered =
            f64::from(sample) * self.full_scale + if sample == 0.0 { 0.0 } else { dither };
        // Shifted above zero, truncating rounds, and saves a call on processors with no instruction for it.
        let shifted = (dithered + self.full_scale + 0.5).clamp(0.0, 2.0 * self.full_scale - 1.0);
        shifted as i32 - self.full_scale as i32
    }
}
