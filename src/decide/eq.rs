//! Cuts a track where it masks others, and filters out what lies below its own content.

use std::ops::Range;

use super::masking::Profile;
use super::member::Member;
use super::scene::Scene;
use crate::dsp::smoothing::{approach, fraction};
use crate::measure::{BANDS, band_hz, k_weights, normalised};
use crate::messages::{CUTS, Cut};
use crate::preset::Group;
use crate::units::{db_to_power, power_to_db};

/// From 63 Hz to 8 kHz.
const CUTTABLE_BANDS: Range<usize> = 1..9;
/// A smaller demand is not worth a filter.
const LEAST_DEMAND: f32 = 0.06;
/// A filter keeps its band unless another needs it this many times more.
const LOYALTY: f32 = 1.4;
/// The high-pass lies an octave under the frequency below which this share of the power lies.
pub const LOW_EDGE_SHARE: f32 = 0.02;
/// The EQ waits until the spectrum rests on this much playing.
const KNOWN_S: f32 = 1.5;
/// Each track is compared with all others, so only this many are in one round.
pub const TRACKS_PER_ROUND: usize = 8;
/// How much of a change is made each time a track's turn comes.
const GLIDE: f32 = 0.25;

pub struct EqPlanner {
    k_weights: [f32; BANDS],
    profiles: Vec<Option<Profile>>,
    /// How much more a cut is worth in each band, for evening out the mix's spectrum.
    emphasis: [f32; BANDS],
    next_track: usize,
}

impl EqPlanner {
    pub fn new(track_count: usize) -> Self {
        Self {
            k_weights: k_weights(),
            profiles: vec![None; track_count],
            emphasis: [1.0; BANDS],
            next_track: 0,
        }
    }

    /// Sums up every track and the mix, for this round's calls of [`Self::update_next`].
    pub fn survey(&mut self, scene: &Scene, members: &[Member]) {
        let mut mix = [0.0; BANDS];
        for (index, (member, track)) in members.iter().zip(scene.tracks).enumerate() {
            let is_known = track.has_timbre() && track.heard_s >= KNOWN_S;
            self.profiles[index] = is_known.then(|| {
                let timbre = &track.timbre;
                let shares = self.loudness_shares(timbre.shares());
                let level_lu = member.blended_lu(scene, index) + scene.offset_db(index);
                let power = db_to_power(level_lu) * track.presence;
                mix.iter_mut()
                    .zip(shares)
                    .for_each(|(band, share)| *band += power * share);
                let mut profile =
                    Profile::new(shares, level_lu, timbre.centroid_hz(), timbre.spread_hz());
                (profile.pan, profile.priority) = (track.strip.pan, member.part.priority);
                profile
            });
        }
        let mix_db = mix.map(power_to_db);
        for band in CUTTABLE_BANDS {
            let prominence_db = mix_db[band] - 0.5 * (mix_db[band - 1] + mix_db[band + 1]);
            self.emphasis[band] = 0.7 + 0.6 * fraction(prominence_db, -4.0, 4.0);
        }
    }

    /// Reconsiders the EQ of the track whose turn it is, or of all when a first pass concludes.
    pub fn update_next(&mut self, scene: &Scene, members: &mut [Member]) {
        for index in self.next_track..members.len() {
            if self.profiles[index].is_some() && scene.is_due(index) {
                self.update(scene, members, index);
                if !scene.is_concluding() {
                    self.next_track = index + 1;
                    return;
                }
            }
        }
        self.rewind();
    }

    fn update(&self, scene: &Scene, members: &mut [Member], index: usize) {
        let glide = scene.glide(GLIDE);
        let demands = self.demands(scene, members, index);
        let shares = scene.tracks[index].timbre.shares();
        let eq = &mut members[index].eq;
        // Several cuts leave a comb. With the tone stage there is one broad dip, as an engineer would make.
        let count = if scene.stages(index).tone { 1 } else { CUTS };
        let chosen = choose_bands(&eq.cuts, demands, count);
        move_cuts(
            &mut eq.cuts,
            chosen,
            demands,
            self.loudness_shares(shares),
            glide,
        );
        let corner_hz = 0.5 * low_edge_hz(shares);
        let is_first = eq.high_pass_hz == 0.0;
        approach(
            &mut eq.high_pass_hz,
            corner_hz,
            if is_first { 1.0 } else { glide },
        );
    }

    pub fn rewind(&mut self) {
        self.next_track = 0;
    }

