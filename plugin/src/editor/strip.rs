//! One track, as a frame shows it.

use egui::Color32;
use mixwright::document::TrackEntry;
use mixwright::song::TrackView;
use mixwright::{Activity, NameHints, Role, TrackSettings, TrackStatus};

use super::theme;
use crate::link::{Plate, Sight};

pub struct Strip<'a> {
    pub index: usize,
    pub id: u64,
    /// The name that the user gave it, or else "Track 7".
    pub name: String,
    pub is_named: bool,
    /// What the user has chosen.
    pub entry: &'a TrackEntry,
    /// The same, with what its name says.
    pub settings: TrackSettings,
    pub status: TrackStatus,
    /// Its part in the song, once that is planned.
    pub lane: Option<&'a TrackView>,
    /// Whether it is muted, or silenced by another's solo.
    pub is_silenced: bool,
    /// In a linked mix, what the host says of it.
    pub plate: Option<Plate>,
}

impl<'a> Strip<'a> {
    pub fn new(sight: &'a Sight, index: usize, hints: NameHints) -> Self {
        let (document, entry) = (&sight.document, &sight.document.tracks[index]);
        let (mut settings, status) = (entry.settings, sight.status.1[index]);
        hints.fill(&mut settings);
        let any_solo = document.tracks.iter().any(|track| track.settings.solo);
        let is_named = !entry.name.trim().is_empty();
        Self {
            index,
            id: entry.id,
            name: match is_named {
                true => entry.name.clone(),
                false => format!("Track {}", index + 1),
            },
            is_named,
            entry,
            settings,
            status,
            lane: sight.song.tracks.get(index),
            is_silenced: settings.mute || any_solo && !settings.solo,
            plate: sight.plates.get(index).copied(),
        }
    }

    /// Whether it is a group bus or a return, which the mixer leaves alone.
    pub fn is_passing(&self) -> bool {
        self.plate.is_some_and(|plate| plate.is_passing)
    }

    pub fn has_had_signal(&self) -> bool {
        self.status.activity != Activity::Unused
    }

    pub fn is_playing(&self) -> bool {
        self.status.activity == Activity::Playing
    }

    pub fn is_heard(&self) -> bool {
        self.is_playing() && !self.is_silenced
    }

    /// A soloed track is never folded away, or the mix would be silent for no visible reason.
    pub fn is_in_use(&self) -> bool {
        self.has_had_signal() || self.is_named || self.settings.solo || self.plate.is_some()
    }

    /// The role from the user or the name, which shows at once, or else the one from the sound.
    pub fn role(&self) -> Role {
        let is_heeded = self.status.share.is_none() && !self.is_role_a_guess();
        let given = self.settings.role.filter(|_| is_heeded);
        given.unwrap_or(self.status.role)
    }

    pub fn is_role_a_guess(&self) -> bool {
        self.status.role_is_guess
            && (self.settings.role.is_none() || self.settings.is_role_doubtful)
    }

    pub fn colour(&self) -> Color32 {
        match self.is_passing() {
            true => theme::TEXT_FAINT,
            false => theme::role_colour(self.role()),
        }
    }

    /// Where the fader stands: all of the gain but the pre-amp's.
    pub fn fader_db(&self) -> f32 {
        let ridden_db = match self.status.limited {
            true => self.status.gain_db - self.status.preamp_db,
            false => self.status.fader_db + self.settings.offset_db,
        };
        ridden_db - self.status.unmasking_db
    }

    /// An accessible name for one of the track's controls, in the style of its parameters'.
    pub fn label(&self, control: &str) -> String {
        format!("Track {} {control}", self.index + 1)
    }
}
