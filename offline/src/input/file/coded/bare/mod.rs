//! MP3 and ADTS, which are only a run of frames.
//!
//! A frame does not say when it plays, so after a hole the rest would come early. The time in a
//! hole is taken from the count of frames in the header, or failing that from its size.
//!
//! A new link starts where the format changes, and at the header of a file that was appended.

mod header;

use self::header::{Frame, HEADER_BYTES, Kind, Summary};
use super::packets::{Entry, Table};
use super::{END_MARGIN_FRAMES, Source, Survey, Surveys, Timing};
use crate::input::error::Fault;
use crate::input::file::bytes::{Bytes, Window};
use crate::input::file::sniff::{Container, TAG_HEADER_BYTES, tag_len};

/// Noise has sync words in it too, but its "frames" cover less of the file than one part in this.
const MIN_COVERAGE: u64 = 5;
/// So many packets on each side of a hole tell the size of those that were in it.
const NEIGHBOURS: usize = 32;
/// Fewer frames of another format than this in a row are damage, and not a new link.
const MIN_LINK_FRAMES: usize = 4;

const ESTIMATE_WARNING: &str = "has a hole whose length can only be estimated, \
                                so what follows it may be slightly out of time";

/// Bytes between two frames that are neither a frame nor a tag.
struct Hole {
    /// The index of the packet after it.
    before: usize,
    bytes: u64,
}

#[derive(Default)]
struct Scan {
    kind: Option<Kind>,
    summary: Option<Summary>,
    /// One after another in time, as if there were no holes.
    entries: Vec<Entry>,
    holes: Vec<Hole>,
    /// What has been passed over since the last frame.
    stray_bytes: u64,
    covered_bytes: u64,
    wrapping: u32,
}

type Parser = fn(&[u8]) -> Option<Frame>;

/// A survey of each link.
pub(super) fn survey(bytes: &Bytes, container: Container) -> Result<Surveys, Fault> {
    let parse = if container == Container::Adts {
        Frame::adts
    } else {
        Frame::mpeg
    };
    let links = scan_links(&mut Window::new(bytes.reopen()?), parse)?;
    let covered_bytes: u64 = links.iter().map(|link| link.covered_bytes).sum();
    if covered_bytes * MIN_COVERAGE < bytes.len() {
        return Err(Fault::NotAudio);
    }
    let survey = |(index, link): (usize, Scan)| link.into_survey(index == 0);
    Ok(links.into_iter().enumerate().map(survey).collect())
}

fn scan_links(window: &mut Window, parse: Parser) -> Result<Vec<Scan>, Fault> {
    let (mut links, mut scan) = (Vec::new(), Scan::default());
    let (mut position, len) = (0, window.len());
    while position < len {
        let head = window.at(position, TAG_HEADER_BYTES)?;
        if let Some(tag_bytes) = tag_len(head) {
            position += tag_bytes;
            scan.covered_bytes += tag_bytes;
            continue;
        }
        let frame = parse(head).filter(|frame| position + u64::from(frame.len) <= len);
        if let Some(frame) = frame {
            let whole = window.at(position, frame.len as usize + HEADER_BYTES)?;
            let (body, next) = whole.split_at(frame.len as usize);
            // A sync word turns up by chance, but not twice at the right distance.
            let is_expected = scan.stray_bytes == 0 && scan.kind == Some(frame.kind);
            if is_expected
                || next.is_empty()
                || parse(next).is_some_and(|next| next.kind == frame.kind)
            {
                let summary = frame.summary(body);
                let starts_link = scan.kind.is_some()
                    && (summary.is_some()
                        || scan.kind != Some(frame.kind)
                            && runs_on(window, position, frame.kind, parse)?);
                if starts_link {
                    links.push(std::mem::take(&mut scan));
                }
                scan.add(position, frame, summary);
                position += u64::from(frame.len);
                continue;
            }
        }
        position += 1;
        scan.stray_bytes += 1;
    }
    links.push(scan);
    Ok(links)
}

/// Whether enough frames of one kind follow each other from `position` to be a link.
fn runs_on(
    window: &mut Window,
    mut position: u64,
    kind: Kind,
    parse: Parser,
) -> Result<bool, Fault> {
    for _ in 0..MIN_LINK_FRAMES {
        match parse(window.at(position, HEADER_BYTES)?) {
            Some(frame) if frame.kind == kind => position += u64::from(frame.len),
            _ => return Ok(false),
        }
    }
    Ok(true)
}

