//! Reading headers without trusting them.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use symphonia::core::io::MediaSource;

use crate::handle::Handle;
use crate::input::error::Fault;

/// No header chunk that we use is longer, so a damaged size cannot cost more memory than this.
const MAX_HEADER_BYTES: u64 = 1 << 20;

/// A file's bytes, or those between the tags at its ends. Positions count from the first of them.
pub(super) struct Bytes {
    pub path: PathBuf,
    pub range: Range<u64>,
    handle: Handle,
    position: u64,
}

impl Bytes {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        let metadata = path.metadata()?;
        // Opening a pipe would wait for ever, and it could not be read twice.
        if !metadata.is_file() {
            return Err(Fault::invalid("it is not an ordinary file"));
        }
        Ok(Self::open_range(path, 0..metadata.len())?)
    }

    pub fn open_range(path: &Path, range: Range<u64>) -> io::Result<Self> {
        Ok(Self {
            path: path.to_owned(),
            range,
            handle: Handle::for_reading(path)?,
            position: 0,
        })
    }

    pub fn len(&self) -> u64 {
        self.range.end - self.range.start
    }

    /// Up to `len` bytes: fewer at the end of the file, and never more than a header needs.
    pub fn at(&mut self, start: u64, len: u64) -> io::Result<Vec<u8>> {
        let len = len
            .min(self.len().saturating_sub(start))
            .min(MAX_HEADER_BYTES);
        let mut bytes = vec![0; len as usize];
        self.position = start;
        self.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

impl Read for Bytes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self
            .len()
            .saturating_sub(self.position)
            .min(buffer.len() as u64) as usize;
        if len == 0 {
            return Ok(0);
        }
        self.handle
            .seek(SeekFrom::Start(self.range.start + self.position))?;
        let read = self.handle.read(&mut buffer[..len])?;
        self.position += read as u64;
        Ok(read)
    }
}

impl Seek for Bytes {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.len().checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::UnexpectedEof)?;
        Ok(self.position)
    }
}

impl MediaSource for Bytes {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.len())
    }
}

/// The order of the bytes in a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Endian {
    Little,
    Big,
}

impl Endian {
    /// The unsigned number in `bytes[range]`, if they are all there.
    pub fn number(self, bytes: &[u8], range: Range<usize>) -> Option<u64> {
        let digits = bytes.get(range)?.iter();
        let append = |number: u64, &digit: &u8| number << 8 | u64::from(digit);
        Some(match self {
            Self::Little => digits.rev().fold(0, append),
            Self::Big => digits.fold(0, append),
        })
    }
}

/// Where `needle` first ends in `haystack`.
pub(super) fn after<'a>(haystack: &'a [u8], needle: &[u8]) -> Option<&'a [u8]> {
    let start = haystack
        .windows(needle.len())
        .position(|window| window == needle)?;
    Some(&haystack[start + needle.len()..])
}
