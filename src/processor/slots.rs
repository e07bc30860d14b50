//! Which track lies in which lanes of which bank.
//!
//! A bank costs as much for one track as for four. So tracks take their slots in the order in which
//! they first sound, and a few inputs cost the same wherever they are plugged in. A track moves at its
//! first sample, when there is nothing yet in its filters.

use std::ops::Range;
use std::slice::Chunks;

use crate::audio::Input;
use crate::dsp::frame::PAIRS;

pub struct Slots {
    /// The track in each slot, and the slot of each track.
    tracks: Vec<usize>,
    slots: Vec<usize>,
    /// The tracks in the first so many slots have sounded, and stay where they are.
    taken: usize,
}

impl Slots {
    pub fn new(track_count: usize) -> Self {
        Self {
            tracks: (0..track_count).collect(),
            slots: (0..track_count).collect(),
            taken: 0,
        }
    }

    /// Puts every track back in its own place, as if none had sounded.
    pub fn clear(&mut self) {
        self.tracks.sort_unstable();
        self.slots.sort_unstable();
        self.taken = 0;
    }

    /// Each track's slot, which counts the pairs of all the banks.
    pub fn of_tracks(&self) -> &[usize] {
        &self.slots
    }

    /// The tracks of each bank.
    pub fn banks(&self) -> Chunks<'_, usize> {
        self.tracks.chunks(PAIRS)
    }

    /// How many banks hold a track that has sounded.
    pub fn banks_in_use(&self) -> usize {
        self.taken.div_ceil(PAIRS)
    }

    /// Places the tracks that first sound where `chunk` starts, and tells `moved` of each track that
    /// has a new slot. Returns as much of the chunk as passes before another will sound.
    ///
    /// Of tracks that start together the voices come first, so that few banks need their stages.
    #[inline(always)]
    pub fn admit(
        &mut self,
        inputs: &[Input],
        mut chunk: Range<usize>,
        is_voice: impl Fn(usize) -> bool,
        mut moved: impl FnMut(usize, usize),
    ) -> Range<usize> {
        let count = inputs.len().min(self.slots.len());
        if self.taken == self.slots.len() {
            return chunk;
        }
        let turn = |is_for_voices| (0..count).map(move |track| (track, is_for_voices));
        for (track, is_for_voices) in turn(true).chain(turn(false)) {
            let (slot, vacant) = (self.slots[track], self.taken);
            if slot < vacant || is_voice(track) != is_for_voices {
                continue;
            }
            match inputs[track].first_sound(chunk.clone()) {
                None => {}
                Some(0) => {
                    let other = self.tracks[vacant];
                    self.taken += 1;
                    if other != track {
                        self.tracks.swap(slot, vacant);
                        self.slots.swap(track, other);
                        moved(track, vacant);
                        moved(other, slot);
                    }
                }
                Some(frames) => chunk.end = chunk.start + frames,
            }
        }
        chunk
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn four_inputs_share_one_bank_wherever_they_are_and_whenever_they_start() {
        let starting_at = |start| Vec::from_iter((0..100).map(|n| f32::from(n >= start)));
        let mut tracks = vec![vec![-0.0; 100]; 32];
        for (track, start) in [(31, 0), (4, 60), (17, 10), (9, 10)] {
            tracks[track] = starting_at(start);
        }
        let inputs = Vec::from_iter(tracks.iter().map(|track| Input::stereo(&[], track)));
        let (mut slots, mut told, mut ends) = (Slots::new(32), Vec::from_iter(0..32), vec![0]);
        while let Some(&start @ ..100) = ends.last() {
            ends.push(
                slots
                    .admit(
                        &inputs,
                        start..100,
                        |track| track == 17,
                        |track, slot| told[track] = slot,
                    )
                    .end,
            );
        }
        assert_eq!(ends, [0, 10, 60, 100]);
        assert_eq!(slots.banks().next().unwrap(), [31, 17, 9, 4]);
        assert_eq!((slots.banks_in_use(), slots.of_tracks()), (1, &told[..]));
    }
}
