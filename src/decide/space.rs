//! Shares out the reverb: by role, less to what is wet already, and in all as much as listeners want.

use std::f32::consts::FRAC_PI_4;

use super::member::Member;
use super::scene::Scene;
use crate::dsp::reverb;
use crate::dsp::smoothing::fraction;
use crate::measure::{BANDS, band_hz, k_weights};
use crate::messages::{Space, TrackSummary};
use crate::units::{db_to_power, power_to_db};

/// A track whose sides are this alike is dry, and at the second it is all room or effect.
const DRY_CORRELATION: [f32; 2] = [0.9, 0.3];
/// A wet track keeps this much of its send, to stand in the same space as the others.
const WET_SHARE: f32 = 0.3;
/// The others make up for wet tracks by no more than 2 dB.
const MOST_MAKEUP: f32 = 1.26;
/// No band is so short of parts for the reverb that a send of 1 should be over −6 dB.
const MOST_SCALE: f32 = 0.5;

/// What a usual band has, for a track that cannot hear it: the scale of the sends, and the mix's loudness.
const USUAL_SCALE: f32 = 0.25;
const USUAL_MIX_LU: f32 = 6.0;

pub struct SpacePlanner {
    /// The K-weighting of each band, and what the reverb's filters leave of that.
    weights: [[f32; 2]; BANDS],
}

impl SpacePlanner {
    pub fn new() -> Self {
        let k_weights = k_weights();
        let weights = |band: usize| {
            [1.0, reverb::power_gain(band_hz(band))].map(|gain| gain * k_weights[band])
        };
        Self {
            weights: std::array::from_fn(weights),
        }
    }

    /// Sets every send, for a mix that is `mix_lu` over the working level.
    pub fn update(&self, scene: &Scene, members: &mut [Member], mix_lu: f32) {
        for (member, track) in members.iter_mut().zip(scene.tracks) {
            member.space.wetness = wetness(member, track);
        }
        for index in 0..members.len() {
            if let Some(source) = members[index].ties.follows {
                members[source].space.wetness = 1.0;
            }
        }
        // The user's switches and sends are left out of this, so that they move no other track's.
        let (mut if_dry, mut as_it_is) = (0.0, 0.0);
        for (index, (member, track)) in members.iter_mut().zip(scene.tracks).enumerate() {
            let is_echo = member.part.placement.is_some_and(|it| it.is_echo());
            let send = f32::from(!is_echo) * member.part.style.send;
            let Space { wetness, .. } = member.space;
            member.space.send = send * (1.0 - wetness * (1.0 - WET_SHARE));
            if track.has_timbre() && send > 0.0 {
                let power = member.mean_power(scene, index) * self.passed_share(track);
                if_dry += power * send * send;
                as_it_is += power * member.space.send.powi(2);
            }
        }
        let wanted = db_to_power(mix_lu + scene.style.reverb_lu);
        let scale_for = |power: f32| (wanted / power.max(f32::MIN_POSITIVE)).sqrt();
        let scale = scale_for(as_it_is).min(MOST_MAKEUP * scale_for(if_dry));
        let scale = if scene.mix.is_band_unheard {
            USUAL_SCALE
        } else {
            scale
        };
        let scale = f32::from(if_dry > 0.0) * scale.min(MOST_SCALE);
        members
            .iter_mut()
            .for_each(|member| member.space.send *= scale);
    }

    /// How much of a track's loudness reaches the tail, which is fed the sum of its sides.
    fn passed_share(&self, track: &TrackSummary) -> f32 {
        let shares = track.timbre.shares();
        let [whole, passed] = [0, 1].map(|which| -> f32 {
            (shares.iter().zip(self.weights))
                .map(|(share, weights)| share * weights[which])
                .sum()
        });
        let in_middle = track.image.correlation().midpoint(1.0);
        passed / whole.max(f32::MIN_POSITIVE)
            * in_middle
            * (track.strip.pan * FRAC_PI_4).cos().powi(2)
    }
}

/// The loudness that the whole mix has on average, from the working level.
pub fn mix_lu(scene: &Scene, members: &[Member]) -> f32 {
    if scene.mix.is_band_unheard {
        return USUAL_MIX_LU;
    }
    let powers = members.iter().enumerate();
    power_to_db(
        powers
            .map(|(index, member)| member.mean_power(scene, index))
            .sum(),
    )
}

/// Reverb makes a track's sides differ, and fills in the gaps of a part that has any.
fn wetness(member: &Member, track: &TrackSummary) -> f32 {
    let by_width = fraction(
        track.image.correlation(),
        DRY_CORRELATION[0],
        DRY_CORRELATION[1],
    );
    let falls = member.part.style.dry_fall_db.zip(track.phrasing.fall_db());
    let by_gaps = falls.map_or(0.0, |([wet_db, dry_db], fall_db)| {
        fraction(fall_db, dry_db, wet_db)
    });
    by_width.max(by_gaps)
}
