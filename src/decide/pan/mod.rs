//! Places tracks in the stereo field, from −1 (left) to 1 (right).
//!
//! A track's spectrum or role gives it a distance from the centre, [`sides`] gives it a side, and
//! [`evenness`] nudges it until left and right balance.

mod evenness;
mod sides;

use serde::{Deserialize, Serialize};

use super::style::Group;
use super::{Scene, Track};
use crate::dsp::smoothing::{approach, fraction};
use crate::memory::stored;
use crate::settings::MixSettings;

/// Lower sounds stay in the centre, where both loudspeakers can share the work.
const BASS_HZ: f32 = 200.0;
/// The highest track gets the whole width only if it is at least this high.
const LOWEST_TOP_HZ: f32 = 400.0;
/// The automatic width for a single track to pan, and for four or more.
const WIDTHS: [f32; 2] = [0.5, 0.85];
/// A source with a wide image of its own is only tilted, by this share of its distance.
const STEREO_TILT: f32 = 0.3;
/// For this much playing, a track moves freely and quickly.
const SETTLING_S: f32 = 8.0;
/// After that it moves only when it is this far out of place, since wandering is heard as a fault.
const OUT_OF_PLACE: f32 = 0.08;
/// How much of a move is made in one round, before and after settling.
const GLIDES: [f32; 2] = [0.2, 0.04];

/// A track's place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Place {
    /// −1 or 1 once it has been dealt a side, and 0 before.
    #[serde(deserialize_with = "stored::signed_unit")]
    side: f32,
    /// How far the spectral balance has moved it outwards, as a share of its distance.
    #[serde(deserialize_with = "stored::signed_unit")]
    nudge: f32,
    /// Its position as a share of the width, so that the width control acts at once.
    #[serde(deserialize_with = "stored::finite")]
    position: f32,
    is_moving: bool,
}

/// What has been learned about the stereo field as a whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Stage {
    /// How far the spatial balance has moved every track.
    #[serde(deserialize_with = "stored::signed_unit")]
    shift: f32,
    #[serde(deserialize_with = "stored::signed_unit")]
    automatic_width: f32,
}

impl Stage {
    pub fn width(&self, settings: &MixSettings) -> f32 {
        settings
            .width
            .unwrap_or(self.automatic_width.max(WIDTHS[0]))
    }
}

/// One heard track, as the panning sees it.
#[derive(Clone, Copy, Debug)]
struct Seat {
    track: usize,
    /// The centroid, in octaves above 1 Hz.
    octave: f32,
    /// Its distance from the centre before any nudge, or `None` if it is not ours to move.
    home: Option<f32>,
    /// Whether its spectrum set that distance, and not its role.
    is_by_spectrum: bool,
    /// Where it should be.
    pan: f32,
}

/// Room for the work of one round.
pub struct Panner {
    /// From the lowest centroid to the highest.
    seats: Vec<Seat>,
}

impl Panner {
    pub fn new(track_count: usize) -> Self {
        Self {
            seats: Vec::with_capacity(track_count),
        }
    }

    pub fn update(&mut self, scene: &Scene, tracks: &mut [Track], stage: &mut Stage) {
        if scene.is_frozen() {
            return;
        }
        self.seat(scene, tracks, stage);
        sides::deal(scene, &self.seats, tracks);
        evenness::place(scene, &mut self.seats, tracks, stage.shift);
        evenness::correct(scene, &self.seats, tracks, &mut stage.shift);
        let width = stage.width(scene.mix).max(0.01);
        for seat in self
            .seats
            .iter()
            .filter(|seat| scene.is_learning(seat.track) || scene.is_concluding)
        {
            let target = if seat.home.is_some() {
                seat.pan / width
            } else {
                0.0
            };
            let is_ours = scene.tracks[seat.track].pan.is_none() && scene.stages(seat.track).pan;
            if is_ours && !sides::is_undecided(scene, seat.track) {
                walk(
                    scene,
                    seat.track,
                    &mut tracks[seat.track].plan.place,
                    target,
                );
            }
        }
    }