    fn loudness_shares(&self, shares: [f32; BANDS]) -> [f32; BANDS] {
        normalised(std::array::from_fn(|band| {
            shares[band] * self.k_weights[band]
        }))
    }

    /// The most that any other track asks of this one, in each band.
    fn demands(&self, scene: &Scene, members: &[Member], index: usize) -> [f32; BANDS] {
        let mut demands = [0.0f32; BANDS];
        let Some(own) = &self.profiles[index] else {
            return demands;
        };
        let part = &members[index].part;
        for (other, profile) in self.profiles.iter().enumerate() {
            let other_part = &members[other].part;
            let is_kin = other_part.source == part.source
                || (other_part.group == part.group && part.group != Some(Group::Harmony));
            let Some(profile) = profile.as_ref().filter(|_| !is_kin) else {
                continue;
            };
            let presence = fraction(scene.tracks[other].presence, 0.0, 0.5);
            for (demand, asked) in demands.iter_mut().zip(own.yielding_to(profile)) {
                *demand = demand.max(asked * presence);
            }
        }
        std::array::from_fn(|band| (demands[band] * self.emphasis[band]).min(1.0))
    }
}

/// Moves the filters towards the bands that need them most. One changes band only once it is flat.
fn move_cuts(
    cuts: &mut [Cut; CUTS],
    mut chosen: [bool; BANDS],
    demands: [f32; BANDS],
    shares: [f32; BANDS],
    glide: f32,
) {
    for cut in cuts.iter_mut().filter(|cut| cut.demand > 0.0) {
        let band = usize::from(cut.band);
        let is_kept = chosen.get_mut(band).is_some_and(std::mem::take);
        approach(
            &mut cut.demand,
            if is_kept { demands[band] } else { 0.0 },
            glide,
        );
        if !is_kept && cut.demand < LEAST_DEMAND {
            cut.demand = 0.0;
        }
    }
    let newcomers = CUTTABLE_BANDS.filter(|band| chosen[*band]);
    for (cut, band) in cuts
        .iter_mut()
        .filter(|cut| cut.demand == 0.0)
        .zip(newcomers)
    {
        (cut.band, cut.demand) = (band as u8, demands[band] * glide);
    }
    for cut in cuts {
        let band = usize::from(cut.band).clamp(1, BANDS - 2);
        cut.loss_per_db = 0.7 * shares[band] + 0.15 * (shares[band - 1] + shares[band + 1]);
    }
}

/// The `count` bands most in need, no two of them neighbours, since their cuts would add up.
fn choose_bands(cuts: &[Cut; CUTS], mut demands: [f32; BANDS], count: usize) -> [bool; BANDS] {
    for cut in cuts.iter().filter(|cut| cut.demand > 0.0) {
        if let Some(demand) = demands.get_mut(usize::from(cut.band)) {
            *demand *= LOYALTY;
        }
    }
    let mut chosen = [false; BANDS];
    for _ in 0..count {
        let neediest = CUTTABLE_BANDS.max_by(|a, b| demands[*a].total_cmp(&demands[*b]));
        if let Some(band) = neediest.filter(|band| demands[*band] > LEAST_DEMAND) {
            chosen[band] = true;
            demands[band - 1..=band + 1].fill(0.0);
        }
    }
    chosen
}

/// The frequency below which a track has next to nothing.
fn low_edge_hz(shares: [f32; BANDS]) -> f32 {
    let mut below = 0.0;
    for (band, share) in shares.into_iter().enumerate() {
        if below + share > LOW_EDGE_SHARE {
            return band_hz(band) * ((LOW_EDGE_SHARE - below) / share - 0.5).exp2();
        }
        below += share;
    }
    band_hz(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_neediest_bands_are_cut_but_no_neighbours() {
        let demands = [0.9, 0.0, 0.3, 0.5, 0.4, 0.0, 0.2, 0.0, 0.03, 0.9];
        let chosen = choose_bands(&Default::default(), demands, CUTS);
        let bands: Vec<_> = (0..BANDS).filter(|band| chosen[*band]).collect();
        assert_eq!(bands, [3, 6]);
    }

    #[test]
    fn the_low_edge_lies_under_the_content() {
        let voice = [0.0, 0.0, 0.0, 0.4, 0.4, 0.2, 0.0, 0.0, 0.0, 0.0];
        assert!((175.0..190.0).contains(&low_edge_hz(voice)));
    }
}
