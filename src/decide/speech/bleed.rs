//! Finds whose microphone a sound belongs to, and how much of it the others hear.
//!
//! Levelling raises a quiet talker's microphone, and a loud neighbour's bleed with it. Unless that is
//! taken off, the microphone would claim half the gain with nobody at it.

use crate::decide::member::Member;
use crate::decide::scene::Scene;
use crate::messages::TrackSummary;
use crate::units::{db_to_power, power_to_db};

/// The talker's envelope falls by 50 dB a second, and the one that says whose turn it is by 20. That is
/// slower than a room dies away, so no microphone takes a turn for the tail of another's.
const KEPT_PER_HOP: [f32; 2] = [0.89, 0.955];
/// Microphones in one room hear the same noise, so a difference in it is partly one of gain. Half of it
/// is taken to be, between about −80 and −58 LUFS.
const NOISE_POWERS: [f32; 2] = [1.2e-8, 1.9e-6];
/// The bleed of a talker until it has been learned.
const LIKELY_DB: f32 = -12.0;
/// A talker's first hops move the estimate by this much, down and up, so it settles near the top of the
/// bleed. The steps then shrink, so that two talking at once have little time to pull it up.
const STEPS_DB: [f32; 2] = [0.12, 1.0];
const HALVED_AFTER_HOPS: f32 = 25.0;
const LEAST_STEP: f32 = 0.04;
const MOST_DB: f32 = 12.0;
/// It is learned while the talker is within 6 dB of their envelope, and 20 dB over the noise.
const ACTIVE: f32 = 0.25;
const OVER_NOISE: f32 = 100.0;
/// Bleed is taken off with this much to spare, since the room treats each sound differently.
const MARGIN: f32 = 2.0;
const SILENCE: f32 = 1e-15;

pub struct Bleed {
    envelopes: Vec<[f32; 2]>,
    /// For each talker, then for each microphone: its power against the talker's, over [`LIKELY_DB`].
    couplings_db: Vec<f32>,
    /// How many hops each talker's row has been learned from.
    spoken_hops: Vec<u16>,
    talker: Option<usize>,
}

impl Bleed {
    pub fn new(track_count: usize) -> Self {
        Self {
            envelopes: vec![[0.0; 2]; track_count],
            couplings_db: vec![0.0; track_count * track_count],
            spoken_hops: vec![0; track_count],
            talker: None,
        }
    }

    /// Takes in one hop, and tells each microphone whether it is the nearest.
    pub fn listen(&mut self, scene: &Scene, members: &mut [Member]) {
        let mut loudest = [(None, 0.0); 2];
        for (index, (member, track)) in members.iter().zip(scene.tracks).enumerate() {
            let is_heard = member.part.is_talker && !scene.phase.jumps();
            let scale = track
                .noise_power
                .clamp(NOISE_POWERS[0], NOISE_POWERS[1])
                .sqrt()
                .recip();
            let envelopes = self.envelopes[index].iter_mut().zip(KEPT_PER_HOP);
            for ((envelope, kept), loudest) in envelopes.zip(&mut loudest) {
                let power = (*envelope * kept).max(track.hop_power);
                *envelope = if is_heard && power > SILENCE {
                    power
                } else {
                    0.0
                };
                if *envelope * scale > loudest.1 {
                    *loudest = (Some(index), *envelope * scale);
                }
            }
        }
        let [(talker, _), (nearest, _)] = loudest;
        self.talker = talker;
        for (index, member) in members.iter_mut().enumerate() {
            member.speech.is_nearest = nearest == Some(index) && talker == nearest;
        }
        if let Some(talker) = talker.filter(|_| talker == nearest) {
            self.learn(talker, scene.tracks);
        }
    }

    fn learn(&mut self, talker: usize, tracks: &[TrackSummary]) {
        let (own, envelope) = (&tracks[talker], self.envelopes[talker][0]);
        if own.hop_power < (ACTIVE * envelope).max(OVER_NOISE * own.noise_power) {
            return;
        }
        let row = &mut self.couplings_db[talker * tracks.len()..][..tracks.len()];
        let hops = self.spoken_hops[talker];
        self.spoken_hops[talker] = hops.saturating_add(1);
        if hops == 0 {
            row.fill(0.0);
        }
        let step = (1.0 + f32::from(hops) / HALVED_AFTER_HOPS)
            .recip()
            .max(LEAST_STEP);
        let [down_db, up_db] = STEPS_DB.map(|db| step * db);
        for (coupling_db, track) in row
            .iter_mut()
            .zip(tracks)
            .filter(|(_, track)| track.has_signal)
        {
            let heard_db = power_to_db(track.hop_power / envelope).min(MOST_DB) - LIKELY_DB;
            *coupling_db = heard_db.clamp(*coupling_db - down_db, *coupling_db + up_db);
        }
    }

    /// How much of a microphone's power in this hop is the present talker's bleed, at the most.
    pub fn power(&self, microphone: usize) -> f32 {
        let Some(talker) = self.talker.filter(|talker| *talker != microphone) else {
            return 0.0;
        };
        let coupling_db = self.couplings_db[talker * self.envelopes.len() + microphone];
        let coupling_db = LIKELY_DB + f32::from(self.spoken_hops[talker] > 0) * coupling_db;
        MARGIN * db_to_power(coupling_db) * self.envelopes[talker][0]
    }

    pub fn clear(&mut self) {
        self.envelopes.fill([0.0; 2]);
        self.spoken_hops.fill(0);
        self.talker = None;
    }
}
