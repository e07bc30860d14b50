//! Matroska and WebM.
//!
//! Symphonia reads them too, but tells neither a track's name nor its delay and padding, and times
//! its packets only to a millisecond.

mod ebml;
mod track;

use std::ops::Range;

use self::ebml::{Header, MAX_HEADER_BYTES, child, children, float, unsigned, variable};
use self::track::Track;
use super::Surveys;
use crate::input::MAX_TRACKS;
use crate::input::error::Fault;
use crate::input::file::Videos;
use crate::input::file::bytes::{Bytes, Window, after};

const SEGMENT: u64 = 0x1853_8067;
const INFO: u64 = 0x1549_a966;
const TIMESTAMP_SCALE: u64 = 0x2a_d7b1;
const DURATION: u64 = 0x4489;
const TRACKS: u64 = 0x1654_ae6b;
const TRACK_ENTRY: u64 = 0xae;
const TRACK_NUMBER: u64 = 0xd7;
const TRACK_TYPE: u64 = 0x83;
const CLUSTER: u64 = 0x1f43_b675;
const TIMESTAMP: u64 = 0xe7;
const SIMPLE_BLOCK: u64 = 0xa3;
const BLOCK_GROUP: u64 = 0xa0;
const BLOCK: u64 = 0xa1;
const DISCARD_PADDING: u64 = 0x75a2;

const VIDEO_TYPE: u64 = 1;
const AUDIO_TYPE: u64 = 2;
/// No element that we read is longer, so a damaged size cannot cost more memory than this.
const MAX_BODY_BYTES: u64 = 4 << 20;
const SEARCH_BYTES: usize = 4096;

/// One pass through the file.
struct Walk {
    window: Window,
    videos: Videos,
    /// The audio tracks, by number.
    tracks: Vec<(u64, Result<Track, Fault>)>,
    tick_s: f64,
    duration_s: Option<f64>,
    cluster_ticks: Option<u64>,
    /// Where the cluster ends, if it says.
    cluster_end: Option<u64>,
    /// The index of the last block's track.
    latest: Option<usize>,
    is_cut_short: bool,
}

/// Whether the file's header and one segment, by the sizes that they state, are all of it.
pub(in crate::input::file) fn is_one_segment(bytes: &mut Bytes) -> std::io::Result<bool> {
    let mut position = 0;
    for _ in 0..2 {
        let header = Header::read(&bytes.at(position, MAX_HEADER_BYTES as u64)?);
        match header.and_then(|header| Some(header.len as u64 + header.body_len?)) {
            Some(len) => position += len,
            None => return Ok(false),
        }
    }
    Ok(position == bytes.len())
}

pub(super) fn survey(bytes: &Bytes, videos: Videos) -> Result<Surveys, Fault> {
    let mut walk = Walk {
        window: Window::new(bytes.reopen()?),
        videos,
        tracks: Vec::new(),
        tick_s: 1e-3,
        duration_s: None,
        cluster_ticks: None,
        cluster_end: None,
        latest: None,
        is_cut_short: false,
    };
    let mut position = 0;
    while position < bytes.len() {
        position = match walk.step(position)? {
            Some(next) => next,
            None => walk.next_cluster(position + 1)?,
        };
    }
    let starts = walk
        .tracks
        .iter()
        .filter_map(|(_, track)| track.as_ref().ok()?.start_s());
    let start_s = starts.fold(f64::INFINITY, f64::min);
    let finish = |(_, track): (_, Result<Track, Fault>)| {
        let mut survey = track?.into_survey(start_s);
        survey.is_cut_short |= walk.is_cut_short;
        Ok(survey)
    };
    Ok(walk.tracks.into_iter().map(finish).collect())
}

