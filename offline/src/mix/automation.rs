//! Gains worked out in advance by the model of hearing, and played back hop by hop.

use mixwright::hearing::{Listening, Resolution, role_trim_phons};
use mixwright::settings::file::OfflineSettings;
use mixwright::settings::{GAIN_DB, LoudnessModel, Preset};
use mixwright::{Automation, MixSettings, Mixer, TrackSettings, TrackStatus};

use super::Plan;
use super::log::has_played;
use crate::hearing::{Averaging, Balancing, Curve, HeardTrack, Hearing, MixLevel, Rides};
use crate::input::Recording;
use crate::{MixError, Progress};

/// What the model of hearing is asked to do for a two-pass mix.
pub(super) struct HearingPlanner<'a> {
    pub recording: &'a Recording,
    pub plan: &'a Plan,
    pub listening: Listening,
    /// The tracks to unmask.
    pub chosen: Vec<usize>,
}

/// Moves for every track.
pub(super) struct HearingLanes {
    lanes: Vec<Lane>,
    /// The model judges gains at the finished mix's level, which is this far above the engine's.
    shift_db: f32,
    unmask_amount: f32,
}

struct Lane {
    /// The whole gain, if the model sets it and the engine's fader does not.
    gain_db: Option<Curve>,
    cut_db: Curve,
    offset_db: f32,
}

impl HearingPlanner<'_> {
    fn balances(&self) -> bool {
        self.plan.mix.loudness == LoudnessModel::Hearing
    }

    /// Keeps the engine's own, coarser model out of whatever is done here.
    pub fn relieve(&self, engine: &mut MixSettings) {
        if self.balances() {
            engine.loudness = LoudnessModel::R128;
        }
        if !self.chosen.is_empty() {
            engine.unmask_amount = 0.0;
        }
    }

    /// Works out the moves, starting from what `mixer` concluded in its first pass.
    pub fn automate(
        &self,
        mixer: &mut Mixer,
        warnings: &mut Vec<String>,
        progress: Progress,
    ) -> Result<Option<HearingLanes>, MixError> {
        if !self.balances() && self.chosen.is_empty() {
            return Ok(None);
        }
        let (plan, rate_hz) = (self.plan, self.plan.sample_rate_hz);
        let hearing = Hearing::listen(
            self.recording,
            rate_hz,
            &self.listening,
            Resolution::Fast,
            &plan.spool_folder,
            progress,
        )?;
        let balancing = balancing(plan.mix.preset, &plan.offline);
        let at_work = self.parts(mixer, 0.0);
        let shift_db = hearing.level_shortfall_db(&at_work, balancing.level, progress)?;
        let mut parts = self.parts(mixer, shift_db);
        if self.balances() {
            warnings.extend(hearing.balance(&mut parts, &balancing, progress)?);
            // A balance holds only with the tracks where they were heard.
            for (planned, part) in mixer.automation_mut().iter_mut().zip(&parts) {
                planned.pan = Some(part.pan);
            }
        }
        let cuts = match self.chosen[..] {
            [] => vec![Curve::default(); parts.len()],
            _ => hearing.unmask(&parts, &self.chosen, progress)?,
        };
        let lane = |((part, cut_db), settings): ((HeardTrack, Curve), &mut TrackSettings)| Lane {
            gain_db: part.level_phons.map(|_| part.gain_db),
            cut_db,
            offset_db: settings.offset_db,
        };
        let lanes = parts.into_iter().zip(cuts).zip(mixer.track_settings_mut());
        Ok(Some(HearingLanes {
            lanes: lanes.map(lane).collect(),
            shift_db,
            unmask_amount: unmask_amount(&plan.mix),
        }))
    }

    /// Each track as the engine would play it, `shift_db` louder.
    fn parts(&self, mixer: &mut Mixer, shift_db: f32) -> Vec<HeardTrack> {
        let statuses: Vec<TrackStatus> = mixer.track_statuses().collect();
        let settings = mixer.track_settings_mut();
        let has_solo = settings.iter().any(|track| track.solo);
        let part = |(status, settings): (&TrackStatus, &TrackSettings)| {
            let least_db = settings.min_gain_db.unwrap_or(*GAIN_DB.start());
            let most_db = settings.max_gain_db.unwrap_or(*GAIN_DB.end());
            HeardTrack {
                gain_db: Curve::fixed(status.gain_db + shift_db),
                pan: status.pan,
                level_phons: self.level_phons(status, settings),
                limits_db: least_db + shift_db..=most_db + shift_db,
                is_muted: settings.mute || has_solo && !settings.solo,
            }
        };
        statuses.iter().zip(&*settings).map(part).collect()
    }

    /// Where the track should be heard, unless its level is not the model's to set.
    fn level_phons(&self, status: &TrackStatus, settings: &TrackSettings) -> Option<f32> {
        let mix = &self.plan.mix;
        let has_fader = mix.stages.fader && settings.stages.fader;
        let is_automatic = has_fader && !settings.manual && settings.fixed_gain_db.is_none();
        let trim_phons = match mix.preset.hearing().trims_roles {
            true => role_trim_phons(status.role),
            false => 0.0,
        };
        (self.balances() && is_automatic && has_played(status))
            .then_some(status.level_lu + settings.offset_db + trim_phons)
    }
}

/// Naming a track to unmask asks for all of it, unless an amount is given too.
pub(super) fn unmask_amount(mix: &MixSettings) -> f32 {
    if mix.unmask_amount > 0.0 {
        mix.unmask_amount.min(1.0)
    } else {
        1.0
    }
}

fn balancing(preset: Preset, offline: &OfflineSettings) -> Balancing {
    let style = preset.hearing();
    let usual = Rides::default();
    let rides = Rides {
        active_share: offline.ride_active_share.unwrap_or(usual.active_share),
        window_s: offline.ride_window_s.or(usual.window_s),
        range_db: offline.ride_range_db.unwrap_or(usual.range_db),
    };
    let at_target = MixLevel::Loudness(offline.target_lufs);
    Balancing {
        level: offline.headroom_db.map_or(at_target, MixLevel::Headroom),
        averaging: if style.ignores_spill {
            Averaging::Active
        } else {
            Averaging::Audible
        },
        rides: offline.rides.unwrap_or(style.rides).then_some(rides),
    }
}

impl HearingLanes {
    /// Sets every track for one hop. The engine adds the user's offset to a planned gain.
    pub fn apply(&self, hop: usize, tracks: &mut [Automation]) {
        for (lane, track) in self.lanes.iter().zip(tracks) {
            track.unmasking_db = 0.0 - self.unmask_amount * lane.cut_db.at(hop);
            let gain_db = lane.gain_db.as_ref().map(|gain_db| gain_db.at(hop));
            track.gain_db = gain_db.map(|db| db - self.shift_db - lane.offset_db);
        }
    }
}
