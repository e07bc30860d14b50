//! Writing WAV, which becomes RF64 (EBU Tech 3306) if it outgrows 4 GiB.

use std::io::{self, Seek, SeekFrom, Write};

use super::quantise::Quantiser;
use super::{AudioSpec, Depth};
use crate::handle::Handle;

/// Large enough to make the system call cheap, and small enough for a thousand stems at once.
const BUFFER_BYTES: usize = 32 << 10;
const TAG_INTEGER: u16 = 1;
const TAG_FLOAT: u16 = 3;

pub(super) struct WaveEncoder {
    handle: Handle,
    spec: AudioSpec,
    quantiser: Quantiser,
    buffer: Vec<u8>,
    data_bytes: u64,
}

impl WaveEncoder {
    pub fn new(mut handle: Handle, spec: AudioSpec) -> io::Result<Self> {
        handle.write_all(&header(spec, 0))?;
        Ok(Self {
            handle,
            spec,
            quantiser: Quantiser::new(spec.depth.bits()),
            buffer: Vec::new(),
            data_bytes: 0,
        })
    }

    pub fn write(&mut self, interleaved: &[f32]) -> io::Result<()> {
        let mut quantise = |sample| self.quantiser.quantise(sample).to_le_bytes();
        match self.spec.depth {
            Depth::Int16 => append(&mut self.buffer, interleaved, |sample| {
                let [a, b, ..] = quantise(sample);
                [a, b]
            }),
            Depth::Int24 => append(&mut self.buffer, interleaved, |sample| {
                let [a, b, c, _] = quantise(sample);
                [a, b, c]
            }),
            Depth::Float32 => append(&mut self.buffer, interleaved, f32::to_le_bytes),
        }
        if self.buffer.len() >= BUFFER_BYTES {
            self.flush()
        } else {
            Ok(())
        }
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        if self.data_bytes % 2 == 1 {
            self.handle.write_all(&[0])?;
        }
        self.handle.seek(SeekFrom::Start(0))?;
        self.handle.write_all(&header(self.spec, self.data_bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.handle.write_all(&self.buffer)?;
        self.data_bytes += self.buffer.len() as u64;
        self.buffer.clear();
        Ok(())
    }
}

fn append<const N: usize>(
    buffer: &mut Vec<u8>,
    samples: &[f32],
    mut encode: impl FnMut(f32) -> [u8; N],
) {
    let start = buffer.len();
    buffer.resize(start + N * samples.len(), 0);
    for (to, &sample) in buffer[start..].as_chunks_mut().0.iter_mut().zip(samples) {
        *to = encode(sample);
    }
}

/// Everything before the samples. Its length does not depend on `data_bytes`: a junk chunk holds
/// the place of RF64's long sizes.
fn header(spec: AudioSpec, data_bytes: u64) -> Vec<u8> {
    const SIZES_BYTES: usize = 28;
    let frames = data_bytes / u64::from(frame_bytes(spec));
    let description = description(spec, frames);
    let riff_bytes =
        (4 + 8 + SIZES_BYTES + description.len() + 8) as u64 + data_bytes.next_multiple_of(2);
    let (id, riff_size, sizes, data_size) = match u32::try_from(riff_bytes) {
        Ok(riff_size) => (
            b"RIFF",
            riff_size,
            chunk(b"JUNK", &[0; SIZES_BYTES]),
            data_bytes as u32,
        ),
        Err(_) => {
            let sizes = [riff_bytes, data_bytes, frames, 0].map(u64::to_le_bytes);
            (
                b"RF64",
                u32::MAX,
                chunk(b"ds64", &sizes.as_flattened()[..SIZES_BYTES]),
                u32::MAX,
            )
        }
    };
    [
        id,
        &riff_size.to_le_bytes(),
        b"WAVE",
        &sizes[..],
        &description,
        b"data",
        &data_size.to_le_bytes(),
    ]
    .concat()
}

/// The chunks that describe the samples.
fn description(spec: AudioSpec, frames: u64) -> Vec<u8> {
    let is_float = spec.depth == Depth::Float32;
    let mut format = [
        &if is_float { TAG_FLOAT } else { TAG_INTEGER }.to_le_bytes()[..],
        &(spec.channel_count() as u16).to_le_bytes(),
        &spec.file_rate_hz.to_le_bytes(),
        &(spec.file_rate_hz * u32::from(frame_bytes(spec))).to_le_bytes(),
        &frame_bytes(spec).to_le_bytes(),
        &spec.depth.bits().to_le_bytes(),
    ]
    .concat();
    let mut others = Vec::new();
    // Every format but plain integers must state the size of its extension, and its length.
    if is_float {
        format.extend([0, 0]);
        others.extend(chunk(
            b"fact",
            &u32::try_from(frames).unwrap_or(u32::MAX).to_le_bytes(),
        ));
    }
    if let Some(mark) = spec.mark {
        others.extend(chunk(b"LIST", &comment_list(mark.comment())));
    }
    [chunk(b"fmt ", &format), others].concat()
}

/// The body of a `LIST` chunk that holds only this comment.
pub(super) fn comment_list(comment: &str) -> Vec<u8> {
    let comment = chunk(b"ICMT", &[comment.as_bytes(), &[0]].concat());
    [b"INFO", &comment[..]].concat()
}

fn frame_bytes(spec: AudioSpec) -> u16 {
    spec.channel_count() as u16 * spec.depth.bits() / 8
}

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [
        id,
        &(body.len() as u32).to_le_bytes(),
        body,
        &[0][..body.len() % 2],
    ]
    .concat()
}

#[cfg(test)]
mod tests {
    use mixwright::Channels;

    use super::*;
    use crate::input::Recording;

    /// The samples are a hole, which takes no room on a Unix file system.
    #[cfg(unix)]
    #[test]
    fn a_file_becomes_rf64_when_it_outgrows_riff() {
        for (frames, id) in [(700_000_000, b"RIFF"), (800_000_000, b"RF64")] {
            let header = header(AudioSpec::new(48_000, Channels::Stereo), 6 * frames);
            let mut file = tempfile::NamedTempFile::new().unwrap();
            file.write_all(&header).unwrap();
            file.as_file()
                .set_len(header.len() as u64 + 6 * frames)
                .unwrap();
            let found = Recording::find(&[file.path()]).unwrap();
            assert_eq!(
                (&header[..4], found.tracks[0].frames(), found.warnings.len()),
                (&id[..], frames, 0)
            );
        }
    }
}
