//! Mixes a whole recording, in two passes or as the plugin would.
//!
//! ```text
//! files ──► feed ──► listen                                          (two passes only)
//! files ──► feed ──► engine ──► spool ────────────────► × ──► mix, stems
//!                      │          └──► envelope ──► master's gain curve
//!                      └──► log
//! ```
//!
//! Audio streams from disk to disk, and the result is the same on any number of cores.
//!
//! ```no_run
//! use mixwright_offline::SILENTLY;
//! use mixwright_offline::input::{Preparation, Recording};
//! use mixwright_offline::mix::{Plan, mix};
//! use mixwright_offline::output::Depth;
//!
//! let song = Recording::find(&["song"])?.prepare(&Preparation::default())?;
//! let mixed = mix(&song, &Plan::new(&song), SILENTLY)?;
//! mixed.write("mix.wav".as_ref(), Depth::Int24, SILENTLY)?.commit()?;
//! # Ok::<(), mixwright_offline::MixError>(())
//! ```

mod alignment;
mod audition;
mod automation;
mod bus_spool;
mod export;
mod findings;
pub(crate) mod log;

mod master;
mod plain_sum;
pub(crate) mod plan;
mod reference;
mod rehearsal;
mod render;
pub(crate) mod warnings;

pub use crate::remarks::clock;
pub use audition::{Audition, Passage};
pub use findings::TimedFinding;
pub use log::{Moment, TrackSummary};
pub use master::Levels;
pub use plan::Plan;
pub use reference::{Matching, measure_reference};
pub use rehearsal::rehearse;

use mixwright::settings::{Learning, LoudnessModel, Monitor, TWO_PASS_REVERB};
use mixwright::{Mixer, Section};

use crate::feed::Feed;
use crate::input::Recording;
use crate::{MixError, Progress, hearing};
use alignment::Advances;
use automation::HearingPlanner;
use bus_spool::BusSpool;
use master::GainCurve;
use reference::Reference;
use render::{Buses, Rendering};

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
    /// Where the arrangement changes, and who is in front. A live mix has none.
    pub sections: Vec<Section>,
    /// The loudness that two passes aimed for: the plan's target, or its reference's.
    pub target_lufs: f32,
    /// What was taken from the reference, if the plan has one.
    pub matching: Option<Matching>,
    /// Whether every track is evidently someone speaking, under a preset that is not meant for that.
    #[doc(hidden)]
    pub is_only_speech: bool,
    /// Whether the tracks look like the stems of a mix, whose balance may be worth keeping.
    #[doc(hidden)]
    pub looks_mixed: bool,
    /// What the user should know.
    pub warnings: Vec<String>,
    spool: BusSpool,
    buses: Buses,
    curve: Option<GainCurve>,
}

/// Mixes `recording` as `plan` says.
pub fn mix(recording: &Recording, plan: &Plan, progress: Progress) -> Result<Mix, MixError> {
    let (feed, mut mixer) = Feed::new(recording, plan.sample_rate_hz)?;
    let reference = Reference::of(plan, progress)?;
    *mixer.settings_mut() = plan.mix;
    mixer.settings_mut().meter_audibility |= plan.audition;
    if !plan.offline.live {
        (mixer.settings_mut().reverb_amount).get_or_insert(TWO_PASS_REVERB);
    }
    if plan.stems {
        mixer.add_reverb_to_direct_outs();
    }
    for (settings, planned) in mixer.track_settings_mut().iter_mut().zip(&plan.tracks) {
        *settings = *planned;
    }
    plan::take_hints(feed.tracks, mixer.track_settings_mut());
    let planner = HearingPlanner {
        recording,
        plan,
        listening: hearing::listening(&plan.mix, plan.headphone())?,
        chosen: plan.tracks_to_unmask(feed.tracks)?,
    };
    let mut warnings = Vec::new();
    let is_mixed = plan.mix.monitor == Monitor::Mix;
    let may_align = is_mixed && !plan.offline.live && plan.mix.stages_in_effect().align;
    let mut advances = Advances::find(&feed, mixer.track_settings_mut(), may_align)?;
    let mut automation = None;
    if plan.offline.live {
        go_live(&mut mixer, &planner)?;
    } else {
        planner.relieve(mixer.settings_mut());
        first_pass(&feed.advanced(&advances.frames), &mut mixer, plan, progress)?;
        advances.take_over(&mut mixer, feed.sample_rate_hz);
        automation = planner.automate(&mut mixer, &mut warnings, progress)?;
    }
    let feed = feed.advanced(&advances.frames);
    let rendering = render::render(&feed, &mut mixer, plan, automation.as_ref(), progress)?;
    let mut mix = finish(&feed, plan, rendering, &advances, reference, progress)?;
    mix.warnings.append(&mut warnings);
    mix.sections = mixer.sections().to_vec();
    if let Some(last) = mix.sections.last_mut() {
        last.end_s = mix.frames as f32 / mix.sample_rate_hz as f32;
    }
    mix.is_only_speech = mixer.status().is_only_speech;
    mix.looks_mixed = mixer.status().looks_mixed;
    Ok(mix)
}

