//! A gain envelope: a quadratic in each short window, joined smoothly to the next.

/// How many coefficients shape one window.
pub const ORDER: usize = 3;

/// The weights of a window's coefficients at one of its samples: the quadratic B-spline.
pub fn basis(sample: usize, window: usize) -> [f64; ORDER] {
    let u = place(sample, window);
    [
        0.5 * (1.0 - u) * (1.0 - u),
        0.5 + u * (1.0 - u),
        0.5 * u * u,
    ]
}

/// How far through its window a sample is.
fn place(sample: usize, window: usize) -> f64 {
    (sample as f64 + 0.5) / window as f64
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
        let [a, b, c] = self.shape(window as isize);
        0.125 * (a + c) + 0.75 * b
    }

    /// Multiplies samples that begin at `start` by the gain.
    pub fn apply(&self, mut samples: &mut [f64], start: isize) {
        let places = Vec::from_iter((0..self.window).map(|sample| place(sample, self.window)));
        let mut window = start.div_euclid(self.window as isize);
        let mut places_ahead = &places[start.rem_euclid(self.window as isize) as usize..];
        while !samples.is_empty() {
            let (now, later) = samples.split_at_mut(places_ahead.len().min(samples.len()));
            let [a, b, c] = self.shape(window);
            // The blend by `basis`, in powers of the place.
            let (constant, linear, square) = (0.5 * (a + b), b - a, 0.5 * (a + c) - b);
            for (sample, u) in now.iter_mut().zip(places_ahead) {
                *sample *= constant + u * (linear + u * square);
            }
            (samples, places_ahead, window) = (later, &places, window + 1);
        }
    }

    /// A window's coefficients. The gain holds beyond both ends.
    fn shape(&self, window: isize) -> [f64; ORDER] {
        let last = self.coefficients.len() as isize - 1;
        let index = |offset: usize| (window + offset as isize).clamp(0, last) as usize;
        std::array::from_fn(|offset| f64::from(self.coefficients[index(offset)]))
    }
}
