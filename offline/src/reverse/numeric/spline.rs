//! A gain envelope: a quadratic in each short window, joined smoothly to the next.

/// How many coefficients shape one window.
pub const ORDER: usize = 3;

/// The weights of a window's coefficients at one of its samples: the quadratic B-spline.
pub fn basis(sample: usize, window: usize) -> [f64; ORDER] {
    let u = (sample as f64 + 0.5) / window as f64;
    [
        0.5 * (1.0 - u) * (1.0 - u),
        0.5 + u * (1.0 - u),
        0.5 * u * u,
    ]
}

/// A gain for every sample of the mix.
#[derive(Clone)]
pub struct Spline {
    /// Window `n` is shaped by the [`ORDER`] coefficients from `n` on.
    pub coefficients: Vec<f32>,
    /// The windows' length in samples.
    pub window: usize,
}

impl Spline {
    /// The gain in the middle of a window.
    pub fn middle(&self, window: usize) -> f64 {
        blend(self.shape(window as isize), basis(0, 1))
    }

    /// Multiplies samples that begin at `start` by the gain.
    pub fn apply(&self, mut samples: &mut [f64], start: isize) {
        let weights = Vec::from_iter((0..self.window).map(|sample| basis(sample, self.window)));
        let mut window = start.div_euclid(self.window as isize);
        let mut weights_ahead = &weights[start.rem_euclid(self.window as isize) as usize..];
        while !samples.is_empty() {
            let (now, later) = samples.split_at_mut(weights_ahead.len().min(samples.len()));
            let shape = self.shape(window);
            for (sample, &weights) in now.iter_mut().zip(weights_ahead) {
                *sample *= blend(shape, weights);
            }
            (samples, weights_ahead, window) = (later, &weights, window + 1);
        }
    }

    /// A window's coefficients. The gain holds beyond both ends.
    fn shape(&self, window: isize) -> [f64; ORDER] {
        let last = self.coefficients.len() as isize - 1;
        let index = |offset: usize| (window + offset as isize).clamp(0, last) as usize;
        std::array::from_fn(|offset| f64::from(self.coefficients[index(offset)]))
    }
}

fn blend(shape: [f64; ORDER], weights: [f64; ORDER]) -> f64 {
    shape[0] * weights[0] + shape[1] * weights[1] + shape[2] * weights[2]
}
