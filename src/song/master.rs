//! Foresees what the master will hear under Freeze, and from that, what it must do.
//!
//! The master has heard only the ridden mix, after the host's faders and whatever else is in the project.
//! The tracks' logs say what gains they had then, so each frame can be scaled to the gains of the plan.

use std::f32::consts::SQRT_2;

use serde::{Deserialize, Serialize};

use super::TrackSong;
use crate::document::{MasterSettings, Reference};
use crate::log::Entry;
use crate::master::{Orders, Tone};
use crate::mastering::{Curve, GatedLoudness, Octaves, Profile, TRUE_PEAK_CEILING_DB, width_db};
use crate::measure::{FRAME_S, band_hz};
use crate::plan::Lanes;
use crate::settings::MixSettings;
use crate::settings::file::TARGET_LUFS;
use crate::units::{db_to_gain, db_to_power, power_to_db};

/// The gains that are tried, from the least, in steps. A mix that needs more is no mix.
const LEAST_GAIN_DB: f32 = -48.0;
const STEP_DB: f32 = 2.5;
const GAINS: usize = 32;
/// The limiter is down for a part of each frame that it acts in, and takes about this share of its
/// deepest reduction off that frame.
const LIMITED_SHARE: f32 = 0.6;
/// Its loss is made up by no more than this, past which it would pump.
const MOST_MAKEUP_DB: f32 = 4.0;
/// A frame that had less than this share of the usual part of the tracks was heard under a host's solo.
const LEAST_SHARE: f32 = 0.5;
/// The peak of a frame that the master has not heard, over its RMS.
const USUAL_CREST: f32 = 2.5;
/// Less sound than this says little of a mix's tone.
const SHORTEST_S: f32 = 5.0;

/// These names are in users' projects.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MasterPlan {
    /// The loudness of the planned mix after each of the gains and the limiter. It is empty for silence.
    lufs_by_gain: Vec<f32>,
    /// The power in each octave of the mix, and its side against its mid, once enough is heard.
    sound: Option<(Octaves, f32)>,
}

impl MasterPlan {
    pub fn new(
        heard: &[Option<Entry>],
        tracks: &[Lanes],
        gains_db: &[Vec<f32>],
        mix: &MixSettings,
    ) -> Self {
        let frames = foresee(heard, tracks, gains_db, mix);
        let lufs = |step: usize| {
            let (gain, mut meter) = (
                db_to_gain(LEAST_GAIN_DB + STEP_DB * step as f32),
                GatedLoudness::default(),
            );
            let powers = Vec::from_iter(frames.iter().map(|(power, peak)| {
                let limiter = (db_to_gain(TRUE_PEAK_CEILING_DB) / (gain * peak)).min(1.0);
                // The meter's fixed gate must not cut off a mix that is tried at a low gain.
                power * limiter.powf(2.0 * LIMITED_SHARE)
            }));
            powers
                .windows(4)
                .for_each(|block| meter.add_power(0.25 * block.iter().sum::<f32>()));
            Some(meter.lufs()? + power_to_db(gain * gain))
        };
        Self {
            lufs_by_gain: (0..GAINS).map_while(lufs).collect(),
            sound: sound(heard),
        }
    }

    /// The gain that meets a target.
    fn gain_db(&self, target_lufs: f32) -> Option<f32> {
        let plain_db = LEAST_GAIN_DB + target_lufs - self.lufs_by_gain.first()?;
        let reached = self
            .lufs_by_gain
            .windows(2)
            .position(|ends| ends[1] >= target_lufs);
        let steps = reached.map_or(GAINS as f32 - 1.0, |step| {
            let (from, to) = (self.lufs_by_gain[step], self.lufs_by_gain[step + 1]);
            step as f32 + ((target_lufs - from) / (to - from)).clamp(0.0, 1.0)
        });
        let gain_db = (LEAST_GAIN_DB + STEP_DB * steps).min(plain_db + MOST_MAKEUP_DB);
        Some(gain_db.max(LEAST_GAIN_DB)).filter(|_| plain_db.is_finite() && steps.is_finite())
    }

