//! What was found in a track, and when. Only what lasted, and was acted on, is kept.

use crate::remarks::clock;
use mixwright::{Finding, TrackStatus};

/// What the mixer takes back within this long was only its making up its mind. Noise is cut at once,
/// and so counts from the second.
const LEAST_S: [f32; 2] = [3.0, 1.0];

/// An expander that takes off less is not heard to.
const AUDIBLE_DB: f32 = 3.0;

/// A finding, with the part of the song in which it held.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TimedFinding {
    /// What was found, as it last stood.
    pub finding: Finding,
    /// When it first held.
    pub start_s: f32,
    /// When it last did.
    pub end_s: f32,
    /// Whether those are the start and the end of the song.
    pub is_throughout: bool,
    held_s: f32,
}

impl TimedFinding {
    /// A finding that holds for the whole of a song.
    pub(super) fn throughout(finding: Finding, length_s: f32) -> Self {
        Self {
            finding,
            start_s: 0.0,
            end_s: length_s,
            is_throughout: true,
            held_s: length_s,
        }
    }

    /// A short line, with its time unless it held throughout. `name` gives the name of another track.
    pub fn describe(&self, name: impl Fn(usize) -> String) -> String {
        let text = self.finding.describe(name);
        if self.is_throughout {
            return text;
        }
        let (from, until) = (clock(self.start_s.round()), clock(self.end_s.round()));
        match text.split_once(": ") {
            Some((what, done)) if !what.contains("match") => {
                format!("{what} from {from}: {done} until {until}")
            }
            _ => format!("{text}, from {from} until {until}"),
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Findings {
    found: Vec<TimedFinding>,
    has_expanded: bool,
    now_s: f32,
}

impl Findings {
    /// Takes in a track's `status`, which has held from the last call until `now_s`.
    pub fn note(&mut self, status: &TrackStatus, now_s: f32) {
        let start_s = std::mem::replace(&mut self.now_s, now_s);
        self.has_expanded |=
            status.expander.reduction_db > AUDIBLE_DB.min(0.5 * status.expander.range_db);
        for finding in status.findings() {
            // Each solo is told by itself.
            let is_over = |it: &TimedFinding| {
                matches!(finding, Finding::Solo | Finding::TakesLead)
                    && start_s > it.end_s + LEAST_S[0]
            };
            let known = self
                .found
                .iter()
                .position(|it| it.finding.id() == finding.id() && !is_over(it));
            let index = known.unwrap_or_else(|| {
                self.found.push(TimedFinding {
                    start_s,
                    ..TimedFinding::throughout(finding, 0.0)
                });
                self.found.len() - 1
            });
            let found = &mut self.found[index];
            (found.finding, found.end_s, found.held_s) =
                (finding, now_s, found.held_s + now_s - start_s);
        }
    }

    /// All that is worth telling, the faults first.
    pub fn list(&self) -> Vec<TimedFinding> {
        let is_worth_telling = |found: &&TimedFinding| {
            let least_s = LEAST_S[usize::from(matches!(found.finding, Finding::Noise(_)))];
            let has_acted = self.has_expanded || !matches!(found.finding, Finding::Expanded(_));
            has_acted && (found.held_s >= least_s || found.end_s == self.now_s)
        };
        let mut list = Vec::from_iter(self.found.iter().filter(is_worth_telling).copied());
        for found in &mut list {
            found.is_throughout = found.start_s < LEAST_S[1] && found.end_s == self.now_s;
        }
        list.sort_by_key(|found| !found.finding.is_fault());
        list
    }
}

#[cfg(test)]
mod tests {
    use mixwright::Noise;

    use super::*;

    #[test]
    fn a_finding_has_its_time_and_one_that_was_taken_back_at_once_is_left_out() {
        let mut findings = Findings::default();
        for tenth in 1..=1_200 {
            let mut status = TrackStatus::default();
            status.noise = (401..=700).contains(&tenth).then_some(Noise::Hum);
            status.side_inverted = tenth < 10;
            status.dc_offset = 0.01;
            // It is in, but never closes.
            status.expander.range_db = 10.0;
            findings.note(&status, tenth as f32 / 10.0);
        }
        let lines = Vec::from_iter(
            findings
                .list()
                .iter()
                .map(|it| it.describe(|_| String::new())),
        );
        assert_eq!(
            lines,
            [
                "DC offset: removed",
                "Hum only from 0:40: not raised until 1:10"
            ]
        );
    }
}
