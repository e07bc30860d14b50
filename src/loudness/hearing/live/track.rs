//! What the live form knows of one track.

use super::calibration::{Calibration, HearingMemory};
use super::group::{Gains, Sones};
use super::unmask::Unmasker;
use super::{FRAME_S, HOPS_PER_FRAME, LiveSettings, MixedSource};
use crate::dsp::smoothing::Average;
use crate::loudness::hearing::THRESHOLD_SONES;
use crate::loudness::hearing::ear::unit_power;
use crate::units::db_to_power;

/// The audibility meter's response: steady enough to read, and quick enough to follow a fader.
const METER_S: f32 = 0.6;

#[derive(Clone, Copy)]
pub struct HeardTrack {
    /// As it was when the frame in hand began.
    pub source: MixedSource,
    pub calibration: Calibration,
    pub unmasker: Unmasker,
    pub masked_by: Option<usize>,
    /// The mean K-weighted power of the next frame's hops.
    coming_power: f32,
    in_quiet: Average,
    in_mix: Average,
}

impl HeardTrack {
    pub fn new(memory: HearingMemory, settings: &LiveSettings) -> Self {
        Self {
            source: MixedSource::default(),
            calibration: Calibration::new(memory, settings.full_scale_spl_db),
            unmasker: Unmasker::default(),
            masked_by: None,
            coming_power: 0.0,
            in_quiet: Average::default(),
            in_mix: Average::default(),
        }
    }

    pub fn audibility(&self) -> Option<f32> {
        let in_quiet = self.in_quiet.value();
        (in_quiet > THRESHOLD_SONES).then(|| (self.in_mix.value() / in_quiet).min(1.0))
    }

    pub fn add_hop(&mut self, source: &MixedSource) {
        self.coming_power += source.power / HOPS_PER_FRAME as f32;
    }

    /// Sets this track's lane of the gains for each ear.
    pub fn begin_frame(
        &mut self,
        source: MixedSource,
        settings: &LiveSettings,
        gains: &mut [Gains; 2],
        lane: usize,
    ) {
        self.source = source;
        let power = std::mem::take(&mut self.coming_power);
        if self.is_learning(settings) {
            self.calibration.add_power(power);
        }
        let unit = unit_power(settings.full_scale_spl_db);
        let mixed = source.gains.map(|gain| gain * gain);
        let mean = mixed[0].midpoint(mixed[1]);
        let (cut, nominal) = (
            db_to_power(-self.unmasker.cut_db()),
            self.calibration.nominal_gain(),
        );
        for (gains, mixed) in gains.iter_mut().zip(mixed) {
            let balance = if mean > 0.0 { mixed / mean } else { 1.0 };
            gains.mixed[lane] = unit * mixed;
            gains.cut[lane] = cut;
            gains.as_lead[lane] = if source.is_lead { unit * mixed } else { 0.0 };
            gains.nominal[lane] = unit * balance * nominal;
        }
    }

    pub fn end_frame(&mut self, settings: &LiveSettings, sones: &Sones, lane: usize) {
        self.in_quiet.add(sones.in_quiet[lane], FRAME_S, METER_S);
        self.in_mix.add(sones.in_mix[lane], FRAME_S, METER_S);
        if self.is_learning(settings) {
            self.calibration
                .add_sones(sones.nominal[lane], settings.full_scale_spl_db);
        }
    }

    fn is_learning(&self, settings: &LiveSettings) -> bool {
        self.source.is_playing && !settings.is_frozen
    }
}
