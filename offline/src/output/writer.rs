//! Streaming audio to a WAV or FLAC file.

use std::io;
use std::path::Path;

use super::flac::FlacEncoder;
use super::wave::WaveEncoder;
use super::{AudioSpec, Depth, OutputError, PendingFile};
use crate::handle::Handle;
use crate::resample::{Resampler, resampled_frames};

/// Long writes go in pieces of this many frames, to keep memory flat.
const PIECE_FRAMES: usize = 1024;

/// Streams audio to a file that appears only once it is finished. Dropping the writer abandons it.
///
/// It is [`Send`], and any number may be open at once, whatever the system's limit on open files.
#[must_use = "nothing reaches the destination until `finish`"]
pub struct AudioWriter {
    // Dropped in this order: Windows cannot remove a file that is open.
    sink: Sink,
    pending: PendingFile,
    resampler: Option<Resampler>,
    spec: AudioSpec,
    frames: u64,
}

impl AudioWriter {
    /// Starts a WAV or FLAC file, as the path's extension says. Its folder must exist.
    pub fn create(path: impl AsRef<Path>, spec: AudioSpec) -> Result<Self, OutputError> {
        let path = path.as_ref();
        let refuse = |cause: &str| OutputError::Unsupported {
            path: path.to_owned(),
            cause: cause.to_owned(),
        };
        let is_flac = match path
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase()
            .to_str()
        {
            Some("wav" | "wave") => false,
            Some("flac") if spec.depth == Depth::Float32 => {
                return Err(refuse(
                    "FLAC cannot hold floats; use 16 or 24 bits, or .wav",
                ));
            }
            Some("flac") => true,
            _ => return Err(refuse("the name must end in .wav or .flac")),
        };
        let resampler =
            Resampler::between(spec.sample_rate_hz, spec.file_rate_hz, spec.channel_count());
        let resampler = resampler.map_err(|cause| refuse(&cause))?;
        let pending = PendingFile::create(path)?;
        let encoder = Handle::for_writing(pending.hidden_path()).and_then(|handle| match is_flac {
            true => FlacEncoder::new(handle, spec)
                .map(Box::new)
                .map(Encoder::Flac),
            false => WaveEncoder::new(handle, spec).map(Encoder::Wave),
        });
        let encoder = encoder.map_err(|cause| pending.error(cause))?;
        let sink = Sink {
            encoder,
            interleaved: Vec::new(),
            frames: 0,
        };
        Ok(Self {
            sink,
            pending,
            resampler,
            spec,
            frames: 0,
        })
    }

    /// Appends audio. A mono file ignores `right`. Samples that are not finite become silence.
    ///
    /// # Panics
    ///
    /// If the file is stereo and `right` is shorter than `left`.
    pub fn write(&mut self, left: &[f32], right: &[f32]) -> Result<(), OutputError> {
        let right = &right[..if self.spec.channel_count() == 2 {
            left.len()
        } else {
            0
        }];
        self.frames += left.len() as u64;
        let result = match &mut self.resampler {
            None => self.sink.write(left, right),
            Some(resampler) => {
                resampler.push(left, right, |left, right| self.sink.write(left, right))
            }
        };
        result.map_err(|cause| self.pending.error(cause))
    }

    /// Completes the file and gives it its name.
    pub fn finish(self) -> Result<(), OutputError> {
        self.close()?.commit()
    }

    /// Completes the file but leaves it hidden, so that several can be committed together.
    pub fn close(mut self) -> Result<PendingFile, OutputError> {
        let result = self
            .drain_resampler()
            .and_then(|()| match self.sink.encoder {
                Encoder::Wave(encoder) => encoder.finish(),
                Encoder::Flac(encoder) => encoder.finish(),
            });
        result.map_err(|cause| self.pending.error(cause))?;
        Ok(self.pending)
    }

    fn drain_resampler(&mut self) -> io::Result<()> {
        let Some(resampler) = &mut self.resampler else {
            return Ok(());
        };
        let total = resampled_frames(
            self.frames,
            self.spec.sample_rate_hz,
            self.spec.file_rate_hz,
        );
        let silence = [0.0; PIECE_FRAMES];
        while self.sink.frames < total {
            resampler.push(&silence, &silence, |left, right| {
                let frames = (total - self.sink.frames).min(left.len() as u64) as usize;
                self.sink
                    .write(&left[..frames], &right[..frames.min(right.len())])
            })?;
        }
        Ok(())
    }
}

enum Encoder {
    Wave(WaveEncoder),
    Flac(Box<FlacEncoder>),
}

/// Interleaves audio at the file's rate for an encoder.
struct Sink {
    encoder: Encoder,
    interleaved: Vec<f32>,
    frames: u64,
}

impl Sink {
    /// `right` is empty for mono.
    fn write(&mut self, left: &[f32], right: &[f32]) -> io::Result<()> {
        let finite = |sample: f32| if sample.is_finite() { sample } else { 0.0 };
        let mut right = right.chunks(PIECE_FRAMES);
        for left in left.chunks(PIECE_FRAMES) {
            self.interleaved.clear();
            match right.next() {
                Some(right) => self.interleaved.extend(
                    left.iter()
                        .zip(right)
                        .flat_map(|(&l, &r)| [finite(l), finite(r)]),
                ),
                None => self.interleaved.extend(left.iter().copied().map(finite)),
            }
            match &mut self.encoder {
                Encoder::Wave(encoder) => encoder.write(&self.interleaved)?,
                Encoder::Flac(encoder) => encoder.write(&self.interleaved)?,
            }
            self.frames += left.len() as u64;
        }
        Ok(())
    }
}
