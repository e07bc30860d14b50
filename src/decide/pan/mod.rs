//! Places tracks in the stereo field, from −1 (left) to 1 (right).
//!
//! A track's spectrum or role gives it a distance from the centre, [`sides`] gives it a side, and
//! [`evenness`] nudges it until left and right balance. Like parts face each other as [`twins`].

mod evenness;
mod sides;
mod twins;

use super::member::{Member, PanState};
use super::scene::Scene;
use super::{kit, premixed};
use crate::conditions::Phase;
use crate::dsp::smoothing::{approach, fraction};
use crate::preset::Group;
use crate::role::{Placement, Role};
use crate::saved::{stored_as, v2};
use crate::settings::MixSettings;
use twins::Twins;

/// Lower sounds stay in the centre, where both loudspeakers can share the work.
const BASS_HZ: f32 = 200.0;
/// The highest track gets the whole width only if it is at least this high.
const LOWEST_TOP_HZ: f32 = 400.0;
/// The automatic width for a single track to pan, and for four or more.
const WIDTHS: [f32; 2] = [0.5, 0.85];
/// A source with a wide image of its own is only tilted, by this share of its distance.
const STEREO_TILT: f32 = 0.3;
/// Two like parts are at least this far out, which leans each by 9 dB. Engineers use 0.5 or more.
const TWINS_APART: f32 = 0.58;
/// With no lead to hold the middle, they are most of the mix, and would leave a hole there.
const TWINS_APART_WITHOUT_LEAD: f32 = 0.52;
/// A voice that no other faces stays this near the centre. Further out it is heard as a mistake.
const LONE_VOICE: f32 = 0.3;
/// For this much playing, a track moves freely and quickly.
const SETTLING_S: f32 = 8.0;
/// After that it moves only when it is this far out of place, since wandering is heard as a fault.
const OUT_OF_PLACE: f32 = 0.08;
/// How much of a move is made in one round, before and after settling.
const GLIDES: [f32; 2] = [0.2, 0.04];
/// Left and right are balanced by feedback, which has come to rest after this many steps.
const STEPS_TO_REST: usize = 200;

/// What has been learned about the stereo field as a whole.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StereoField {
    /// How far the spatial balance has moved every track.
    shift: f32,
    automatic_width: f32,
}

stored_as!(StereoField => v2::StereoField { shift, automatic_width });

impl StereoField {
    pub fn width(&self, settings: &MixSettings) -> f32 {
        settings
            .width
            .unwrap_or(self.automatic_width.max(WIDTHS[0]))
    }
}

/// One heard track, as the panning sees it.
#[derive(Clone, Copy, Debug)]
struct Slot {
    track: usize,
    /// The centroid, in octaves above 1 Hz.
    octave: f32,
    /// Its distance from the centre before any nudge, or `None` if it is not ours to move.
    home: Option<f32>,
    /// The furthest from the centre that it may be while it has no twin.
    furthest: f32,
    /// Whether its spectrum set that distance, and not its role.
    is_by_spectrum: bool,
    /// Where it should be.
    pan: f32,
    /// A like part that it faces.
    twin: Option<usize>,
}

/// Room for the work of one round.
pub struct Panner {
    /// From the lowest centroid to the highest.
    slots: Vec<Slot>,
    twins: Twins,
}

impl Panner {
    pub fn new(track_count: usize) -> Self {
        Self {
            slots: Vec::with_capacity(track_count),
            twins: Twins::new(track_count),
        }
    }

    pub fn update(&mut self, scene: &Scene, members: &mut [Member], field: &mut StereoField) {
        let steps = match scene.phase {
            Phase::Frozen | Phase::Planned | Phase::Starting => 0,
            Phase::Concluding => STEPS_TO_REST,
            _ => 1,
        };
        if steps > 0 {
            self.twins.update(scene, members);
        }
        (0..steps).for_each(|_| self.step(scene, members, field));
    }

