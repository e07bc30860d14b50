//! Whether someone is talking on a track.

use earshot::Detector;

use super::{db, decimated, power};
use crate::input::excerpts::Excerpts;
use crate::input::{InputError, Track};

/// The detector's rate and step, and the power that it expects.
const RATE_HZ: f64 = 16_000.0;
const STEP_FRAMES: usize = 256;
const POWER: f64 = 0.005;
const EXCERPT_S: f64 = 1.0;
const EXCERPTS: usize = 6;
/// A moment 15 dB under the loudest is not listened to, and a step 10 dB under its excerpt is a gap.
const FAINT: f64 = 0.03;
const GAP: f64 = 0.1;
const MIN_DETECTED: f64 = 0.7;
/// The detector also fires on many instruments, but those hold their level from step to step.
const MIN_CHANGE_DB: f64 = 1.8;

/// Listens to the loudest of `moments`, each of which is a time and the power there.
pub fn is_speech(track: &Track, moments: &[(f64, f64)]) -> Result<bool, InputError> {
    let mut moments = moments.to_vec();
    moments.sort_by(|a, b| b.1.total_cmp(&a.1));
    let least = FAINT * moments.first().map_or(0.0, |loudest| loudest.1);
    let (mut excerpts, mut detector) = (Excerpts::open(track)?, Detector::default_boxed());
    let (mut steps, mut detected, mut change_db) = (0.0, 0.0, 0.0);
    for (start_s, _) in moments.iter().take(EXCERPTS).filter(|it| it.1 > least) {
        let step = f64::from(track.sample_rate_hz()) / RATE_HZ;
        let samples = excerpts.mono(*start_s, EXCERPT_S)?;
        let mut samples = decimated(samples, step, (EXCERPT_S * RATE_HZ) as usize);
        let gain = (POWER / power(&samples).max(super::SILENCE)).sqrt() as f32;
        (samples.iter_mut()).for_each(|sample| *sample = (gain * *sample).clamp(-1.0, 1.0));
        detector.reset();
        let mut before_db = None;
        for step in samples.chunks_exact(STEP_FRAMES) {
            let (score, level_db) = (detector.predict_f32(step), db(power(step)));
            if let Some(before_db) = before_db.filter(|_| level_db > db(GAP * POWER)) {
                steps += 1.0;
                detected += f64::from(score);
                change_db += f64::abs(level_db - before_db).min(20.0);
            }
            before_db = Some(level_db);
        }
    }
    Ok(detected > MIN_DETECTED * steps && change_db > MIN_CHANGE_DB * steps)
}
