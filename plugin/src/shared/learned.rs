//! Carries what the engine has learned to the saved project and back.

use std::sync::Mutex;

use mixwright::{Memory, Mixer, TrackMemory};
use nice_plug::params::persist::PersistentField;
use triple_buffer::{Input, Output, triple_buffer};

use super::song::Forgetter;
use super::{Flags, Parts, lock};
use crate::TRACKS;
use crate::as_loaded::as_loaded;

/// What the engine has learned, as other threads see it.
pub struct Learned {
    exchange: Mutex<Exchange>,
    to_forget: Flags,
    forget_song: Forgetter,
}

/// A memory, and how many times state had been loaded when it was made.
#[derive(Clone)]
struct Snapshot {
    loads: u64,
    memory: Memory,
}

struct Exchange {
    /// The last state loaded. It is the truth until the audio thread has taken it up.
    loaded: Snapshot,
    to_audio: Input<Snapshot>,
    from_audio: Output<Snapshot>,
}

/// The audio thread's end of [`Learned`].
pub(crate) struct AudioEnd {
    loaded: Output<Snapshot>,
    published: Input<Snapshot>,
}

impl Learned {
    pub(super) fn new(forget_song: Forgetter) -> (Self, AudioEnd) {
        let blank = Snapshot {
            loads: 0,
            memory: Memory::new(TRACKS),
        };
        let (to_audio, loaded) = triple_buffer(&blank);
        let (published, from_audio) = triple_buffer(&blank);
        let learned = Self {
            exchange: Mutex::new(Exchange {
                loaded: blank,
                to_audio,
                from_audio,
            }),
            to_forget: Flags::default(),
            forget_song,
        };
        (learned, AudioEnd { loaded, published })
    }

    /// Starts learning one track again.
    pub fn forget_track(&self, track: usize) {
        (self.forget_song)(Some(track));
        self.to_forget.raise(Parts::track(track));
    }

    /// Starts learning everything again.
    pub fn forget_all(&self) {
        (self.forget_song)(None);
        self.to_forget.raise_all();
    }

    /// Hands what is known to a new engine, before its first block.
    pub(crate) fn offer_again(&self) {
        let memory = self.memory();
        if memory != Memory::new(TRACKS) {
            self.set(memory);
        }
    }

    /// What is known now, even if no audio has run since state was loaded or a track forgotten.
    fn memory(&self) -> Memory {
        let forgotten = self.to_forget.peek();
        if forgotten.has_mix() {
            return Memory::new(TRACKS);
        }
        let exchange = &mut *lock(&self.exchange);
        let published = exchange.from_audio.read();
        let is_current = published.loads == exchange.loaded.loads;
        let latest = if is_current {
            published
        } else {
            &exchange.loaded
        };
        let mut memory = latest.memory.clone();
        for track in (0..TRACKS).filter(|track| forgotten.has_track(*track)) {
            memory.tracks[track] = TrackMemory::default();
        }
        memory
    }
}

impl PersistentField<'_, Memory> for Learned {
    fn set(&self, mut memory: Memory) {
        memory.tracks.resize(TRACKS, TrackMemory::default());
        self.to_forget.take();
        let exchange = &mut *lock(&self.exchange);
        let loads = exchange.loaded.loads + 1;
        exchange.loaded = Snapshot { loads, memory };
        exchange.to_audio.write(exchange.loaded.clone());
    }

    fn map<F: Fn(&Memory) -> R, R>(&self, read: F) -> R {
        read(&as_loaded(self.memory()))
    }
}

impl AudioEnd {
    /// Takes up loaded state and forgets what the user asked to. Returns whether it did either.
    pub fn obey(&mut self, learned: &Learned, mixer: &mut Mixer) -> bool {
        let was_loaded = self.loaded.update();
        if was_loaded {
            mixer.recall(&self.loaded.output_buffer().memory);
        }
        let forgotten = learned.to_forget.take();
        if forgotten.has_mix() {
            mixer.forget();
        } else if forgotten.has_any_track() {
            for track in (0..TRACKS).filter(|track| forgotten.has_track(*track)) {
                mixer.forget_track(track);
            }
        }
        was_loaded || forgotten != Parts::NONE
    }

    /// Makes what `mixer` knows the state that the next save stores.
    pub fn publish(&mut self, mixer: &Mixer) {
        let snapshot = self.published.input_buffer_mut();
        snapshot.loads = self.loaded.output_buffer().loads;
        mixer.remember(&mut snapshot.memory);
        self.published.publish();
    }
}
