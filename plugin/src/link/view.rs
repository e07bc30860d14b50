//! What any instance's window shows of the whole mix, and the edits that it makes to any track.

use mixwright::document::Document;
use mixwright::link::LinkedMemory;
use mixwright::song::SongView;
use mixwright::{MixStatus, TrackStatus};

use super::instance::{Instance, LinkedMix, MIXES, catch_up, shortened};
use super::mix::now;
use crate::host_line::Notice;
use crate::mutex::lock;

/// A mix at one moment. The bus plugin's has only what does not tell of instances.
#[derive(Clone, Default)]
pub struct Sight {
    /// What the user has set.
    pub document: Document,
    /// The mix as a whole, and each row.
    pub status: (MixStatus, Vec<TrackStatus>),
    /// The song, as far as it has been heard and planned.
    pub song: SongView,
    /// Each row's instance.
    pub plates: Vec<Plate>,
    /// Whether an instance is on the master.
    pub has_master: bool,
    /// Whether the user has read how to work with it.
    pub was_explained: bool,
    /// Whether it has not been played, and may then join another mix.
    pub is_waiting: bool,
    /// The key and the size of every other mix in the process.
    pub other_mixes: Vec<(u64, usize)>,
    /// The rate that the filters run at.
    pub sample_rate_hz: f32,
    /// How much audio has been mixed.
    pub seconds: f64,
}

/// What the host says of one track.
#[derive(Clone, Copy, Debug, Default)]
pub struct Plate {
    /// Its red, green and blue.
    pub colour: Option<[u8; 3]>,
    /// Whether its output is mono.
    pub cannot_pan: bool,
    /// Whether it is taken for a group bus or a return, and passes its audio untouched.
    pub is_passing: bool,
    /// Whether it is the track whose window this is.
    pub is_own: bool,
}

impl Instance {
    /// Its mix as it is now.
    pub fn sight(&self) -> Sight {
        let sight = self.with_mix(|mix, own| {
            let song = mix.song_view();
            let (document, mut hub) = (mix.document(), mix.hub());
            let (mut status, sample_rate_hz, seconds) =
                (hub.statuses(), hub.sample_rate_hz(), hub.seconds());
            status
                .1
                .resize(document.tracks.len(), TrackStatus::default());
            let plates = (0..).zip(mix.tracks()).map(|(index, member)| Plate {
                colour: member.colour,
                cannot_pan: !member.can_pan,
                is_passing: member.is_passing,
                is_own: index == own,
            });
            let sight = Sight {
                plates: plates.collect(),
                has_master: document.tracks.len() < mix.members.len(),
                was_explained: mix.was_explained,
                is_waiting: !mix.is_firm() && !mix.shared.pulse.has_played(),
                other_mixes: Vec::new(),
                song,
                document,
                status,
                sample_rate_hz,
                seconds,
            };
            (mix.key, sight)
        });
        let (key, mut sight) = sight.unwrap_or_default();
        let mixes = lock(&MIXES);
        sight.other_mixes.extend(
            mixes
                .iter()
                .filter(|mix| mix.key != key)
                .map(|mix| (mix.key, mix.members.len())),
        );
        sight.is_waiting &= !sight.other_mixes.is_empty();
        sight
    }

    /// What the user has set in its mix.
    pub fn document(&self) -> Document {
        self.with_mix(|mix, _| mix.document()).unwrap_or_default()
    }

    /// Makes the changes that lead from one document to the other, and leaves all else as it now is.
    /// The caller [tells the hosts](Self::tell_changed) when the user's gesture ends.
    pub fn edit(&self, before: &Document, after: &Document) {
        let commands = before.changes_to(after);
        self.with_mix(|mix, _| {
            let present = mix.document();
            let mut wanted = present.clone();
            for command in &commands {
                // Since `before` was read, a track may have gone or filled its list of edits.
                wanted.apply(command).ok();
            }
            if present.mix != wanted.mix || present.master != wanted.master {
                mix.adopt(wanted.mix, now());
                mix.master = wanted.master.clone();
            }
            let tracks = present.tracks.iter().zip(&wanted.tracks);
            for (old, new) in tracks.filter(|(old, new)| old != new) {
                let Some(member) = mix.members.iter_mut().find(|member| member.id == new.id) else {
                    continue;
                };
                (member.settings, member.edits, member.passes) =
                    (new.settings, new.edits, new.passes);
                member.relative_to = new
                    .settings
                    .relation
                    .and_then(|to| Some(wanted.tracks.get(to.track)?.id));
                if old.name != new.name {
                    // With the host's name back, as after an undo, it follows the host again.
                    let typed = Some(shortened(&new.name)).filter(|it| *it != member.host_name);
                    member.name = typed.unwrap_or_default();
                    member
                        .handle
                        .upgrade()
                        .inspect(|instance| instance.read_name(member));
                }
            }
            mix.publish(true);
        });
        // This hands a new mode to every instance's parameter.
        catch_up();
    }

    /// Starts learning the track with this ID again, or with `None` every track.
    pub(crate) fn forget(&self, id: Option<u64>) {
        self.change(|mix| {
            for member in mix
                .members
                .iter_mut()
                .filter(|member| id.is_none_or(|id| id == member.id))
            {
                member.courier.song.forget();
                let mut hub = lock(&mix.shared.hub);
                if let Some(mut connection) = hub.remove(member.id) {
                    connection.recall(&LinkedMemory::default());
                    hub.add(connection);
                }
            }
            if id.is_none() {
                mix.hub().recall(&LinkedMemory::default());
            }
            mix.publish(false);
        });
    }

    /// Notes that the user has read how to work with it.
    pub fn note_explained(&self) {
        self.change(|mix| mix.was_explained = true);
    }

    fn change(&self, change: impl FnOnce(&mut LinkedMix)) {
        self.with_mix(|mix, _| change(mix));
        self.tell_changed();
    }

    /// Every instance saves the mix's settings, and a host may keep the state of one that has said nothing.
    pub(crate) fn tell_changed(&self) {
        let lines = self.with_mix(|mix, _| {
            let instances = mix.members.iter().filter_map(|it| it.handle.upgrade());
            Vec::from_iter(instances.map(|instance| instance.host_line.clone()))
        });
        (lines.iter().flatten()).for_each(|line| line.tell(Notice::ProjectChanged));
    }
}
