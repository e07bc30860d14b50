//! Deciding, before any long work, whether each result may go where the user said.

use std::path::{Path, PathBuf};

use mixwright::Channels;

use crate::input::{Content, InputError, Recording, Track};
use crate::output::{OutputError, PendingFile, is_stream};

/// More than the dither of a 16-bit mix, at −80 dBFS.
const SUM_TOLERANCE: f32 = 1e-4;
const BLOCK_FRAMES: usize = 4096;

/// The places that a command's results will take.
///
/// An input is never replaced. Nor is other audio, unless it is ours and the result is audio too,
/// or the user forces it.
#[derive(Debug)]
pub struct Destinations<'a> {
    recording: &'a Recording,
    other_inputs: Vec<PathBuf>,
    is_forced: bool,
    claimed: Vec<PathBuf>,
}

impl<'a> Destinations<'a> {
    /// For results that are made of `recording`.
    pub fn new(recording: &'a Recording, is_forced: bool) -> Self {
        Self {
            recording,
            other_inputs: Vec::new(),
            is_forced,
            claimed: Vec::new(),
        }
    }

    /// Keeps the results that are claimed from now on off these files too.
    pub fn protect<'p>(&mut self, inputs: impl IntoIterator<Item = &'p Path>) {
        self.other_inputs.extend(inputs.into_iter().map(resolved));
    }

    /// Claims a place for audio.
    pub fn claim_audio(&mut self, path: &Path) -> Result<(), OutputError> {
        self.claim(path)?;
        match Content::of(path) {
            Content::Foreign => self.need_force(path, "audio that Mixwright did not write"),
            Content::Own | Content::NoAudio => Ok(()),
        }
    }

    /// Claims places for stems. Those that are there already are ours, marked or not, if they add
    /// up to a mix of ours at `mix`.
    pub fn claim_stems(&mut self, paths: &[PathBuf], mix: &Path) -> Result<(), OutputError> {
        let mut are_ours = None;
        for path in paths {
            match self.claim_audio(path) {
                Err(OutputError::HoldsAudio { .. })
                    if *are_ours.get_or_insert_with(|| add_up_to(paths, mix)) => {}
                result => result?,
            }
        }
        Ok(())
    }

    /// Claims a place for a report, figures or settings.
    pub fn claim_text(&mut self, path: &Path) -> Result<(), OutputError> {
        if is_stream(path) {
            return self.check_is_no_input(path);
        }
        self.claim(path)?;
        match Content::of(path) {
            Content::Foreign | Content::Own => self.need_force(path, "audio"),
            Content::NoAudio => Ok(()),
        }
    }

    fn claim(&mut self, path: &Path) -> Result<(), OutputError> {
        self.check_is_no_input(path)?;
        let place = resolved(path);
        if self.claimed.contains(&place) {
            return Err(OutputError::IsTaken {
                path: path.to_owned(),
            });
        }
        self.claimed.push(place);
        // Only making a file there shows that one can be made.
        PendingFile::create(path).map(drop)
    }

    fn check_is_no_input(&self, path: &Path) -> Result<(), OutputError> {
        if path.is_file() && self.other_inputs.contains(&resolved(path)) {
            return Err(OutputError::IsInput {
                path: path.to_owned(),
            });
        }
        self.recording.check_output(path)
    }

    fn need_force(&self, path: &Path, what: &'static str) -> Result<(), OutputError> {
        match self.is_forced {
            true => Ok(()),
            false => Err(OutputError::HoldsAudio {
                path: path.to_owned(),
                what,
            }),
        }
    }
}

/// One spelling for a place, with its links followed, whether or not a file is there yet.
fn resolved(path: &Path) -> PathBuf {
    let in_folder = || {
        let folder = std::path::absolute(path)
            .ok()?
            .parent()?
            .canonicalize()
            .ok()?;
        Some(folder.join(path.file_name()?))
    };
    (path.canonicalize().ok().or_else(in_folder)).unwrap_or_else(|| path.to_owned())
}

/// Whether `mix` is a mix of ours, and the files at `stems` add up to it sample by sample.
fn add_up_to(stems: &[PathBuf], mix: &Path) -> bool {
    Content::of(mix) == Content::Own && is_sum(stems, mix).unwrap_or(false)
}

fn is_sum(stems: &[PathBuf], mix: &Path) -> Result<bool, InputError> {
    let mix = Track::from_file(mix)?;
    let shape = |track: &Track| (track.channels(), track.sample_rate_hz(), track.frames());
    let mut readers = Vec::new();
    for path in stems.iter().filter(|path| path.exists()) {
        let stem = Track::from_file(path)?;
        if shape(&stem) != shape(&mix) || stem.channels() != Channels::Stereo {
            return Ok(false);
        }
        readers.push(stem.open(stem.sample_rate_hz())?);
    }
    let mut mix = mix.open(mix.sample_rate_hz())?;
    let [mut rest, mut block] = [[[0.0; BLOCK_FRAMES]; 2]; 2];
    while let [left, right] = &mut rest
        && mix.read(left, right)? > 0
    {
        for reader in &mut readers {
            let [left, right] = &mut block;
            reader.read(left, right)?;
            let pairs = rest.as_flattened_mut().iter_mut().zip(block.as_flattened());
            pairs.for_each(|(rest, sample)| *rest -= sample);
        }
        if rest
            .as_flattened()
            .iter()
            .any(|it| it.abs() > SUM_TOLERANCE)
        {
            return Ok(false);
        }
    }
    Ok(true)
}
