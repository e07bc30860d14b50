//! What one instance saves besides its parameters. Each holds the mix's settings too, since any may be loaded alone.

use std::collections::BTreeMap;

use mixwright::MixSettings;
use mixwright::document::{Edits, MasterSettings};
use mixwright::link::LinkedMemory;
use mixwright::settings::file::FORMAT;
use mixwright::settings::{Learning, Monitor, Relation, Setting, Table, Value};
use mixwright::song::StoredSong;
use nice_plug::prelude::{ParamPtr, Params};
use serde::{Deserialize, Serialize};

use super::instance::{Instance, MIXES, catch_up, exit, retune, shortened};
use super::mix::Tie;
use super::projects;
use crate::as_loaded::as_loaded;
use crate::host_line::TrackKind;
use crate::mutex::lock;

/// This plugin has no state of an earlier format.
const FIRST_FORMAT: u32 = 2;

/// Settings by the keys of the settings file.
type Entries = BTreeMap<String, serde_json::Value>;

/// These names are in users' projects: add fields, and neither rename nor remove any.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Saved {
    format: u32,
    mix_id: Option<u64>,
    id: Option<u64>,
    /// Whether it has yet to meet the mix of its project.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    is_newcomer: bool,
    changed_at: u64,
    was_explained: bool,
    mix: Entries,
    name: String,
    host_name: String,
    host_index: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    host_kind: Option<TrackKind>,
    track: Entries,
    /// The other track's ID, and the distance from it.
    relation: Option<(u64, f32)>,
    learned: serde_json::Value,
    /// A project that lacks this had neither reverb nor a loudness target, and mixed a bus as a track.
    master: Option<MasterSettings>,
    #[serde(skip_serializing_if = "Edits::is_empty")]
    edits: Edits,
    passes: Option<bool>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    ignores_bus: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    hears_tracks: bool,
    song: serde_json::Value,
}

impl Saved {
    /// Gains in a form that we do not know could be a blast. Learning again is safe.
    fn memory(&self) -> LinkedMemory {
        let memory = LinkedMemory::deserialize(&self.learned).ok();
        memory.filter(|_| self.format <= FORMAT).unwrap_or_default()
    }

    /// The mix's settings and the master's. An older project gains no effect and no loudness.
    fn mix_settings(&self) -> (MixSettings, MasterSettings) {
        let mut settings: MixSettings = self.read(&self.mix);
        // Each instance has a bypass of its own.
        if settings.monitor != Monitor::Compare {
            settings.monitor = Monitor::Mix;
        }
        let master = self.master.clone().unwrap_or_else(|| {
            // These were saved, and had no effect.
            (settings.stages.reverb, settings.unmask_amount) = (false, 0.0);
            MasterSettings {
                target_lufs: None,
                ..MasterSettings::default()
            }
        });
        (settings, master)
    }

    /// The settings in `entries`. One that came after this format has the value that it had in effect until then.
    fn read<S: Table>(&self, entries: &Entries) -> S {
        let mut settings = S::default();
        for row in S::rows() {
            let saved = entries
                .get(row.key)
                .and_then(|it| Value::deserialize(it).ok());
            let earlier = row
                .before(self.format.max(FIRST_FORMAT))
                .map(|(_, value)| value.clone());
            if let Some(value) = saved.or(earlier) {
                row.set(&mut settings, &value);
            }
        }
        settings
    }
}

fn entries<S: Table>(settings: &S) -> Entries {
    let entry = |row: Setting<S>| (row.key.to_owned(), serde_json::json!(row.get(settings)));
    S::rows().into_iter().map(entry).collect()
}

