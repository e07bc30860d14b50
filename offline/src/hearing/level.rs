//! The level of the whole mix. Hearing is not linear, so a balance holds only at the level where it
//! was found.

use ebur128::{EbuR128, Mode};
use mixwright::units::{db_to_gain, gain_to_db};

use super::{HeardTrack, Hearing};
use crate::error::meter_error;
use crate::feed::Feed;
use crate::{MixError, Progress};

/// The level that a mix is brought to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MixLevel {
    /// Its peak is this many dB under full scale, as published.
    Headroom(f32),
    /// It has this integrated loudness in LUFS, as it will after mastering.
    Loudness(f32),
}

impl Default for MixLevel {
    fn default() -> Self {
        Self::Headroom(1.0)
    }
}

impl Hearing<'_> {
    /// How far the mix of `parts`, at their first gains, is under `level`. For silence it is 0.
    pub fn level_shortfall_db(
        &self,
        parts: &[HeardTrack],
        level: MixLevel,
        progress: Progress,
    ) -> Result<f32, MixError> {
        let mode = match level {
            MixLevel::Headroom(_) => Mode::M | Mode::SAMPLE_PEAK,
            MixLevel::Loudness(_) => Mode::I,
        };
        let meter = self.meter_mix(parts, mode, progress)?;
        let shortfall_db = match level {
            MixLevel::Headroom(headroom_db) => {
                let peak = |side| meter.sample_peak(side).map_err(meter_error);
                let peak = peak(0)?.max(peak(1)?) as f32;
                (peak > 0.0).then(|| -headroom_db - gain_to_db(peak))
            }
            MixLevel::Loudness(lufs) => {
                Some(lufs - meter.loudness_global().map_err(meter_error)? as f32)
            }
        };
        Ok(shortfall_db.filter(|db| db.is_finite()).unwrap_or(0.0))
    }

    /// Powers add in the model, but peaks do not, so this reads the audio again.
    fn meter_mix(
        &self,
        parts: &[HeardTrack],
        mode: Mode,
        progress: Progress,
    ) -> Result<EbuR128, MixError> {
        let gains: Vec<_> = (parts.iter().zip(&self.tracks))
            .map(|(part, track)| {
                let gain = db_to_gain(part.gain_db.at(0)) * f32::from(!part.is_muted);
                track.pan_gains(part.pan).map(|power| gain * power.sqrt())
            })
            .collect();
        let mut meter = EbuR128::new(2, self.sample_rate_hz, mode).map_err(meter_error)?;
        let (feed, _) = Feed::new(self.recording, self.sample_rate_hz)?;
        feed.play("Setting the level", progress, |block| {
            let mut mix = [vec![0.0; block.frames], vec![0.0; block.frames]];
            for (input, gains) in block.inputs().iter().zip(&gains) {
                let right = if input.right.is_empty() {
                    input.left
                } else {
                    input.right
                };
                for ((sums, samples), gain) in mix.iter_mut().zip([input.left, right]).zip(gains) {
                    sums.iter_mut()
                        .zip(samples)
                        .for_each(|(sum, sample)| *sum += gain * sample);
                }
            }
            meter
                .add_frames_planar_f32(&[&mix[0], &mix[1]])
                .map_err(meter_error)
        })?;
        Ok(meter)
    }
}
