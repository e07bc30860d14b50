//! Loudness takes time to build up, and longer to die away.

// Glasberg and Moore (2002), with the shorter long-term release of Moore, Glasberg and Stone (2003).
const SHORT_TERM_ATTACK_S: f32 = 0.021_72;
const SHORT_TERM_RELEASE_S: f32 = 0.049_5;
const LONG_TERM_ATTACK_S: f32 = 0.099_5;
const LONG_TERM_RELEASE_S: f32 = 0.199_5;
/// Fading loudness stops here, short of the denormals.
const NEGLIGIBLE_SONES: f32 = 1e-12;

/// Smoothed loudness, in sones.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Loudness {
    /// The loudness of a syllable or a note.
    pub short_term: f32,
    /// The loudness of a phrase.
    pub long_term: f32,
}

/// Turns instantaneous loudness, or partial loudness, into short-term and long-term loudness.
#[derive(Clone, Copy, Debug)]
pub struct Integrator {
    step_s: f32,
    /// The share of the way moved in one step, on attack and on release.
    short_term_shares: [f32; 2],
    long_term_shares: [f32; 2],
    loudness: Loudness,
}

impl Integrator {
    /// Starts from silence, and takes a value every `step_s`.
    pub fn new(step_s: f32) -> Self {
        Self {
            step_s,
            short_term_shares: [SHORT_TERM_ATTACK_S, SHORT_TERM_RELEASE_S]
                .map(|s| share(step_s, s)),
            long_term_shares: [LONG_TERM_ATTACK_S, LONG_TERM_RELEASE_S].map(|s| share(step_s, s)),
            loudness: Loudness::default(),
        }
    }

    /// Replaces the long-term release of 0.2 s. The model of 2002 has 2 s.
    pub fn with_long_term_release(mut self, release_s: f32) -> Self {
        self.long_term_shares[1] = share(self.step_s, release_s);
        self
    }

    /// Takes the next instantaneous loudness.
    #[inline]
    pub fn add(&mut self, sones: f32) -> Loudness {
        let short_term = follow(self.loudness.short_term, sones, self.short_term_shares);
        let long_term = follow(self.loudness.long_term, short_term, self.long_term_shares);
        self.loudness = Loudness {
            short_term,
            long_term,
        };
        self.loudness
    }
}

fn share(step_s: f32, time_constant_s: f32) -> f32 {
    -(-step_s / time_constant_s).exp_m1()
}

#[inline]
fn follow(last: f32, next: f32, [attack, release]: [f32; 2]) -> f32 {
    let value = last + (next - last) * if next > last { attack } else { release };
    if value < NEGLIGIBLE_SONES { 0.0 } else { value }
}