impl Scan {
    fn into_survey(mut self, is_first: bool) -> Result<Survey, Fault> {
        let coding = self.kind.ok_or(Fault::NotAudio)?.coding()?;
        let is_estimate = self.open_holes();
        let last = self.entries.last().map_or(0, Entry::end);
        let timing = match self.summary {
            Some(Summary {
                packets,
                trim: Some((delay, padding)),
            }) => {
                let frames = self
                    .entries
                    .first()
                    .map_or(0, |entry| i64::from(entry.frames));
                let end = packets.map(|packets| packets as i64 * frames - padding);
                // What was appended without a header is not in the count.
                let end = end.filter(|&end| end > 0 && last <= end + END_MARGIN_FRAMES);
                Timing {
                    origin: delay,
                    end,
                    is_guess: false,
                }
            }
            // One encoder may change its format as it goes, and then adds no further delay.
            None if !is_first => Timing {
                origin: 0,
                end: None,
                is_guess: false,
            },
            _ => coding.usual_timing(),
        };
        let source = Source::Listed(Table::new(self.entries));
        Ok(Survey {
            warnings: Vec::from_iter(is_estimate.then(|| ESTIMATE_WARNING.to_owned())),
            ..Survey::new(source, coding, timing, last)
        })
    }

    fn add(&mut self, position: u64, frame: Frame, summary: Option<Summary>) {
        let bytes = std::mem::take(&mut self.stray_bytes);
        if bytes > 0 && self.kind.is_some() {
            self.holes.push(Hole {
                before: self.entries.len(),
                bytes,
            });
        }
        let is_readable = *self.kind.get_or_insert(frame.kind) == frame.kind;
        (self.covered_bytes, self.wrapping) =
            (self.covered_bytes + u64::from(frame.len), frame.wrapping);
        match summary {
            Some(_) => self.summary = summary,
            None => self.entries.push(Entry {
                offset: position + u64::from(frame.wrapping),
                len: if is_readable {
                    frame.len - frame.wrapping
                } else {
                    0
                },
                frames: frame.frames,
                start: self.entries.last().map_or(0, Entry::end),
            }),
        }
    }

    /// Moves what follows each hole to its time, and returns whether that is only an estimate.
    fn open_holes(&mut self) -> bool {
        let (estimates, are_exact): (Vec<f64>, Vec<bool>) =
            self.holes.iter().map(|hole| self.packets_in(hole)).unzip();
        let total: f64 = estimates.iter().sum();
        // The header's count tells what the holes held only if nothing is missing from the end.
        let counted = self
            .summary
            .and_then(|summary| summary.packets)
            .filter(|_| self.stray_bytes == 0);
        let missing = counted.and_then(|packets| packets.checked_sub(self.entries.len() as u64));
        // No packet is less than a tenth of the size of the largest.
        let missing = missing.filter(|&missing| missing as f64 <= 10.0 * total);
        let scale = missing.map_or(1.0, |missing| missing as f64 / total);

        let (mut share, mut opened, mut shift) = (0.0, 0, 0);
        let mut holes = self.holes.iter().zip(estimates).peekable();
        for index in 0..self.entries.len() {
            while let Some((_, estimate)) = holes.next_if(|(hole, _)| hole.before == index) {
                share += scale * estimate;
                let packets = if missing.is_some() {
                    share.round() as i64 - opened
                } else {
                    estimate.round() as i64
                };
                opened += packets;
                shift += packets * i64::from(self.entries[index].frames);
                // The damage began somewhere inside the packet before.
                if packets > 0 && index > 0 {
                    self.entries[index - 1].len = 0;
                }
            }
            self.entries[index].start += shift;
        }
        let is_exact = are_exact.iter().all(|&is_exact| is_exact)
            || missing.is_some() && self.holes.len() == 1;
        opened > 0 && !is_exact
    }

    /// How many packets like its neighbours would fill a hole, and whether those are all of a size.
    fn packets_in(&self, hole: &Hole) -> (f64, bool) {
        let near = hole.before.saturating_sub(NEIGHBOURS)
            ..self.entries.len().min(hole.before + NEIGHBOURS);
        let sizes = || {
            self.entries[near.clone()]
                .iter()
                .map(|entry| entry.len + self.wrapping)
        };
        let mean = sizes().map(f64::from).sum::<f64>() / near.len() as f64;
        let spread = sizes().max().unwrap_or(0) - sizes().min().unwrap_or(0);
        (
            if mean > 0.0 {
                hole.bytes as f64 / mean
            } else {
                0.0
            },
            spread <= 1,
        )
    }
}
