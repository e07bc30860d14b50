//! Where in the song the processor is.

use super::Processor;
use crate::log::SongHop;

/// Positions pass through seconds or beats in some hosts, and come back rounded.
const SLACK_FRAMES: u64 = 2;

pub struct Transport {
    /// How far the song is ahead of the mixer's own beat, while it rolls.
    offset_frames: Option<i64>,
    /// The position that the host last gave.
    given: Option<i64>,
    has_rolled: bool,
    /// Whether the song has run unbroken since this hop began.
    pub(super) is_hop_whole: bool,
}

impl Default for Transport {
    /// With no host, the song starts with the audio.
    fn default() -> Self {
        Self {
            offset_frames: Some(0),
            given: None,
            has_rolled: false,
            is_hop_whole: true,
        }
    }
}

impl Transport {
    pub fn rewind(&mut self) {
        *self = Self {
            has_rolled: self.has_rolled,
            ..Self::default()
        };
    }
}

impl Processor {
    /// Follows the host's transport, which is at `position` if it rolls. If it `takes_beat`, its hops
    /// fall where they would have from the start of the song. Returns whether the song has jumped.
    pub fn follow(&mut self, position: Option<i64>, takes_beat: bool) -> bool {
        // Some hosts give one position for every block, which is as good as none.
        let before = std::mem::replace(&mut self.transport.given, position);
        let position = position.filter(|_| position != before);
        self.transport.has_rolled |= before.is_some() && position.is_some();
        let expected = (self.transport.offset_frames).map(|it| self.position.wrapping_add(it));
        let has_jumped = match (position, expected) {
            (Some(position), Some(expected)) => position.abs_diff(expected) > SLACK_FRAMES,
            (position, expected) => position != expected,
        };
        if has_jumped {
            let was_between_hops = self.clock.position().frame == 0;
            if let Some(position) = position.filter(|_| takes_beat) {
                self.clock.seek(position);
                self.position = position;
            }
            self.transport.offset_frames = position.map(|it| it.wrapping_sub(self.position));
            self.transport.is_hop_whole = was_between_hops && self.clock.position().frame == 0;
        }
        has_jumped
    }

    /// Whether the host's transport rolls.
    pub fn is_rolling(&self) -> bool {
        self.transport.offset_frames.is_some()
    }

    /// Whether what is heard now is the song: the transport rolls, or the host has none that does.
    pub fn has_song(&self) -> bool {
        self.is_rolling() || !self.transport.has_rolled
    }

    /// Where in the song it is, while the transport rolls.
    pub fn playhead_s(&self) -> Option<f32> {
        Some(self.song_hop()?.next_end_s())
    }

    /// The hop of the song that is nearest to the last one that has ended.
    pub fn song_hop(&self) -> Option<SongHop> {
        let hop_frames = self.hop_frames() as i64;
        let position = self.position.wrapping_add(self.transport.offset_frames?);
        let into_hop = self.clock.position().frame as i64 % hop_frames;
        Some(SongHop {
            number: position
                .wrapping_add(hop_frames / 2 - into_hop)
                .div_euclid(hop_frames)
                - 1,
            is_whole: self.transport.is_hop_whole,
        })
    }
}
