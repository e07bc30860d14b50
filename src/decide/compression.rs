//! Ranks the tracks by loudness range, so that the widest can be brought nearer the narrowest.

use super::member::Member;
use super::scene::Scene;
use crate::dsp::smoothing::approach;
use crate::messages::TrackSummary;

/// How much of a change is made in one round.
const GLIDE: f32 = 0.05;

pub fn update(scene: &Scene, members: &mut [Member]) {
    let range_lu = |track: &TrackSummary, member: &Member| {
        let takes_part = track.is_music && !member.part.style.rare;
        track.dynamics.range_lu().filter(|_| takes_part)
    };
    let all = scene.tracks.iter().zip(&*members);
    let ranges = all.filter_map(|(track, member)| range_lu(track, member));
    let (narrowest, widest) = ranges.fold((f32::MAX, 0.0f32), |(low, high), range| {
        (low.min(range), high.max(range))
    });
    let glide = scene.glide(GLIDE);
    for (index, (member, track)) in members.iter_mut().zip(scene.tracks).enumerate() {
        if !scene.is_due(index) {
            continue;
        }
        let range_lu = range_lu(track, member);
        let excess_lu = range_lu.map_or(0.0, |range_lu| range_lu - narrowest);
        let rank = excess_lu / (widest - narrowest).max(1e-3);
        let target = &mut member.compression;
        approach(&mut target.rank, rank, glide);
        approach(&mut target.excess_lu, excess_lu, glide);
        approach(&mut target.range_lu, range_lu.unwrap_or(0.0), glide);
    }
}