impl Instance {
    fn save(&self) -> Option<Saved> {
        let is_frozen = self.with_mix(|mix, _| mix.shared.mode() == Learning::Freeze)?;
        if is_frozen {
            self.finish_planning();
        }
        let song = self.with_mix(|mix, index| mix.members[index].courier.song.clone())?;
        let song = serde_json::json!(as_loaded(song.store(is_frozen)));
        self.with_mix(|mix, index| {
            let member = &mix.members[index];
            Saved {
                master: Some(mix.master.clone()),
                edits: member.edits,
                passes: member.passes,
                ignores_bus: member.ignores_bus,
                hears_tracks: member.hears_tracks,
                song,
                format: FORMAT,
                mix_id: Some(mix.id),
                id: Some(member.id),
                is_newcomer: member.tie == Tie::Newcomer,
                changed_at: mix.changed_at,
                was_explained: mix.was_explained,
                mix: entries(&mix.settings),
                name: member.name.clone(),
                host_name: member.host_name.clone(),
                host_index: member.host_index,
                host_kind: member.host_kind,
                track: entries(&member.settings),
                relation: member
                    .relative_to
                    .zip(member.settings.relation.map(|to| to.offset_lu)),
                learned: serde_json::json!(mix.hub().memory(member.id).map(as_loaded)),
            }
        })
    }

    fn load(&self, saved: &Saved) -> Option<()> {
        let mixes = &mut *lock(&MIXES);
        let (was_at, index) = self.find(mixes)?;
        let (mut member, mut connection) = exit(&mut mixes[was_at], index)?;
        // State that returns to the instance that saved it is an undo, and wins however old it is.
        let is_undo = saved.id == Some(member.id);
        member.id = saved.id.unwrap_or(member.id);
        member.name = shortened(&saved.name);
        if member.host_name.is_empty() {
            (member.host_name, member.host_index) = (shortened(&saved.host_name), saved.host_index);
        }
        member.host_kind = saved.host_kind;
        member.ignores_host_kind = saved.host_kind.is_none() && saved.id.is_some();
        member.hears_tracks = saved.hears_tracks;
        member.ignores_bus = saved.ignores_bus || saved.master.is_none() && saved.id.is_some();
        (member.settings, member.edits, member.passes) =
            (saved.read(&saved.track), saved.edits, saved.passes);
        let song = StoredSong::deserialize(&saved.song).ok();
        member
            .courier
            .song
            .restore(song.as_ref().filter(|_| saved.format <= FORMAT));
        member.relative_to = saved.relation.map(|(id, _)| id);
        member.settings.relation = saved.relation.map(|(_, offset_lu)| Relation {
            track: 0,
            offset_lu,
        });
        let memory: LinkedMemory = saved.memory();
        connection.recall(&memory);

        let mut at = was_at;
        // Its own mix stays its own, though a copy of the project may be open too.
        let is_own = |id: &u64| *id == mixes[was_at].id && (is_undo || member.tie != Tie::Newcomer);
        if let Some(mix_id) = saved.mix_id.filter(|id| !is_own(id)) {
            (at, member.tie) = projects::home(mixes, mix_id, member.id);
            if saved.is_newcomer {
                member.tie = Tie::Newcomer;
            }
            member.log = Default::default();
        }
        let mix = &mut mixes[at];
        self.enter(mix, member, connection);
        mix.catch_up();
        mix.was_explained |= saved.was_explained;
        let is_alone = mix.members.len() == 1;
        if is_alone || saved.mix_id.is_some() && (is_undo || saved.changed_at > mix.changed_at) {
            let (settings, master) = saved.mix_settings();
            mix.master = master;
            mix.adopt(settings, saved.changed_at);
            mix.shared.planner.close();
            mix.hub().recall(&memory);
        }
        self.take_mode(mix.shared.mode());
        mix.publish(false);
        retune(mixes);
        Some(())
    }
}

// SAFETY: the pointers are those of `switches`, which `self` owns and never replaces.
#[allow(unsafe_code)]
unsafe impl Params for Instance {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        self.switches.param_map()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let window = serde_json::json!(*lock(&self.window));
        let fields = [("link", serde_json::json!(self.save())), ("window", window)];
        fields
            .into_iter()
            .map(|(key, value)| (key.to_owned(), value.to_string()))
            .collect()
    }

    /// A field that is missing or damaged reads as its default.
    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        let field = |key| fields.get(key).map_or("", String::as_str);
        *lock(&self.window) = serde_json::from_str(field("window")).unwrap_or_default();
        self.load(&serde_json::from_str(field("link")).unwrap_or_default());
        catch_up();
    }
}
