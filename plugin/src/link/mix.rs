//! The tracks that are mixed together, and their settings.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{SystemTime, UNIX_EPOCH};

use mixwright::document::{Document, Edits, MasterSettings, TrackEntry};
use mixwright::link::{Courier, Hub};

use mixwright::settings::{Learning, TWO_PASS_REVERB};
use mixwright::{MixSettings, Placement, TrackSettings, read_names};
use nice_plug::prelude::Enum;

use super::pulse::{Log, Pulse};
use crate::host_line::TrackKind;
use crate::mutex::lock;
use crate::params::Choice;
use crate::planner::Planner;

/// A number that is greater than all before it, here and most likely in any earlier process.
pub fn now() -> u64 {
    static LATEST: Mutex<u64> = Mutex::new(0);
    let since = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap_or_default();
    let mut latest = lock(&LATEST);
    *latest = (*latest + 1).max(since.as_micros() as u64);
    *latest
}

/// All that the audio threads of one mix share.
#[derive(Default)]
pub struct AudioShared {
    /// They only ever try this lock.
    pub hub: Mutex<Hub>,
    mode: AtomicUsize,
    pub(super) pulse: Arc<Pulse>,
    pub(crate) planner: Planner,
}

impl AudioShared {
    /// The mix's mode.
    pub fn mode(&self) -> Learning {
        Choice::from_index(self.mode.load(Ordering::Relaxed)).0
    }

    pub(super) fn set_mode(&self, mode: Learning) {
        self.mode.store(Choice(mode).to_index(), Ordering::Relaxed);
    }
}

/// How sure it is that an instance is in the mix of its own project.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tie {
    /// It came with no state, and may yet meet the mix of its project.
    Newcomer,
    /// It came with the state of a mix that is open already, and may yet meet that mix.
    Copy,
    /// Only the user moves it.
    Firm,
}

/// One instance's part in a mix. `H` is the way back to the instance.
pub struct Member<H> {
    pub handle: H,
    pub id: u64,
    pub tie: Tie,
    pub log: Arc<Log>,
    /// What the user typed, which comes before the host's.
    pub name: String,
    pub host_name: String,
    pub host_index: Option<i64>,
    pub host_kind: Option<TrackKind>,
    /// Whether it was frozen before any host said what its track is. It keeps its place, and so its
    /// sound, for as long as it stays frozen.
    pub ignores_host_kind: bool,
    /// Likewise, whether it was frozen while it still mixed a bus as a track.
    pub ignores_bus: bool,
    /// Whether its input has been found to be a sum of other tracks.
    pub hears_tracks: bool,
    pub colour: Option<[u8; 3]>,
    pub settings: TrackSettings,
    /// The ID of the track that its relation is to.
    pub relative_to: Option<u64>,
    pub edits: Edits,
    /// Whether the user has said that it is a group bus or a return, or that it is none.
    pub passes: Option<bool>,
    pub courier: Courier,
    /// Its settings as the engine has them, with what its name says.
    pub in_force: TrackSettings,
    pub is_passing: bool,
    pub is_master: bool,
    pub can_pan: bool,
}

impl<H> Member<H> {
    pub fn new(handle: H) -> Self {
        Self {
            handle,
            id: now(),
            tie: Tie::Newcomer,
            log: Arc::default(),
            name: String::new(),
            host_name: String::new(),
            host_index: None,
            host_kind: None,
            ignores_host_kind: false,
            ignores_bus: false,
            hears_tracks: false,
            colour: None,
            settings: TrackSettings::default(),
            relative_to: None,
            edits: Edits::default(),
            passes: None,
            is_passing: false,
            courier: Courier::default(),
            in_force: TrackSettings::default(),
            is_master: false,
            can_pan: true,
        }
    }

    pub fn shown_name(&self) -> &str {
        if self.name.is_empty() {
            &self.host_name
        } else {
            &self.name
        }
    }
}

