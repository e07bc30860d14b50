//! When a track plays, and how loud it is overall.

use std::ops::Range;

use mixwright::hearing::{Loudness, THRESHOLD_SONES};

use super::curve::HOP_S;

/// A track is active above this share of its mean loudness, unless the user says otherwise.
pub const ACTIVE_SHARE: f32 = 2.0 / 3.0;

/// The mean long-term loudness of the hops that are louder than `least_sones`, or 0 if none is.
pub fn mean_above(loudness: &[Loudness], least_sones: f32) -> f32 {
    let sones = loudness.iter().map(|hop| hop.long_term);
    mean(sones.filter(|&sones| sones > least_sones))
}

/// The mean, or 0 if there are no values.
pub fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| {
        (sum + f64::from(value), count + 1.0)
    });
    (sum / f64::max(count, 1.0)) as f32
}

/// Whether each hop is louder than `share` of the mean over all that can be heard.
pub fn active_hops(loudness: &[Loudness], share: f32) -> Vec<bool> {
    let least_sones = (share * mean_above(loudness, THRESHOLD_SONES)).max(THRESHOLD_SONES);
    loudness
        .iter()
        .map(|hop| hop.long_term > least_sones)
        .collect()
}

/// The runs of active hops, joined across rests shorter than `bridge_s`.
pub fn phrases(active: &[bool], bridge_s: f32) -> Vec<Range<usize>> {
    let mut phrases: Vec<Range<usize>> = Vec::new();
    for hop in (0..active.len()).filter(|&hop| active[hop]) {
        match phrases.last_mut() {
            Some(last) if (hop - last.end) as f32 * HOP_S < bridge_s => last.end = hop + 1,
            _ => phrases.push(hop..hop + 1),
        }
    }
    phrases
}

/// Cuts `hops` into as many equal windows as leaves each at least `least_s` long.
pub fn windows(hops: Range<usize>, least_s: f32) -> impl Iterator<Item = Range<usize>> {
    let count = ((hops.len() as f32 * HOP_S / least_s) as usize).clamp(1, hops.len().max(1));
    let edge = move |index: usize| hops.start + index * hops.len() / count;
    (0..count).map(move |index| edge(index)..edge(index + 1))
}
