//! Compressed files: where their audio starts and ends, and its samples.

use std::ops::Range;
use std::path::Path;

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_MP3};

use super::bytes::{Bytes, after};
use super::packets::{Packets, guarded};
use super::sniff::Container;
use super::{AudioFile, Pick, Storage, Tags, cut_short_warning, mp4};
use crate::input::error::Fault;
use crate::output::OWN_MIX_COMMENT;

/// LAME's 576 frames and the 529 of every decoder.
const USUAL_MP3_DELAY: i64 = 1105;
/// The least that an AAC encoder can add, and what ffmpeg's does.
const USUAL_AAC_DELAY: i64 = 1024;
/// After a seek, a lossy decoder needs a few packets before its output is right.
const PRE_ROLL_FRAMES: i64 = 2048;
/// Noise has MPEG sync words in it too, but its "frames" cover less of the file than one part in this.
const MIN_MPEG_COVERAGE: u64 = 5;
/// Our comment is in the first metadata blocks of a FLAC file.
const COMMENT_SEARCH_BYTES: u64 = 1024;

/// How to find a compressed file's audio.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    container: Container,
    range: Range<u64>,
    /// The time of the first frame after the encoder's delay, on the container's clock.
    origin: i64,
}

/// What a file claims about its audio, on the container's clock.
pub(super) struct Timing {
    pub origin: i64,
    pub end: Option<i64>,
    /// The file does not state its encoder's delay, so `origin` is the usual one.
    pub is_guess: bool,
}

pub(super) fn probe(bytes: &mut Bytes, container: Container) -> Result<AudioFile, Fault> {
    let mut layout = Layout {
        container,
        range: bytes.range.clone(),
        origin: 0,
    };
    let (mut packets, _) = layout.packets(&bytes.path)?;
    let timing = match container {
        Container::Mp4 => mp4::timing(bytes, &packets)?,
        _ => stated_timing(&packets, container),
    };
    let last = layout.find_end(&bytes.path, &mut packets, timing.end)?;
    // Joined MP3s keep the first one's header, so there the packets have the last word.
    let is_joined = |end: &i64| container == Container::Mpeg && last > end + 2 * PRE_ROLL_FRAMES;
    let end = timing.end.filter(|end| !is_joined(end)).unwrap_or(last);
    let frames = (end.min(last) - timing.origin).max(0) as u64;
    layout.origin = timing.origin;

    let guess = "does not state its encoder's delay; the usual one is removed, so it may be a few milliseconds out";
    let head = bytes.at(0, COMMENT_SEARCH_BYTES)?;
    Ok(AudioFile {
        path: bytes.path.clone(),
        sample_rate_hz: packets.sample_rate_hz,
        channels: packets
            .parameters
            .channels
            .as_ref()
            .map_or(0, |channels| channels.count()),
        frames,
        tags: Tags {
            is_own_mix: container == Container::Flac
                && after(&head, OWN_MIX_COMMENT.as_bytes()).is_some(),
            has_video: packets.has_video(),
            ..Tags::default()
        },
        warning: (last < end)
            .then(|| cut_short_warning(frames, packets.sample_rate_hz))
            .or_else(|| timing.is_guess.then(|| guess.to_owned())),
        storage: Storage::Coded(layout),
    })
}

fn stated_timing(packets: &Packets, container: Container) -> Timing {
    let track = &packets.track;
    let states_delay = track.delay.is_some_and(|delay| delay > 0);
    let usual_delay = match packets.parameters.codec {
        CODEC_ID_MP3 if !states_delay => Some(USUAL_MP3_DELAY),
        CODEC_ID_AAC if !states_delay => Some(USUAL_AAC_DELAY),
        _ => None,
    };
    // An Ogg stream that was cut from a longer one does not start at zero.
    let start = packets.to_frames(track.start_ts.get().max(0).into());
    // With no header to say, the length of a bare stream is only an estimate.
    let is_estimate = matches!(container, Container::Mpeg | Container::Adts) && !states_delay;
    let frames = track
        .num_frames
        .filter(|&frames| frames > 0 && !is_estimate);
    Timing {
        origin: start + usual_delay.unwrap_or(0),
        end: frames.map(|frames| start + packets.to_frames(frames.into())),
        is_guess: usual_delay.is_some(),
    }
}

impl Layout {
    pub fn open(&self, path: &Path) -> Result<Decoder, Fault> {
        let (packets, codec) = self.packets(path)?;
        Ok(Decoder {
            layout: self.clone(),
            path: path.to_owned(),
            packets,
            codec,
            planes: Vec::new(),
            held: None,
            wanted: self.origin,
            lost_frames: 0,
        })
    }

    fn packets(&self, path: &Path) -> Result<(Packets, Box<dyn AudioDecoder>), Fault> {
        Packets::open(Bytes::open_range(path, self.range.clone())?, self.container)
    }

    /// Where the last packet ends. A look at the claimed end is enough for a file that is whole.
    /// Otherwise this walks all the packets, without decoding them.
    fn find_end(
        &self,
        path: &Path,
        packets: &mut Packets,
        claimed: Option<i64>,
    ) -> Result<i64, Fault> {
        if let Some(claimed) = claimed.filter(|_| self.container != Container::Mpeg) {
            if packets.seek((claimed - PRE_ROLL_FRAMES).max(0))
                && let (end, _) = walk(packets)?
                && end >= claimed
            {
                return Ok(end);
            }
            *packets = self.packets(path)?.0;
        }
        let (end, packet_bytes) = walk(packets)?;
        let is_bare = matches!(self.container, Container::Mpeg | Container::Adts);
        if is_bare && packet_bytes * MIN_MPEG_COVERAGE < self.range.end - self.range.start {
            return Err(Fault::NotAudio);
        }
        Ok(end)
    }
}

/// Returns where the remaining packets end, and their size in bytes.
fn walk(packets: &mut Packets) -> Result<(i64, u64), Fault> {
    let (mut end, mut bytes) = (0, 0);
    while let Some(packet) = packets.next()? {
        end = packets.span(&packet).end;
        bytes += packet.data.len() as u64;
    }
    Ok((end, bytes))
}

/// Decodes packets and puts each at its own time, so that a damaged one leaves a gap and the rest
/// of the track stays in step with the others.
pub(super) struct Decoder {
    layout: Layout,
    path: std::path::PathBuf,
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