/// The engine unmasks only leads, and knows only sound fields.
fn go_live(mixer: &mut Mixer, planner: &HearingPlanner) -> Result<(), MixError> {
    if planner.plan.headphone().is_some() {
        let refusal = "a headphone's response needs two passes; a live mix is heard in a free or a diffuse field";
        return Err(MixError::Settings(refusal.into()));
    }
    for &track in &planner.chosen {
        mixer.track_settings_mut()[track].lead = true;
        mixer.settings_mut().unmask_amount = automation::unmask_amount(&planner.plan.mix);
    }
    Ok(())
}

/// A frozen mix is set by the first pass like any other, and then not ridden. Nor is one that the model
/// of hearing balances, which has rides of its own.
fn first_pass(
    feed: &Feed,
    mixer: &mut Mixer,
    plan: &Plan,
    progress: Progress,
) -> Result<(), MixError> {
    mixer.settings_mut().learning = Learning::Ride;
    feed.listen(mixer, progress)?;
    let is_by_hearing = plan.mix.loudness == LoudnessModel::Hearing;
    mixer.settings_mut().learning = if is_by_hearing {
        Learning::Freeze
    } else {
        plan.mix.learning
    };
    mixer.conclude();
    mixer.settings_mut().learning = plan.mix.learning;
    mixer.disable_limiter();
    Ok(())
}

fn finish(
    feed: &Feed,
    plan: &Plan,
    mut rendering: Rendering,
    advances: &Advances,
    reference: Option<Reference>,
    progress: Progress,
) -> Result<Mix, MixError> {
    let mut levels = master::measure(&rendering.envelope)?;
    let mut tracks = rendering.log.summaries(feed, levels.integrated_lufs);
    advances.explain(&mut tracks, feed.frames as f32 / feed.sample_rate_hz as f32);

    let has_music = tracks.iter().any(|track| log::has_played(&track.status));
    if plan.mix.monitor != Monitor::Mix {
        tracks.iter_mut().for_each(plain_sum::forget_decisions);
    }

    let (mut curve, mut matching, mut target_lufs) = (None, None, plan.offline.target_lufs);
    if let Some(reference) = reference.filter(|_| has_music) {
        matching = Some(reference.apply(&mut rendering, plan, progress)?);
        levels = master::measure(&rendering.envelope)?;
        if plan.offline.reference_loudness {
            target_lufs = reference.target_lufs();
        }
        rendering.damage.extend(reference.warnings);
    }
    if plan.offline.live {
        levels.limiter_db = rendering.log.limiter_db;
    } else {
        // Hiss is not raised into a roar, and the feedback-safe bound covers the master too.
        let may_raise = has_music && plan.mix.max_total_gain_db.is_none();
        let raised_db = matching.as_ref().map_or(0.0, |it| it.greatest_gain_db);
        let max_gain_db = if may_raise {
            f32::INFINITY
        } else {
            0.0 - raised_db
        };
        let from_lufs = levels.integrated_lufs.unwrap_or(target_lufs);
        let (envelope, folder) = (&rendering.envelope, &plan.spool_folder);
        let mastered = master::master(envelope, from_lufs, target_lufs, max_gain_db, folder)?;
        (curve, levels) = (Some(mastered.0), mastered.1);
    }

    let mut warnings = rendering.damage;
    warnings.extend(warnings::of_tracks(&tracks, plan));
    warnings.extend(warnings::of_mix(plan, &levels, target_lufs, has_music));
    warnings.extend(
        matching
            .iter()
            .flat_map(|it| warnings::of_reference(it, plan, target_lufs)),
    );
    Ok(Mix {
        sample_rate_hz: feed.sample_rate_hz,
        frames: feed.frames,
        levels,
        target_lufs,
        matching,
        is_only_speech: false,
        sections: Vec::new(),
        looks_mixed: false,
        tracks,
        warnings,
        spool: rendering.spool,
        buses: rendering.buses,
        curve,
    })
}
