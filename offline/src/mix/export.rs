//! From the spool, through the master, to files.

use std::ops::Range;
use std::path::{Path, PathBuf};

use mixwright::Channels;
use rayon::prelude::*;

use super::Mix;
use super::render::Buses;
use crate::output::{AudioSpec, AudioWriter, Depth, PendingFile};
use crate::progress::Tally;
use crate::{MixError, Progress};

impl Mix {
    /// The kind of file that holds this mix at `depth`.
    #[doc(hidden)]
    pub fn spec(sample_rate_hz: u32, depth: Depth) -> AudioSpec {
        let spec = AudioSpec::new(sample_rate_hz, Channels::Stereo);
        spec.depth(depth).marked_as_mix()
    }

    /// Writes the mix as WAV or FLAC, by the extension of `path`. The file takes that name when it
    /// is committed, so that a set of results can appear together or not at all.
    pub fn write(
        &self,
        path: &Path,
        depth: Depth,
        progress: Progress,
    ) -> Result<PendingFile, MixError> {
        let spec = Self::spec(self.sample_rate_hz, depth);
        self.write_bus(
            Buses::MIX,
            path,
            spec,
            &Tally::new(progress, "Writing", self.frames),
        )
    }

    /// Writes each track's part of the mix to its own path, as float WAV. They add up to the mix.
    ///
    /// # Panics
    ///
    /// Unless the plan asked for stems, and there is a path for every track.
    pub fn write_stems(
        &self,
        paths: &[PathBuf],
        progress: Progress,
    ) -> Result<Vec<PendingFile>, MixError> {
        assert_eq!(paths.len(), self.buses.stem_count, "one path for each stem");
        let spec = AudioSpec::new(self.sample_rate_hz, Channels::Stereo)
            .depth(Depth::Float32)
            .marked_as_stem();
        let tally = Tally::new(progress, "Stems", self.frames * paths.len() as u64);
        let write = |(track, path): (usize, &PathBuf)| {
            self.write_bus(Buses::FIRST_STEM + track, path, spec, &tally)
        };
        paths.par_iter().enumerate().map(write).collect()
    }

    fn write_bus(
        &self,
        bus: usize,
        path: &Path,
        spec: AudioSpec,
        tally: &Tally,
    ) -> Result<PendingFile, MixError> {
        let mut writer = AudioWriter::create(path, spec)?;
        self.play(bus, 0..self.frames, |left, right| {
            writer.write(left, right)?;
            tally.add(left.len())
        })?;
        Ok(writer.close()?)
    }

    /// Gives `consume` some frames of a bus, in pieces. All but the plain sum are mastered.
    pub(super) fn play(
        &self,
        bus: usize,
        frames: Range<u64>,
        mut consume: impl FnMut(&[f32], &[f32]) -> Result<(), MixError>,
    ) -> Result<(), MixError> {
        let is_mixed = Some(bus) != self.buses.plain_sum();
        self.spool.play(bus, frames, |start, left, right| {
            if let Some(curve) = self.curve.as_ref().filter(|_| is_mixed) {
                curve.apply(start, [left, right])?;
            }
            consume(left, right)
        })
    }
}
