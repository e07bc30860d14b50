//! What a window shows of a song.

use std::ops::Range;

use crate::decide::Section;

/// How far a mix is from being finished.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Readiness {
    /// The host has not played any of the song, or gives no position.
    #[default]
    Unheard,
    /// More has been heard than is planned yet.
    Planning,
    /// All that was heard is planned.
    Ready,
}

/// The latest plan of a song. Times are on the host's timeline.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SongView {
    /// Whether the plan is up to date.
    pub readiness: Readiness,
    /// Where the transport is, if it rolls.
    pub playhead_s: Option<f32>,
    /// From the first sound that was heard to the last.
    pub span_s: Range<f32>,
    /// The sections, in order.
    pub sections: Vec<Section>,
    /// Each track of the mix, in order.
    pub tracks: Vec<TrackView>,
}

/// One track of a [`SongView`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TrackView {
    /// How far the plan has it over its steady gain, at even steps across the span, without the user's
    /// edits. `None` is where it rests or was not heard.
    pub rides_db: Vec<Option<f32>>,
    /// The stretches to play again in Ride: they were not heard, or their audio has changed since.
    pub to_play_s: Vec<Range<f32>>,
}
