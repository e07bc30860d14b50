//! Overheads and rooms against the close drums. They keep a natural delay.

use mixwright::{Placement, Role};

use super::delay::Trace;
use super::{Distance, Session};
use crate::input::InputError;

/// These have the overheads' role, but need not hear the drums, and may well play off the beat.
const CYMBAL_WORDS: &[&str] = &[
    "china", "crash", "crashes", "cym", "cymbal", "cymbals", "cyms", "ride", "splash",
];
/// No sound reaches a distant microphone first. This much is allowed for a drum that is slow to speak.
const EARLIEST_S: f64 = -0.008;

/// Overheads or a room: one track, or halves that move together.
struct Distant {
    tracks: Vec<usize>,
    distance: Distance,
    /// The drum that it was timed against, and how far it is behind.
    drum: usize,
    delay_s: f64,
}

pub(super) fn align(session: &mut Session) -> Result<(), InputError> {
    let mut drums = session.all(|track| {
        matches!(session.settings[track].role, Some(Role::Snare | Role::Kick))
            && is_close(session, track)
            && session.is_pickup(track)
    });
    // The overheads hear a snare's top best.
    drums.sort_by_key(|&track| {
        let is_kick = session.settings[track].role == Some(Role::Kick);
        (is_kick, session.hints[track].placement.is_some())
    });
    let far = session.all(|track| is_distant(session, track) && session.is_pickup(track));
    if drums.is_empty() || far.is_empty() {
        return Ok(());
    }
    let distants = time(session, &drums, &far)?;
    let shift_s = advance_close_drums(session, &distants)?;
    for distant in distants {
        let advance_s = if is_natural(distant.distance, distant.delay_s) {
            Some(shift_s).filter(|&shift_s| shift_s > 0.0)
        } else {
            distant.distance.excess_s(distant.delay_s + shift_s)
        };
        if let Some(advance_s) = advance_s {
            for track in distant.tracks {
                session.advance(track, distant.drum, advance_s);
            }
        }
    }
    Ok(())
}

fn is_distant(session: &Session, track: usize) -> bool {
    session.settings[track].role == Some(Role::Overheads) && !session.says(track, CYMBAL_WORDS)
}

fn is_close(session: &Session, track: usize) -> bool {
    use Role::{Hats, Kick, Overheads, Snare, Toms};
    let role = session.settings[track].role;
    matches!(role, Some(Kick | Snare | Toms | Hats | Overheads))
        && !is_distant(session, track)
        && session.hints[track].placement != Some(Placement::Room)
}

fn is_natural(distance: Distance, delay_s: f64) -> bool {
    (EARLIEST_S..=distance.longest_s).contains(&delay_s)
}

/// The distant microphones in which a drum can be found.
fn time(session: &Session, drums: &[usize], far: &[usize]) -> Result<Vec<Distant>, InputError> {
    let traces = session.traces(&[drums, far].concat())?;
    let (drum_traces, far_traces) = traces.split_at(drums.len());
    let mut waiting: Vec<_> = far.iter().copied().zip(far_traces).collect();
    let mut distants = Vec::new();
    while let Some(&(first, _)) = waiting.first() {
        let source = session.settings[first].source;
        let is_half = |&mut (track, _): &mut (usize, &Trace)| {
            track == first || source.is_some() && session.settings[track].source == source
        };
        let halves: Vec<_> = waiting.extract_if(.., is_half).collect();
        let timings = |delay_s: &dyn Fn(&Trace, &Trace) -> Option<f64>| {
            let mut timings = Vec::new();
            for (&drum, close) in drums.iter().zip(drum_traces) {
                let delays_s = halves.iter().filter_map(|(_, half)| delay_s(close, half));
                timings.extend(delays_s.map(|delay_s| (drum, delay_s + session.advance_s(drum))));
            }
            timings
        };
        let by_wave = timings(&|close, half| close.drum_delay_s(half, session.rate_hz));
        let timings = [by_wave, timings(&Trace::stroke_delay_s)].concat();
        // If any drum is in time with it, the fault is another drum's.
        let distance = session.distance(first);
        let natural = timings.iter().find(|timing| is_natural(distance, timing.1));
        distants.extend(natural.or(timings.first()).map(|&(drum, delay_s)| Distant {
            tracks: halves.iter().map(|&(track, _)| track).collect(),
            distance,
            drum,
            delay_s,
        }));
    }
    Ok(distants)
}

/// Moves the close drums to overheads that are early, and returns how far.
fn advance_close_drums(session: &mut Session, distants: &[Distant]) -> Result<f64, InputError> {
    let is_room = |track: usize| session.hints[track].placement == Some(Placement::Room);
    let overheads = distants
        .iter()
        .filter(|distant| distant.delay_s < EARLIEST_S && !is_room(distant.tracks[0]))
        .min_by(|a, b| a.delay_s.total_cmp(&b.delay_s));
    let close = session.all(|track| is_close(session, track));
    // A sample is never moved, and would flam with its drum if that were.
    let can_move = close.iter().all(|&track| session.is_pickup(track));
    let Some(overheads) = overheads.filter(|_| can_move) else {
        return Ok(0.0);
    };
    let (overhead, distance) = (overheads.tracks[0], overheads.distance);
    let shift_s = distance.usual_s - overheads.delay_s;
    let traces = session.traces(&[&[overhead], &close[..]].concat())?;
    for (&drum, trace) in close.iter().zip(&traces[1..]) {
        let delay_s = trace.drum_delay_s(&traces[0], session.rate_hz);
        let moved_s = session.advance_s(drum);
        if !delay_s.is_some_and(|delay_s| is_natural(distance, delay_s + moved_s)) {
            session.advance(drum, overhead, shift_s);
        }
    }
    Ok(shift_s)
}
