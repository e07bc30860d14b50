//! Everything that one frame shows, gathered once so that all the panels agree, and what they ask for.

use std::cell::RefCell;

use mixwright::document::{Command, Document, Part, Refusal, Request, Session};
use mixwright::song::{Readiness, SongView};
use mixwright::units::SILENCE_DB;
use mixwright::{MixSettings, MixStatus, NameHints, TrackSettings, TrackStatus, read_names};
use nice_plug::prelude::ParamSetter;

use super::adapter::Scene;
use super::strip::Strip;
use crate::link::{Instance, Sight};

/// Longer than any host's block. After this long with no new reading, the audio has stopped.
const STOPPED_AFTER_SECONDS: f64 = 0.6;

/// The mix at one moment, and the means to change it.
pub struct Desk<'a> {
    pub scene: &'a Scene,
    pub document: &'a Document,
    /// The document's settings for the mix as a whole.
    pub settings: &'a MixSettings,
    pub status: MixStatus,
    pub song: &'a SongView,
    pub tracks: Vec<Strip<'a>>,
    pub sample_rate_hz: f32,
    /// Whether the host is sending audio.
    pub is_running: bool,
    pub link: Option<Link<'a>>,
    pub session: &'a Session,
    pub refusal: Option<Refusal>,
    /// The way to the host, for the few parameters that belong to an instance and not to its mix.
    pub setter: &'a ParamSetter<'a>,
    orders: RefCell<Vec<Order>>,
}

/// What only Mixwright Track has.
#[derive(Clone, Copy)]
pub struct Link<'a> {
    pub instance: &'a Instance,
    pub sight: &'a Sight,
}

/// Something to do when the frame ends.
pub enum Order {
    Request(Request),
    /// Start learning the track with this ID again, or with `None` every track.
    Forget(Option<u64>),
}

impl<'a> Desk<'a> {
    pub fn new(
        scene: &'a Scene,
        watch: &Watch,
        session: &'a Session,
        refusal: Option<Refusal>,
        setter: &'a ParamSetter<'a>,
    ) -> Self {
        let sight = &scene.sight;
        let strip = |(index, hints): (usize, &NameHints)| Strip::new(sight, index, *hints);
        Self {
            scene,
            document: &sight.document,
            settings: &sight.document.mix,
            status: sight.status.0,
            song: &sight.song,
            tracks: watch.hints.iter().enumerate().map(strip).collect(),
            sample_rate_hz: sight.sample_rate_hz,
            is_running: watch.is_running,
            link: (scene.instance.as_deref()).map(|instance| Link { instance, sight }),
            session,
            refusal,
            setter,
            orders: RefCell::default(),
        }
    }

    /// The tracks that are not folded away.
    pub fn in_use(&self) -> impl Iterator<Item = &Strip<'a>> + Clone {
        self.tracks.iter().filter(|track| track.is_in_use())
    }

    /// The name of the track that a status points at.
    pub fn name_of(&self, index: usize) -> &str {
        self.tracks.get(index).map_or("", |track| &track.name)
    }

    /// Whether the host has played anything at a place on its timeline.
    pub fn has_song(&self) -> bool {
        self.song.readiness != Readiness::Unheard || self.song.playhead_s.is_some()
    }

    pub fn order(&self, order: Order) {
        self.orders.borrow_mut().push(order);
    }

    pub fn ask(&self, request: Request) {
        self.order(Order::Request(request));
    }

    pub fn issue(&self, command: Command) {
        self.ask(Request::Apply(vec![command]));
    }

    /// Issues the commands for whatever `change` does to a copy of the document.
    pub fn change(&self, change: impl FnOnce(&mut Document)) {
        let mut wanted = self.document.clone();
        change(&mut wanted);
        self.ask(Request::Apply(self.document.changes_to(&wanted)));
    }

    /// Does the same for the settings of one track.
    pub fn change_track(&self, track: &Strip, change: impl FnOnce(&mut TrackSettings)) {
        self.change(|document| change(&mut document.tracks[track.index].settings));
    }

    pub fn rename(&self, track: &Strip, name: &str) {
        self.issue(Command::Rename(track.id, name.trim().to_owned()));
    }

    /// The index of the track that a setting belongs to.
    pub fn index_of(&self, part: Part) -> Option<usize> {
        (self.tracks.iter()).position(|track| Part::Track(track.id) == part)
    }

    pub fn into_orders(self) -> Vec<Order> {
        self.orders.into_inner()
    }
}

/// What a desk needs that takes more than one frame to know, or too long to find in each.
#[derive(Default)]
pub struct Watch {
    audio_seconds: f64,
    /// When the audio's clock last moved, by the window's.
    moved_at_seconds: Option<f64>,
    is_running: bool,
    names: Vec<String>,
    /// What those names say.
    hints: Vec<NameHints>,
}

impl Watch {
    /// A new window has a new clock.
    pub fn start_again(&mut self) {
        self.moved_at_seconds = None;
    }

    /// Takes in a frame's sight, and stills it if the audio has stopped.
    pub fn note(&mut self, sight: &mut Sight, now_seconds: f64) {
        let names = sight.document.tracks.iter().map(|track| &track.name);
        if !names.clone().eq(&self.names) {
            self.names = names.cloned().collect();
            self.hints = read_names(&self.names);
        }
        if sight.seconds != self.audio_seconds {
            (self.audio_seconds, self.moved_at_seconds) = (sight.seconds, Some(now_seconds));
        }
        let is_recent = |then| now_seconds - then < STOPPED_AFTER_SECONDS;
        self.is_running = self.moved_at_seconds.is_some_and(is_recent);
        if !self.is_running {
            drop_meters(sight);
        }
    }
}

/// Without audio the last reading would stand for ever, as if the band were still playing.
fn drop_meters(sight: &mut Sight) {
    let (mix, tracks) = &mut sight.status;
    (mix.momentary_lufs, mix.short_term_lufs) = (SILENCE_DB, SILENCE_DB);
    (mix.peak_db, mix.limiter_db) = (SILENCE_DB, 0.0);
    tracks.iter_mut().for_each(TrackStatus::drop_meters);
    sight.song.playhead_s = None;
}
