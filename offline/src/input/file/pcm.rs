//! Streaming plain samples from disk.

use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use super::bytes::{Bytes, Endian};
use super::chunks::Extent;
use super::samples::{Encoding, Unpacking};
use super::{AudioFile, Pick, Storage, Tags};
use crate::handle::Handle;
use crate::input::error::Fault;

/// Large enough to make the system call cheap, and small enough to stay in the processor's cache.
const BLOCK_BYTES: usize = 48 << 10;
/// How far apart the tracks of one multichannel file may be and still share one read of it.
const SHARED_FRAMES: usize = 1 << 15;

/// What a header says of its samples.
#[derive(Clone, Copy, Debug)]
pub(super) struct Format {
    pub encoding: Encoding,
    pub endian: Endian,
    pub channels: usize,
    pub sample_rate_hz: u32,
}

impl Format {
    /// With no `encoding`, the header claims a size of `bits` that does not exist.
    pub fn new(
        (encoding, endian): (Option<Encoding>, Endian),
        bits: u64,
        channels: usize,
        sample_rate_hz: u32,
    ) -> Result<Self, Fault> {
        let refusal = || Fault::invalid(format!("its header claims samples of {bits} bits"));
        Ok(Self {
            encoding: encoding.ok_or_else(refusal)?,
            endian,
            channels,
            sample_rate_hz,
        })
    }

    pub fn frame_bytes(self) -> usize {
        self.channels * self.encoding.bytes()
    }

    /// The mean size of some samples, whichever channels they belong to.
    pub fn mean_level(self, bytes: &[u8]) -> f32 {
        let mut samples = vec![0.0; bytes.len() / self.encoding.bytes()];
        let unpacking = Unpacking {
            bytes,
            channels: 1,
            pick: Pick::One(0),
            left: &mut samples,
            right: &mut [],
        };
        unpacking.run(self.encoding, self.endian);
        samples.iter().map(|sample| sample.abs()).sum::<f32>() / samples.len() as f32
    }

    pub fn into_file(self, bytes: &Bytes, extent: Extent, tags: Tags) -> Result<AudioFile, Fault> {
        let frames = extent.len.checked_div(self.frame_bytes() as u64);
        let frames = frames.ok_or_else(|| Fault::invalid("its header claims no channels"))?;
        let start = bytes.range.start + extent.start;
        Ok(AudioFile {
            path: bytes.path.clone(),
            stream_name: None,
            sample_rate_hz: self.sample_rate_hz,
            channels: self.channels,
            frames,
            tags,
            is_cut_short: extent.is_unfinished,
            is_delay_guessed: false,
            warnings: Vec::new(),
            storage: Storage::Pcm(Layout {
                format: self,
                start,
                frames,
                shared: Mutex::default(),
            }),
        })
    }
}

/// Where and how a file keeps its samples.
#[derive(Debug)]
pub(super) struct Layout {
    format: Format,
    start: u64,
    frames: u64,
    /// The decoder of a multichannel file, for as long as any of its tracks is open.
    shared: Mutex<Weak<Decoder>>,
}

impl Layout {
    pub fn open(&self, path: &Path) -> io::Result<Arc<Decoder>> {
        if self.format.channels <= 2 {
            return Decoder::new(self, path, 1).map(Arc::new);
        }
        let mut shared = lock(&self.shared);
        if let Some(decoder) = shared.upgrade() {
            return Ok(decoder);
        }
        let decoder = Arc::new(Decoder::new(self, path, SHARED_FRAMES)?);
        *shared = Arc::downgrade(&decoder);
        Ok(decoder)
    }
}

/// Reads any frames of a file, through a ring of the latest blocks.
pub(super) struct Decoder {
    format: Format,
    start: u64,
    frames: u64,
    block_frames: u64,
    handle: Mutex<Handle>,
    blocks: Vec<Mutex<Block>>,
}

#[derive(Default)]
struct Block {
    index: Option<u64>,
    bytes: Vec<u8>,
}

impl Decoder {
    fn new(layout: &Layout, path: &Path, kept_frames: usize) -> io::Result<Self> {
        let Layout {
            format,
            start,
            frames,
            ..
        } = *layout;
        let block_frames = BLOCK_BYTES.div_ceil(format.frame_bytes());
        Ok(Self {
            format,
            start,
            frames,
            block_frames: block_frames as u64,
            handle: Mutex::new(Handle::for_reading(path)?),
            blocks: (0..kept_frames.div_ceil(block_frames))
                .map(|_| Mutex::default())
                .collect(),
        })
    }

    pub fn holds_floats(&self) -> bool {
        self.format.encoding.is_float()
    }

    /// Reads frames that the file has, starting at `from`.
    pub fn fill(
        &self,
        from: u64,
        pick: Pick,
        left: &mut [f32],
        right: &mut [f32],
    ) -> io::Result<()> {
        let mut done = 0;
        while done < left.len() {
            let position = from + done as u64;
            let block = self.block(position / self.block_frames)?;
            let offset = (position % self.block_frames) as usize;
            let frames = (left.len() - done).min(self.block_frames as usize - offset);
            let unpacking = Unpacking {
                bytes: &block.bytes[offset * self.format.frame_bytes()..],
                channels: self.format.channels,
                pick,
                left: &mut left[done..done + frames],
                right: right.get_mut(done..done + frames).unwrap_or_default(),
            };
            unpacking.run(self.format.encoding, self.format.endian);
            done += frames;
        }
        Ok(())
    }

    fn block(&self, index: u64) -> io::Result<MutexGuard<'_, Block>> {
        let mut block = lock(&self.blocks[(index % self.blocks.len() as u64) as usize]);
        if block.index != Some(index) {
            let frame_bytes = self.format.frame_bytes() as u64;
            let first = index * self.block_frames;
            let frames = self.block_frames.min(self.frames - first);
            block.index = None;
            block.bytes.resize((frames * frame_bytes) as usize, 0);
            let mut handle = lock(&self.handle);
            handle.seek(SeekFrom::Start(self.start + first * frame_bytes))?;
            handle.read_exact(&mut block.bytes)?;
            block.index = Some(index);
        }
        Ok(block)
    }
}

/// Nothing here is left half changed by a panic, so poison means nothing.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
