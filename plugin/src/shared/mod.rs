//! What the host, the editor and the audio thread have in common.
//!
//! The mutexes here only keep the host's and the editor's threads apart. The audio thread takes
//! none of them: it owns its ends of the triple buffers outright.

mod flags;
mod learned;
mod meters;
mod rules;
mod sheet;
mod song;

use std::ops::Deref;
use std::sync::atomic::AtomicU32;
use std::sync::{Arc, Mutex};

use mixwright::TrackSettings;
use mixwright::settings::file::FORMAT;
use mixwright::song::SongView;
use nice_plug::prelude::*;
use serde::{Deserialize, Serialize};

pub(crate) use flags::{Flags, Parts};
pub use learned::Learned;
pub use meters::{Meters, Reading};
pub use rules::Rules;
pub(crate) use sheet::MAX_NAME_CHARS;
pub use sheet::TrackSheet;
pub use song::Song;

use crate::host_line::HostLine;
use crate::mutex::lock;
use crate::params::AllParams;

/// The parameters, the saved state and the meters of one instance.
#[derive(Params)]
pub struct Shared {
    #[nested]
    params: AllParams,
    /// Each track's name and rules.
    #[persist = "tracks"]
    pub sheet: TrackSheet,
    /// What the engine has learned.
    #[persist = "learned"]
    pub learned: Learned,
    /// The song that it has heard.
    #[persist = "song"]
    pub song: Song,
    /// The editor's window, once the user has changed it.
    #[persist = "window"]
    pub window: Mutex<Option<Window>>,
    /// What the engine is doing.
    pub meters: Meters,
    /// What is wrong with the audio itself, which only the standalone can know.
    pub alarm: Mutex<Option<String>>,
    /// The way to the host, for what is not a parameter.
    pub host_line: Arc<HostLine>,
    #[persist = "format"]
    format: AtomicU32,
    /// The parts whose parameters the audio thread has yet to read.
    pub(crate) changes: Arc<Flags>,
}

/// The size of the editor's window.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Window {
    /// The width in logical pixels.
    pub width: f32,
    /// The height in logical pixels.
    pub height: f32,
    /// The user's zoom, on top of the system's scale.
    pub zoom: f32,
}

/// The audio thread's ends of the triple buffers.
pub(crate) struct AudioEnds {
    pub rules: triple_buffer::Output<Vec<sheet::Meaning>>,
    pub plans: triple_buffer::Output<song::Plans>,
    pub learned: learned::AudioEnd,
    pub meters: meters::AudioEnd,
}

impl Shared {
    pub(crate) fn new() -> (Self, AudioEnds) {
        let changes = Arc::<Flags>::default();
        let params = AllParams::new(|track| {
            let (changes, part) = (changes.clone(), track.map_or(Parts::MIX, Parts::track));
            Arc::new(move || changes.raise(part))
        });
        let (sheet, rules) = TrackSheet::new();
        let (song, plans) = Song::new();
        let (learned, learned_end) = Learned::new(song.forgetter());
        let (meters, meters_end) = Meters::new(&changes);
        let shared = Self {
            params,
            sheet,
            learned,
            song,
            alarm: Mutex::default(),
            window: Mutex::default(),
            meters,
            host_line: HostLine::take(),
            format: AtomicU32::new(FORMAT),
            changes,
        };
        let ends = AudioEnds {
            rules,
            plans,
            learned: learned_end,
            meters: meters_end,
        };
        (shared, ends)
    }

    /// The song, as far as it has been heard and planned. Not for the audio thread.
    pub fn song_view(&self) -> SongView {
        self.song.view()
    }

    /// The settings that the engine is given for `track`. Not for the audio thread.
    pub fn track_settings(&self, track: usize) -> TrackSettings {
        self.sheet.meaning(track).with(&self.tracks[track])
    }
}

impl Deref for Shared {
    type Target = AllParams;

    fn deref(&self) -> &AllParams {
        &self.params
    }
}
