//! Measures how far the other tracks explain each track's sound. It decides nothing.
//!
//! Spill follows its sources in fine detail, but so do players who share a room. No measure that was
//! tried tells those apart whatever the gains, so it also counts how far under the others a sound is.

use fearless_simd::prelude::*;

use super::likeness::{Likeness, Powers};
use super::member::Member;
use super::scene::Scene;
use crate::dsp::smoothing::{Average, fraction};
use crate::log::Remarks;
use crate::measure::{BANDS, Frame, NEW_LEVEL_DB, Share, dot, overlap};
use crate::messages::TrackSummary;
use crate::preset::Group;
use crate::role::{Placement, Role};
use crate::time::ROUND_S;
use crate::units::{lufs_to_power, power_to_lufs};

/// A sound is unlike the others under the first correlation, and like them over the second.
const LIKE: [f32; 2] = [0.22, 0.42];

/// Such a sound is its own this far under the others' usual level, and spill at the second. Both are
/// for a correlation of 0.6, and come down by this much as that rises by 1.
const UNDER_DB: [f32; 2] = [11.0, 19.0];
const UNDER_DB_PER_CORRELATION: f32 = 25.0;

/// How far back the likeness of a track's rests looks, and how much of it says anything.
const RESTS_S: [f32; 2] = [10.0, 0.3];

/// Tracks that have this much of their spectra in common may be one part.
const SAME_TIMBRE: f32 = 0.85;

/// Each track is compared with this many on either side, which keeps the cost linear.
const NEIGHBOURS: usize = 40;

#[derive(Clone, Copy, Default)]
struct Comparison {
    /// With the other sources, and for a drum, with the other microphones of its kit too.
    likenesses: [Likeness; 2],
    /// What those give, or else what a log says that they gave.
    correlations: [f32; 2],
    /// The usual loudness of the tracks that it was compared with.
    others_lufs: f32,
}

pub struct Spill {
    comparisons: Vec<Comparison>,
    /// Each track's spectrum in the last round, if it has one.
    powers: Vec<Powers>,
    /// For a track that is music, the factor that brings that to one level with the others.
    scales: Vec<Option<f32>>,
    /// Each track's timbre, as shares of its power.
    timbres: Vec<[f32; BANDS]>,
}

impl Spill {
    pub fn new(track_count: usize) -> Self {
        Self {
            comparisons: vec![Comparison::default(); track_count],
            powers: vec![Powers::default(); track_count],
            scales: vec![None; track_count],
            timbres: vec![Default::default(); track_count],
        }
    }

    pub fn forget(&mut self, track: usize) {
        self.comparisons[track] = Comparison::default();
    }

    /// Takes up the last round's spectra, for this round's calls of [`Self::compare`].
    #[inline(always)]
    pub fn survey<S: Simd>(&mut self, simd: S, scene: &Scene) {
        for (index, track) in scene.tracks.iter().enumerate() {
            let spectrum = scene.coherence.spectrum(index);
            self.take_up(index, track, spectrum.is_some());
            let Some(spectrum) = spectrum else { continue };
            for (power, bins) in self.powers[index].iter_mut().zip(&spectrum.wave) {
                power.store(dot(simd, bins, bins) * spectrum.energy);
            }
        }
    }

    fn take_up(&mut self, index: usize, track: &TrackSummary, has_spectrum: bool) {
        self.timbres[index] = track.timbre.shares();
        let is_music = has_spectrum && track.is_music;
        self.scales[index] = is_music.then(|| lufs_to_power(track.usual_lufs).recip());
    }

    /// Compares every `turns`th track, from the `first`.
    #[inline(always)]
    pub fn compare<S: Simd>(
        &mut self,
        simd: S,
        scene: &Scene,
        members: &mut [Member],
        first: usize,
        turns: usize,
    ) {
        for index in (first..members.len()).step_by(turns) {
            if !is_compared(scene, members, index) || scene.coherence.spectrum(index).is_none() {
                continue;
            }
            let (mut sums, mut others) = ([None::<Powers>; 2], Average::default());
            for (other, scale, is_in_kit) in self.sources(scene, members, index) {
                let sum = sums[usize::from(is_in_kit)].get_or_insert_default();
                for (sum, power) in sum.iter_mut().zip(&self.powers[other]) {
                    sum.add(power.load(simd) * scale);
                }
                weigh(&mut others, scale, is_in_kit);
            }
            let likenesses = &mut self.comparisons[index].likenesses;
            for (likeness, sum) in likenesses.iter_mut().zip(&sums) {
                match sum {
                    Some(sum) => likeness.add(simd, &self.powers[index], sum),
                    None => likeness.add_unlike(),
                }
            }
            let correlations = likenesses.each_ref().map(Likeness::correlation);
            self.note(
                &scene.tracks[index],
                &mut members[index],
                correlations,
                others,
            );
        }
    }

