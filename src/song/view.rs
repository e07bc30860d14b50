//! What a window shows of a song.

use std::ops::Range;

use super::{TrackSong, layout};
use crate::decide::Section;
use crate::measure::FRAME_S;
use crate::plan::Lanes;

/// No window has room for more steps of a ride.
const MOST_STEPS: usize = 1_000;
/// Stretches to play again that lie closer than this are one.
const BRIDGED_S: f32 = 4.0;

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

impl SongView {
    /// The view of these tracks, each with its ID.
    pub fn of<'a>(
        tracks: impl Iterator<Item = (u64, &'a TrackSong)> + Clone,
        playhead_s: Option<f32>,
    ) -> Self {
        let plans = tracks.clone().filter_map(|(_, song)| song.track_plan());
        let lanes = plans
            .map(|plan| &*plan.lanes)
            .max_by_key(|lanes| lanes.places.len());
        let ends = lanes.and_then(|it| Some(*it.places.first()?..*it.places.last()? + 1));
        let (Some(lanes), Some(frames)) = (lanes, ends) else {
            let tracks = tracks.map(|_| TrackView::default()).collect();
            return Self {
                playhead_s,
                tracks,
                ..Self::default()
            };
        };
        let sections = lanes.sections.iter().map(|section| Section {
            start_s: section.start_s.0,
            end_s: section.end_s.0,
            featured: tracks
                .clone()
                .position(|(id, _)| Some(id) == section.featured),
        });
        let has_news = tracks
            .clone()
            .any(|(_, song)| song.is_planned() && song.has_news());
        Self {
            readiness: if has_news {
                Readiness::Planning
            } else {
                Readiness::Ready
            },
            playhead_s,
            span_s: seconds(&frames),
            sections: sections.collect(),
            tracks: tracks
                .clone()
                .map(|(_, song)| TrackView::of(song, lanes, &frames))
                .collect(),
        }
    }
}

impl TrackView {
    /// `whole` are any track's lanes, and `frames` their span.
    fn of(song: &TrackSong, whole: &Lanes, frames: &Range<i32>) -> Self {
        let own = song.track_plan().map(|plan| &*plan.lanes);
        let steps = frames.len().min(MOST_STEPS);
        let ride_db = |step: usize| {
            let frame = frames.start + (step as u64 * frames.len() as u64 / steps as u64) as i32;
            let moment = own?.moments.get(own?.index_of(frame)?)?;
            moment.is_playing().then(|| moment.moved_db())
        };
        let runs = Vec::from_iter(layout::runs(&whole.places));
        let gaps = runs
            .windows(2)
            .map(|pair| seconds(&(pair[0].0 + pair[0].1 as i32..pair[1].0)));
        let doubted = song
            .log
            .doubted_seconds()
            .into_iter()
            .map(|second| second as f32..second as f32 + 1.0);
        let mut to_play_s = Vec::from_iter(gaps.chain(doubted));
        if own.is_none_or(|lanes| lanes.entries.iter().all(Option::is_none)) {
            to_play_s.push(seconds(frames));
        }
        to_play_s.sort_by(|a, b| a.start.total_cmp(&b.start));
        to_play_s.dedup_by(|next, last| {
            let is_near = next.start < last.end + BRIDGED_S;
            if is_near {
                last.end = last.end.max(next.end);
            }
            is_near
        });
        Self {
            rides_db: (0..steps).map(ride_db).collect(),
            to_play_s,
        }
    }
}

fn seconds(frames: &Range<i32>) -> Range<f32> {
    frames.start as f32 * FRAME_S..frames.end as f32 * FRAME_S
}
