//! Finds faults of tone, by holding the tracks' spectra against those of finished songs.
//!
//! Matching those spectra would harm a good recording, so only what lies outside a dead band is a
//! fault. The band is narrow for a colouring of the whole mix, since several families of instruments
//! then vouch for it. It is wide for one family's, which may be its character.

mod fit;

use std::array::from_fn;
use std::ops::Range;

use super::eq::LOW_EDGE_SHARE;
use super::kit;
use super::member::Member;
use super::scene::Scene;
use crate::dsp::smoothing::slew;
use crate::measure::{BANDS, k_weights};
use crate::messages::TrackSummary;
use crate::preset::Family;
use crate::role::Role;
use crate::units::{db_to_power, power_to_db};
use fit::{Fitter, Wish};

/// From 63 Hz to 8 kHz. Outside, good recordings differ too much.
const JUDGED: Range<usize> = 1..9;
/// How far the mix of a full band may stray. Its bass and its sheen are largely a matter of style.
const MIX_TOLERANCE_DB: [f32; BANDS] = [0.0, 4.5, 2.0, 1.5, 1.5, 1.5, 1.5, 1.5, 2.0, 0.0];
/// That is widened by this much for each number of families. One alone vouches for nothing.
const DOUBT_DB: [f32; Family::ALL.len() + 1] = [f32::MAX, f32::MAX, 2.0, 0.0, 0.0];
/// How far a voice, a bass or a kit may stray by itself.
const OWN_TOLERANCE_DB: f32 = 5.0;
/// For the sake of the mix, a family is taken no further than this past its own usual spectrum. So a
/// fault is corrected on the tracks that have it.
const SLACK_DB: f32 = 1.0;
/// A family lives in the octaves within this much of its strongest, and is boosted only there.
const HOME_DB: f32 = 15.0;
/// What a drum's own microphone holds this far under its strongest octave is the rest of the kit.
const DRUM_HOME_DB: f32 = 20.0;
/// An octave of steady noise stands this far over its own floor. For each dB more, it may be boosted by two.
const NOISE_CLEARANCE_DB: f32 = 2.5;
/// An octave with less of a track's power than this (−60 dB) holds nothing that a boost would bring out.
const EMPTY_SHARE: f32 = 1e-6;
/// A spectrum that rests on less playing is that of a few notes.
const KNOWN_S: f32 = 6.0;
/// Live, a gain moves by this much in a turn, and not for less than the second.
const STEP_DB: f32 = 0.4;
const STILL_DB: f32 = 0.4;

type Octaves = [f32; BANDS];

pub struct TonePlanner {
    fitter: Fitter,
    k_weights: Octaves,
    /// Each family's usual spectrum at unit loudness, and how far it is from that, if it is there.
    usual: [Octaves; Family::ALL.len()],
    strays_db: [Option<Octaves>; Family::ALL.len()],
    /// How far the mix is from its usual spectrum on average, and the correction that it needs.
    offset_db: f32,
    shared_db: Octaves,
    next_track: usize,
}

impl TonePlanner {
    pub fn new() -> Self {
        Self {
            fitter: Fitter::new(),
            k_weights: k_weights(),
            usual: Default::default(),
            strays_db: Default::default(),
            offset_db: 0.0,
            shared_db: Octaves::default(),
            next_track: 0,
        }
    }

    /// Sums up the families and the mix, for this round's calls of [`Self::update_next`].
    pub fn survey(&mut self, scene: &Scene, members: &[Member]) {
        let mut heard = [Octaves::default(); Family::ALL.len()];
        let mut has_role = [false; Role::ALL.len()];
        for (index, (member, track)) in members.iter().zip(scene.tracks).enumerate() {
            if let Some(family) = family(member, track) {
                let (power, spectrum) = (member.mean_power(scene, index), track.timbre.shares());
                add(
                    &mut heard[family as usize],
                    self.at_unit_loudness(spectrum),
                    power,
                );
                has_role[member.part.role as usize] = true;
            }
        }
        let has = |role: Role| has_role[role as usize];
        if !(has(Role::Drums) || has(Role::Kick) && (has(Role::Snare) || has(Role::Overheads))) {
            heard[Family::Kit as usize] = Octaves::default();
        }

        let (mut mix, mut usual_mix) = (Octaves::default(), Octaves::default());
        for (index, family) in Family::ALL.into_iter().enumerate() {
            let usual = self.at_unit_loudness(scene.style.spectrum_db(family).map(db_to_power));
            let power = self.loudness(heard[index]);
            self.usual[index] = usual;
            self.strays_db[index] =
                (power > 0.0).then(|| over_db(heard[index], usual.map(|it| it * power)));
            add(&mut mix, heard[index], 1.0);
            add(&mut usual_mix, usual, power);
        }
        let stray_db = over_db(mix, usual_mix);
        let doubt_db = DOUBT_DB[self.strays_db.iter().flatten().count()];
        self.offset_db = mean(JUDGED.map(|band| stray_db[band]));
        self.shared_db = from_fn(|band| {
            -beyond(
                stray_db[band] - self.offset_db,
                MIX_TOLERANCE_DB[band] + doubt_db,
            )
        });
    }

