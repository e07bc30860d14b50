//! Fills each track's lanes from a mixer that has planned the song.

use super::Brief;
use crate::log::Entry;
use crate::loudness::hearing::live::{LiveSettings, MixedSource, OctaveHearing};
use crate::loudness::{hearing_settings, side_gains};
use crate::measure::{BANDS, FRAME_S, HOPS_PER_FRAME};
use crate::messages::{Cue, TrackId};
use crate::mixer::Mixer;
use crate::plan::{Lanes, Moment};
use crate::saved::Stored;
use crate::units::{SILENCE_DB, db_to_gain};

/// Fills a track's moments with its cues. Returns the steady cue, which is the one that it most often
/// plays under at its `usual_lufs`.
pub fn sample_cues(mixer: &Mixer, id: TrackId, usual_lufs: f32, lanes: &mut Lanes) -> Cue {
    // For each cue in the table: how long it is played under at that level, and how long it holds.
    let mut counts: Vec<(usize, usize)> = Vec::new();
    for at in 0..lanes.places.len() {
        let cue = mixer
            .carrier
            .controller
            .planned_cue(id, at)
            .unwrap_or_default();
        // It goes by way of the saved form, so that a project sounds the same when it is opened again.
        let steady = Cue::restore(
            &Cue {
                ride_db: 0.0,
                feature_db: 0.0,
                forward: 0.0,
                band_db: 0.0,
                ..cue
            }
            .save(),
        );
        let index = lanes
            .cues
            .iter()
            .rposition(|it| *it == steady)
            .unwrap_or_else(|| {
                lanes.cues.push(steady);
                counts.push((0, 0));
                counts.len() - 1
            });
        counts[index].0 += usize::from(cue.may_play && cue.level_lufs == usual_lufs);
        counts[index].1 += 1;
        lanes.moments.push(Moment::new(&cue, index as u16));
    }
    let commonest = lanes
        .cues
        .iter()
        .zip(counts)
        .max_by_key(|(_, counts)| *counts);
    commonest.map_or(Cue::default(), |(cue, _)| *cue)
}

/// Gives each track the power of all the others, which its expander goes by.
pub fn tell_of_others(lanes: &mut [Lanes]) {
    let have_sound = Vec::from_iter(
        lanes
            .iter()
            .map(|it| it.entries.iter().flatten().any(|it| !it.is_silent())),
    );
    for at in 0..lanes.first().map_or(0, |it| it.places.len()) {
        let own = |lanes: &Lanes| lanes.entries[at].unwrap_or_default().key_powers();
        let mut total = [0.0f64; HOPS_PER_FRAME];
        for powers in lanes.iter().map(own) {
            total
                .iter_mut()
                .zip(powers)
                .for_each(|(sum, power)| *sum += f64::from(power));
        }
        // A silent track has no use for them, and they would be most of what it saves.
        for (lanes, _) in lanes.iter_mut().zip(&have_sound).filter(|it| *it.1) {
            let own = own(lanes);
            lanes.moments[at].set_others_powers(std::array::from_fn(|hop| {
                (total[hop] - f64::from(own[hop])) as f32
            }));
        }
    }
}

/// A track's whole gain at each frame, without its makeup. Notes in its moments how far that has moved.
pub fn gains_db(mixer: &Mixer, brief: &Brief, lanes: &mut [Lanes], index: usize) -> Vec<f32> {
    let (processor, part) = (&mixer.processor, &brief.parts[index]);
    let gain_db = |index: usize, cue| {
        processor.tracks[index]
            .gain_under(&processor.conditions, cue)
            .total_db()
    };
    let steady_db = |index: usize| gain_db(index, processor.tracks[index].targets.cue);
    // A return moves with its source.
    let source = mixer.carrier.controller.source_of_return(TrackId(index));
    let source = source
        .filter(|_| processor.tracks[index].targets.gain_db.is_some())
        .unwrap_or(index);
    let (own_db, source_db) = (steady_db(index), steady_db(source));
    let gains_db = (0..lanes[index].places.len()).map(|at| {
        let cue = lanes[source].moments[at]
            .cue(&lanes[source].cues)
            .unwrap_or_default();
        let moved_db = gain_db(source, cue) - source_db;
        lanes[index].moments[at].set_moved_db(moved_db);
        let edit_db = part.edits.gain_db(lanes[index].places[at] as f32 * FRAME_S);
        if part.settings.mute {
            SILENCE_DB
        } else {
            own_db + moved_db + edit_db
        }
    });
    gains_db.collect()
}

/// Notes how far each track would give way to the leads at full amount, so that the amount can be turned
/// under Freeze.
pub fn unmask(mixer: &Mixer, lanes: &mut [Lanes], gains_db: &[Vec<f32>]) {
    let (tracks, conditions) = (&mixer.processor.tracks, &mixer.processor.conditions);
    if !tracks.iter().any(|track| track.targets.part.is_lead) {
        return;
    }
    let settings = LiveSettings {
        unmask_amount: 1.0,
        is_frozen: false,
        ..hearing_settings(conditions)
    };
    let pan_gains = Vec::from_iter(tracks.iter().map(|track| {
        let gains = side_gains(track.strip_summary().matrix);
        let mean = (0.5 * (gains[0].powi(2) + gains[1].powi(2))).sqrt();
        gains.map(|gain| gain / mean.max(f32::MIN_POSITIVE))
    }));
    let (mut hearing, mut bands) = (
        OctaveHearing::new(lanes.len()),
        vec![[0.0; BANDS]; lanes.len()],
    );
    for at in 0..lanes.first().map_or(0, |it| it.places.len()) {
        let gains = Vec::from_iter(gains_db.iter().map(|track| db_to_gain(track[at])));
        for (bands, lanes) in bands.iter_mut().zip(&*lanes) {
            let spectrum = lanes.entries[at].and_then(|entry| entry.remarks().spectrum);
            *bands = spectrum.map_or(*bands, |(snapshot, _)| snapshot.band_powers);
        }
        hearing.listen(&settings, |index| {
            let source = MixedSource {
                gains: pan_gains[index].map(|pan_gain| pan_gain * gains[index]),
                power: lanes[index].entries[at].as_ref().map_or(0.0, Entry::power),
                is_playing: lanes[index].moments[at].is_playing(),
                is_lead: tracks[index].targets.part.is_lead,
                ..MixedSource::default()
            };
            (source, bands[index])
        });
        for (index, lanes) in lanes.iter_mut().enumerate() {
            lanes.moments[at].set_unmasking_db(hearing.heard(index).cut_db);
        }
    }
}
