//! Plans a song from its logs, by the command's own first pass.

use std::sync::Arc;

use super::lanes::{gains_db, sample_cues, tell_of_others, unmask};
use super::master::MasterPlan;
use super::{Brief, Part, TrackSong, layout};
use crate::audio::{Output, SAMPLE_RATES_HZ};
use crate::conditions::Conditions;
use crate::log::{Entry, Kin};
use crate::measure::FRAME_S;
use crate::messages::{Cue, TrackId};
use crate::mixer::Mixer;
use crate::plan::{Lanes, ReadyPlan, TrackPlan};
use crate::saved::{Memory, Stored, v2};
use crate::settings::{Learning, MixSettings, Monitor};

/// The settings that a song is planned under. Freeze plays the rides that two passes would make.
pub fn as_planned(mix: &MixSettings) -> MixSettings {
    MixSettings {
        learning: Learning::Ride,
        monitor: Monitor::Mix,
        meter_audibility: false,
        ..*mix
    }
}

/// Gives every song of the `brief` its plan, or none if there is nothing to plan.
pub fn plan(brief: &mut Brief) {
    let parts = brief.parts.iter_mut().map(|part| &mut part.song);
    for song in parts.chain(&mut brief.masters) {
        *song = TrackSong {
            planned: song.log.stamp(),
            log: song.log.clone(),
            ..TrackSong::default()
        };
    }
    let mut conditions = Conditions::new(brief.sample_rate_hz);
    conditions.adopt(&brief.mix);
    let logs = Vec::from_iter(brief.songs().map(|song| song.log.entries()));
    let places = layout::places(logs.iter().map(Vec::as_slice));
    if places.is_empty() || !conditions.can_plan() {
        return;
    }
    let mut entries = Vec::from_iter(logs.iter().map(|log| layout::entries(log, &places)));
    let masters = entries.split_off(brief.parts.len());
    let Some(mut mixer) = mixer_for(brief) else {
        return;
    };
    first_pass(&mut mixer, brief, &entries, places.len());

    let sections = sections(&mixer, brief, &places);
    let mut memory = Memory::new(brief.parts.len());
    mixer.remember(&mut memory);
    let mut lanes = Vec::new();
    for (index, (part, entries)) in brief.parts.iter().zip(entries).enumerate() {
        let mut own = Lanes {
            places: places.clone(),
            entries,
            sections: sections.clone(),
            ..Lanes::default()
        };
        let record = &mut memory.tracks[index].record;
        record.cue = sample_cues(
            &mixer,
            TrackId(index),
            record.character.usual_lufs.0,
            &mut own,
        )
        .save();
        keep_what_riding_knows(record, part, &mut own);
        lanes.push(own);
    }
    settle(&mut mixer, &memory);
    tell_of_others(&mut lanes);
    let gains_db =
        Vec::from_iter((0..lanes.len()).map(|index| gains_db(&mixer, brief, &mut lanes, index)));
    unmask(&mixer, &mut lanes, &gains_db);
    for (song, heard) in brief.masters.iter_mut().zip(&masters) {
        song.master = Some(Arc::new(MasterPlan::new(
            heard, &lanes, &gains_db, &brief.mix,
        )));
    }
    let ids = Vec::from_iter(brief.parts.iter().map(|part| part.id));
    for (index, (part, lanes)) in brief.parts.iter_mut().zip(lanes).enumerate() {
        let record = memory.tracks[index].record;
        part.song.plan = Some(ReadyPlan::new(TrackPlan {
            lanes: Arc::new(lanes),
            record,
            mix: memory.mix.plan,
            partner: record.plan.kinship.partner.map(|other| ids[other]),
            targets: targets(&mixer, index),
        }));
    }
}

/// Brings the plans of the `brief` up to its settings, as a controller would that had heard the song.
/// Their lanes stay as they are.
pub fn retarget(brief: &mut Brief) {
    let Some(any) = brief.parts.iter().find_map(|part| part.song.track_plan()) else {
        return;
    };
    let mut memory = Memory::new(brief.parts.len());
    memory.mix.plan = any.mix;
    for (index, (part, memory)) in brief.parts.iter().zip(&mut memory.tracks).enumerate() {
        let plan = part.song.track_plan();
        memory.record = plan.map_or_else(|| part.song.log.ridden(), |plan| plan.record);
        let is_partner = |other: &Part| Some(other.id) == plan.and_then(|plan| plan.partner);
        memory.record.plan.kinship.partner = brief.parts[..index].iter().position(is_partner);
    }
    let Some(mut mixer) = mixer_for(brief) else {
        return;
    };
    settle(&mut mixer, &memory);
    for (index, part) in brief.parts.iter_mut().enumerate() {
        part.song.plan = part
            .song
            .plan()
            .map(|plan| plan.with_targets(targets(&mixer, index)));
    }
}

