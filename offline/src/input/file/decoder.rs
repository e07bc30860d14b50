//! The samples of a compressed file.

use std::ops::Range;
use std::path::{Path, PathBuf};

use symphonia::core::codecs::audio::AudioDecoder;

use super::Pick;
use super::coded::Layout;
use super::packets::{Packets, guarded};
use super::sniff::Container;
use crate::input::error::Fault;

/// After a seek, a lossy decoder needs a few packets before its output is right.
const PRE_ROLL_FRAMES: i64 = 2048;

/// Decodes packets and puts each at its own time, so that a damaged one leaves a gap and the rest
/// of the track stays in step with the others.
pub(super) struct Decoder {
    layout: Layout,
    path: PathBuf,
    packets: Packets,
    codec: Box<dyn AudioDecoder>,
    planes: Vec<Vec<f32>>,
    /// The frames in `planes`.
    held: Option<Range<i64>>,
    /// The frame that reading straight on would ask for next.
    wanted: i64,
    pub lost_frames: u64,
}

impl Decoder {
    pub fn open(layout: &Layout, path: &Path) -> Result<Self, Fault> {
        let (packets, codec) = layout.packets(path)?;
        Ok(Self {
            layout: layout.clone(),
            path: path.to_owned(),
            packets,
            codec,
            planes: Vec::new(),
            held: None,
            wanted: layout.origin,
            lost_frames: 0,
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
            if is_gap && self.wanted >= 0 {
                self.lost_frames += frames as u64;
            }
            self.wanted += frames as i64;
            done += frames;
        }
        Ok(())
    }

    fn seek(&mut self, frame: i64) -> Result<(), Fault> {
        if frame <= PRE_ROLL_FRAMES || !self.packets.seek(frame - PRE_ROLL_FRAMES) {
            self.packets = self.layout.packets(&self.path)?.0;
        }
        self.codec.reset();
        (self.held, self.wanted) = (None, frame);
        Ok(())
    }

    /// Decodes until `planes` holds this frame or later ones, and returns which it holds.
    fn decode_until(&mut self, frame: i64) -> Result<Range<i64>, Fault> {
        loop {
            if let Some(held) = self.held.clone().filter(|held| held.end > frame) {
                return Ok(held);
            }
            let Some(packet) = self.packets.next()? else {
                return Ok(self.held.insert(i64::MAX..i64::MAX).clone());
            };
            let decoded = guarded(|| {
                let audio = self.codec.decode(&packet)?;
                audio.copy_to_vecs_planar(&mut self.planes);
                Ok(audio.frames() as i64)
            });
            let stated = self.packets.span(&packet).start;
            self.held = decoded.ok().map(|frames| {
                // Phones and screen recorders round an MP4's times, and obeying them would click.
                let is_near = |end: &i64| {
                    self.layout.container == Container::Mp4 && (end - stated).abs() < frames
                };
                let start = self
                    .held
                    .as_ref()
                    .map(|held| held.end)
                    .filter(is_near)
                    .unwrap_or(stated);
                start..start + frames
            });
        }
    }
}
