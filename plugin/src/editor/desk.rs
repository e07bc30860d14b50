//! Everything that one frame shows, gathered once so that all the panels agree.

use egui::Color32;
use mixwright::units::SILENCE_DB;
use mixwright::{Activity, MixSettings, MixStatus, Role, TrackSettings, TrackStatus};

use nice_plug::prelude::ParamSetter;

use super::host::Host;
use super::theme;
use crate::host_line::Notice;
use crate::link::{Instance, Plate, Sight};
use crate::params::TrackParams;
use crate::shared::{Reading, Rules, Shared};

/// The mixer at one moment, and the means to change it.
pub struct Desk<'a> {
    pub shared: &'a Shared,
    pub host: Host<'a>,
    pub settings: MixSettings,
    pub status: MixStatus,
    pub tracks: Vec<Strip<'a>>,
    pub sample_rate_hz: f32,
    /// Whether the host is sending audio.
    pub is_running: bool,
    pub link: Option<Link<'a>>,
}

/// What only Mixwright Track has.
#[derive(Clone, Copy)]
pub struct Link<'a> {
    pub instance: &'a Instance,
    pub sight: &'a Sight,
    /// The way to this instance's own parameters. The desk's are no host's.
    pub host_setter: &'a ParamSetter<'a>,
}

/// The engine's status, from either plugin.
pub struct Levels {
    mix: MixStatus,
    tracks: Vec<TrackStatus>,
    sample_rate_hz: f32,
    pub seconds: f64,
}

impl From<Reading> for Levels {
    fn from(
        Reading {
            mix,
            tracks,
            sample_rate_hz,
            seconds,
        }: Reading,
    ) -> Self {
        Self {
            mix,
            tracks: tracks.into(),
            sample_rate_hz,
            seconds,
        }
    }
}

impl From<&Sight> for Levels {
    fn from(sight: &Sight) -> Self {
        let (mix, tracks) = sight.status.clone();
        Self {
            mix,
            tracks,
            sample_rate_hz: sight.sample_rate_hz,
            seconds: sight.seconds,
        }
    }
}

/// One input.
pub struct Strip<'a> {
    pub index: usize,
    /// The name that the user gave it, or else "Track 7".
    pub name: String,
    pub is_named: bool,
    pub params: &'a TrackParams,
    pub settings: TrackSettings,
    pub status: TrackStatus,
    /// Whether it is muted, or silenced by another's solo.
    pub is_silenced: bool,
    /// In a linked mix, what the host says of it.
    pub plate: Option<Plate>,
}

impl<'a> Desk<'a> {
    pub fn new(
        shared: &'a Shared,
        host: Host<'a>,
        mut reading: Levels,
        is_running: bool,
        link: Option<Link<'a>>,
    ) -> Self {
        if !is_running {
            drop_meters(&mut reading);
        }
        let any_solo = shared.tracks.iter().any(|params| params.solo.value());
        let track = |(index, status)| Strip {
            plate: link.map(|link| link.sight.plates[index]),
            ..Strip::new(shared, index, status, any_solo)
        };
        Self {
            shared,
            host,
            settings: shared.mix.settings(),
            status: reading.mix,
            tracks: reading.tracks.into_iter().enumerate().map(track).collect(),
            sample_rate_hz: reading.sample_rate_hz,
            is_running,
            link,
        }
    }

    /// Starts learning one track again, or with `None` every track.
    pub fn forget(&self, track: Option<usize>) {
        match (self.link, track) {
            (Some(link), _) => link
                .instance
                .forget(track.map(|index| link.sight.document.tracks[index].id)),
            (None, Some(index)) => self.shared.learned.forget_track(index),
            (None, None) => self.shared.learned.forget_all(),
        }
        // A linked console's own line leads nowhere.
        self.shared.host_line.tell(Notice::ProjectChanged);
    }

    /// The tracks that are not folded away.
    pub fn in_use(&self) -> impl Iterator<Item = &Strip<'a>> + Clone {
        self.tracks.iter().filter(|track| track.is_in_use())
    }

    /// Changes those of a track's settings that are not parameters.
    pub fn edit_rules(&self, track: &Strip, change: impl FnOnce(&mut TrackSettings)) {
        let mut settings = self.shared.sheet.rules(track.index).settings();
        change(&mut settings);
        (self.shared.sheet).set_rules(track.index, Rules::from(&settings));
    }

    /// The name of the track that a status points at.
    pub fn name_of(&self, index: usize) -> &str {
        self.tracks.get(index).map_or("", |track| &track.name)
    }
}

/// Without audio the last reading would stand for ever, as if the band were still playing.
fn drop_meters(reading: &mut Levels) {
    let mix = &mut reading.mix;
    (mix.momentary_lufs, mix.short_term_lufs) = (SILENCE_DB, SILENCE_DB);
    (mix.peak_db, mix.limiter_db) = (SILENCE_DB, 0.0);
    reading.tracks.iter_mut().for_each(TrackStatus::drop_meters);
}

impl<'a> Strip<'a> {
    fn new(shared: &'a Shared, index: usize, status: TrackStatus, any_solo: bool) -> Self {
        let settings = shared.track_settings(index);
        let name = Some(shared.sheet.name(index)).filter(|name| !name.trim().is_empty());
        Self {
            index,
            is_named: name.is_some(),
            name: name.unwrap_or_else(|| format!("Track {}", index + 1)),
            params: &shared.tracks[index],
            settings,
            status,
            plate: None,
            is_silenced: settings.mute || any_solo && !settings.solo,
        }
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
        theme::role_colour(self.role())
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