    fn step(&mut self, scene: &Scene, members: &mut [Member], field: &mut StereoField) {
        self.line_up(scene, members, field);
        sides::deal(scene, &self.slots, members);
        evenness::place(scene, &mut self.slots, members, field.shift);
        evenness::correct(scene, &self.slots, members, &mut field.shift);
        let width = field.width(scene.mix).max(0.01);
        for slot in &self.slots {
            if let Some(pan) = kit::pan(scene, members, slot.track) {
                let is_placed = premixed::is_placed(scene, &members[slot.track], slot.track);
                let target = if is_placed {
                    0.0
                } else {
                    pan * user_scale(scene) / width
                };
                follow_kit(scene, slot.track, &mut members[slot.track], target);
                continue;
            }
            if !scene.is_due(slot.track) {
                continue;
            }
            if keep_with_source(scene, members, slot) {
                continue;
            }
            let target = if slot.home.is_some() {
                slot.pan / width
            } else {
                0.0
            };
            let is_ours = scene.given_pan(slot.track).is_none() && scene.stages(slot.track).pan;
            if is_ours && !sides::is_undecided(scene, slot.track) {
                walk(scene, slot.track, &mut members[slot.track].pan, target);
            }
        }
    }

    fn line_up(&mut self, scene: &Scene, members: &[Member], field: &mut StereoField) {
        self.slots.clear();
        let heard = (0..members.len()).filter(|index| scene.tracks[*index].has_timbre());
        self.slots.extend(heard.map(|track| Slot {
            track,
            octave: scene.tracks[track].timbre.centroid_hz().log2(),
            home: None,
            furthest: 1.0,
            twin: None,
            is_by_spectrum: reach(scene, &members[track], track).is_none(),
            pan: position(scene, members, track, field),
        }));
        self.slots
            .sort_unstable_by(|a, b| a.octave.total_cmp(&b.octave).then(a.track.cmp(&b.track)));

        let free = self
            .slots
            .iter()
            .filter(|slot| is_free(scene, members, slot.track));
        let top = free
            .map(|slot| slot.octave)
            .fold(LOWEST_TOP_HZ.log2(), f32::max);
        let width = field.width(scene.mix);
        let twins_apart = match members.iter().any(|member| member.part.is_lead) {
            true => TWINS_APART,
            false => TWINS_APART_WITHOUT_LEAD,
        };
        let mut count = 0.0;
        for slot in self
            .slots
            .iter_mut()
            .filter(|slot| is_free(scene, members, slot.track))
        {
            let height = fraction(slot.octave, BASS_HZ.log2(), top);
            let reach = reach(scene, &members[slot.track], slot.track);
            let correlation = scene.tracks[slot.track].image.correlation();
            let distance = width * distance(height, reach, correlation);
            slot.twin = self.twins.of(slot.track).filter(|_| distance > 0.0);
            if members[slot.track].part.role.is_voice() && scene.stages(slot.track).link {
                slot.furthest = LONE_VOICE * user_scale(scene);
            }
            let apart = twins_apart * narrowness(correlation) * user_scale(scene);
            let least = slot.twin.map_or(0.0, |_| apart);
            slot.home = (distance > 0.0).then_some(distance.max(least));
            slot.pan = 0.0;
            count += f32::from(distance > 0.0);
        }
        let wanted = WIDTHS[0] + (WIDTHS[1] - WIDTHS[0]) * fraction(count, 1.0, 4.0);
        field.automatic_width = field.automatic_width.max(WIDTHS[0]);
        approach(&mut field.automatic_width, wanted, GLIDES[0]);
    }
}

/// Where a track should be now, with the user's settings applied.
pub fn position(scene: &Scene, members: &[Member], index: usize, field: &StereoField) -> f32 {
    // Until a double has a side of its own, it stays with its source.
    let placed = match &members[index] {
        member if member.pan.side == 0.0 && member.part.group != Some(Group::Kit) => {
            member.part.source.0
        }
        _ => placed_with(members, index),
    };
    match (
        scene.given_pan(index),
        scene.given_pan(placed),
        members[index].ties.other_half,
    ) {
        (Some(pan), ..) | (_, Some(pan), None) => pan,
        (_, _, Some(other)) if scene.stages(index).pan => {
            if index < other {
                -1.0
            } else {
                1.0
            }
        }
        _ if !scene.stages(index).pan || reach(scene, &members[index], index) == Some(0.0) => 0.0,
        _ => {
            let ours = (members[placed].pan.position * field.width(scene.mix)).clamp(-1.0, 1.0);
            (1.0 - scene.mix.own_balance) * ours
        }
    }
}

