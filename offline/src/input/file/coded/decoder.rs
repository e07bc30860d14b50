//! The samples of a compressed file.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::Layout;
use super::codec::Codec;
use super::packets::Packets;
use crate::input::error::Fault;
use crate::input::file::Pick;
use crate::input::file::damage::Gaps;

/// Less than this between two packets is rounding.
const MIN_HOLE_FRAMES: i64 = 64;

/// Decodes packets and puts each at its own time, so that a pause or a damaged packet leaves a gap
/// and the rest of the track stays in step with the others.
pub(in crate::input::file) struct Decoder {
    layout: Layout,
    path: PathBuf,
    packets: Box<dyn Packets>,
    codec: Box<dyn Codec>,
    planes: Vec<Vec<f32>>,
    /// The frames in `planes`.
    held: Option<Range<i64>>,
    /// Whether any gap before those frames is damage, and not a pause in the recording.
    follows_loss: bool,
    /// The frame that reading straight on would ask for next.
    wanted: i64,
    pub gaps: Gaps,
}

impl Decoder {
    pub fn open(layout: &Layout, path: &Path) -> Result<Self, Fault> {
        Ok(Self {
            layout: layout.clone(),
            path: path.to_owned(),
            packets: layout.packets(path)?,
            codec: layout.coding.codec()?,
            planes: Vec::new(),
            held: None,
            follows_loss: false,
            wanted: layout.origin,
            gaps: Gaps::default(),
        })
    }

    pub fn fill(
        &mut self,
        from: u64,
        pick: Pick,
        left: &mut [f32],
        right: &mut [f32],
    ) -> Result<(), Fault> {
        let first = self.layout.origin + from as i64;
        if first != self.wanted && !left.is_empty() {
            self.seek(first)?;
        }
        let channels = match pick {
            Pick::One(channel) => [channel; 2],
            Pick::Both => [0, 1],
        };
        let mut done = 0;
        while done < left.len() {
            let held = self.decode_until(self.wanted)?;
            let is_gap = self.wanted < held.start;
            let until = if is_gap { held.start } else { held.end };
            let frames = until.abs_diff(self.wanted).min((left.len() - done) as u64) as usize;
            for (plane, channel) in [&mut *left, &mut *right].into_iter().zip(channels) {
                let Some(plane) = plane.get_mut(done..done + frames) else {
                    continue;
                };
                match self.planes.get(channel).filter(|_| !is_gap) {
                    Some(decoded) => plane
                        .copy_from_slice(&decoded[(self.wanted - held.start) as usize..][..frames]),
                    None => plane.fill(0.0),
                }
            }
            // Before time zero lies the silence that an edit list may ask for.
            if is_gap && self.follows_loss && self.wanted >= 0 {
                self.gaps
                    .add((self.wanted - self.layout.origin) as u64, frames as u64);
            }
            self.wanted += frames as i64;
            done += frames;
        }
        Ok(())
    }

    fn seek(&mut self, frame: i64) -> Result<(), Fault> {
        let from = frame - self.layout.coding.pre_roll_frames();
        if self
            .held
            .as_ref()
            .is_some_and(|held| held.start <= frame && from <= held.end)
        {
            self.wanted = frame;
            return Ok(());
        }
        if from <= 0 || !self.packets.seek(from) {
            self.packets = self.layout.packets(&self.path)?;
        }
        self.codec.reset();
        (self.held, self.wanted) = (None, frame);
        Ok(())
    }

    /// Decodes until `planes` holds this frame or later ones, and returns which it holds.
    fn decode_until(&mut self, frame: i64) -> Result<Range<i64>, Fault> {
        let mut has_failed = false;
        loop {
            if let Some(held) = self.held.clone().filter(|held| held.end > frame) {
                return Ok(held);
            }
            let Some(packet) = self.packets.next()? else {
                self.follows_loss = true;
                return Ok(self.held.insert(i64::MAX..i64::MAX).clone());
            };
            let stated = packet.span.start;
            // A packet's own span will not do here, since that includes any pause after it.
            let slack = match &self.held {
                Some(held) if self.packets.has_rounded_times() => (held.end - held.start).max(1),
                _ => 1,
            };
            let earlier_end = self.held.as_ref().map(|held| held.end);
            self.follows_loss = has_failed || !self.layout.is_complete;
            // What a codec keeps from before a hole would be taken for the start of what follows.
            let is_after_gap =
                earlier_end.is_some_and(|end| stated - end >= slack.max(MIN_HOLE_FRAMES));
            if is_after_gap && self.follows_loss {
                self.codec.reset();
            }
            let start = earlier_end
                .filter(|end| (end - stated).abs() < slack)
                .unwrap_or(stated);
            let frames = self.codec.decode(&packet, &mut self.planes);
            self.held = frames.map(|frames| start..start + frames as i64);
            if frames.is_none() {
                has_failed = true;
                self.codec.reset();
            }
        }
    }
}
