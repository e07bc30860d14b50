//! Plays one track's plan at the host's position, on the audio thread.

use std::sync::Arc;

use super::check::{Check, Habits};
use super::{Lanes, Moment, TrackPlan};
use crate::log::{Entry, SongHop, TrackLog};
use crate::measure::{Features, HOPS_PER_FRAME};
use crate::messages::{Cue, TrackTargets, WORKING_LUFS};
use crate::render::Bounds;
use crate::saved::{Stored, v2};
use crate::units::{lufs_to_power, power_ratio};

/// The steady gain is never more than this over the plan's lowest ride.
const OVER_LOWEST_RIDE_DB: f32 = 1.5;
/// A track that was never heard to play may get this far over the working level.
const UNKNOWN_ACCENTS: f32 = power_ratio(6.0);

/// Playing from within this many frames of its first is playing a song from the top.
const START_FRAMES: i32 = 50;

/// What a track does where its plan does not hold.
#[derive(Clone, Copy, Default)]
struct Steady {
    cue: Cue,
    others_power: f32,
    habits: Habits,
}

impl Steady {
    fn of(plan: &TrackPlan) -> Self {
        let (lanes, mut cue) = (&plan.lanes, Cue::restore(&plan.record.cue));
        let (mut recent, mut loudest) = ([0.0; 4], [0.0f32; 2]);
        for (index, entry) in lanes.entries.iter().enumerate() {
            let power = entry.as_ref().map_or(0.0, Entry::power);
            recent[index % recent.len()] = power;
            let momentary = recent.iter().sum::<f32>() / recent.len() as f32;
            loudest = [loudest[0].max(power), loudest[1].max(momentary)];
        }
        let played = lanes.moments.iter().filter(|moment| moment.is_playing());
        let lowest_db = played.map(Moment::ride_db).fold(0.0, f32::min);
        cue.ride_db = (lowest_db + OVER_LOWEST_RIDE_DB).min(0.0);
        let usual = lufs_to_power(if cue.is_music {
            cue.level_lufs
        } else {
            WORKING_LUFS
        });
        let others = lanes.moments.iter().map(|moment| moment.others_power(0));
        Self {
            cue,
            others_power: others.sum::<f32>() / lanes.moments.len().max(1) as f32,
            habits: Habits {
                usual,
                loudest: loudest.map(|power| power.max(UNKNOWN_ACCENTS * usual)),
            },
        }
    }
}

/// A plan as an audio thread is given it.
#[derive(Clone)]
pub struct ReadyPlan {
    plan: Arc<TrackPlan>,
    steady: Steady,
}

impl ReadyPlan {
    /// This goes through the whole song, so keep it off the audio thread.
    pub(crate) fn new(plan: TrackPlan) -> Self {
        Self {
            steady: Steady::of(&plan),
            plan: Arc::new(plan),
        }
    }

    pub(crate) fn plan(&self) -> &TrackPlan {
        &self.plan
    }

    /// The same with other `targets`.
    pub(crate) fn with_targets(&self, targets: v2::Targets) -> Self {
        Self {
            plan: Arc::new(TrackPlan {
                targets,
                ..self.plan().clone()
            }),
            steady: self.steady,
        }
    }
}

#[derive(Default)]
pub struct Playback {
    ready: Option<ReadyPlan>,
    check: Check,
    /// The last frame that was looked up, and its index in the lanes.
    found: Option<(i32, Option<usize>)>,
    /// The plan for the next hop, and that hop's place in its frame, unless the plan does not hold there.
    moment: Option<(Moment, usize)>,
    /// The largest sample that the log has around the next hop.
    peak: f32,
}

impl Playback {
    pub fn plan(&self) -> Option<&TrackPlan> {
        Some(&self.ready.as_ref()?.plan)
    }

    /// Takes the plan that is in `place` and leaves the old one there, for another thread to drop.
    /// Returns whether it is of another planning.
    pub fn exchange(&mut self, place: &mut Option<ReadyPlan>) -> bool {
        std::mem::swap(&mut self.ready, place);
        let lanes = |it: &Option<ReadyPlan>| it.as_ref().map(|it| Arc::as_ptr(&it.plan.lanes));
        self.found = None;
        lanes(&self.ready) != lanes(place)
    }

    /// Whether a hop lies well into the song, so that playing from there leaves its beginning out.
    pub fn is_past_start(&self, hop: i64) -> bool {
        let first = self.lanes().and_then(|lanes| lanes.places.first());
        first.is_some_and(|first| SongHop::in_frame(hop).0 - first > START_FRAMES)
    }

