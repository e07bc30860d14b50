//! A safety channel: the other channel again, recorded lower in case that one clips.

use std::ops::Range;

use super::glances::Glance;
use crate::input::excerpts::{Excerpts, length_s};
use crate::input::measure::{db, median, quantile};
use crate::input::{InputError, Track};

/// Recorders offer 6 to 20 dB.
const LOWER_DB: Range<f64> = 4.0..36.0;
/// Four glances in five must be this alike and this close to one gain. The rest may be clipped.
const MIN_CORRELATION: f64 = 0.95;
const MAX_STRAY_DB: f64 = 2.0;
const FULL_SCALE: f32 = 0.98;
/// The louder channel has clipped if its peak falls this far short of what the other's implies.
const CLIPPED_DB: f64 = 1.0;
/// A second in which they are less alike than this holds something else, unless it is faint.
const OWN_CORRELATION: f64 = 0.7;
const FAINT_DB: f64 = 20.0;

/// The channel to use.
pub(super) struct Choice {
    pub side: usize,
    lower_db: f64,
    is_clipped: bool,
}

impl Choice {
    pub fn words(&self) -> String {
        let (side, lower_db) = (["left", "right"][self.side], self.lower_db);
        let why = match self.is_clipped {
            true => ", since the louder clips",
            false => "",
        };
        format!("holds one signal twice, {lower_db:.0} dB apart, so only its {side} is used{why}")
    }
}

/// A source that was panned looks the same, so unless the track `is_unmixed`, it must also clip.
pub(super) fn choose(
    track: &Track,
    glances: &[Glance],
    is_unmixed: bool,
) -> Result<Option<Choice>, InputError> {
    let lean_db = median(glances.iter().map(Glance::lean_db));
    let strays_db = glances.iter().map(|it| (it.lean_db() - lean_db).abs());
    let is_copy = LOWER_DB.contains(&lean_db.abs())
        && quantile(glances.iter().map(Glance::correlation), 0.2) > MIN_CORRELATION
        && quantile(strays_db, 0.6) < MAX_STRAY_DB;
    if !is_copy || !is_unmixed && glances.iter().all(|it| it.peak < FULL_SCALE) {
        return Ok(None);
    }

    // A channel is about to be dropped, so all of it is heard first.
    let (louder, lower_db) = (usize::from(lean_db < 0.0), lean_db.abs());
    let usual_db = db(median(glances.iter().map(|it| it.powers[1 - louder])));
    let (mut excerpts, mut peaks) = (Excerpts::open(track)?, [0.0f32; 2]);
    for start_s in (0..length_s(track).ceil() as u32).map(f64::from) {
        let (left, right) = excerpts.channels(start_s, 1.0)?;
        let second = Glance::of(start_s, left, right);
        let is_heard = db(second.powers[1 - louder]) > usual_db - FAINT_DB;
        let has_excess = db(second.powers[louder]) - db(second.powers[1 - louder]) < lower_db - 6.0;
        if is_heard && has_excess && second.correlation() < OWN_CORRELATION {
            return Ok(None);
        }
        for (peak, side) in peaks.iter_mut().zip([left, right]) {
            *peak = side.iter().fold(*peak, |peak, it| peak.max(it.abs()));
        }
    }
    let peaks_db = peaks.map(|peak| db(f64::from(peak * peak)));
    let is_clipped = peaks_db[1 - louder] + lower_db - peaks_db[louder] > CLIPPED_DB;
    Ok((is_unmixed || is_clipped).then_some(Choice {
        side: if is_clipped { 1 - louder } else { louder },
        lower_db,
        is_clipped,
    }))
}