fn mixer_for(brief: &Brief) -> Option<Mixer> {
    let rate_hz = brief
        .sample_rate_hz
        .clamp(*SAMPLE_RATES_HZ.start(), *SAMPLE_RATES_HZ.end());
    let channels = Vec::from_iter(brief.parts.iter().map(|part| part.channels));
    let mut mixer = Mixer::new(rate_hz, &channels).ok()?;
    *mixer.settings_mut() = as_planned(&brief.mix);
    for (settings, part) in mixer.track_settings_mut().iter_mut().zip(&brief.parts) {
        (*settings, settings.solo) = (part.settings, false);
    }
    Some(mixer)
}

fn first_pass(mixer: &mut Mixer, brief: &Brief, entries: &[Vec<Option<Entry>>], frames: usize) {
    let kin = Vec::from_iter(brief.parts.iter().map(|part| part.song.log.kinship.all()));
    // A pair is in the log of whichever came later when it was played.
    let pair = |later: usize, earlier: usize| {
        let of = |own: usize, other: usize| {
            kin[own]
                .iter()
                .find(|it| it.id == brief.parts[other].id)
                .copied()
        };
        of(later, earlier).or(of(earlier, later).map(|it| Kin {
            lag_s: -it.lag_s,
            ..it
        }))
    };
    for (later, earlier) in
        (0..kin.len()).flat_map(|later| (0..later).map(move |earlier| (later, earlier)))
    {
        if let Some(kin) = pair(later, earlier) {
            mixer.carrier.controller.assume_kin(later, earlier, &kin);
        }
    }
    let ridden = Vec::from_iter(brief.parts.iter().map(|part| part.song.log.ridden()));
    let (mut readings, mut remarks) = (Vec::new(), Vec::new());
    for at in 0..frames {
        let frame = || entries.iter().map(|track| track[at].unwrap_or_default());
        readings.splice(.., frame().map(|entry| entry.readings()));
        remarks.splice(.., frame().map(|entry| entry.remarks()));
        for (track, ridden) in mixer.processor.tracks.iter_mut().zip(&ridden) {
            track.assume(&ridden.character);
        }
        mixer
            .processor
            .replay(&mut mixer.carrier, &readings, &remarks);
        (mixer.carrier.controller).replay_round(&mixer.processor.conditions, &remarks);
    }
    for track in 0..kin.len() {
        let lag_s = |first| pair(track, first).map_or(0.0, |kin| kin.lag_s);
        mixer.carrier.controller.assume_lag(track, lag_s);
    }
    mixer.conclude();
}

/// Has the `mixer` go by this `memory`, and sets every control.
fn settle(mixer: &mut Mixer, memory: &Memory) {
    mixer.settings_mut().learning = Learning::Freeze;
    mixer.rewind();
    mixer.recall(memory);
    mixer.process(&[], Output::new(&mut [0.0], &mut [0.0]), &mut []);
}

fn targets(mixer: &Mixer, index: usize) -> v2::Targets {
    let targets = &mixer.processor.tracks[index].targets;
    targets.save(targets.delay_frames as f32 / mixer.processor.conditions.sample_rate_hz)
}

fn sections(mixer: &Mixer, brief: &Brief, places: &[i32]) -> Vec<v2::Section> {
    let place_s = |at_s: f32, step: usize| {
        let index = ((at_s / FRAME_S).round() as usize).saturating_sub(step);
        ((places[index.min(places.len() - 1)] + step as i32) as f32 * FRAME_S).save()
    };
    let sections = mixer.sections().iter().map(|section| v2::Section {
        start_s: place_s(section.start_s, 0),
        end_s: place_s(section.end_s, 1),
        featured: section.featured.map(|track| brief.parts[track].id),
    });
    sections.collect()
}

/// Only riding has run the stages, and knows their makeup. A sound check may have heard a track that the
/// song so far has not, and a manual gain is the user's.
fn keep_what_riding_knows(record: &mut v2::TrackRecord, part: &Part, lanes: &mut Lanes) {
    let live = &part.song.log.ridden();
    let cue = Cue::restore(&live.cue);
    record.plan.makeup = live.plan.makeup;
    let sounding = lanes
        .entries
        .iter()
        .flatten()
        .filter(|entry| !entry.is_silent());
    if !record.cue.is_music && cue.is_proven() && (sounding.count() as f32 * FRAME_S) < cue.heard_s
    {
        // It has only the track's own half of a record.
        (record.cue, record.character, record.plan.guess) =
            (live.cue, live.character, live.plan.guess);
        record.plan.compression = live.plan.compression;
        lanes.cues.fill(cue);
    } else if part.settings.manual {
        record.plan.automatic_db = live.plan.automatic_db;
    }
}
