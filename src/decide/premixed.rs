//! Finds what has been mixed before it arrives: a stem that is panned, a set of stems, a finished mix.

use super::member::Member;
use super::scene::Scene;
use crate::messages::TrackSummary;
use crate::role::Role;
use crate::units::power_ratio;

/// A stem is panned if one side has this much more than the other. One that has been given a side
/// already needs the second, or a part that wanders between its channels would keep moving.
const PANNED_BY: [f32; 2] = [power_ratio(2.0), power_ratio(5.0)];
/// The sides of a mono source in a stereo file are more alike than this.
const MONO_CORRELATION: f32 = 0.999;
/// A whole mix has at least these shares of its power up to 125 Hz, and from 2 kHz.
const LEAST_LOWS: f32 = power_ratio(-13.0);
const LEAST_HIGHS: f32 = power_ratio(-23.0);
const LOW_BANDS: std::ops::RangeTo<usize> = ..3;
const HIGH_BANDS: std::ops::RangeFrom<usize> = 6..;
/// Fewer tracks say too little about where they come from.
const FEWEST_STEMS: usize = 3;

/// A finished mix is the only track, is stereo, fills the spectrum, and is not named as an instrument.
pub fn update(scene: &Scene, members: &mut [Member]) {
    if !scene.phase.learns() && !scene.is_concluding() {
        return;
    }
    let is_alone = scene.tracks.iter().filter(|track| track.has_signal).count() == 1;
    let may_be_finished = is_alone && scene.style.finishes && !scene.style.shares;
    for (member, track) in members.iter_mut().zip(scene.tracks) {
        let settings = &track.settings;
        let is_named = settings.role.is_some_and(|role| role != Role::Other);
        // A passage with no bass does not make it an instrument again.
        member.is_finished = may_be_finished
            && (!is_named || settings.is_role_doubtful)
            && (member.is_finished || is_stereo(track) && fills_spectrum(track));
    }
}

/// Whether the track at `index` arrives with a place of its own.
pub fn is_placed(scene: &Scene, member: &Member, index: usize) -> bool {
    let least = PANNED_BY[usize::from(member.pan.side != 0.0)];
    member.is_finished || scene.stages(index).link && leans_by(&scene.tracks[index], least)
}

/// Whether most tracks are stereo. Microphones give mono, and a mix gives each stem its pan and effects.
pub fn are_stems(tracks: &[TrackSummary]) -> bool {
    let heard = tracks.iter().filter(|track| track.is_music);
    let (all, stereo) = (
        heard.clone().count(),
        heard.filter(|track| is_stereo(track)).count(),
    );
    all >= FEWEST_STEMS && 2 * stereo > all
}

fn is_stereo(track: &TrackSummary) -> bool {
    track.image.correlation() < MONO_CORRELATION || leans_by(track, PANNED_BY[0])
}

fn leans_by(track: &TrackSummary, ratio: f32) -> bool {
    let right = track.image.right_share();
    right.max(1.0 - right) > ratio * right.min(1.0 - right)
}

fn fills_spectrum(track: &TrackSummary) -> bool {
    let shares = track.timbre.shares();
    track.has_timbre()
        && shares[LOW_BANDS].iter().sum::<f32>() > LEAST_LOWS
        && shares[HIGH_BANDS].iter().sum::<f32>() > LEAST_HIGHS
}
