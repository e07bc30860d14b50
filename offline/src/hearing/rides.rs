//! Gains that keep the tracks equally loud as players come and go.

use std::ops::Range;

use mixwright::hearing::{THRESHOLD_SONES, sones_to_phons};
use rayon::prelude::*;

use super::activity::{active_hops, mean, phrases, windows};
use super::balance::BalancedTrack;
use super::curve::HOP_S;
use super::solve::{TOLERANCE_PHONS, Trial, solve};
use super::{Curve, HeardTrack, Hearing, Rides};
use crate::progress::Tally;
use crate::{MixError, Progress};

/// Shorter segments hold too little to judge, and riding them would be heard as pumping.
const SHORTEST_SEGMENT_S: f32 = 2.0;
/// Without this, every breath and every gap between drum hits would end a segment.
const BRIDGE_S: f32 = 1.5;
const SMOOTHING_S: f32 = 0.15;

/// When one track plays.
#[derive(Default)]
struct Activity {
    hops: Vec<bool>,
    phrases: Vec<Range<usize>>,
}

/// A stretch in which the same tracks play throughout.
struct Segment {
    hops: Range<usize>,
    tracks: Vec<usize>,
}

/// One track's gain in one segment.
struct SegmentGain {
    track: usize,
    hops: Range<usize>,
    gain_db: f32,
    has_converged: bool,
}

impl Hearing<'_> {
    /// Turns the fixed gains of `parts` into rides. Returns a warning if any could not be solved.
    pub(super) fn ride(
        &self,
        parts: &mut [HeardTrack],
        rides: &Rides,
        progress: Progress,
    ) -> Result<Option<String>, MixError> {
        let activity_of = |(track, part): (usize, &HeardTrack)| {
            let loudness = part
                .level_phons
                .map(|_| self.alone(track, part, part.gain_db.at(0)));
            let hops = active_hops(&loudness.unwrap_or_default(), rides.active_share);
            Activity {
                phrases: phrases(&hops, BRIDGE_S),
                hops,
            }
        };
        let activities: Vec<_> = parts.par_iter().enumerate().map(activity_of).collect();
        let segments = segments(&activities, rides.window_s);
        let tally = Tally::new(progress, "Riding", segments.len() as u64);
        let solve = |segment| {
            tally
                .add(1)
                .map(|()| self.solve_segment(segment, parts, &activities, rides.range_db))
        };
        let moves: Vec<Vec<SegmentGain>> =
            segments.par_iter().map(solve).collect::<Result<_, _>>()?;

        for (track, part) in parts.iter_mut().enumerate() {
            let own = moves.iter().flatten().filter(|it| it.track == track);
            let steps: Vec<_> = own.map(|it| (it.hops.clone(), it.gain_db)).collect();
            if !steps.is_empty() {
                part.gain_db = Curve::through(&steps, self.hop_count()).smoothed(SMOOTHING_S);
            }
        }
        let missed = moves
            .iter()
            .flatten()
            .filter(|it| !it.has_converged)
            .count();
        Ok((missed > 0).then(|| {
            format!("{missed} of the rides by hearing did not converge, and kept their best gains")
        }))
    }

    fn solve_segment(
        &self,
        segment: &Segment,
        parts: &[HeardTrack],
        activities: &[Activity],
        range_db: f32,
    ) -> Vec<SegmentGain> {
        let phons_at = |track: usize, gain_db: f32| {
            let sound = self.tracks[track]
                .panned(parts[track].pan)
                .with_gain(gain_db);
            let loudness = self.smoothed(segment.hops.clone(), &[sound], &[]);
            let hops = loudness
                .iter()
                .zip(&activities[track].hops[segment.hops.clone()]);
            let active = hops.filter(|(_, is_active)| **is_active);
            sones_to_phons(mean(active.map(|(hop, _)| hop.long_term)).max(THRESHOLD_SONES))
        };
        let enter = |&track: &usize| {
            let gain_db = parts[track].gain_db.at(0);
            BalancedTrack {
                track,
                level_phons: parts[track].level_phons.unwrap_or(0.0),
                trial: Trial {
                    gain_db,
                    phons: phons_at(track, gain_db),
                },
            }
        };
        let players: Vec<_> = segment.tracks.par_iter().map(enter).collect();
        let mean_phons = BalancedTrack::mean_phons(&players);
        let solve_player = |&BalancedTrack {
                                track,
                                level_phons,
                                trial,
                            }: &BalancedTrack| {
            let limited = |gain_db: f32| {
                parts[track].limited(
                    gain_db
                        .max(trial.gain_db - range_db)
                        .min(trial.gain_db + range_db),
                )
            };
            let best = solve(trial, mean_phons + level_phons, limited, |gain_db| {
                phons_at(track, gain_db)
            });
            let missing = mean_phons + level_phons - best.phons;
            SegmentGain {
                track,
                hops: segment.hops.clone(),
                gain_db: best.gain_db,
                has_converged: missing.abs() < TOLERANCE_PHONS
                    || limited(best.gain_db + missing) == best.gain_db,
            }
        };
        players.par_iter().map(solve_player).collect()
    }
}

/// Cuts time wherever a track starts or stops, and keeps the long pieces with two or more playing.
fn segments(activities: &[Activity], window_s: Option<f32>) -> Vec<Segment> {
    let all_phrases = activities.iter().flat_map(|activity| &activity.phrases);
    let mut cuts: Vec<_> = all_phrases
        .flat_map(|hops| [hops.start, hops.end])
        .collect();
    cuts.sort_unstable();
    let pieces = cuts.windows(2).map(|pair| pair[0]..pair[1]);
    let long_pieces = pieces.filter(|hops| hops.len() as f32 * HOP_S >= SHORTEST_SEGMENT_S);
    let window_s = window_s.map_or(f32::INFINITY, |window_s| window_s.max(SHORTEST_SEGMENT_S));
    let segment = |hops: Range<usize>| {
        let plays = |&track: &usize| {
            activities[track]
                .phrases
                .iter()
                .any(|phrase| phrase.contains(&hops.start))
        };
        Segment {
            tracks: (0..activities.len()).filter(plays).collect(),
            hops,
        }
    };
    let segments = long_pieces
        .flat_map(|hops| windows(hops, window_s))
        .map(segment);
    segments
        .filter(|segment| segment.tracks.len() >= 2)
        .collect()
}
