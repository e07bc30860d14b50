//! Fixed gains that make the tracks equally loud.

use mixwright::hearing::{Loudness, THRESHOLD_SONES, sones_to_phons};
use rayon::prelude::*;

use super::activity::{ACTIVE_SHARE, mean, mean_above};
use super::solve::{TOLERANCE_PHONS, Trial, solve};
use super::{Curve, HeardTrack, Hearing, MixLevel};
use crate::progress::Tally;
use crate::{MixError, Progress};

/// A mix this close to its level is moved there without balancing it again.
const CLOSE_LEVEL_DB: f32 = 0.5;
const MOST_ROUNDS: usize = 4;
/// A track that is this much louder when it plays than on average sticks out of the mix.
const SPILL_PHONS: f32 = 8.0;

/// Which moments count in a track's overall loudness.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Averaging {
    /// All that can be heard, as published. Spill in a track's rests makes it seem quieter.
    #[default]
    Audible,
    /// Only those in which the track is active.
    Active,
}

impl Averaging {
    /// The mean long-term loudness, in sones.
    pub fn sones(self, loudness: &[Loudness]) -> f32 {
        let audible = mean_above(loudness, THRESHOLD_SONES);
        match self {
            Self::Audible => audible,
            Self::Active => mean_above(loudness, (ACTIVE_SHARE * audible).max(THRESHOLD_SONES)),
        }
    }
}

/// How the gains follow the song.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rides {
    /// A track is active where it is louder than this share of its own mean.
    pub active_share: f32,
    /// Long segments are cut into windows of at least this length.
    pub window_s: Option<f32>,
    /// How far a ride may stray from the fixed gain.
    pub range_db: f32,
}

impl Default for Rides {
    fn default() -> Self {
        Self {
            active_share: ACTIVE_SHARE,
            window_s: Some(6.0),
            range_db: 9.0,
        }
    }
}

/// How to balance.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Balancing {
    /// The level that the mix is brought to, and heard at.
    pub level: MixLevel,
    /// Which moments count in the fixed gains.
    pub averaging: Averaging,
    /// Rides on top of the fixed gains, if any.
    pub rides: Option<Rides>,
}

/// A track that is being balanced.
#[derive(Clone, Copy)]
pub(super) struct BalancedTrack {
    pub track: usize,
    pub level_phons: f32,
    pub trial: Trial,
}

impl BalancedTrack {
    /// The loudness that the players have on average, less their own levels.
    pub fn mean_phons(players: &[Self]) -> f32 {
        mean(
            players
                .iter()
                .map(|player| player.trial.phons - player.level_phons),
        )
    }
}

