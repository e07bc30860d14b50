//! Writing FLAC.

use std::io::{self, BufWriter, Seek, SeekFrom, Write};

use flac_codec::encode::{FlacSampleWriter, Options};

use super::AudioSpec;
use super::quantise::Quantiser;
use crate::handle::Handle;

pub(super) struct FlacEncoder {
    writer: FlacSampleWriter<Buffered>,
    quantiser: Quantiser,
    integers: Vec<i32>,
}

impl FlacEncoder {
    pub fn new(handle: Handle, spec: AudioSpec) -> io::Result<Self> {
        let options = Options::default().no_seektable();
        let options = match spec.mark {
            Some(mark) => options.tag("COMMENT", mark.comment()),
            None => options,
        };
        let (bits, channels) = (spec.depth.bits(), spec.channel_count() as u8);
        let file = Buffered {
            file: BufWriter::with_capacity(64 << 10, handle),
            has_gone_back: false,
        };
        let writer = FlacSampleWriter::new(
            file,
            options,
            spec.file_rate_hz,
            bits.into(),
            channels,
            None,
        )
        .map_err(to_io)?;
        Ok(Self {
            writer,
            quantiser: Quantiser::new(bits),
            integers: Vec::new(),
        })
    }

    pub fn write(&mut self, interleaved: &[f32]) -> io::Result<()> {
        self.integers.clear();
        self.integers.extend(
            interleaved
                .iter()
                .map(|&sample| self.quantiser.quantise(sample)),
        );
        self.writer.write(&self.integers).map_err(to_io)
    }

    pub fn finish(self) -> io::Result<()> {
        self.writer.finalize().map_err(to_io)
    }
}

fn to_io(error: flac_codec::Error) -> io::Error {
    match error {
        flac_codec::Error::Io(error) => error,
        other => io::Error::other(other.to_string()),
    }
}

/// The encoder ends by going back to rewrite the header, and then drops its file without a flush.
/// So from that seek on nothing is buffered, or an error could be lost.
struct Buffered {
    file: BufWriter<Handle>,
    has_gone_back: bool,
}

impl Write for Buffered {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.has_gone_back {
            self.file.get_mut().write(bytes)
        } else {
            self.file.write(bytes)
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for Buffered {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.has_gone_back |= matches!(to, SeekFrom::Start(_));
        self.file.seek(to)
    }
}