    /// Takes one round's correlations from the `remarks` in each track's log, in place of comparing.
    pub fn replay(&mut self, scene: &Scene, members: &mut [Member], remarks: &[Remarks]) {
        for (index, (track, remarks)) in scene.tracks.iter().zip(remarks).enumerate() {
            if remarks.spectrum.is_some() || track.fast_power == 0.0 {
                self.take_up(index, track, remarks.spectrum.is_some());
            }
        }
        for (index, remarks) in remarks.iter().enumerate() {
            if is_compared(scene, members, index) && remarks.spectrum.is_some() {
                let mut others = Average::default();
                for (_, scale, is_in_kit) in self.sources(scene, members, index) {
                    weigh(&mut others, scale, is_in_kit);
                }
                self.note(
                    &scene.tracks[index],
                    &mut members[index],
                    remarks.likeness,
                    others,
                );
            }
        }
    }

    /// How closely a track follows the band, and its kit.
    pub fn correlations(&self, index: usize) -> [f32; 2] {
        self.comparisons[index].correlations
    }

    /// Keeps one round's result for a track, with the mean amplitude of the `others`.
    fn note(
        &mut self,
        track: &TrackSummary,
        member: &mut Member,
        correlations: [f32; 2],
        others: Average,
    ) {
        let comparison = &mut self.comparisons[track.id.0];
        comparison.correlations = correlations;
        if let Some(amplitude) = others.get() {
            comparison.others_lufs = power_to_lufs(amplitude * amplitude);
        }
        let is_rest = track.fast_power < lufs_to_power(track.usual_lufs - NEW_LEVEL_DB);
        if track.is_music && is_rest {
            (member.rests_likeness).add(comparison.correlation(), ROUND_S, RESTS_S[0]);
        }
    }

    /// The tracks that could be spilling into one, each with its scale and whether they are in one kit.
    #[inline(always)]
    fn sources(
        &self,
        scene: &Scene,
        members: &[Member],
        index: usize,
    ) -> impl Iterator<Item = (usize, f32, bool)> {
        let near = index.saturating_sub(NEIGHBOURS)..members.len().min(index + NEIGHBOURS);
        near.filter_map(move |other| {
            Some((
                other,
                self.scales[other]?,
                self.relation(scene, members, index, other)?,
            ))
        })
    }

    /// Whether `other` could be spilling into `own`, and if so, whether they are in one kit. The tracks
    /// of one source, its doubles and its effects are alike without that.
    fn relation(
        &self,
        scene: &Scene,
        members: &[Member],
        own: usize,
        other: usize,
    ) -> Option<bool> {
        let [ours, theirs] = [own, other].map(|index| &members[index].part);
        if ours.group == Some(Group::Kit) && theirs.group == Some(Group::Kit) {
            return (theirs.source != ours.source).then_some(true);
        }
        let is_like = match scene.tracks[own].settings.role {
            Some(role) => theirs.role == role || role.is_voice() && theirs.role.is_voice(),
            None => overlap(self.timbres[own], self.timbres[other]) > SAME_TIMBRE,
        };
        let is_kin = is_like
            || theirs.source == ours.source
            || theirs.placement.is_some_and(Placement::is_echo);
        (!is_kin && scene.tracks[other].is_learnable).then_some(false)
    }

    /// Adds what the other tracks say to a track's own `frame`.
    pub fn describe(&self, index: usize, frame: &mut Frame) {
        let comparison = &self.comparisons[index];
        let correlation = comparison.correlations[0];
        let under_db =
            comparison.others_lufs - frame.lufs() + UNDER_DB_PER_CORRELATION * (correlation - 0.6);
        frame.likeness = Share::new(fraction(comparison.correlation(), LIKE[0], LIKE[1]));
        frame.spill = Share::new(
            fraction(correlation, LIKE[0], LIKE[1]) * fraction(under_db, UNDER_DB[0], UNDER_DB[1]),
        );
    }
}

impl Comparison {
    fn correlation(&self) -> f32 {
        self.correlations[0].max(self.correlations[1])
    }
}

fn is_compared(scene: &Scene, members: &[Member], index: usize) -> bool {
    let part = &members[index].part;
    let is_meant_to_hear_others =
        part.role == Role::Overheads || part.placement.is_some_and(Placement::is_echo);
    !is_meant_to_hear_others && !scene.tracks[index].is_final
}

/// Adds a track that has this `scale` to the mean amplitude of the band.
fn weigh(band: &mut Average, scale: f32, is_in_kit: bool) {
    band.add(scale.sqrt().recip(), f32::from(!is_in_kit), f32::MAX);
}

/// Whether a track's rests are known to hold the sound of other tracks, and not only its own tails.
pub fn has_spill(member: &Member) -> bool {
    member.rests_likeness.weight_s() >= RESTS_S[1] && member.rests_likeness.value() > 0.5 * LIKE[0]
}
