//! Pauses that a file states apart from its packets, whose own times run on without a break.

use std::sync::Arc;

use super::packets::{Packet, Packets};
use crate::input::error::Fault;

/// From the frame `stored` on, the packets play `delay_frames` later than their own times say.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pause {
    pub stored: i64,
    pub delay_frames: i64,
}

/// The pauses of one stream. Each is later, and has a longer delay, than the one before.
#[derive(Clone, Debug, Default)]
pub(super) struct Pauses(Arc<[Pause]>);

impl FromIterator<Pause> for Pauses {
    /// Keeps those that move the audio later. A clock that steps back is not followed.
    fn from_iter<I: IntoIterator<Item = Pause>>(pauses: I) -> Self {
        let mut kept: Vec<Pause> = Vec::new();
        for pause in pauses {
            let (stored, delay) = kept
                .last()
                .map_or((0, 0), |it| (it.stored, it.delay_frames));
            if pause.stored > stored && pause.delay_frames > delay {
                kept.push(pause);
            }
        }
        Self(kept.into())
    }
}

impl Pauses {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// When a stored frame is played.
    pub fn played(&self, stored: i64) -> i64 {
        let before = &self.0[..self.0.partition_point(|pause| pause.stored <= stored)];
        stored + before.last().map_or(0, |pause| pause.delay_frames)
    }

    /// The stored frame that is played at a time, or the first after it if that is in a pause.
    fn stored(&self, played: i64) -> i64 {
        let has_ended = |pause: &Pause| pause.stored + pause.delay_frames <= played;
        let (before, after) = self.0.split_at(self.0.partition_point(has_ended));
        let stored = played - before.last().map_or(0, |pause| pause.delay_frames);
        after.first().map_or(stored, |next| stored.min(next.stored))
    }

    /// The same packets, at the times at which they are played.
    pub fn put_into(&self, packets: impl Packets + 'static) -> Box<dyn Packets> {
        Box::new(Paused {
            packets,
            pauses: self.clone(),
        })
    }
}

struct Paused<P> {
    packets: P,
    pauses: Pauses,
}

impl<P: Packets> Packets for Paused<P> {
    fn next(&mut self) -> Result<Option<Packet>, Fault> {
        let delay = |packet: Packet| {
            let start = self.pauses.played(packet.span.start);
            Packet {
                span: start..start + (packet.span.end - packet.span.start),
                ..packet
            }
        };
        Ok(self.packets.next()?.map(delay))
    }

    fn seek(&mut self, frame: i64) -> bool {
        self.packets.seek(self.pauses.stored(frame))
    }

    fn has_rounded_times(&self) -> bool {
        self.packets.has_rounded_times()
    }
}
