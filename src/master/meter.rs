//! Listens to the mix.

use fearless_simd::prelude::*;

use crate::dsp::frame::{CHUNK_FRAMES, Frame, PAIRS};
use crate::dsp::k_weighting::PowerMeter;
use crate::dsp::transpose::gather;
use crate::metering::{Loudness, PeakMeter};
use crate::status::MixStatus;
use crate::units::gain_to_db;

/// The master's three signals are metered side by side, as these pairs.
const MIX: usize = 0;
const PLAIN: usize = 1;
const OUT: usize = 2;

/// What the master held during one hop.
#[derive(Clone, Copy, Debug, Default)]
pub struct OutputReading {
    /// The K-weighted power and the peak of the automatic mix, before the limiter.
    pub mix_power: f32,
    pub mix_peak: f32,
    /// The K-weighted power of the plain sum.
    pub plain_power: f32,
}

/// The master's meters.
#[derive(Clone)]
pub struct OutputMeter {
    /// Of what went out.
    pub loudness: Loudness,
    pub peak: PeakMeter,
    /// The reciprocal of the limiter's gain.
    pub limiting: PeakMeter,
    hop_power: PowerMeter<false>,
    hop_peak: Frame,
    frames: Vec<Frame>,
}

impl OutputMeter {
    pub fn new(sample_rate_hz: f32) -> Self {
        Self {
            loudness: Loudness::default(),
            peak: PeakMeter::default(),
            limiting: PeakMeter::default(),
            hop_power: PowerMeter::new(sample_rate_hz),
            hop_peak: Frame::default(),
            frames: vec![Frame::default(); CHUNK_FRAMES],
        }
    }

    /// Takes in a chunk of the mix, the plain sum and the output. It is as long as the output.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        simd: S,
        mix: [&[f32]; 2],
        plain: [&[f32]; 2],
        out: [&[f32]; 2],
    ) {
        let mut pairs = [out; PAIRS];
        (pairs[MIX], pairs[PLAIN]) = (mix, plain);
        let frames = &mut self.frames[..out[0].len()];
        let mut power = self.hop_power.start(simd);
        let peak = gather(
            simd,
            pairs,
            frames,
            #[inline(always)]
            |frame| {
                power.add(frame);
                frame
            },
        );
        self.hop_peak.store(peak.max(self.hop_peak.load(simd)));
        self.hop_power.finish(power);
    }

    /// Ends a hop, in which the limiter went down to `limiter_gain`.
    pub fn take(&mut self, hop_frames: usize, limiter_gain: f32) -> OutputReading {
        let powers = self.hop_power.take(hop_frames);
        let peak = std::mem::take(&mut self.hop_peak);
        self.loudness.push(powers[OUT].total());
        self.peak.push(peak.louder(OUT));
        self.limiting.push(limiter_gain.max(1e-6).recip());
        OutputReading {
            mix_power: powers[MIX].total(),
            mix_peak: peak.louder(MIX),
            plain_power: powers[PLAIN].total(),
        }
    }

    /// The part of the mix's status that the meters give.
    pub fn status(&self) -> MixStatus {
        MixStatus {
            momentary_lufs: self.loudness.momentary.lufs(),
            short_term_lufs: self.loudness.short_term.lufs(),
            peak_db: gain_to_db(self.peak.peak()),
            limiter_db: gain_to_db(self.limiting.peak()).max(0.0),
            ..MixStatus::default()
        }
    }

    pub fn clear(&mut self) {
        (self.loudness, self.peak, self.limiting, self.hop_peak) = Default::default();
        self.hop_power.clear();
    }
}
