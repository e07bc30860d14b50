//! What the first pass heard of one track, ten times a second.

use std::ops::Range;

use mixwright::units::{lufs_to_power, power_to_db, power_to_lufs};
use mixwright::{Noise, Performance};

pub const NOTES_PER_S: usize = 10;
/// The engine takes up to this long to believe in a sound. By then it is well under way.
const BELIEF_NOTES: usize = 15 * NOTES_PER_S;
/// What came before at this share of the power that followed was the same sound.
const SAME_SOUND: f32 = 0.16;
const OPENING_NOTES: usize = 3 * NOTES_PER_S;
/// A line-up tone is known within this long.
const TONE_NOTES: usize = 4 * NOTES_PER_S;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Rest,
    Playing,
    /// Hum or hiss.
    Floor,
    /// A line-up tone or time code.
    Signal,
}

/// Four bytes, since an hour has 36,000 of them.
#[derive(Clone, Copy)]
struct Note {
    centi_lufs: i16,
    kind: Kind,
}

#[derive(Clone, Default)]
pub struct Notes(Vec<Note>);

impl Notes {
    pub fn add(&mut self, heard: &Performance) {
        let kind = match heard.noise {
            Some(Noise::Tone | Noise::Timecode) => Kind::Signal,
            Some(_) => Kind::Floor,
            None if heard.is_performing => Kind::Playing,
            None => Kind::Rest,
        };
        let centi_lufs = (100.0 * power_to_lufs(heard.power)) as i16;
        self.0.push(Note { centi_lufs, kind });
    }

    /// Corrects, with hindsight, the stretches in which the engine was still making up its mind.
    pub fn reconsider(&mut self) {
        for at in 1..self.len() {
            let (kind, is_start) = (self.0[at].kind, self.0[at].kind != self.0[at - 1].kind);
            if is_start && kind == Kind::Signal {
                let power = self.power(at);
                let is_tone = |before: &usize| power_to_db(self.power(*before) / power).abs() < 3.0;
                let steady = (at.saturating_sub(TONE_NOTES)..at)
                    .rev()
                    .take_while(is_tone)
                    .count();
                // The meter took a few notes to fill.
                let start = (at - steady).saturating_sub(4);
                self.0[start..at]
                    .iter_mut()
                    .for_each(|note| note.kind = kind);
            }
        }
        let is_entry = |at: &usize| self.is_playing(*at) && !self.is_playing(at - 1);
        for at in (1..self.len()).filter(is_entry).collect::<Vec<_>>() {
            let opening = (at..self.len())
                .filter(|at| self.is_playing(*at))
                .take(OPENING_NOTES);
            let (sum, count) = opening.fold((0.0, 0.0), |(sum, count), at| {
                (sum + self.power(at), count + 1.0)
            });
            for before in at.saturating_sub(BELIEF_NOTES)..at {
                if self.0[before].kind == Kind::Rest
                    && self.power(before) > SAME_SOUND * sum / count
                {
                    self.0[before].kind = Kind::Playing;
                }
            }
        }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn power(&self, at: usize) -> f32 {
        lufs_to_power(f32::from(self.0[at].centi_lufs) / 100.0)
    }

    pub fn is_playing(&self, at: usize) -> bool {
        self.0[at].kind == Kind::Playing
    }

    pub fn plays_within(&self, notes: Range<usize>) -> bool {
        self.0
            .iter()
            .take(notes.end)
            .skip(notes.start)
            .any(|note| note.kind == Kind::Playing)
    }

    /// Whether it holds a line-up tone or time code.
    pub fn is_signal(&self, at: usize) -> bool {
        self.0.get(at).is_some_and(|note| note.kind == Kind::Signal)
    }
}
