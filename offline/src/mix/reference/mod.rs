//! Gives a mix the overall tone, width and loudness of a finished song.
//!
//! The mix is measured as the engine made it. It and every stem then go through the same filters,
//! so the stems still add up.

mod profile;

use std::path::{Path, PathBuf};

use ebur128::{EbuR128, Mode};
use mixwright::document;
use mixwright::mastering::{Curve, width_db};
use mixwright::units::{db_to_gain, power_to_db};

use super::Plan;
use super::master::EnvelopeMeter;
use super::render::{Buses, Rendering};
use crate::error::meter_error;
use crate::input::Track;
use crate::progress::Tally;
use crate::{MixError, Progress};
use profile::ProfileMeter;

/// A shorter stretch of sound is a sample or a bar, and says little of a song.
const SHORTEST_S: f32 = 5.0;
/// What is quieter than this is the silence around a song.
const SILENCE_LUFS: f64 = -60.0;

/// What was taken from a reference.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Matching {
    /// The reference's file.
    pub path: PathBuf,
    /// Its integrated loudness.
    pub lufs: f32,
    /// Each octave's centre in hertz, and the gain that the mix got there.
    pub octaves: Vec<(f32, f32)>,
    /// The gain that the mix's side got against its mid.
    pub width_db: f32,
    /// Whether its tone lay further off than it is safe to go.
    pub(super) is_limited: bool,
    /// The most that any frequency was raised.
    pub(super) greatest_gain_db: f32,
}

/// A finished song, measured.
pub(super) struct Reference {
    path: PathBuf,
    song: document::Reference,
    /// Its side against its mid, where width is heard.
    side_db: f32,
    /// Damage met in the file.
    pub warnings: Vec<String>,
}

/// Measures the finished song in this file, for a mix to follow.
pub fn measure_reference(path: &Path) -> Result<document::Reference, MixError> {
    Ok(Reference::read(path, 48_000, crate::SILENTLY)?.song)
}

impl Reference {
    /// Measures the plan's reference, if it has one.
    pub fn of(plan: &Plan, progress: Progress) -> Result<Option<Self>, MixError> {
        match plan.reference() {
            Some(path) if plan.offline.live => Err(refusal(path, "a live mix cannot follow one")),
            path => path
                .map(|path| Self::read(path, plan.sample_rate_hz, progress))
                .transpose(),
        }
    }

    fn read(path: &Path, sample_rate_hz: u32, progress: Progress) -> Result<Self, MixError> {
        let track = Track::from_file(path)?;
        let tally = Tally::new(progress, "Reference", track.frames_at(sample_rate_hz));
        let mut reader = track.open(sample_rate_hz)?;
        let mut meter = ProfileMeter::new(sample_rate_hz);
        let mut loudness =
            EbuR128::new(2, sample_rate_hz, Mode::I | Mode::HISTOGRAM).map_err(meter_error)?;
        let block_frames = sample_rate_hz as usize / 10;
        let (mut left, mut right) = (vec![0.0; block_frames], vec![0.0; block_frames]);
        let mut sound_s = 0.0;
        while let frames @ 1.. = reader.read(&mut left, &mut right)? {
            // A mono file is played from both loudspeakers.
            let right = if track.channel_count() == 2 {
                &right
            } else {
                &left
            };
            let sides = [&left[..frames], &right[..frames]];
            meter.add(sides[0], sides[1]);
            loudness
                .add_frames_planar_f32(&sides)
                .map_err(meter_error)?;
            if loudness.loudness_momentary().map_err(meter_error)? > SILENCE_LUFS {
                sound_s += frames as f32 / sample_rate_hz as f32;
            }
            tally.add(frames)?;
        }
        if sound_s == 0.0 {
            return Err(refusal(path, "it is silent"));
        } else if sound_s < SHORTEST_S {
            let problem =
                format!("it is too short: it has {sound_s:.1} s of sound, and needs {SHORTEST_S}");
            return Err(refusal(path, &problem));
        }
        let profile = meter.finish();
        let [mid, side] = profile.weighted_powers();
        Ok(Self {
            path: path.to_owned(),
            song: document::Reference {
                name: path
                    .file_name()
                    .unwrap_or_default()
                    .to_string_lossy()
                    .into(),
                octaves_db: profile.levels_db(),
                side_db: power_to_db(side) - power_to_db(mid),
                lufs: loudness.loudness_global().map_err(meter_error)? as f32,
            },
            side_db: profile.side_db(),
            warnings: reader.warnings(),
        })
    }

    /// The loudness to give the mix.
    pub fn target_lufs(&self) -> f32 {
        self.song.target_lufs()
    }

    /// Filters the mix and its stems where they lie, and measures the mix's envelope again.
    pub fn apply(
        &self,
        rendering: &mut Rendering,
        plan: &Plan,
        progress: Progress,
    ) -> Result<Matching, MixError> {
        let (rate_hz, amount) = (
            plan.sample_rate_hz,
            plan.offline.reference_amount.clamp(0.0, 1.0),
        );
        let spool = &mut rendering.spool;
        let tally = Tally::new(progress, "Matching", 2 * spool.frames());
        let mut meter = ProfileMeter::new(rate_hz);
        spool.play(Buses::MIX, 0..spool.frames(), |_, left, right| {
            meter.add(left, right);
            tally.add(left.len())
        })?;
        let mix = meter.finish();

        // Tone and width each move the other a little, so the tone is fitted again after the width.
        let first = Curve::fit(&mix, self.song.octaves_db, amount);
        let width_db = amount * width_db(first.applied_to(&mix).side_db(), self.side_db);
        let curve = Curve::fit(&mix.widened(width_db), self.song.octaves_db, amount);

        let mut filters =
            vec![[curve.filter(), curve.filter()]; Buses::FIRST_STEM + rendering.buses.stem_count];
        let mut envelope = EnvelopeMeter::new(rate_hz, &plan.spool_folder)?;
        let side_gain = db_to_gain(width_db);
        spool.rewrite(
            &mut filters,
            |[mid_filter, side_filter], left, right| {
                for (left, right) in left.iter_mut().zip(right) {
                    let mid = mid_filter.run(left.midpoint(*right));
                    let side = side_gain * side_filter.run(0.5 * (*left - *right));
                    (*left, *right) = (mid + side, mid - side);
                }
            },
            |left, right| {
                envelope.add(left, right)?;
                tally.add(left.len())
            },
        )?;
        rendering.envelope = envelope.finish()?;
        Ok(Matching {
            path: self.path.clone(),
            lufs: self.song.lufs,
            octaves: curve.octaves(),
            width_db,
            is_limited: curve.is_limited,
            greatest_gain_db: curve.greatest_gain_db() + width_db.max(0.0),
        })
    }
}

fn refusal(path: &Path, problem: &str) -> MixError {
    MixError::Reference {
        path: path.to_owned(),
        problem: problem.to_owned(),
    }
}
