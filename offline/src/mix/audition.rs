//! A passage before and after mixing, equally loud, since the louder of two always sounds better.

use std::ops::Range;

use ebur128::{EbuR128, Mode};
use mixwright::CEILING_DB;
use mixwright::units::db_to_gain;

use super::Mix;
use super::render::Buses;
use crate::MixError;

/// A stereo passage in memory.
pub type Passage = [Vec<f32>; 2];

/// The fullest passage of a song, as the plain sum of its tracks and as mixed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Audition {
    /// Where in the song the passage lies.
    pub frames: Range<u64>,
    /// The plain sum.
    pub before: Passage,
    /// The mix.
    pub after: Passage,
}

impl Mix {
    /// Up to `seconds` of the song, if the plan asked for an audition.
    pub fn audition(&self, seconds: u32) -> Result<Option<Audition>, MixError> {
        let Some(plain_sum) = self.buses.plain_sum() else {
            return Ok(None);
        };
        let frames = self.fullest(u64::from(seconds) * u64::from(self.sample_rate_hz));
        let mut before = self.passage(plain_sum, frames.clone())?;
        let mut after = self.passage(Buses::MIX, frames.clone())?;
        match_loudness(&mut before, &mut after, self.sample_rate_hz);
        Ok(Some(Audition {
            frames,
            before,
            after,
        }))
    }

    /// The stretch of `length` frames in which the most tracks play. Among equals, the middle one.
    fn fullest(&self, length: u64) -> Range<u64> {
        let moments = self.tracks.first().map_or(0, |track| track.timeline.len());
        if length >= self.frames || moments == 0 {
            return 0..self.frames;
        }
        let playing_at = |moment: usize| {
            let gains = self
                .tracks
                .iter()
                .map(|track| track.timeline[moment].gain_db);
            gains.flatten().count()
        };
        let playing: Vec<usize> = (0..moments).map(playing_at).collect();
        let span = (length * moments as u64).div_ceil(self.frames) as usize;
        let scores: Vec<usize> = playing
            .windows(span)
            .map(|part| part.iter().sum())
            .collect();
        let best = scores.iter().max();
        let starts: Vec<usize> = (0..scores.len())
            .filter(|&at| scores.get(at) == best)
            .collect();
        let start = starts[starts.len() / 2] as u64 * self.frames / moments as u64;
        start..self.frames.min(start + length)
    }

    fn passage(&self, bus: usize, frames: Range<u64>) -> Result<Passage, MixError> {
        let mut passage = Passage::default();
        self.play(bus, frames, |left, right| {
            passage[0].extend_from_slice(left);
            passage[1].extend_from_slice(right);
            Ok(())
        })?;
        Ok(passage)
    }
}

/// Brings `before` to the loudness of `after`, then lowers both if either would clip.
fn match_loudness(before: &mut Passage, after: &mut Passage, sample_rate_hz: u32) {
    if let (Some(from), Some(to)) = (lufs(before, sample_rate_hz), lufs(after, sample_rate_hz)) {
        scale(before, db_to_gain(to - from));
    }
    let samples = before.iter().chain(&*after).flatten();
    let peak = samples.fold(0f32, |peak, sample| peak.max(sample.abs()));
    let gain = (db_to_gain(CEILING_DB) / peak).min(1.0);
    scale(before, gain);
    scale(after, gain);
}

fn lufs([left, right]: &Passage, sample_rate_hz: u32) -> Option<f32> {
    let mut meter = EbuR128::new(2, sample_rate_hz, Mode::I).ok()?;
    meter.add_frames_planar_f32(&[left, right]).ok()?;
    Some(meter.loudness_global().ok()? as f32).filter(|lufs| lufs.is_finite())
}

fn scale(passage: &mut Passage, gain: f32) {
    passage.iter_mut().flatten().for_each(|x| *x *= gain);
}
