//! Brings format 1 of what was learned to format 2, so that a frozen project sounds as it did.
//!
//! Format 1 kept a track's level in its character, and its gain in a fader and a shared ride. Now a
//! cue holds them all.

use super::v2::{Average, Bounded, Cue, LinkedTrack, Mix, Plan, TrackRecord};
use crate::status::Noise;
use crate::units::power_to_lufs;

/// Every track was taken to have spill in its rests, as if it had been compared for long.
const SPILL: Average = Average {
    value: Bounded(0.5),
    weight_s: Bounded(1.0),
};

/// Migrates the tracks of one mix. Those that are in format 2 already stay as they are.
pub fn migrate<'a>(mix: &mut Mix, tracks: impl Iterator<Item = &'a mut TrackRecord>) {
    let band_db = mix.plan.swing.take().map_or(0.0, |band| band.db.0);
    for track in tracks {
        let ride_db = take_ride_db(&mut track.plan);
        let is_old = track.character.level.is_some();
        make_cue(track, ride_db, band_db);
        if is_old && track.cue.is_music {
            // The balance was not stored, and its rules have changed. It is what the rest leaves of the whole gain.
            let (cue, plan) = (&track.cue, &mut track.plan);
            plan.level_lu = Some(Bounded(plan.automatic_db.0 - cue.trim_db.0 - cue.ride_db.0));
            plan.must_keep_gain = true;
        }
    }
}

impl LinkedTrack {
    /// The same in format 2.
    pub fn migrated(mut self) -> Self {
        self.mix.swing = None;
        take_ride_db(&mut self.own.plan);
        take_ride_db(&mut self.decided);
        let saved_targets = self
            .saved_targets
            .as_mut()
            .map(|saved_targets| (saved_targets.ride_db.take(), saved_targets.band.take()));
        let (ride_db, band) = saved_targets.unwrap_or_default();
        make_cue(
            &mut self.own,
            ride_db.unwrap_or_default().0,
            band.unwrap_or_default().db.0,
        );
        if self.decided.fader.take().is_some() {
            self.decided.level_lu = self.saved_targets.map(|targets| targets.level_lu);
        }
        self
    }
}

/// The ride that the track shared with the rest of its source.
fn take_ride_db(plan: &mut Plan) -> f32 {
    let Some(ride_db) = plan.ride_db.take() else {
        return 0.0;
    };
    plan.rests_likeness = SPILL;
    ride_db.0
}

fn make_cue(track: &mut TrackRecord, shared_ride_db: f32, band_db: f32) {
    let (character, fader) = (
        &mut track.character,
        track.plan.fader.take().unwrap_or_default(),
    );
    let (noise, noise_power) = (character.noise.take(), character.noise_power.take());
    let Some(level) = character.level.take() else {
        return;
    };
    let level_lufs = Bounded(power_to_lufs(level.usual.value.0));
    (character.usual_lufs, character.is_final) = (level_lufs, level.is_final);

    let trim_db = (fader.trim_db.0.min(fader.gain_db.0 + 12.0)).clamp(-36.0, 36.0);
    let noise = noise.filter(|_| !level.is_music);
    let deepest_db = if noise == Some(Noise::Spill) {
        -10.0
    } else {
        -120.0
    };
    let cut_db = (-48.0 - power_to_lufs(noise_power.unwrap_or_default().0)).clamp(deepest_db, 0.0);
    track.cue = Cue {
        is_music: level.is_music,
        level_lufs,
        heard_s: level.usual.weight_s,
        trim_db: Bounded(f32::from(noise.is_none()) * trim_db),
        ride_db: Bounded((fader.gain_db.0 + shared_ride_db).min(45.0) - trim_db),
        screen_db: Bounded(f32::from(noise.is_some()) * cut_db),
        noise,
        band_db: Bounded(band_db),
        ..Cue::default()
    };
}
