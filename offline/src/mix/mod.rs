//! Mixes a whole recording, in two passes or as the plugin would.
//!
//! ```text
//! files ──► feed ──► listen                                          (two passes only)
//! files ──► feed ──► engine ──► tape ─────────────────► × ──► mix, stems
//!                      │          └──► envelope ──► master's gain curve
//!                      └──► log
//! ```
//!
//! Audio streams from disk to disk, and the result is the same on any number of cores.
//!
//! ```no_run
//! use std::ops::ControlFlow;
//!
//! use mixwright_offline::input::{Preparation, Recording};
//! use mixwright_offline::mix::{Plan, mix};
//! use mixwright_offline::output::Depth;
//!
//! let song = Recording::find(&["song"])?.prepare(&Preparation::default())?;
//! let carry_on = |_step, _fraction| ControlFlow::Continue(());
//! let mixed = mix(&song, &Plan::new(&song), &carry_on)?;
//! mixed.write("mix.wav".as_ref(), Depth::Int24, &carry_on)?.commit()?;
//! # Ok::<(), mixwright_offline::mix::MixError>(())
//! ```

mod audition;
pub(crate) mod error;
mod export;
pub(crate) mod feed;
pub(crate) mod log;
mod loudness;
mod master;
pub(crate) mod plan;
mod relay;
mod render;
mod spool;
mod tape;
pub(crate) mod warnings;

pub use audition::{Audition, Passage};
pub use error::{MixError, Progress};
pub use log::{Moment, TrackSummary};
pub use master::Levels;
pub use plan::Plan;

use mixwright::settings::Learning;
use mixwright::{Activity, Mixer};

use crate::input::Recording;
use feed::Feed;
use master::GainCurve;
use render::{Buses, Rendering};
use tape::Tape;

/// A finished mix, waiting in temporary files to be written.
#[derive(Debug)]
pub struct Mix {
    /// The sample rate.
    pub sample_rate_hz: u32,
    /// The length, which is that of the longest track.
    pub frames: u64,
    /// What the mix measures.
    pub levels: Levels,
    /// What was done to each track.
    pub tracks: Vec<TrackSummary>,
    /// What the user should know.
    pub warnings: Vec<String>,
    tape: Tape,
    buses: Buses,
    curve: Option<GainCurve>,
}

/// Mixes `recording` as `plan` says.
pub fn mix(recording: &Recording, plan: &Plan, progress: Progress) -> Result<Mix, MixError> {
    let (feed, mut mixer) = Feed::new(recording, plan.sample_rate_hz)?;
    *mixer.settings_mut() = plan.mix;
    for (settings, planned) in mixer.track_settings_mut().iter_mut().zip(&plan.tracks) {
        *settings = *planned;
    }
    plan::take_hints(feed.tracks, mixer.track_settings_mut());
    if !plan.offline.live {
        first_pass(&feed, &mut mixer, progress)?;
    }
    let rendering = render::render(&feed, &mut mixer, plan, progress)?;
    finish(&feed, plan, rendering)
}

/// A frozen mix is set by the first pass like any other, and then not ridden.
fn first_pass(feed: &Feed, mixer: &mut Mixer, progress: Progress) -> Result<(), MixError> {
    let learning = std::mem::replace(&mut mixer.settings_mut().learning, Learning::Ride);
    feed.sound_check(mixer, progress)?;
    mixer.settings_mut().learning = learning;
    mixer.disable_limiter();
    Ok(())
}

fn finish(feed: &Feed, plan: &Plan, rendering: Rendering) -> Result<Mix, MixError> {
    let mut levels = master::measure(&rendering.envelope)?;
    let tracks = rendering.log.summaries(feed, levels.integrated_lufs);
    let has_played = |activity| matches!(activity, Activity::Playing | Activity::Resting);
    let has_music = tracks.iter().any(|track| has_played(track.status.activity));

    let mut curve = None;
    if plan.offline.live {
        levels.limiter_db = rendering.log.limiter_db;
    } else {
        // Hiss is not raised into a roar, and the feedback-safe bound covers the master too.
        let may_raise = has_music && plan.mix.max_total_gain_db.is_none();
        let max_gain_db = if may_raise { f32::INFINITY } else { 0.0 };
        let target_lufs = plan.offline.target_lufs;
        let from_lufs = levels.integrated_lufs.unwrap_or(target_lufs);
        let (envelope, folder) = (&rendering.envelope, &plan.spool_folder);
        let mastered = master::master(envelope, from_lufs, target_lufs, max_gain_db, folder)?;
        (curve, levels) = (Some(mastered.0), mastered.1);
    }

    let mut warnings = rendering.damage;
    warnings.extend(warnings::of_tracks(&tracks, &plan.tracks));
    warnings.extend(warnings::of_mix(plan, &levels, has_music));
    Ok(Mix {
        sample_rate_hz: feed.sample_rate_hz,
        frames: feed.frames,
        levels,
        tracks,
        warnings,
        tape: rendering.tape,
        buses: rendering.buses,
        curve,
    })
}
