//! Mixes talkers: they share the gain of one microphone, and music ducks under them.

mod bleed;

use super::member::Member;
use super::scene::Scene;
use crate::dsp::smoothing::{ease, slew};
use crate::measure::Sound;
use crate::messages::{Cue, TrackSummary};
use crate::role::Role;
use crate::time::{FADE_PER_HOP, HOP_S};
use crate::units::{db_to_gain, db_to_power, gain_to_db, lufs_to_power};
use bleed::Bleed;

/// A microphone's claim falls by 50 dB a second once its talker stops. Faster, and two talkers would
/// flutter. Slower, and the next would have to wait.
const KEPT_PER_HOP: f32 = 0.89;
/// Every microphone has this much of a talker's claim, so in silence all share alike.
const LEAST_CLAIM: f32 = 3e-4;
/// The noise's peaks stand this far over its least.
const NOISE_PEAKS: f32 = 4.0;
/// A talker who has not been heard yet is taken to be this loud.
const LIKELY_LUFS: f32 = -32.0;
/// Music is down in a quarter of a second, waits out the gap between two sentences, and comes back over two.
const DUCK_S: f32 = 0.25;
const HOLD_S: f32 = 0.8;
const RETURN_S: f32 = 2.0;
/// A track whose sides differ more than this is no microphone.
const MONO_CORRELATION: f32 = 0.9;

#[derive(Clone, Copy, Default)]
struct Microphone {
    /// The power of its own talker, against that talker's usual power.
    claim: f32,
    /// From 0 for a track that is out of the sharing to 1 for one that is in.
    depth: f32,
    share: f32,
}

pub struct Sharing {
    microphones: Vec<Microphone>,
    bleed: Bleed,
    /// From 0 for music at its own level to 1 for ducked.
    duck: f32,
    duck_db: f32,
    hold_s: f32,
    /// Whether it has any effect on any track.
    is_in: bool,
}

/// The role of a track among talkers. What is not known to be music is a microphone, so that nobody
/// loses their first words.
pub fn role(track: &TrackSummary) -> Role {
    let is_voice = track.voicing.is_voice();
    match track
        .settings
        .role
        .filter(|_| !track.settings.is_role_doubtful)
    {
        _ if track.settings.lead => Role::LeadVocal,
        Some(role) if !role.is_voice() => role,
        None if !is_voice && track.voicing.sound == Sound::Instrument => Role::Other,
        None if !is_voice && track.image.correlation() < MONO_CORRELATION => Role::Other,
        _ => Role::LeadVocal,
    }
}

impl Sharing {
    pub fn new(track_count: usize) -> Self {
        Self {
            microphones: vec![Microphone::default(); track_count],
            bleed: Bleed::new(track_count),
            duck: 0.0,
            duck_db: 0.0,
            hold_s: 0.0,
            is_in: false,
        }
    }

    /// Runs every hop.
    pub fn update(&mut self, scene: &Scene, members: &mut [Member], cues: &[Cue], has_solo: bool) {
        if !scene.style.shares && !self.is_in {
            return;
        }
        let is_open = |member: &Member, track: &TrackSummary| {
            let settings = &track.settings;
            member.part.is_talker
                && track.has_signal
                && !settings.mute
                && (settings.solo || !has_solo)
        };
        self.bleed.listen(scene, members);
        let (mut total, mut is_spoken) = (0.0, false);
        for (index, (member, track)) in members.iter().zip(scene.tracks).enumerate() {
            let microphone = &mut self.microphones[index];
            let own = own_power(track, self.bleed.power(index)) * f32::from(!scene.phase.jumps());
            let held = f32::from(microphone.claim > 1e-9) * microphone.claim * KEPT_PER_HOP;
            microphone.claim = held.max(own);
            microphone.share =
                (microphone.claim + LEAST_CLAIM) * db_to_power(track.settings.weight_db);
            if is_open(member, track) {
                total += microphone.share;
                is_spoken |= track.activity.is_sounding() || cues[index].may_play;
            }
        }
        self.move_duck(scene, is_spoken);

        let step = if scene.phase.jumps() {
            1.0
        } else {
            FADE_PER_HOP
        };
        self.is_in = self.duck > 0.0;
        for ((member, track), microphone) in members
            .iter_mut()
            .zip(scene.tracks)
            .zip(&mut self.microphones)
        {
            // One that is closed has the share that it would get, so that it opens without a jump.
            microphone.share /= total + f32::from(!is_open(member, track)) * microphone.share;
            slew(
                &mut microphone.depth,
                f32::from(member.part.is_talker),
                step,
            );
            let (depth, ducked) = (
                ease(microphone.depth),
                db_to_gain(-ease(self.duck) * self.duck_db),
            );
            member.speech.lowered_db =
                (-gain_to_db(ducked + depth * (microphone.share.sqrt() - ducked))).max(0.0);
            member.share = (is_open(member, track) && depth == 1.0).then_some(microphone.share);
            self.is_in |= depth > 0.0;
        }
    }

    fn move_duck(&mut self, scene: &Scene, is_spoken: bool) {
        self.hold_s = if is_spoken {
            HOLD_S
        } else {
            (self.hold_s - HOP_S).max(0.0)
        };
        let is_down = self.hold_s > 0.0;
        let step = |step| if scene.phase.jumps() { f32::MAX } else { step };
        slew(
            &mut self.duck,
            f32::from(is_down),
            step(HOP_S / if is_down { DUCK_S } else { RETURN_S }),
        );
        slew(&mut self.duck_db, scene.mix.duck_db, step(0.5));
    }

    /// Forgets the talk just heard.
    pub fn rewind(&mut self) {
        self.microphones.fill(Microphone::default());
        self.bleed.clear();
        (self.duck, self.hold_s) = (0.0, 0.0);
    }
}

/// What a microphone holds in this hop besides noise and `bleed`, against its talker's usual power.
fn own_power(track: &TrackSummary, bleed: f32) -> f32 {
    let usual = match track.is_music {
        true => lufs_to_power(track.input_lufs),
        false => lufs_to_power(LIKELY_LUFS),
    };
    // A note that is held must not become the noise.
    let noise = (NOISE_PEAKS * track.noise_power).min(0.1 * usual);
    (track.hop_power - noise - bleed).max(0.0) / usual.max(f32::MIN_POSITIVE)
}
