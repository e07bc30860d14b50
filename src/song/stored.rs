//! What one track saves of the song: its log and, while it is frozen, its plan.

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bytemuck::Pod;
use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_to_vec_with_limit;
use serde::{Deserialize, Serialize};

use super::master::MasterPlan;
use super::{TrackSong, layout};
use crate::log::{Entry, Kin, MOST_FRAMES};
use crate::messages::Cue;
use crate::plan::{Lanes, ReadyPlan, TrackPlan};
use crate::saved::{Stored, v2};

/// The version that is written. A later one is not read, since gains in a form that we do not know could
/// be a blast.
const FORMAT: u32 = 1;
/// Hosts save on their main thread, and a higher level takes several times as long for 3% less.
const DEFLATE_LEVEL: u8 = 2;

/// These names are in users' projects: add fields, and rename none.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct StoredSong {
    format: u32,
    log: Rows,
    kin: Vec<v2::Kin>,
    ridden: v2::TrackRecord,
    plan: Option<StoredPlan>,
    master: Option<MasterPlan>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct StoredPlan {
    moments: Rows,
    cues: Vec<v2::Cue>,
    sections: Vec<v2::Section>,
    record: v2::TrackRecord,
    mix: v2::MixPlan,
    partner: Option<u64>,
    targets: v2::Targets,
}

/// A row of bytes for each of some frames.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Rows {
    /// The first frame and the length of each unbroken stretch.
    runs: Vec<(i32, u32)>,
    /// Column after column, each byte less the one before it, deflated and in Base64.
    bytes: String,
}

impl Rows {
    fn new<Row: Pod>(frames: &[i32], rows: &[Row]) -> Self {
        let bytes: &[u8] = bytemuck::cast_slice(rows);
        let columns = (0..size_of::<Row>())
            .flat_map(|column| bytes.iter().skip(column).step_by(size_of::<Row>()));
        let steps = columns.scan(0, |last, &byte| {
            Some(byte.wrapping_sub(std::mem::replace(last, byte)))
        });
        Self {
            runs: layout::runs(frames).collect(),
            bytes: STANDARD.encode(compress_to_vec(&Vec::from_iter(steps), DEFLATE_LEVEL)),
        }
    }

    /// Its frames and their rows, unless it is damaged.
    fn read<Row: Pod>(&self) -> Option<(Vec<i32>, Vec<Row>)> {
        let packed = STANDARD.decode(&self.bytes).ok()?;
        let steps =
            decompress_to_vec_with_limit(&packed, 2 * MOST_FRAMES * size_of::<Row>()).ok()?;
        let count = steps.len() / size_of::<Row>();
        let frames = self
            .runs
            .iter()
            .flat_map(|&(first, length)| first..first.saturating_add_unsigned(length));
        let frames = Vec::from_iter(frames.take(count + 1));
        let is_in_order = frames.is_sorted_by(|a, b| a < b)
            && frames.iter().all(|it| it.unsigned_abs() <= 1 << 30);
        if frames.len() * size_of::<Row>() != steps.len() || !is_in_order {
            return None;
        }
        let (mut rows, mut byte) = (vec![Row::zeroed(); count], 0u8);
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut rows);
        for (at, step) in steps.into_iter().enumerate() {
            byte = byte.wrapping_add(step);
            bytes[at % count * size_of::<Row>() + at / count] = byte;
        }
        Some((frames, rows))
    }
}

impl TrackSong {
    /// What to save, unless nothing was heard. A plan is kept only if it `is_frozen`: otherwise it is
    /// made again, by the rules of the day.
    pub fn store(&self, is_frozen: bool) -> Option<StoredSong> {
        let (frames, entries): (Vec<i32>, Vec<Entry>) = self.log.entries().into_iter().unzip();
        let plan = self
            .track_plan()
            .filter(|_| is_frozen)
            .map(|plan| StoredPlan {
                moments: Rows::new(&plan.lanes.places, &plan.lanes.moments),
                cues: plan.lanes.cues.iter().map(Cue::save).collect(),
                sections: plan.lanes.sections.clone(),
                record: plan.record,
                mix: plan.mix,
                partner: plan.partner,
                targets: plan.targets,
            });
        (!frames.is_empty() || plan.is_some()).then(|| StoredSong {
            format: FORMAT,
            log: Rows::new(&frames, &entries),
            kin: self.log.kinship.all().iter().map(Kin::save).collect(),
            ridden: self.log.ridden(),
            plan,
            master: self.master.as_deref().filter(|_| is_frozen).cloned(),
        })
    }

    /// Replaces all that it has. What is damaged, or of a later format, leaves the song unheard.
    pub fn restore(&mut self, stored: Option<&StoredSong>) {
        self.forget();
        let stored = stored.filter(|stored| stored.format <= FORMAT);
        let Some((stored, (frames, entries))) =
            stored.and_then(|it| Some((it, it.log.read::<Entry>()?)))
        else {
            return;
        };
        let log = Vec::from_iter(frames.into_iter().zip(entries));
        self.log.replace(
            &log,
            &Vec::from_iter(stored.kin.iter().map(Kin::restore)),
            stored.ridden,
        );
        self.master = stored.master.clone().map(Arc::new);
        self.plan = stored.plan.as_ref().and_then(|plan| {
            let (places, moments) = plan.moments.read()?;
            let lanes = Lanes {
                entries: layout::entries(&log, &places),
                places,
                moments,
                cues: plan.cues.iter().map(Cue::restore).collect(),
                sections: plan.sections.clone(),
            };
            let StoredPlan {
                record,
                mix,
                partner,
                targets,
                ..
            } = *plan;
            Some(ReadyPlan::new(TrackPlan {
                lanes: Arc::new(lanes),
                record,
                mix,
                partner,
                targets,
            }))
        });
        self.was_loaded = self.is_planned();
        if self.was_loaded {
            self.planned = self.log.stamp();
        }
    }
}