    /// Starts afresh, before the hop of this number if the transport rolls.
    pub fn start(&mut self, next_hop: Option<i64>) {
        self.check = Check::default();
        self.look_ahead(next_hop);
    }

    /// Compares the `hop` that has just ended with the log, and notes there if it differs.
    pub fn end_hop(&mut self, hop: Option<SongHop>, features: &Features, log: Option<&TrackLog>) {
        let logged = hop.and_then(|hop| match hop.is_whole {
            true => self.logged_around(hop.number, features.hop_power),
            false => Some([features.hop_power; 3]),
        });
        let Some(ready) = &self.ready else { return };
        self.check.add(features, logged, &ready.steady.habits);
        if let (Some(hop), Some(log)) = (hop, log) {
            // A second is cleared as it begins, so that any one of its hops can mark it.
            let begins_second = hop.number % crate::time::HOPS_PER_SECOND as i64 == 0;
            if self.check.has_differed || begins_second && features.hop_power > 0.0 {
                log.doubt(SongHop::in_frame(hop.number).0, self.check.has_differed);
            }
        }
        self.look_ahead(hop.map(|hop| hop.number.saturating_add(1)));
    }

    /// Puts into `targets` what changes as the song goes on. A track that `is_alone` has no controller
    /// to tell it of its source's rides.
    pub fn steer(&self, targets: &mut TrackTargets, is_alone: bool, unmask_amount: f32) {
        let Some(ReadyPlan { plan, steady }) = &self.ready else {
            return;
        };
        let planned = self
            .moment
            .and_then(|it| Some((it, it.0.cue(&plan.lanes.cues)?)));
        let Some(((moment, hop), cue)) = planned else {
            (targets.cue, targets.others_power) = (steady.cue, steady.others_power);
            targets.advice.unmasking_db = 0.0;
            return;
        };
        (targets.cue, targets.others_power) = (cue, moment.others_power(hop));
        if is_alone {
            targets.gain_db = targets.gain_db.map(|db| db + moment.moved_db());
        }
        targets.advice.unmasking_db = unmask_amount * moment.unmasking_db();
    }

    pub fn bounds(&self) -> Bounds {
        Bounds {
            peak: self.moment.map(|_| self.peak),
            cut_db: self.check.cut_db(),
            rise_db: self.check.rise_db(),
        }
    }

    fn look_ahead(&mut self, next_hop: Option<i64>) {
        let place = next_hop
            .filter(|_| self.check.trusts_plan())
            .map(SongHop::in_frame);
        let index = place.and_then(|(frame, _)| self.index_of(frame));
        self.moment = self
            .lanes()
            .zip(index)
            .zip(place)
            .and_then(|((lanes, index), (_, hop))| {
                lanes.entries.get(index)?.as_ref()?;
                Some((*lanes.moments.get(index)?, hop))
            });
        let around = self.lanes().zip(index).map(|(lanes, index)| {
            let entries = lanes.entries.iter().skip(index.saturating_sub(1)).take(3);
            entries.flatten().map(Entry::peak).fold(0.0, f32::max)
        });
        self.peak = around.unwrap_or(0.0);
    }

    /// The log's power in a hop and its neighbours. Where it only guesses, it agrees with what is `heard`.
    fn logged_around(&mut self, number: i64, heard: f32) -> Option<[f32; 3]> {
        let (frame, hop) = SongHop::in_frame(number);
        let (index, lanes) = (self.index_of(frame)?, self.lanes()?);
        let power = |hop: usize| {
            let entry = lanes.entries.get(hop / HOPS_PER_FRAME)?.as_ref()?;
            Some(if entry.is_guess() {
                heard
            } else {
                entry.hop_power(hop % HOPS_PER_FRAME)
            })
        };
        let at = index * HOPS_PER_FRAME + hop;
        let now = power(at)?;
        Some([
            power(at.saturating_sub(1)).unwrap_or(now),
            now,
            power(at + 1).unwrap_or(now),
        ])
    }

    fn lanes(&self) -> Option<&Lanes> {
        Some(&self.plan()?.lanes)
    }

    fn index_of(&mut self, frame: i32) -> Option<usize> {
        if self.found.is_none_or(|(found, _)| found != frame) {
            self.found = Some((frame, self.lanes()?.index_of(frame)));
        }
        self.found?.1
    }
}
