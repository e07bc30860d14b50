//! Finds steady noise under a voice, and its spectrum, from the pauses.

use std::ops::Range;

use super::stft::{self, Analysis, OVERLAP};
use crate::input::excerpts::{Excerpts, length_s, spread};
use crate::input::measure::{db, is_speech, median, power, quantile};
use crate::input::{InputError, Track};

const EXCERPT_S: f64 = 1.0;
/// One excerpt in so many seconds, within these bounds.
const EXCERPT_EVERY_S: f64 = 4.0;
const EXCERPTS: [usize; 2] = [20, 48];
/// Below this is rumble, which the mix filters out anyway.
const HEARD_HZ: Range<f64> = 80.0..8_000.0;
/// A window is judged by the mean level of bands this wide, so that no one tone decides.
const BAND_BINS: usize = 8;
/// −120 dBFS: a gate, an edit or a muted call, which says nothing of the noise.
const DIGITAL_SILENCE: f64 = 1e-12;

/// The pauses are the windows within this of the quietest few, and there must be enough of them.
const QUIETEST_SHARE: f64 = 0.03;
const PAUSE_DB: f64 = 1.5;
/// One with a band this far over the usual still holds the end of a word.
const TRACE_DB: f64 = 6.0;
const MIN_PAUSES: usize = 12;
const MIN_PAUSE_SHARE: f64 = 0.04;
/// In a bin of steady noise, the mean level is 2.5 dB under the level of the mean power. In the
/// quiet moments of music, whose notes change, it is further under.
const MAX_UNSTEADINESS_DB: f64 = 3.3;
/// Noise closer to the track's level than this is all that it holds, and further under is not heard.
const UNDER_VOICE_DB: Range<f64> = 3.0..33.0;

#[derive(Debug)]
pub(super) struct Noise {
    /// Its mean power in each bin.
    pub powers: Vec<f32>,
    /// How far it is to be lowered.
    pub depth_db: f32,
}

/// The power in each bin of one window.
struct Window {
    powers: Vec<f32>,
    bands_db: Vec<f64>,
    /// The mean of those.
    level_db: f64,
}

impl Noise {
    pub fn find(track: &Track, depth_db: f32) -> Result<Option<Self>, InputError> {
        let rate_hz = track.sample_rate_hz();
        let size = OVERLAP * stft::hop_frames(rate_hz);
        let bin = |hz: f64| ((hz / stft::bin_hz(rate_hz)).round() as usize).min(size / 2);
        let heard = bin(HEARD_HZ.start)..bin(HEARD_HZ.end);
        let (mut excerpts, mut analysis) = (Excerpts::open(track)?, Analysis::new(size / OVERLAP));
        let (mut windows, mut moments) = (Vec::new(), Vec::new());
        let count = ((length_s(track) / EXCERPT_EVERY_S) as usize).clamp(EXCERPTS[0], EXCERPTS[1]);
        for start_s in spread(length_s(track), EXCERPT_S, count) {
            let (left, right) = excerpts.channels(start_s, EXCERPT_S)?;
            moments.push((start_s, power(left) + power(right)));
            let louder = if power(right) > power(left) {
                right
            } else {
                left
            };
            for samples in louder.chunks_exact(size) {
                if samples
                    .chunks(size / OVERLAP)
                    .all(|it| power(it) > DIGITAL_SILENCE)
                {
                    let powers = analysis.push(samples).iter().map(|bin| bin.norm_sqr());
                    windows.push(Window::new(powers.collect(), &heard));
                }
            }
        }

        let least_db = quantile(windows.iter().map(|it| it.level_db), QUIETEST_SHARE);
        let is_pause = |window: &&Window| (window.level_db - least_db).abs() < PAUSE_DB;
        let mut pauses = Vec::from_iter(windows.iter().filter(is_pause));
        let usual_db = |band: usize| median(pauses.iter().map(|it| it.bands_db[band]));
        let usual_db = Vec::from_iter((0..heard.len().div_ceil(BAND_BINS)).map(usual_db));
        pauses.retain(|pause| {
            pause
                .bands_db
                .iter()
                .zip(&usual_db)
                .all(|(db, usual)| db - usual < TRACE_DB)
        });
        if pauses.len() < MIN_PAUSES.max((MIN_PAUSE_SHARE * windows.len() as f64) as usize) {
            return Ok(None);
        }
        let mean =
            |bin: usize| pauses.iter().map(|it| it.powers[bin]).sum::<f32>() / pauses.len() as f32;
        let powers = Vec::from_iter((0..=size / 2).map(mean));

        let total = |powers: &[f32]| f64::from(powers[heard.clone()].iter().sum::<f32>());
        // The loudest windows of speech are about 6 dB over its mean, and a guest may have few others.
        let voice_db = db(quantile(windows.iter().map(|it| total(&it.powers)), 0.95)) - 6.0;
        if !UNDER_VOICE_DB.contains(&(voice_db - db(total(&powers)))) {
            return Ok(None);
        }
        let is_noise = unsteadiness_db(&pauses, &powers, heard) < MAX_UNSTEADINESS_DB;
        Ok((is_noise && is_speech(track, &moments)?).then_some(Self { powers, depth_db }))
    }

    pub fn words(&self) -> String {
        let depth_db = self.depth_db;
        format!(
            " has steady noise, which is lowered by up to {depth_db:.0} dB; --denoise-amount sets how far"
        )
    }
}

impl Window {
    fn new(powers: Vec<f32>, heard: &Range<usize>) -> Self {
        let bands = powers[heard.clone()].chunks(BAND_BINS);
        let bands_db = Vec::from_iter(bands.map(|it| db(it.iter().sum::<f32>().into())));
        let level_db = bands_db.iter().sum::<f64>() / bands_db.len() as f64;
        Self {
            powers,
            bands_db,
            level_db,
        }
    }
}

/// How far the mean level is under the level of the mean, in the bins that hold most of the sound.
fn unsteadiness_db(pauses: &[&Window], means: &[f32], heard: Range<usize>) -> f64 {
    let (mut sum_db, mut weights) = (0.0, 0.0);
    for bin in heard {
        let levels_db = pauses.iter().map(|it| db(it.powers[bin].into()));
        let weight = f64::from(means[bin]).sqrt();
        sum_db += weight * (db(means[bin].into()) - levels_db.sum::<f64>() / pauses.len() as f64);
        weights += weight;
    }
    sum_db / weights
}
