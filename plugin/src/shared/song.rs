//! The song that the bus plugin has heard, and its plan.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, OnceLock, Weak};

use atomic_float::AtomicF32;
use mixwright::Channels;
use mixwright::settings::Learning;
use mixwright::song::{Brief, Part, ReadyPlan, SongView, StoredSong, TrackLog, TrackSong};
use nice_plug::params::persist::PersistentField;
use triple_buffer::{Input, Output, triple_buffer};

use super::{Shared, lock};
use crate::TRACKS;
use crate::as_loaded::as_loaded;
use crate::planner::{Planner, Score};

pub(super) type Forgetter = Box<dyn Fn(Option<usize>) + Send + Sync>;
pub(crate) type Plans = Vec<Option<ReadyPlan>>;

/// Each input's log and plan, as the threads that may wait see them.
pub struct Song {
    pub(crate) planner: Planner,
    book: Arc<Mutex<Book>>,
    /// NaN while the transport does not roll.
    playhead_s: AtomicF32,
    /// What it belongs to, once that is in a plugin. Saving needs the mode.
    owner: OnceLock<Weak<Shared>>,
}

struct Book {
    tracks: Vec<TrackSong>,
    format: (Channels, f32),
    to_audio: Input<Plans>,
}

impl Book {
    fn send(&mut self) {
        (self.to_audio).write(
            self.tracks
                .iter()
                .map(|song| song.plan().cloned())
                .collect(),
        );
    }
}

impl Song {
    pub(super) fn new() -> (Self, Output<Plans>) {
        let (to_audio, output) = triple_buffer(&Vec::new());
        let tracks = (0..TRACKS).map(|_| TrackSong::default()).collect();
        let song = Self {
            planner: Planner::default(),
            book: Arc::new(Mutex::new(Book {
                tracks,
                format: (Channels::Stereo, 48_000.0),
                to_audio,
            })),
            playhead_s: AtomicF32::new(f32::NAN),
            owner: OnceLock::new(),
        };
        (song, output)
    }

    pub(crate) fn belong_to(&self, owner: &Arc<Shared>) {
        self.owner.get_or_init(|| Arc::downgrade(owner));
    }

    /// Sends the plans to a new engine, and returns the logs for it to write.
    pub(crate) fn connect(&self, channels: Channels, sample_rate_hz: f32) -> Vec<Arc<TrackLog>> {
        self.change(|book| {
            book.format = (channels, sample_rate_hz);
            book.tracks.iter().map(|song| song.log().clone()).collect()
        })
    }

    /// A way to drop what was heard of one track, or with `None` of all.
    pub(super) fn forgetter(&self) -> Forgetter {
        let book = self.book.clone();
        Box::new(move |track| {
            let mut book = lock(&book);
            let songs = book.tracks.iter_mut().enumerate();
            songs
                .filter(|it| track.is_none_or(|track| track == it.0))
                .for_each(|it| it.1.forget());
            book.send();
        })
    }

    /// It is for the audio thread.
    pub(crate) fn set_playhead(&self, playhead_s: Option<f32>) {
        self.playhead_s
            .store(playhead_s.unwrap_or(f32::NAN), Ordering::Relaxed);
    }

    pub(super) fn view(&self) -> SongView {
        let playhead_s = Some(self.playhead_s.load(Ordering::Relaxed)).filter(|it| !it.is_nan());
        SongView::of((0..).zip(&lock(&self.book).tracks), playhead_s)
    }

    fn change<T>(&self, change: impl FnOnce(&mut Book) -> T) -> T {
        let book = &mut *lock(&self.book);
        let result = change(book);
        book.send();
        result
    }
}

impl Score for Shared {
    fn mode(&self) -> Learning {
        self.mix.learning.value().0
    }

    fn brief(&self) -> Brief {
        let book = lock(&self.song.book);
        let (channels, sample_rate_hz) = book.format;
        let part = |(track, song): (usize, &TrackSong)| Part {
            id: track as u64,
            settings: self.track_settings(track),
            edits: self.sheet.edits(track),
            channels,
            song: song.clone(),
        };
        Brief {
            mix: self.mix.settings(),
            sample_rate_hz,
            parts: book.tracks.iter().enumerate().map(part).collect(),
            masters: Vec::new(),
        }
    }

    fn adopt(&self, planned: &Brief) {
        self.song.change(|book| {
            (book.tracks.iter_mut().zip(planned.songs()))
                .for_each(|(song, planned)| song.adopt(planned));
        });
    }
}

impl PersistentField<'_, Vec<Option<StoredSong>>> for Song {
    fn set(&self, stored: Vec<Option<StoredSong>>) {
        self.change(|book| {
            for (track, song) in book.tracks.iter_mut().enumerate() {
                song.restore(stored.get(track).and_then(Option::as_ref));
            }
        });
        self.planner.close();
    }

    fn map<F: Fn(&Vec<Option<StoredSong>>) -> R, R>(&self, read: F) -> R {
        let frozen = self
            .owner
            .get()
            .and_then(Weak::upgrade)
            .filter(|it| it.mode() == Learning::Freeze);
        if let Some(owner) = &frozen {
            self.planner.finish(&**owner);
        }
        let tracks = lock(&self.book).tracks.clone();
        let stored = Vec::from_iter(tracks.iter().map(|song| song.store(frozen.is_some())));
        read(&as_loaded(stored))
    }
}