    /// Reconsiders the tone of the track whose turn it is, or of all when a first pass concludes.
    pub fn update_next(&mut self, scene: &Scene, members: &mut [Member]) {
        if scene.is_concluding() {
            for (member, track) in members.iter_mut().zip(scene.tracks) {
                member.tone_db = self.gains_db(member, track);
            }
            return;
        }
        let is_due = |index: &usize| scene.is_learning(*index) && !scene.tracks[*index].is_final;
        let mut in_turn = (self.next_track..members.len()).chain(0..self.next_track);
        let Some(index) = in_turn.find(is_due) else {
            return;
        };
        self.next_track = index + 1;
        let (member, track) = (&mut members[index], &scene.tracks[index]);
        for (wanted_db, gain_db) in self
            .gains_db(member, track)
            .into_iter()
            .zip(&mut member.tone_db)
        {
            if wanted_db == 0.0 || (wanted_db - *gain_db).abs() > STILL_DB {
                slew(gain_db, wanted_db, STEP_DB);
            }
        }
    }

    pub fn rewind(&mut self) {
        self.next_track = 0;
    }

    fn gains_db(&self, member: &Member, track: &TrackSummary) -> fit::Gains {
        let judged = family(member, track).and_then(|it| Some((it, self.strays_db[it as usize]?)));
        let Some((family, mut stray_db)) = judged else {
            return Default::default();
        };
        let usual = self.usual[family as usize];
        // Each singer has a microphone and a voice of their own.
        if family == Family::Voice {
            stray_db = over_db(self.at_unit_loudness(track.timbre.shares()), usual);
        }
        let stray_db = stray_db.map(|db| db - self.offset_db);
        let is_home = within(usual, HOME_DB);

        let shared_db: Octaves = from_fn(|band| {
            let mending_db = -stray_db[band];
            (self.shared_db[band]).clamp(
                (mending_db - SLACK_DB).min(0.0),
                (mending_db + SLACK_DB).max(0.0),
            )
        });
        let left_db: Octaves = from_fn(|band| stray_db[band] + shared_db[band]);
        let level_db = mean(
            (0..BANDS)
                .filter(|band| is_home[*band])
                .map(|band| left_db[band]),
        );
        let (shares, ceilings_db) = (track.timbre.shares(), ceilings_db(member, track));
        self.fitter.fit(&from_fn(|band| {
            let own_db = -beyond(left_db[band] - level_db, OWN_TOLERANCE_DB);
            let gain_db = match family {
                _ if !is_home[band] => shared_db[band].min(0.0),
                Family::Voice => shared_db[band] + own_db,
                // A bass or a kit that lacks an octave is most likely meant to.
                Family::Bass | Family::Kit => shared_db[band] + own_db.min(0.0),
                Family::Harmony => shared_db[band],
            };
            Wish {
                gain_db,
                weight: f32::from(JUDGED.contains(&band) && shares[band] >= EMPTY_SHARE)
                    * if is_home[band] { 1.0 } else { 0.1 },
                ceiling_db: ceilings_db[band],
            }
        }))
    }

    fn loudness(&self, powers: Octaves) -> f32 {
        powers
            .iter()
            .zip(self.k_weights)
            .map(|(power, weight)| power * weight)
            .sum()
    }

    fn at_unit_loudness(&self, powers: Octaves) -> Octaves {
        let scale = self.loudness(powers).max(1e-24).recip();
        powers.map(|power| power * scale)
    }
}

/// The family that a track is judged with, once its spectrum is known.
fn family(member: &Member, track: &TrackSummary) -> Option<Family> {
    let is_known = track.has_timbre() && track.heard_s >= KNOWN_S;
    (member.part.style.family).filter(|_| is_known && member.ties.follows.is_none())
}

/// The most that each octave may be boosted, given how much of it is rumble, noise or spill.
fn ceilings_db(member: &Member, track: &TrackSummary) -> Octaves {
    let shares = track.timbre.shares();
    let clearances_db = over_db(track.timbre.band_powers(), track.floor);
    let is_drums_own = within(shares, DRUM_HOME_DB);
    from_fn(|band| {
        let is_under_lowest_note = shares[..=band].iter().sum::<f32>() < LOW_EDGE_SHARE;
        if shares[band] < EMPTY_SHARE && !is_under_lowest_note {
            f32::MAX
        } else if is_under_lowest_note || kit::is_close(member) && !is_drums_own[band] {
            0.0
        } else {
            2.0 * (clearances_db[band] - NOISE_CLEARANCE_DB).max(0.0)
        }
    })
}

fn add(sum: &mut Octaves, powers: Octaves, scale: f32) {
    sum.iter_mut()
        .zip(powers)
        .for_each(|(sum, power)| *sum += power * scale);
}

fn over_db(powers: Octaves, reference: Octaves) -> Octaves {
    /// An octave that is missing must not outweigh all the others in a mean.
    const MOST_DB: f32 = 18.0;
    from_fn(|band| {
        (power_to_db(powers[band]) - power_to_db(reference[band])).clamp(-MOST_DB, MOST_DB)
    })
}

/// Which octaves lie within `range_db` of the strongest.
fn within(powers: Octaves, range_db: f32) -> [bool; BANDS] {
    let least = powers.into_iter().fold(0.0, f32::max) * db_to_power(-range_db);
    powers.map(|power| power >= least)
}

/// The part of `db` that lies outside ±`tolerance_db`.
fn beyond(db: f32, tolerance_db: f32) -> f32 {
    db - db.clamp(-tolerance_db, tolerance_db)
}

fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / f32::max(count, 1.0)
}
