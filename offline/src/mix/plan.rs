//! How a recording is to be mixed.

use std::path::PathBuf;

use mixwright::settings::file::OfflineSettings;
use mixwright::{MixSettings, Side, TrackSettings, read_names};

use crate::input::{Recording, Track};

/// How a recording is to be mixed. Start from [`Plan::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// Settings for the mix as a whole.
    pub mix: MixSettings,
    /// Settings for each track, in the recording's order. Roles and sources that are not set come
    /// from the names, and failing that from the sound.
    pub tracks: Vec<TrackSettings>,
    /// One pass or two, and the loudness target.
    pub offline: OfflineSettings,
    /// The rate of the mix. Tracks at other rates are resampled first.
    pub sample_rate_hz: u32,
    /// Keep each track's output, for [`Mix::write_stems`](super::Mix::write_stems).
    pub stems: bool,
    /// Keep the plain sum, for [`Mix::audition`](super::Mix::audition).
    pub audition: bool,
    /// Where temporary files go. They are about as large as the results in 32-bit float.
    pub spool_folder: PathBuf,
}

impl Plan {
    /// The default mix of `recording`, in two passes.
    pub fn new(recording: &Recording) -> Self {
        Self {
            mix: MixSettings::default(),
            tracks: vec![TrackSettings::default(); recording.tracks.len()],
            offline: OfflineSettings::default(),
            sample_rate_hz: recording.sample_rate_hz(),
            stems: false,
            audition: false,
            spool_folder: std::env::temp_dir(),
        }
    }
}

/// Fills in what the names of `tracks` say, wherever `settings` are silent.
pub(crate) fn take_hints(tracks: &[Track], settings: &mut [TrackSettings]) {
    let names: Vec<&str> = tracks.iter().map(Track::name).collect();
    for (track, hints) in settings.iter_mut().zip(read_names(&names)) {
        let side_of_pair = hints.side.filter(|_| hints.source.is_some());
        let pan = side_of_pair.map(|side| if side == Side::Left { -1.0 } else { 1.0 });
        track.role = track.role.or(hints.role);
        track.pan = track.pan.or(pan);
        // The names' sources count down, so that they never meet those that the user numbered.
        track.source = track
            .source
            .or(hints.source.map(|source| u16::MAX - source));
    }
}
