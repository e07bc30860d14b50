//! Tracks of one source, such as a DI and its amplifier: the later ones move to the earliest.

use std::collections::BTreeSet;

use mixwright::Role;

use super::Session;
use crate::input::InputError;

pub(super) fn align(session: &mut Session) -> Result<(), InputError> {
    let settings = session.settings;
    let sources: BTreeSet<u16> = settings.iter().filter_map(|track| track.source).collect();
    for source in sources {
        let mates = session.all(|track| {
            settings[track].source == Some(source)
                && settings[track].role != Some(Role::Overheads)
                && session.is_pickup(track)
        });
        if mates.len() > 1 {
            align_source(session, &mates)?;
        }
    }
    Ok(())
}

fn align_source(session: &mut Session, mates: &[usize]) -> Result<(), InputError> {
    let mut waiting: Vec<_> = mates.iter().copied().zip(session.traces(mates)?).collect();
    // One of them may be silent or misnamed, so each gets its turn as the reference.
    while !waiting.is_empty() {
        let (first, reference) = waiting.remove(0);
        let mut delays_s = vec![(first, 0.0)];
        waiting.retain(|(track, trace)| {
            let delay_s = match session.settings[first].role {
                Some(Role::Kick | Role::Snare | Role::Toms) => {
                    reference.drum_delay_s(trace, session.rate_hz)
                }
                _ => reference.delay_s(trace, session.rate_hz),
            };
            delays_s.extend(delay_s.map(|delay_s| (*track, delay_s)));
            delay_s.is_none()
        });
        delays_s.sort_by(|a, b| a.1.total_cmp(&b.1));
        let (earliest, earliest_s) = delays_s[0];
        for &(track, delay_s) in &delays_s[1..] {
            // A delay between left and right is there for width.
            let sides = [track, earliest].map(|track| session.hints[track].side);
            let is_other_half = matches!(sides, [Some(one), Some(other)] if one != other);
            let excess_s = session.distance(track).excess_s(delay_s - earliest_s);
            if let Some(excess_s) = excess_s.filter(|_| !is_other_half) {
                session.advance(track, earliest, excess_s);
            }
        }
    }
    Ok(())
}