impl Walk {
    /// Reads or enters one element, and returns where the next is. `None` is damage.
    fn step(&mut self, position: u64) -> Result<Option<u64>, Fault> {
        let Some(header) = Header::read(self.window.at(position, MAX_HEADER_BYTES)?) else {
            return Ok(None);
        };
        let start = position + header.len as u64;
        let end = header.body_len.map(|len| start + len);
        if matches!(header.id, SEGMENT | CLUSTER) {
            self.is_cut_short |=
                header.id == SEGMENT && end.is_some_and(|end| end > self.window.len());
            (self.cluster_ticks, self.cluster_end) = (None, end.filter(|_| header.id == CLUSTER));
            return Ok(Some(start));
        }
        let limit = self
            .cluster_end
            .filter(|&end| position < end)
            .unwrap_or(u64::MAX);
        let Some(end) = end.filter(|&end| end <= limit.min(self.window.len())) else {
            return Ok(None);
        };
        match header.id {
            BLOCK_GROUP => return Ok(Some(start)),
            SIMPLE_BLOCK | BLOCK => self.read_block(start..end)?,
            TIMESTAMP => self.cluster_ticks = Some(unsigned(body(&mut self.window, start..end)?)),
            TRACKS if self.tracks.is_empty() => self.read_tracks(start..end)?,
            INFO => {
                let info = body(&mut self.window, start..end)?;
                self.tick_s =
                    child(info, TIMESTAMP_SCALE).map_or(1e-3, |ns| unsigned(ns) as f64 * 1e-9);
                self.duration_s = child(info, DURATION).map(|ticks| float(ticks) * self.tick_s);
            }
            DISCARD_PADDING => {
                let ns = body(&mut self.window, start..end)?;
                let is_negative = ns.first().is_some_and(|&first| first >= 0x80);
                if let Some((_, Ok(track))) = self
                    .latest
                    .filter(|_| !is_negative)
                    .map(|index| &mut self.tracks[index])
                {
                    track.padding_s = unsigned(ns) as f64 * 1e-9;
                }
            }
            _ => {}
        }
        Ok(Some(end))
    }

    fn read_tracks(&mut self, place: Range<u64>) -> Result<(), Fault> {
        let list = body(&mut self.window, place)?;
        let of_type = |wanted| {
            children(list, TRACK_ENTRY)
                .filter(move |entry| child(entry, TRACK_TYPE).map(unsigned) == Some(wanted))
        };
        self.videos
            .admit(of_type(VIDEO_TYPE).count() > 0 && of_type(AUDIO_TYPE).count() > 0)?;
        let read = |entry| {
            (
                child(entry, TRACK_NUMBER).map_or(0, unsigned),
                Track::new(entry),
            )
        };
        self.tracks = of_type(AUDIO_TYPE).take(MAX_TRACKS + 1).map(read).collect();
        Ok(())
    }

    fn read_block(&mut self, place: Range<u64>) -> Result<(), Fault> {
        let (number, len) = variable(self.window.at(place.start, 8)?).unwrap_or_default();
        self.latest = self.tracks.iter().position(|track| track.0 == number);
        let Some((_, Ok(track))) = self.latest.map(|index| &mut self.tracks[index]) else {
            return Ok(());
        };
        let block = body(&mut self.window, place.clone())?;
        let Some(([high, low, flags], packets)) =
            block.get(len..).and_then(<[u8]>::split_first_chunk)
        else {
            track.lose_step();
            return Ok(());
        };
        let ticks = f64::from(i16::from_be_bytes([*high, *low]));
        let time_s = self
            .cluster_ticks
            .map(|cluster| (cluster as f64 + ticks) * self.tick_s);
        // A time past the end is damage, and would make hours of silence.
        let is_sane = |time_s: &f64| {
            self.duration_s
                .is_none_or(|end_s| end_s <= 0.0 || *time_s <= end_s + 1.0)
        };
        track.add_block(
            time_s.filter(is_sane),
            *flags,
            packets,
            place.start + len as u64 + 3,
        );
        Ok(())
    }

    /// Finds the first place after damage where the time is stated again, or else the end.
    fn next_cluster(&mut self, mut position: u64) -> Result<u64, Fault> {
        let id = (CLUSTER as u32).to_be_bytes();
        self.tracks
            .iter_mut()
            .flat_map(|(_, track)| track)
            .for_each(Track::lose_step);
        while position < self.window.len() {
            let bytes = self.window.at(position, SEARCH_BYTES + id.len())?;
            if let Some(rest) = after(bytes, &id) {
                return Ok(position + (bytes.len() - rest.len() - id.len()) as u64);
            }
            position += SEARCH_BYTES as u64;
        }
        self.is_cut_short = true;
        Ok(position)
    }
}

fn body(window: &mut Window, place: Range<u64>) -> std::io::Result<&[u8]> {
    window.at(
        place.start,
        (place.end - place.start).min(MAX_BODY_BYTES) as usize,
    )
}
