//! The user's changes to one track's level, each for a part of the song.

use serde::{Deserialize, Serialize};

use crate::dsp::smoothing::{ease, fraction};
use crate::settings::OFFSET_DB;

/// An edit is fully in at its start and until its end, and fades for this long outside them.
const FADE_S: f32 = 0.1;

/// A gain between two places in the song. These names are in users' projects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Edit {
    /// Where it starts on the host's timeline.
    pub start_s: f32,
    /// Where it ends.
    pub end_s: f32,
    /// What it adds to the track's gain.
    pub gain_db: f32,
}

/// One track's edits. Where they overlap, they add up. They have a fixed size, so that an audio thread
/// can copy them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<Edit>", into = "Vec<Edit>")]
pub struct Edits {
    slots: [Edit; Self::MOST],
    count: usize,
}

impl Edits {
    /// How many a track can have.
    pub const MOST: usize = 128;

    /// All of them, the oldest first.
    pub fn all(&self) -> &[Edit] {
        &self.slots[..self.count]
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Adds an `edit`, in place of any for the same stretch. One with no gain only removes that.
    /// Returns whether there was room for it.
    pub fn set(&mut self, edit: Edit) -> bool {
        let is_same = |other: &Edit| (other.start_s, other.end_s) == (edit.start_s, edit.end_s);
        if let Some(at) = self.all().iter().position(is_same) {
            self.slots.copy_within(at + 1..self.count, at);
            self.count -= 1;
            self.slots[self.count] = Edit::default();
        }
        if !(edit.start_s < edit.end_s && edit.gain_db.abs() > 0.0) {
            return true;
        }
        let Some(slot) = self.slots.get_mut(self.count) else {
            return false;
        };
        let gain_db = edit.gain_db.clamp(*OFFSET_DB.start(), *OFFSET_DB.end());
        *slot = Edit { gain_db, ..edit };
        self.count += 1;
        true
    }

    /// Their gain at one place in the song. However many overlap, it stays within an offset's range.
    pub fn gain_db(&self, at_s: f32) -> f32 {
        let share = |edit: &Edit| {
            let arrived = |border_s: f32| ease(fraction(at_s - border_s, -FADE_S, 0.0));
            arrived(edit.start_s) - arrived(edit.end_s + FADE_S)
        };
        let gains_db = self.all().iter().map(|edit| edit.gain_db * share(edit));
        (gains_db.fold(0.0, |sum: f32, db| sum + db)).clamp(*OFFSET_DB.start(), *OFFSET_DB.end())
    }
}

impl Default for Edits {
    fn default() -> Self {
        Self {
            slots: [Edit::default(); Self::MOST],
            count: 0,
        }
    }
}

impl From<Vec<Edit>> for Edits {
    fn from(list: Vec<Edit>) -> Self {
        let mut edits = Self::default();
        for edit in list {
            edits.set(edit);
        }
        edits
    }
}

impl From<Edits> for Vec<Edit> {
    fn from(edits: Edits) -> Self {
        edits.all().to_vec()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edit(start_s: f32, end_s: f32, gain_db: f32) -> Edit {
        Edit {
            start_s,
            end_s,
            gain_db,
        }
    }

    #[test]
    fn edits_hold_inside_their_stretches_and_add_up() {
        let edits = Edits::from(vec![edit(10.0, 20.0, 3.0), edit(15.0, 30.0, -1.0)]);
        let gains_db = [9.8, 10.0, 15.0, 20.0, 20.2, 30.2].map(|at_s| edits.gain_db(at_s));
        for (gain_db, wanted_db) in gains_db.into_iter().zip([0.0, 3.0, 2.0, 2.0, -1.0, 0.0]) {
            assert!((gain_db - wanted_db).abs() < 1e-3, "{gains_db:?}");
        }
    }

    #[test]
    fn an_edit_of_the_same_stretch_replaces_the_last() {
        let mut edits = Edits::from(vec![edit(1.0, 2.0, 3.0), edit(1.0, 2.0, 5.0)]);
        assert_eq!(edits.all(), [edit(1.0, 2.0, 5.0)]);
        edits.set(edit(1.0, 2.0, 0.0));
        assert_eq!(edits, Edits::default());
    }

    #[test]
    fn damaged_edits_cannot_blast() {
        let mut list = vec![edit(f32::NAN, 2.0, 3.0), edit(1.0, 2.0, f32::NAN)];
        list.extend((0..200).map(|end| edit(0.0, 5.0 + end as f32, 1e9)));
        let edits = Edits::from(list);
        assert_eq!(
            (edits.all().len(), edits.gain_db(1.5)),
            (Edits::MOST, *OFFSET_DB.end())
        );
    }
}