pub struct Mix<H> {
    /// Names it in saved state, so an open copy of its project has the same.
    pub id: u64,
    /// Names it in this process. A later mix has a greater one.
    pub key: u64,
    /// Whether it was made for instances that have no state.
    pub is_nursery: bool,
    pub shared: Arc<AudioShared>,
    pub members: Vec<Member<H>>,
    pub settings: MixSettings,
    pub master: MasterSettings,
    /// When those were last changed. Of two saved versions, the later wins.
    pub changed_at: u64,
    /// Whether the user has read how to work with it.
    pub was_explained: bool,
}

/// The settings of a new project. It is a finished mix that is wanted, so it has the command's reverb.
fn new_settings() -> MixSettings {
    let mut settings = MixSettings::default();
    settings.reverb_amount = Some(TWO_PASS_REVERB);
    settings
}

impl<H> Mix<H> {
    pub fn new(id: u64) -> Self {
        let mix = Self {
            id,
            key: now(),
            is_nursery: false,
            shared: Arc::default(),
            members: Vec::new(),
            settings: new_settings(),
            master: MasterSettings::default(),
            changed_at: 0,
            was_explained: false,
        };
        mix.shared.set_mode(mix.settings.learning);
        mix
    }

    pub fn hub(&self) -> MutexGuard<'_, Hub> {
        lock(&self.shared.hub)
    }

    pub fn adopt(&mut self, settings: MixSettings, changed_at: u64) {
        (self.settings, self.changed_at) = (settings, changed_at);
        self.shared.set_mode(settings.learning);
    }

    /// Takes up a mode that a host has set on an audio thread. Returns whether there was one.
    pub fn catch_up(&mut self) -> bool {
        let has_moved = self.settings.learning != self.shared.mode();
        if has_moved {
            (self.settings.learning, self.changed_at) = (self.shared.mode(), now());
        }
        has_moved
    }

    /// Whether it is known to be the mix of a project.
    pub fn is_firm(&self) -> bool {
        self.members.iter().any(|member| member.tie == Tie::Firm)
    }

    pub fn tracks(&self) -> impl Iterator<Item = &Member<H>> {
        self.members.iter().filter(|member| !member.is_master)
    }

    pub fn document(&self) -> Document {
        let row = |member: &Member<H>| {
            let mut settings = member.settings;
            settings.relation = settings.relation.and_then(|mut relation| {
                relation.track = self
                    .tracks()
                    .position(|other| Some(other.id) == member.relative_to)?;
                Some(relation)
            });
            TrackEntry {
                id: member.id,
                name: member.shown_name().to_owned(),
                settings,
                edits: member.edits,
                passes: member.passes,
            }
        };
        Document {
            mix: self.settings,
            master: self.master.clone(),
            tracks: self.tracks().map(row).collect(),
        }
    }

    /// Puts the tracks in order, reads their names together, and tells the hub.
    pub fn publish(&mut self, is_edit: bool) {
        self.catch_up();
        // IDs go by age, so tracks that the host does not number stand as they were first inserted.
        self.members
            .sort_by_key(|it| (it.is_master, it.host_index.unwrap_or(i64::MAX), it.id));
        let rows = self.document().tracks;
        // A bus is no part of the band, whatever it is called.
        let names = rows
            .iter()
            .zip(&self.members)
            .map(|(row, it)| if it.is_passing { "" } else { row.name.as_str() });
        let mut rows = rows.iter().zip(read_names(&Vec::from_iter(names)));
        for member in &mut self.members {
            let mut settings = TrackSettings::default();
            if let Some((row, hints)) = rows.next().filter(|_| !member.is_passing) {
                settings = row.settings;
                hints.fill(&mut settings);
                if member.host_kind == Some(TrackKind::Return) {
                    settings.placement.get_or_insert(Placement::Return);
                }
                settings.pan = if member.can_pan {
                    settings.pan
                } else {
                    Some(0.0)
                };
            }
            member.in_force = settings;
        }
        let tracks = Vec::from_iter(self.members.iter().map(|it| (it.id, it.in_force)));
        self.hub().set(&self.settings, &tracks, is_edit);
        self.revise_plans(is_edit);
    }
}