    fn seat(&mut self, scene: &Scene, tracks: &[Track], stage: &mut Stage) {
        self.seats.clear();
        let heard = (0..tracks.len()).filter(|index| scene.features[*index].has_timbre());
        self.seats.extend(heard.map(|track| Seat {
            track,
            octave: scene.features[track].character.timbre.centroid_hz().log2(),
            home: None,
            is_by_spectrum: tracks[track].part.style.reach.is_none(),
            pan: position(scene, tracks, track, stage),
        }));
        self.seats
            .sort_unstable_by(|a, b| a.octave.total_cmp(&b.octave).then(a.track.cmp(&b.track)));

        let free = self
            .seats
            .iter()
            .filter(|seat| is_free(scene, tracks, seat.track));
        let top = free
            .map(|seat| seat.octave)
            .fold(LOWEST_TOP_HZ.log2(), f32::max);
        let width = stage.width(scene.mix);
        let mut count = 0.0;
        for seat in self
            .seats
            .iter_mut()
            .filter(|seat| is_free(scene, tracks, seat.track))
        {
            let height = fraction(seat.octave, BASS_HZ.log2(), top);
            let reach = tracks[seat.track].part.style.reach;
            let correlation = scene.features[seat.track].character.image.correlation();
            let distance = width * distance(height, reach, correlation);
            seat.home = (distance > 0.0).then_some(distance);
            seat.pan = 0.0;
            count += f32::from(distance > 0.0);
        }
        let wanted = WIDTHS[0] + (WIDTHS[1] - WIDTHS[0]) * fraction(count, 1.0, 4.0);
        stage.automatic_width = stage.automatic_width.max(WIDTHS[0]);
        approach(&mut stage.automatic_width, wanted, GLIDES[0]);
    }
}

/// Where a track should be now, with the user's settings applied.
pub fn position(scene: &Scene, tracks: &[Track], index: usize, stage: &Stage) -> f32 {
    let placed = placed_with(tracks, index);
    let part = &tracks[index].part;
    match scene.tracks[index].pan.or(scene.tracks[placed].pan) {
        Some(pan) => pan,
        None if !scene.stages(index).pan || part.style.reach == Some(0.0) => 0.0,
        None => (tracks[placed].plan.place.position * stage.width(scene.mix)).clamp(-1.0, 1.0),
    }
}

/// Two microphones on one source share a place. The drums of a kit, and its overheads, do not.
fn placed_with(tracks: &[Track], index: usize) -> usize {
    let part = &tracks[index].part;
    if part.group == Some(Group::Kit) {
        index
    } else {
        part.source
    }
}

fn is_free(scene: &Scene, tracks: &[Track], index: usize) -> bool {
    scene.tracks[index].pan.is_none()
        && scene.stages(index).pan
        && tracks[index].part.style.reach != Some(0.0)
        && placed_with(tracks, index) == index
}

/// A track's share of the width. `height` runs from 0 for bass to 1 for the highest track.
fn distance(height: f32, reach: Option<f32>, correlation: f32) -> f32 {
    let narrowness = STEREO_TILT + (1.0 - STEREO_TILT) * fraction(correlation, 0.3, 0.9);
    narrowness * reach.map_or(height, |reach| reach * (0.7 + 0.3 * height))
}

/// Takes one round's step towards `target`.
fn walk(scene: &Scene, index: usize, place: &mut Place, target: f32) {
    let is_settling = scene.features[index].heard_s() < SETTLING_S;
    let error = (target - place.position).abs();
    place.is_moving = error
        > if place.is_moving {
            0.1 * OUT_OF_PLACE
        } else {
            OUT_OF_PLACE
        };
    if scene.is_concluding {
        (place.position, place.is_moving) = (target, false);
    } else if is_settling || target == 0.0 {
        approach(&mut place.position, target, GLIDES[0]);
    } else if place.is_moving {
        approach(&mut place.position, target, GLIDES[1]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distance_follows_height_role_and_image() {
        for (height, reach, correlation, expected) in [
            (0.0, None, 1.0, 0.0),
            (0.5, None, 1.0, 0.5),
            (1.0, None, 0.0, STEREO_TILT),
            (0.0, Some(1.0), 1.0, 0.7),
            (1.0, Some(0.5), 1.0, 0.5),
        ] {
            assert!((distance(height, reach, correlation) - expected).abs() < 1e-6);
        }
    }
}