impl Hearing<'_> {
    /// Sets the gains of `parts`, one for each track. Returns warnings of whatever it could not
    /// reach, in which case it keeps the nearest gains that it found.
    pub fn balance(
        &self,
        parts: &mut [HeardTrack],
        balancing: &Balancing,
        progress: Progress,
    ) -> Result<Vec<String>, MixError> {
        let mut warnings = self.fix_gains_and_level(parts, balancing, progress)?;
        if let Some(rides) = &balancing.rides {
            warnings.extend(self.ride(parts, rides, progress)?);
        } else if balancing.averaging == Averaging::Audible {
            let warn = |(track, part)| self.spill_warning(track, part);
            warnings.par_extend(parts.par_iter().enumerate().filter_map(warn));
        }
        self.shelf.check()?;
        Ok(warnings)
    }

    /// The headroom loop: balances the tracks, measures the mix, and starts again if it is off.
    fn fix_gains_and_level(
        &self,
        parts: &mut [HeardTrack],
        balancing: &Balancing,
        progress: Progress,
    ) -> Result<Vec<String>, MixError> {
        let (mut warnings, mut raise_db) = (Vec::new(), 0.0);
        for _ in 0..MOST_ROUNDS {
            warnings = self.fix_gains(parts, raise_db, balancing.averaging, progress)?;
            raise_db = self.level_shortfall_db(parts, balancing.level, progress)?;
            let mut balanced = parts
                .iter_mut()
                .filter(|part| part.level_phons.is_some())
                .peekable();
            if raise_db.abs() < CLOSE_LEVEL_DB || balanced.peek().is_none() {
                for part in balanced {
                    part.gain_db = Curve::fixed(part.limited(part.gain_db.at(0) + raise_db));
                }
                return Ok(warnings);
            }
        }
        warnings.push(format!(
            "balancing by hearing did not converge: the mix was judged {:.1} dB from its wanted level",
            raise_db.abs()
        ));
        Ok(warnings)
    }

    /// The loudness of one track by itself, over the whole recording.
    pub(super) fn alone(&self, track: usize, part: &HeardTrack, gain_db: f32) -> Vec<Loudness> {
        let sound = self.tracks[track].panned(part.pan).with_gain(gain_db);
        self.smoothed(0..self.hop_count(), &[sound], &[])
    }

    fn spill_warning(&self, track: usize, part: &HeardTrack) -> Option<String> {
        part.level_phons?;
        let loudness = self.alone(track, part, part.gain_db.at(0));
        let phons = |averaging: Averaging| sones_to_phons(averaging.sones(&loudness));
        let excess = phons(Averaging::Active) - phons(Averaging::Audible);
        (excess > SPILL_PHONS).then(|| {
            format!(
                "\"{}\" is {excess:.0} phon too loud when it plays, because faint sound in its rests \
                 lowers its mean loudness; rides avoid this",
                self.recording.tracks[track].name()
            )
        })
    }

    /// Raises all gains by `raise_db`, and then brings every track to the mean loudness.
    fn fix_gains(
        &self,
        parts: &mut [HeardTrack],
        raise_db: f32,
        averaging: Averaging,
        progress: Progress,
    ) -> Result<Vec<String>, MixError> {
        let tally = Tally::new(progress, "Balancing", 2 * parts.len() as u64);
        let phons_at = |track: usize, gain_db: f32| {
            sones_to_phons(averaging.sones(&self.alone(track, &parts[track], gain_db)))
        };
        let enter = |(track, part): (usize, &HeardTrack)| {
            let (level_phons, gain_db) = (part.level_phons?, part.gain_db.at(0) + raise_db);
            let trial = Trial {
                gain_db,
                phons: phons_at(track, gain_db),
            };
            let player = BalancedTrack {
                track,
                level_phons,
                trial,
            };
            (trial.phons > 0.0).then(|| tally.add(1).map(|()| player))
        };
        let mut players: Vec<_> = parts
            .par_iter()
            .enumerate()
            .filter_map(enter)
            .collect::<Result<_, _>>()?;
        let mean_phons = BalancedTrack::mean_phons(&players);
        players.par_iter_mut().try_for_each(
            |BalancedTrack {
                 track,
                 level_phons,
                 trial,
             }| {
                let limited = |gain_db| parts[*track].limited(gain_db);
                *trial = solve(*trial, mean_phons + *level_phons, limited, |gain_db| {
                    phons_at(*track, gain_db)
                });
                tally.add(1)
            },
        )?;
        for player in &players {
            parts[player.track].gain_db = Curve::fixed(player.trial.gain_db);
        }
        Ok(players
            .iter()
            .filter_map(|player| self.warning(player, &parts[player.track], mean_phons))
            .collect())
    }

    fn warning(
        &self,
        player: &BalancedTrack,
        part: &HeardTrack,
        mean_phons: f32,
    ) -> Option<String> {
        let excess = player.trial.phons - mean_phons - player.level_phons;
        let is_limited =
            [part.limits_db.start(), part.limits_db.end()].contains(&&player.trial.gain_db);
        (excess.abs() > TOLERANCE_PHONS).then(|| {
            format!(
                "\"{}\" is {:.1} phon too {}: {}",
                self.recording.tracks[player.track].name(),
                excess.abs(),
                if excess > 0.0 { "loud" } else { "quiet" },
                if is_limited {
                    "its gain is at its limit"
                } else {
                    "balancing by hearing did not converge, and kept its best gain"
                },
            )
        })
    }
}
