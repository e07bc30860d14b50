//! A linked mix's song: its members' logs go to a planner, and their plans come back.

use std::sync::Arc;

use mixwright::Channels;
use mixwright::document::MasterSettings;
use mixwright::link::Hub;
use mixwright::settings::Learning;
use mixwright::song::{self, Brief, Part, SongView, TrackSong};

use super::mix::{Member, Mix};
use crate::host_line::TrackKind;

/// For a mix that no host has activated yet.
const ANY_RATE_HZ: f32 = 48_000.0;

impl<H> Mix<H> {
    /// All that planning goes by. A bus is among the parts, as one that is silent, so that the tracks
    /// keep the places that their settings know each other by.
    pub fn brief(&self) -> Brief {
        let part = |member: &Member<H>| Part {
            id: member.id,
            settings: member.in_force,
            edits: member.edits,
            channels: member
                .courier
                .format
                .map_or(Channels::Stereo, |(channels, _)| channels),
            song: if member.is_passing {
                TrackSong::default()
            } else {
                member.courier.song.clone()
            },
        };
        let masters = self.members.iter().filter(|member| member.is_master);
        let mut formats = self
            .members
            .iter()
            .filter_map(|member| member.courier.format);
        Brief {
            mix: Hub::as_linked(&self.settings, self.members.len()),
            sample_rate_hz: formats.next().map_or(ANY_RATE_HZ, |(_, rate_hz)| rate_hz),
            parts: self.tracks().map(part).collect(),
            masters: masters.map(|member| member.courier.song.clone()).collect(),
        }
    }

    /// Takes up the plans that were made for a brief. The settings may have moved on meanwhile.
    pub fn adopt_plans(&mut self, planned: &Brief) {
        self.take_songs(planned);
        self.revise_plans(!self.brief().asks_the_same(planned));
    }

    /// Sends every instance its plan, its edits and its orders. After an edit under Freeze, the plans'
    /// targets follow the settings. In any other mode the song is planned again anyway.
    pub fn revise_plans(&mut self, is_edit: bool) {
        if is_edit && self.shared.mode() == Learning::Freeze {
            let mut brief = self.brief();
            song::retarget(&mut brief);
            self.take_songs(&brief);
        }
        // Of a mix bus and the master behind it, only the last may raise the mix.
        let rank = |it: &Member<H>| (it.is_master, it.host_kind == Some(TrackKind::Master));
        let last = self
            .members
            .iter()
            .max_by_key(|it| rank(it))
            .map(|it| it.id);
        let idle = MasterSettings {
            target_lufs: None,
            ..MasterSettings::default()
        };
        for member in &mut self.members {
            let finishes = Some(member.id) == last || !member.is_master;
            member
                .courier
                .deliver(&member.edits, if finishes { &self.master } else { &idle });
        }
    }

    pub fn song_view(&self) -> SongView {
        let tracks = Vec::from_iter(self.tracks());
        let songs = tracks.iter().map(|it| (it.id, &it.courier.song));
        let mut view = SongView::of(songs, self.hub().playhead_s());
        for (view, _) in view
            .tracks
            .iter_mut()
            .zip(tracks)
            .filter(|(_, it)| it.is_passing)
        {
            *view = Default::default();
        }
        view
    }

    fn take_songs(&mut self, planned: &Brief) {
        for song in self
            .members
            .iter_mut()
            .map(|member| &mut member.courier.song)
        {
            if let Some(planned) = planned.songs().find(|it| Arc::ptr_eq(it.log(), song.log())) {
                song.adopt(planned);
            }
        }
    }
}
