//! Where balancing by hearing departs from what engineers do.

use crate::role::Role;

/// In six songs, a bass as loud as the other tracks by hearing was 5 to 18 LU above them.
const BASS_TRIM_PHONS: f32 = -12.0;

/// What to add to a role's level when tracks are balanced by hearing and not by K-weighting.
///
/// The model hears a sound that fills few auditory filters as quiet, so it raises bass far past the
/// level that engineers give it.
pub fn role_trim_phons(role: Role) -> f32 {
    match role {
        Role::Bass | Role::Kick => BASS_TRIM_PHONS,
        _ => 0.0,
    }
}
