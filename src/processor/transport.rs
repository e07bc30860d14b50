//! Where in the song the processor is.

use super::Processor;
use crate::log::SongHop;
use crate::track::Track;

/// Positions pass through seconds or beats in some hosts, and come back rounded.
const SLACK_FRAMES: u64 = 2;

pub struct Transport {
    /// How far the song is ahead of the mixer's own beat, while it rolls.
    offset_frames: Option<i64>,
    /// The position that the host last gave.
    given: Option<i64>,
    has_rolled: bool,
    /// Whether the rounds have yet to be brought into step with the song.
    is_off_beat: bool,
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
            is_off_beat: false,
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
    /// fall where they would have from the start of the song, and otherwise only its rounds do. Returns whether the song has jumped.
    pub fn follow(&mut self, position: Option<i64>, takes_beat: bool) -> bool {
        // Some hosts give one position for every block, which is as good as none.
        let before = std::mem::replace(&mut self.transport.given, position);
        let position = position.filter(|_| position != before);
        self.transport.has_rolled |= before.is_some() && position.is_some();
        let expected = self.song_position();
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
            self.transport.is_off_beat = !takes_beat;
            self.align_limiter();
            self.tracks
                .iter_mut()
                .filter(|_| takes_beat)
                .for_each(Track::skip_spectrum);
        }
        has_jumped
    }

    pub(super) fn align_limiter(&mut self) {
        if let (Some(position), Some(finisher)) = (self.song_position(), &mut self.master.finisher)
        {
            finisher.look_ahead.align(position);
        }
    }

    /// Moves to the place in the pattern of rounds that the song has, so that spectra are taken at the same
    /// moments however it is played. Call it between hops.
    pub(super) fn take_rounds(&mut self) {
        if let Some(hop) = self
            .song_hop()
            .filter(|_| std::mem::take(&mut self.transport.is_off_beat))
        {
            self.clock.seek(
                hop.number
                    .wrapping_add(1)
                    .wrapping_mul(self.hop_frames() as i64),
            );
            self.tracks.iter_mut().for_each(Track::skip_spectrum);
        }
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

    /// The next frame's place in the song, while the transport rolls.
    pub fn song_position(&self) -> Option<i64> {
        Some(self.position.wrapping_add(self.transport.offset_frames?))
    }

    /// The hop of the song that is nearest to the last one that has ended.
    pub fn song_hop(&self) -> Option<SongHop> {
        let hop_frames = self.hop_frames() as i64;
        let position = self.song_position()?;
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
