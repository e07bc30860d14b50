//! How a track's level moves: over milliseconds, over beats, and over phrases.

use super::histogram::Histogram;
use super::input::Reading;
use crate::conditions::Phase;
use crate::dsp::smoothing::Average;
use crate::saved::{stored_as, v2};
use crate::time::HOP_S;
use crate::units::power_to_db;

const HORIZON_S: f32 = 20.0;
/// The time constant of the crest factor's detectors (Giannoulis, Massberg and Reiss, 2013).
const DETECTOR_S: f32 = 0.2;
/// The loudness range is brought up to date after this many short-term readings.
const READINGS_PER_UPDATE: u8 = 5;
/// How far back the loudness range looks in real time, in readings: about a minute.
const RANGE_READINGS: f32 = 600.0;
/// The relative gate and the percentiles of EBU Tech 3342.
const RANGE_GATE_LU: f32 = 20.0;
const RANGE_PERCENTILES: [f32; 2] = [0.10, 0.95];

/// What has been learned of a track's dynamics.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Dynamics {
    crest_squared: Average,
    /// The RMS over 10 ms and over 400 ms, both against the recent level.
    hop_rms: Average,
    momentary_rms: Average,
    /// The unweighted power of the louder channel, over the K-weighted power of both.
    unweighting: Average,
    range_lu: Average,
}

stored_as!(Dynamics => v2::Dynamics { crest_squared, hop_rms, momentary_rms, unweighting, range_lu });

impl Dynamics {
    /// Peak power over mean power: 2 for a sine, and tens for a drum.
    pub fn crest_squared(&self) -> f32 {
        self.crest_squared.value().max(2.0)
    }

    /// How far the track's energy is bunched within 400 ms. It is 1 for a steady sound, about 1.2 for
    /// sung or strummed notes, and 2 or more for hits.
    pub fn punch(&self) -> f32 {
        (self.momentary_rms.value() / self.hop_rms.value().max(1e-3)).powi(2)
    }

    /// What to add to a loudness in LUFS to get the louder channel's level in dBFS, roughly.
    pub fn unweighting_db(&self) -> f32 {
        power_to_db(self.unweighting.get().unwrap_or(0.5).clamp(0.1, 100.0))
    }

    /// The loudness range after the fader, once there has been enough playing to tell.
    pub fn range_lu(&self) -> Option<f32> {
        self.range_lu
            .get()
            .map(|range_lu| range_lu.clamp(0.0, 60.0))
    }
}

/// The detectors that feed [`Dynamics`].
#[derive(Clone, Default)]
pub struct DynamicsMeter {
    peak_squared: f32,
    mean_square: Average,
    short_term: Histogram,
    readings: u8,
}

impl DynamicsMeter {
    /// Takes in one hop of playing.
    pub fn add_hop(
        &mut self,
        dynamics: &mut Dynamics,
        reading: &Reading,
        [momentary_power, recent_power]: [f32; 2],
        phase: Phase,
    ) {
        let peak_squared = reading.peak * reading.peak;
        self.peak_squared = (self.peak_squared * (1.0 - HOP_S / DETECTOR_S)).max(peak_squared);
        self.mean_square.add(reading.mean_square, HOP_S, DETECTOR_S);
        let (power, around) = (reading.power.total(), momentary_power.max(recent_power));
        if around <= 0.0 {
            return;
        }
        let horizon_s = phase.horizon_s(HORIZON_S);
        dynamics
            .hop_rms
            .add((power / around).sqrt(), HOP_S, horizon_s);
        dynamics
            .momentary_rms
            .add((momentary_power / around).sqrt(), HOP_S, horizon_s);
        if power <= 0.0 || self.mean_square.value() <= 0.0 {
            return;
        }
        // Weighing each hop by its share of the energy keeps the gaps from speaking for the sound.
        let weight_s = HOP_S * power / around;
        let crest_squared = self.peak_squared / self.mean_square.value();
        dynamics
            .crest_squared
            .add(crest_squared, weight_s, horizon_s);

        let unweighting = (reading.mean_square / power).min(100.0);
        dynamics.unweighting.add(unweighting, weight_s, horizon_s);
    }

    /// Takes in a short-term power. Call it about ten times a second.
    pub fn add_short_term(&mut self, dynamics: &mut Dynamics, power: f32, phase: Phase) {
        self.short_term.add(power);
        self.readings = (self.readings + 1) % READINGS_PER_UPDATE;
        if self.readings != 0 {
            return;
        }
        if phase != Phase::Surveying {
            self.short_term
                .fade(1.0 - f32::from(READINGS_PER_UPDATE) / RANGE_READINGS);
        }
        let gated = self.short_term.gated(0.0, RANGE_GATE_LU);
        let [low_db, high_db] = RANGE_PERCENTILES.map(|share| power_to_db(gated.percentile(share)));
        // A histogram that has only begun must not overrule a range that was recalled.
        let evidence = (gated.count() / 100.0).min(1.0);
        dynamics
            .range_lu
            .add(high_db - low_db, evidence * evidence, 3.0);
    }
}
