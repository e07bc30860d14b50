//! Lowers the tracks that mask a chosen one.

use std::ops::Range;

use mixwright::hearing::{Loudness, THRESHOLD_SONES, sones_to_phons};
use rayon::prelude::*;

use super::activity::{ACTIVE_SHARE, active_hops, mean, phrases, windows};
use super::listen::rides;
use super::sound::{EarSignals, all_but, pick};
use super::{Curve, HeardTrack, Hearing};
use crate::progress::Tally;
use crate::{MixError, Progress};

/// A track that takes less than this from the chosen one's loudness is left alone.
const HARMLESS_PHONS: f32 = 1.0;
/// A lowered track keeps at least this share of its own partial loudness.
const KEPT_SHARE: f32 = 0.5;
/// Even a track that nothing masks has lost half its loudness well before this.
const DEEPEST_CUT_DB: u8 = 15;
/// Masking is judged on this much at a time. Any shorter, the backing would follow the words.
const WINDOW_S: f32 = 2.0;
/// A window is split where a track gets this many times louder or quieter, so that the track is not
/// lowered for what it has yet to play. Neither piece is shorter than the given number of hops.
const CHANGE_RATIO: f32 = 2.5;
const SHORTEST_PIECE_HOPS: usize = 50;
/// Through a rest shorter than this, the backing stays down.
const BRIDGE_S: f32 = 3.0;
/// Slow enough to pass for a fader move.
const RELEASE_DB_PER_S: f32 = 1.5;
/// The backing makes room just before the first word.
const ATTACK_DB_PER_S: f32 = 20.0;
const SMOOTHING_S: f32 = 0.08;

/// The track to unmask.
struct Maskee<'a> {
    sounds: Vec<EarSignals<'a>>,
    in_quiet: Vec<Loudness>,
    active: Vec<bool>,
    phrases: Vec<Range<usize>>,
}

impl Maskee<'_> {
    /// The mean short-term loudness over those of `hops` in which the chosen track is active.
    fn mean_while_active(&self, hops: &Range<usize>, loudness: &[Loudness]) -> f32 {
        let hops = loudness.iter().zip(&self.active[hops.clone()]);
        mean(
            hops.filter(|(_, is_active)| **is_active)
                .map(|(hop, _)| hop.short_term),
        )
    }
}

impl Hearing<'_> {
    /// For each track, a gain of 0 dB or less to add to its part's, which lets the `chosen` tracks
    /// through. Several chosen tracks are heard as one.
    pub fn unmask(
        &self,
        parts: &[HeardTrack],
        chosen: &[usize],
        progress: Progress,
    ) -> Result<Vec<Curve>, MixError> {
        let rides = rides(parts);
        let sounds = self.sounds(parts, &rides);
        let lead = self.choose(pick(&sounds, chosen.iter().copied()));
        let windows: Vec<_> = lead
            .phrases
            .iter()
            .flat_map(|hops| windows(hops.clone(), WINDOW_S))
            .collect();
        let tally = Tally::new(
            progress,
            "Unmasking",
            (windows.len() * sounds.len().saturating_sub(chosen.len())) as u64,
        );
        let curve = |track: usize| {
            if chosen.contains(&track) {
                return Ok(Curve::default());
            }
            let others = all_but(&sounds, track);
            let steps = |window: &Range<usize>| {
                let pieces = self.split_at_change(window.clone(), sounds[track]);
                let step = |hops| Some((self.cut_db(&hops, &lead, sounds[track], &others)?, hops));
                let steps = pieces
                    .into_iter()
                    .filter_map(step)
                    .map(|(cut_db, hops)| (hops, -cut_db));
                tally.add(1).map(|()| steps.collect())
            };
            let steps: Vec<Vec<_>> = windows.par_iter().map(steps).collect::<Result<_, _>>()?;
            Ok(envelope(&steps.concat(), &lead.phrases, self.hop_count()))
        };
        let curves = (0..sounds.len()).into_par_iter().map(curve).collect();
        self.shelf.check().and(curves)
    }

    fn choose<'s>(&self, sounds: Vec<EarSignals<'s>>) -> Maskee<'s> {
        let in_quiet = self.smoothed(0..self.hop_count(), &sounds, &[]);
        let active = active_hops(&in_quiet, ACTIVE_SHARE);
        Maskee {
            phrases: phrases(&active, BRIDGE_S),
            sounds,
            in_quiet,
            active,
        }
    }

    /// The window, in two pieces if the track's loudness changes greatly within it.
    fn split_at_change(&self, hops: Range<usize>, track: EarSignals) -> Vec<Range<usize>> {
        let loudness = self.smoothed(hops.clone(), &[track], &[]);
        let ratio_at = |split: usize| {
            let (before, after) = loudness.split_at(split);
            let sones =
                |piece: &[Loudness]| mean(piece.iter().map(|hop| hop.short_term)) + THRESHOLD_SONES;
            let ratio = sones(after) / sones(before);
            ratio.max(ratio.recip())
        };
        let splits =
            (SHORTEST_PIECE_HOPS..hops.len().saturating_sub(SHORTEST_PIECE_HOPS)).step_by(5);
        let changes = splits.map(|split| (hops.start + split, ratio_at(split)));
        match changes.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((hop, ratio)) if ratio > CHANGE_RATIO => vec![hops.start..hop, hop..hops.end],
            _ => vec![hops],
        }
    }

    /// The cut for one track in one window, unless the chosen track rests throughout.
    fn cut_db(
        &self,
        hops: &Range<usize>,
        chosen: &Maskee,
        track: EarSignals,
        others: &[EarSignals],
    ) -> Option<f32> {
        let in_quiet = chosen.mean_while_active(hops, &chosen.in_quiet[hops.clone()]);
        if in_quiet == 0.0 {
            return None;
        }
        let lowered = |cut_db: u8| [track.with_gain(-f32::from(cut_db))];
        let partial = |signal: &[EarSignals], maskers: &[EarSignals]| {
            chosen.mean_while_active(hops, &self.smoothed(hops.clone(), signal, maskers))
        };
        let masks = |cut_db| {
            sones_to_phons(in_quiet) - sones_to_phons(partial(&chosen.sounds, &lowered(cut_db)))
                > HARMLESS_PHONS
        };
        if !masks(0) {
            return Some(0.0);
        }
        let least_sones = (KEPT_SHARE * partial(&lowered(0), others)).max(THRESHOLD_SONES);
        // Both tests change their answer only once, so halving finds what steps of 1 dB would.
        let cuts: Vec<u8> = (1..=DEEPEST_CUT_DB).collect();
        let bearable =
            cuts.partition_point(|&cut_db| partial(&lowered(cut_db), others) >= least_sones);
        let needed =
            1 + cuts[..bearable.saturating_sub(1)].partition_point(|&cut_db| masks(cut_db));
        Some(needed.min(bearable) as f32)
    }
}

/// Joins the windows' gains within each phrase, and returns to 0 dB between phrases.
fn envelope(steps: &[(Range<usize>, f32)], phrases: &[Range<usize>], hop_count: usize) -> Curve {
    let joined = Curve::through(steps, hop_count);
    let mut gains_db = vec![0.0; hop_count];
    for hops in phrases {
        gains_db[hops.clone()].copy_from_slice(&joined.gains_db()[hops.clone()]);
    }
    Curve::from(gains_db)
        .slewed(RELEASE_DB_PER_S, ATTACK_DB_PER_S)
        .smoothed(SMOOTHING_S)
}
