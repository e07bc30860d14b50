//! The comment by which we know our own audio, so that it may be replaced and is not mixed again.
//!
//! Converters and editors copy a file's comments into the audio that they make of it. That audio
//! is the user's, so a mark counts only where the tags around it are still as we wrote them.

use memchr::memmem;

use super::wave::comment_list;

/// How our FLAC encoder names itself.
const FLAC_VENDOR: &str = "flac-codec";

/// What a file of ours holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Mix,
    Stem,
}

impl Mark {
    const ALL: [Self; 2] = [Self::Mix, Self::Stem];

    pub(super) fn comment(self) -> &'static str {
        match self {
            Self::Mix => "Mixed by Mixwright",
            Self::Stem => "Stem by Mixwright",
        }
    }

    /// From the body of a WAV file's `LIST` chunk.
    pub fn in_wave_list(list: &[u8]) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|mark| list == comment_list(mark.comment()))
    }

    /// From the first metadata blocks of a FLAC file.
    pub fn in_flac_head(head: &[u8]) -> Option<Self> {
        let has = |text: &str| memmem::find(head, text.as_bytes()).is_some();
        Self::ALL
            .into_iter()
            .find(|mark| has(FLAC_VENDOR) && has(mark.comment()))
    }
}