    fn tone(&self, reference: &Reference, amount: f32, sample_rate_hz: f32) -> Option<Tone> {
        let (octaves_db, side_db) = self.sound?;
        let mut wanted_db = reference.octaves_db;
        // The spectra of a log are too short to tell the lowest octave from the next.
        wanted_db[0] = octaves_db[0] + wanted_db[1] - octaves_db[1];
        let bins = octaves_db.iter().enumerate().flat_map(|(octave, db)| {
            let powers = [1.0, db_to_power(side_db)].map(|share| share * db_to_power(*db) / 4.0);
            [1.0, 3.0, 5.0, 7.0]
                .map(|eighth: f32| (band_hz(octave) / SQRT_2 * (eighth / 8.0).exp2(), powers))
        });
        let bins = bins.filter(|(hz, _)| *hz < 0.5 * sample_rate_hz);
        let mix = Profile {
            sample_rate_hz: sample_rate_hz as u32,
            bins: bins.collect(),
        };
        let curve = Curve::fit(&mix, wanted_db, amount);
        let side_db = amount * width_db(side_db, reference.side_db);
        let [before, after] = [mix.clone(), curve.applied_to(&mix).widened(side_db)]
            .map(|it| power_to_db(it.weighted_powers().iter().sum()));
        let tone = Tone {
            gains_db: curve.gains_db,
            side_db,
            level_db: before - after,
        };
        let mut all = tone
            .gains_db
            .into_iter()
            .chain([tone.side_db, tone.level_db]);
        all.all(f32::is_finite).then_some(tone)
    }
}

/// What the master of this `song` is to do under these `settings`.
pub fn orders(song: &TrackSong, settings: &MasterSettings, sample_rate_hz: f32) -> Orders {
    let target_lufs =
        (settings.target_lufs).map(|lufs| lufs.max(*TARGET_LUFS.start()).min(*TARGET_LUFS.end()));
    let (plan, amount) = (
        song.master.as_ref(),
        settings.reference_amount.clamp(0.0, 1.0),
    );
    let tone = plan.zip(settings.reference.as_ref());
    Orders {
        is_in: target_lufs.is_some() || settings.reference.is_some(),
        target_lufs,
        planned_db: plan
            .zip(target_lufs)
            .and_then(|(plan, lufs)| plan.gain_db(lufs)),
        tone: (tone.and_then(|(plan, song)| plan.tone(song, amount, sample_rate_hz)))
            .unwrap_or_default(),
    }
}

/// The power and the peak of each frame of the planned mix, without the user's output level.
fn foresee(
    heard: &[Option<Entry>],
    tracks: &[Lanes],
    gains_db: &[Vec<f32>],
    mix: &MixSettings,
) -> Vec<(f32, f32)> {
    let sums = Vec::from_iter((0..heard.len()).map(|at| {
        let (mut ridden, mut planned) = (0.0, 0.0);
        for (lanes, gains_db) in tracks.iter().zip(gains_db) {
            let entry = lanes.entries[at].unwrap_or_default();
            let gain_db = gains_db[at] - mix.unmask_amount * lanes.moments[at].unmasking_db();
            (ridden, planned) = (
                ridden + entry.mixed_power(),
                planned + entry.power() * db_to_power(gain_db),
            );
        }
        (ridden, planned)
    }));
    let loudest = sums.iter().map(|sum| sum.0).fold(0.0, f32::max);
    let is_played = |ridden: f32| ridden > 1e-3 * loudest;
    let pairs = heard.iter().zip(&sums).filter(|(_, sum)| is_played(sum.0));
    let mut shares =
        Vec::from_iter(pairs.filter_map(|(entry, sum)| Some(entry.as_ref()?.power() / sum.0)));
    shares.sort_by(f32::total_cmp);
    let usual_share = shares.get(shares.len() / 2).copied().unwrap_or(1.0);

    let output = db_to_power(mix.output_db);
    let frames = heard.iter().zip(sums).map(|(entry, (ridden, planned))| {
        let entry = entry
            .filter(|it| !is_played(ridden) || it.power() >= LEAST_SHARE * usual_share * ridden);
        let (power, peak) = match entry {
            Some(entry) if is_played(ridden) => (
                entry.power() * planned / ridden,
                entry.peak() * (planned / ridden).sqrt(),
            ),
            Some(entry) if entry.power() > usual_share * planned => (entry.power(), entry.peak()),
            _ => (
                usual_share * planned,
                USUAL_CREST * (usual_share * planned).sqrt(),
            ),
        };
        (power / output, peak / output.sqrt())
    });
    frames.collect()
}

/// The power in each octave of what was `heard`, and its side against its mid.
fn sound(heard: &[Option<Entry>]) -> Option<(Octaves, f32)> {
    let (mut octaves, mut spectra, mut total, mut cross) = (Octaves::default(), 0.0, 0.0, 0.0);
    for entry in heard.iter().flatten() {
        if let Some((snapshot, _)) = entry.remarks().spectrum {
            (octaves.iter_mut().zip(snapshot.band_powers)).for_each(|(sum, power)| *sum += power);
            spectra += 1.0;
        }
        for reading in entry.readings() {
            (total, cross) = (
                total + reading.power.total(),
                cross + 2.0 * reading.power.cross,
            );
        }
    }
    let side_db = power_to_db(total - cross) - power_to_db(total + cross);
    (spectra * FRAME_S >= SHORTEST_S).then(|| (octaves.map(power_to_db), side_db))
}