/// Two microphones on one source share a place. The drums of a kit, its overheads, and a double do not.
fn placed_with(members: &[Member], index: usize) -> usize {
    let part = &members[index].part;
    let is_double = |track: usize| members[track].part.placement == Some(Placement::Double);
    if part.group == Some(Group::Kit)
        || members[index].pan.is_own
        || is_double(index) && !is_double(part.source.0)
    {
        index
    } else {
        part.source.0
    }
}

/// Whether a track is another take of a voice, which the user has not asked to have in the centre.
fn is_vocal_double(scene: &Scene, member: &Member, index: usize) -> bool {
    member.part.role.is_voice()
        && member.part.placement == Some(Placement::Double)
        && !scene.tracks[index].settings.lead
}

/// The share of the width that a track's role gives it. A lead's doubles stand where backing voices do.
fn reach(scene: &Scene, member: &Member, index: usize) -> Option<f32> {
    match is_vocal_double(scene, member, index) {
        true => scene.style.role(Role::BackingVocal).reach,
        false => member.part.style.reach,
    }
}

fn is_free(scene: &Scene, members: &[Member], index: usize) -> bool {
    scene.given_pan(index).is_none()
        && scene.stages(index).pan
        && reach(scene, &members[index], index) != Some(0.0)
        && !premixed::is_placed(scene, &members[index], index)
        && placed_with(members, index) == index
        && members[index].ties.other_half.is_none()
        && members[index].ties.follows.is_none()
        && kit::pan(scene, members, index).is_none()
}

/// What the user's width makes of a distance that the automatic width leaves alone.
fn user_scale(scene: &Scene) -> f32 {
    scene.mix.width.map_or(1.0, |width| width / WIDTHS[1])
}

/// How much of its distance a source is given: a wide one is only tilted.
fn narrowness(correlation: f32) -> f32 {
    STEREO_TILT + (1.0 - STEREO_TILT) * fraction(correlation, 0.3, 0.9)
}

/// A track's share of the width. `height` runs from 0 for bass to 1 for the highest track.
fn distance(height: f32, reach: Option<f32>, correlation: f32) -> f32 {
    narrowness(correlation) * reach.map_or(height, |reach| reach * (0.7 + 0.3 * height))
}

/// Sees that no track crosses the centre as it is tied to a source by its sound, or is freed again.
/// Returns whether it stands with another track now.
fn keep_with_source(scene: &Scene, members: &mut [Member], slot: &Slot) -> bool {
    let track = &scene.tracks[slot.track];
    let may_stay = scene.stages(slot.track).link && track.settings.source.is_none();
    let has_settled = slot.home.is_some() && track.heard_s >= SETTLING_S;
    let place = &mut members[slot.track].pan;
    place.is_own = may_stay && (place.is_own || has_settled);
    let placed = placed_with(members, slot.track);
    let is_tied = may_stay && placed != slot.track;
    if is_tied {
        members[slot.track].pan = PanState {
            is_own: false,
            ..members[placed].pan
        };
    }
    is_tied
}

/// Moves a drum to where the kit has it. Once it has settled on a side, it stops at the centre.
fn follow_kit(scene: &Scene, index: usize, member: &mut Member, mut target: f32) {
    // The first seconds of a drum that is rarely struck are spread over the whole song.
    let is_settling = scene.tracks[index].heard_s < SETTLING_S && !member.part.style.rare;
    let place = &mut member.pan;
    if is_settling || place.side == 0.0 {
        place.side = f32::from(target.abs() > OUT_OF_PLACE) * target.signum();
    } else if target * place.side < 0.0 {
        target = 0.0;
    }
    approach(&mut place.position, target, scene.glide(GLIDES[0]));
}

/// Takes one round's step towards `target`.
fn walk(scene: &Scene, index: usize, place: &mut PanState, target: f32) {
    let is_settling = scene.tracks[index].heard_s < SETTLING_S;
    let error = (target - place.position).abs();
    place.is_moving = error
        > if place.is_moving {
            0.1 * OUT_OF_PLACE
        } else {
            OUT_OF_PLACE
        };
    if scene.is_concluding() {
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
