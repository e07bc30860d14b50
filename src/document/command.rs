//! The changes that can be made to a document. Each sets one thing, and says nothing of what was there.

use super::{Address, Document, Edit, Edits, Part, Reference, TrackEntry};
use crate::settings::{Relation, Value};

/// One change. Tracks are named by their IDs.
#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// Sets anything that is in the table of settings. A number is brought into its range.
    Set(Address, Value),
    /// Names a track.
    Rename(u64, String),
    /// Keeps a track so many LU over another, or with `None` frees it.
    Relate(u64, Option<(u64, f32)>),
    /// Sets a track's gain for one stretch of the song. With no gain, it removes that edit.
    Edit(u64, Edit),
    /// Says whether a track passes its audio untouched, or with `None` leaves that to be found.
    Pass(u64, Option<bool>),
    /// Sets the song that the mix follows.
    Follow(Option<Reference>),
}

/// Why something that was asked for was not done, in words for the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// No track has that ID.
    #[error("That track is no longer in the mix.")]
    NoSuchTrack,
    /// The value is of another kind, or is no number.
    #[error("That setting cannot have that value.")]
    UnfitValue,
    /// The track has no room for another edit.
    #[error("A track can have {} edits. Remove one to make another.", Edits::MOST)]
    TooManyEdits,
    /// An undo or a redo found another value than the one that it was to replace.
    #[error("That has been changed since, by the host or in another window, so it stays.")]
    ChangedSince,
}

impl Command {
    /// Whether both set the same thing, to whatever value.
    pub(super) fn has_subject_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Set(one, _), Self::Set(other, _)) => one == other,
            (Self::Edit(one, edit), Self::Edit(other, its)) => {
                one == other && has_same_stretch(edit, its)
            }
            (Self::Rename(one, _), Self::Rename(other, _))
            | (Self::Relate(one, _), Self::Relate(other, _))
            | (Self::Pass(one, _), Self::Pass(other, _)) => one == other,
            (Self::Follow(_), Self::Follow(_)) => true,
            _ => false,
        }
    }

    pub(super) fn is_operational(&self) -> bool {
        matches!(self, Self::Set(address, _) if address.is_operational())
    }
}

fn has_same_stretch(one: &Edit, other: &Edit) -> bool {
    (one.start_s, one.end_s) == (other.start_s, other.end_s)
}

impl Document {
    /// The track with this ID.
    pub fn track(&self, id: u64) -> Option<&TrackEntry> {
        self.tracks.iter().find(|track| track.id == id)
    }

    pub(super) fn track_mut(&mut self, id: u64) -> Option<&mut TrackEntry> {
        self.tracks.iter_mut().find(|track| track.id == id)
    }

    /// Carries out a command, or leaves the document as it was.
    pub fn apply(&mut self, command: &Command) -> Result<(), Refusal> {
        let gone = Refusal::NoSuchTrack;
        match command {
            Command::Set(address, value) => {
                let value = address.admit(value).ok_or(Refusal::UnfitValue)?;
                self.set(*address, &value).ok_or(gone)?;
            }
            Command::Rename(id, name) => self.track_mut(*id).ok_or(gone)?.name.clone_from(name),
            Command::Relate(id, to) => {
                let relation = |(other, offset_lu)| {
                    let track = self.tracks.iter().position(|track| track.id == other);
                    track.map(|track| Relation { track, offset_lu }).ok_or(gone)
                };
                let relation = to.map(relation).transpose()?;
                self.track_mut(*id).ok_or(gone)?.settings.relation = relation;
            }
            Command::Edit(id, edit) => {
                if !self.track_mut(*id).ok_or(gone)?.edits.set(*edit) {
                    return Err(Refusal::TooManyEdits);
                }
            }
            Command::Pass(id, passes) => self.track_mut(*id).ok_or(gone)?.passes = *passes,
            Command::Follow(reference) => self.master.reference.clone_from(reference),
        }
        Ok(())
    }

    /// The command that gives the subject of `command` the value that it has here, unless its track has gone.
    pub fn restoring(&self, command: &Command) -> Option<Command> {
        Some(match *command {
            Command::Set(address, _) => Command::Set(address, self.get(address)?),
            Command::Rename(id, _) => Command::Rename(id, self.track(id)?.name.clone()),
            Command::Relate(id, _) => {
                let by_id = |to: Relation| Some((self.tracks.get(to.track)?.id, to.offset_lu));
                Command::Relate(id, self.track(id)?.settings.relation.and_then(by_id))
            }
            Command::Edit(id, edit) => {
                let mut edits = self.track(id)?.edits.all().iter();
                let found = edits.find(|other| has_same_stretch(other, &edit));
                let gain_db = found.map_or(0.0, |found| found.gain_db);
                Command::Edit(id, Edit { gain_db, ..edit })
            }
            Command::Pass(id, _) => Command::Pass(id, self.track(id)?.passes),
            Command::Follow(_) => Command::Follow(self.master.reference.clone()),
        })
    }

    /// The commands that make this document like `wanted`, in the tracks that both have.
    pub fn changes_to(&self, wanted: &Self) -> Vec<Command> {
        let settings = |part: Part| part.addresses().map(|it| Command::Set(it, Value::Unset));
        let mut subjects = vec![Command::Follow(None)];
        subjects.extend(settings(Part::Mix).chain(settings(Part::Master)));
        for track in &self.tracks {
            let (id, Some(other)) = (track.id, wanted.track(track.id)) else {
                continue;
            };
            subjects.push(Command::Relate(id, None));
            if track != other {
                subjects.extend([Command::Rename(id, String::new()), Command::Pass(id, None)]);
                subjects.extend(settings(Part::Track(id)));
                // The old edits come first, so that those that go make room for the new.
                let old = track.edits.all();
                let is_new = |edit: &&Edit| !old.iter().any(|it| has_same_stretch(it, edit));
                let edits = old.iter().chain(other.edits.all().iter().filter(is_new));
                subjects.extend(edits.map(|edit| Command::Edit(id, *edit)));
            }
        }
        let change = |subject: &Command| {
            let command = wanted.restoring(subject)?;
            (self.restoring(subject)? != command).then_some(command)
        };
        subjects.iter().filter_map(change).collect()
    }
}
