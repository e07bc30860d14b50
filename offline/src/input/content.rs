//! Whether a file holds audio, by its name and by its bytes.

use std::path::Path;

use super::error::Fault;
use super::file::{AudioFile, Videos};

/// A file that is named like audio and cannot be read is a lost track, and must not pass unnoticed.
pub(super) const AUDIO_EXTENSIONS: &[&str] = &[
    "aac", "ac3", "aif", "aifc", "aiff", "amr", "ape", "au", "bw64", "bwf", "caf", "dff", "dsf",
    "dts", "eac3", "flac", "m4a", "m4b", "mka", "mp2", "mp3", "mpc", "oga", "ogg", "opus", "rf64",
    "sd2", "spx", "tta", "w64", "wav", "wave", "weba", "wma", "wv",
];
/// These may hold a track or only a film, so one that cannot be read gets a warning.
pub(super) const VIDEO_EXTENSIONS: &[&str] = &[
    "3gp", "avi", "flv", "m2ts", "m4v", "mkv", "mov", "mp4", "mpeg", "mpg", "mts", "mxf", "ogv",
    "ts", "webm", "wmv",
];
/// Files that systems and DAWs leave beside audio, and that nobody needs to hear about.
pub(super) const CLUTTER_EXTENSIONS: &[&str] = &[
    "asd",
    "db",
    "gpk",
    "ini",
    "ovw",
    "peak",
    "pek",
    "pk",
    "pkf",
    "reapeaks",
    "reapindex",
    "sfk",
    "wfm",
];

/// What would be lost if a file were replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    NoAudio,
    /// A mix or a stem as Mixwright wrote it.
    Own,
    /// This includes a film, and a recording that we cannot read but another program might.
    Foreign,
}

impl Content {
    pub fn of(path: &Path) -> Self {
        if !path.metadata().is_ok_and(|it| it.is_file() && it.len() > 0) {
            return Self::NoAudio;
        }
        Self::of_probed(path, &AudioFile::probe(path, Videos::LeaveOut))
    }

    pub(super) fn of_probed(path: &Path, streams: &Result<Vec<AudioFile>, Fault>) -> Self {
        let is_named_so =
            has_extension(path, AUDIO_EXTENSIONS) || has_extension(path, VIDEO_EXTENSIONS);
        match streams {
            Ok(streams) if streams.iter().all(|it| it.tags.mark.is_some()) => Self::Own,
            Err(Fault::NotAudio) if !is_named_so => Self::NoAudio,
            _ => Self::Foreign,
        }
    }
}

pub(super) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| {
        extensions
            .iter()
            .any(|known| found.eq_ignore_ascii_case(known))
    })
}
