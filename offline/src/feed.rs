//! All the tracks of a recording in step, decoded ahead of the engine on other threads.

use std::thread;

use mixwright::{Channels, Input, Mixer};
use rayon::prelude::*;

use crate::input::{Recording, Track, TrackReader};
use crate::progress::Tally;
use crate::relay::{End, join, relay};
use crate::{MixError, Progress};

/// The mixer's status is logged this many hops apart, so blocks are cut to fit.
pub(crate) const HOPS_PER_LOG: usize = 10;
/// Blocks get shorter where they would hold more samples, so that wide sessions need no more memory.
const MOST_SAMPLES: usize = 1 << 20;

/// A recording, and how it is cut into blocks.
#[derive(Clone, Copy)]
pub(crate) struct Feed<'a> {
    pub tracks: &'a [Track],
    pub sample_rate_hz: u32,
    pub frames: u64,
    pub block_frames: usize,
    /// How many frames early each track is played. Those that it lacks are not moved.
    advances: &'a [usize],
}

/// A stretch of every track.
pub(crate) struct Block {
    /// The first frame's place in the recording.
    pub start: u64,
    pub frames: usize,
    tracks: Vec<[Vec<f32>; 2]>,
}

impl Block {
    pub fn inputs(&self) -> Vec<Input<'_>> {
        let sides = self.tracks.iter();
        sides
            .map(|[left, right]| Input::stereo(left, right))
            .collect()
    }
}

impl<'a> Feed<'a> {
    /// The feed, and a mixer that fits it.
    pub fn new(recording: &'a Recording, sample_rate_hz: u32) -> Result<(Self, Mixer), MixError> {
        let channels: Vec<Channels> = recording.tracks.iter().map(Track::channels).collect();
        let mixer = Mixer::new(sample_rate_hz as f32, &channels)?;
        let fits = |frames: &usize| 2 * frames * channels.len() <= MOST_SAMPLES;
        let sizes = [1, 2, 5].map(|parts| HOPS_PER_LOG / parts * mixer.hop_frames());
        let feed = Self {
            tracks: &recording.tracks,
            sample_rate_hz,
            frames: recording.frames_at(sample_rate_hz),
            advances: &[],
            block_frames: sizes.into_iter().find(fits).unwrap_or(mixer.hop_frames()),
        };
        Ok((feed, mixer))
    }

    /// The same feed, with each track played so many frames early.
    pub fn advanced(self, advances: &'a [usize]) -> Self {
        Self { advances, ..self }
    }

    /// Gives every block to `consume`, in order. Returns warnings of any damage met on the way.
    pub fn play(
        &self,
        step: &'static str,
        progress: Progress,
        mut consume: impl FnMut(&Block) -> Result<(), MixError>,
    ) -> Result<Vec<String>, MixError> {
        let tally = Tally::new(progress, step, self.frames);
        thread::scope(|scope| {
            let (filler, emptier) = relay(|| Block {
                start: 0,
                frames: 0,
                tracks: vec![Default::default(); self.tracks.len()],
            });
            let decoder = scope.spawn(|| self.decode(filler));
            while let Some(block) = emptier.take() {
                tally.add(block.frames)?;
                consume(&block)?;
                emptier.pass(block);
            }
            join(decoder)
        })
    }

    /// The first of two passes: lets `mixer` hear everything.
    pub fn listen(&self, mixer: &mut Mixer, progress: Progress) -> Result<(), MixError> {
        let listen = |block: &Block| {
            mixer.listen(&block.inputs(), block.frames);
            Ok(())
        };
        self.play("Listening", progress, listen).map(drop)
    }

    fn decode(&self, relay: End<Block>) -> Result<Vec<String>, MixError> {
        let open = |track: &Track| track.open(self.sample_rate_hz);
        let mut readers: Vec<_> = self.tracks.iter().map(open).collect::<Result<_, _>>()?;
        for (reader, &frames) in readers.iter_mut().zip(self.advances) {
            reader.read(&mut vec![0.0; frames], &mut vec![0.0; frames])?;
        }
        for start in (0..self.frames).step_by(self.block_frames) {
            let Some(mut block) = relay.take() else { break };
            let frames = (self.frames - start).min(self.block_frames as u64) as usize;
            (block.start, block.frames) = (start, frames);
            (&mut readers, &mut block.tracks, self.tracks)
                .into_par_iter()
                .try_for_each(|(reader, [left, right], track)| {
                    left.resize(frames, 0.0);
                    right.resize(frames * (track.channel_count() - 1), 0.0);
                    reader.read(left, right).map(drop)
                })?;
            relay.pass(block);
        }
        Ok(readers.iter().flat_map(TrackReader::warnings).collect())
    }
}
