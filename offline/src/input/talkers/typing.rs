//! Finds where someone types, and holds the strokes down.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::strokes::{PASSAGE_STEPS, Passage, STEP_S};
use crate::input::excerpts::{Excerpts, length_s};
use crate::input::flow::Flow;
use crate::input::measure::quantile;
use crate::input::{InputError, Track};
use crate::mix::clock;

const PASSAGE_S: f64 = PASSAGE_STEPS as f64 * STEP_S;
/// One passage in so many is heard first, and the rest only if one of those is typed.
const FIRST_LOOK: usize = 3;
/// One passage alone may be a knock on the table, or a laugh.
const MIN_PASSAGES: usize = 2;
/// Percussion keeps time in most passages, and typing in few.
const MIN_TYPED_SHARE: f64 = 0.7;

#[derive(Debug)]
pub(super) struct Typing {
    /// A gain for each step of the passages that are typed in, and of their neighbours.
    gains: BTreeMap<usize, Vec<f32>>,
    first_s: f64,
}

impl Typing {
    pub fn find(track: &Track) -> Result<Option<Self>, InputError> {
        let count = (length_s(track) / PASSAGE_S).ceil() as usize;
        let mut excerpts = Excerpts::open(track)?;
        let mut read = |index| Passage::read(&mut excerpts, track, index);
        let mut is_suspect = false;
        for index in (1..count).step_by(FIRST_LOOK) {
            is_suspect = is_suspect || read(index)?.is_typed() == Some(true);
        }
        if !is_suspect {
            return Ok(None);
        }
        let (mut verdicts, mut floors) = (Vec::new(), Vec::new());
        for index in 0..count {
            let passage = read(index)?;
            verdicts.push(passage.is_typed());
            floors.push(passage.floor());
        }
        let typed = Vec::from_iter((0..count).filter(|&it| verdicts[it] == Some(true)));
        let struck = verdicts.iter().flatten().count();
        if typed.len() < MIN_PASSAGES || (typed.len() as f64) < MIN_TYPED_SHARE * struck as f64 {
            return Ok(None);
        }
        let (floor, mut gains) = (quantile(floors, 0.2), BTreeMap::new());
        for index in 0..count {
            let near = &verdicts[index.saturating_sub(1)..count.min(index + 2)];
            if near.iter().any(Option::is_some) {
                gains.insert(index, read(index)?.gains(floor));
            }
        }
        let first_s = typed[0] as f64 * PASSAGE_S;
        Ok(Some(Self { gains, first_s }))
    }

    pub fn words(&self) -> String {
        let first = clock(self.first_s as f32);
        format!(" has typing, first at about {first}, which is held down")
    }

    pub fn flow(self: &Arc<Self>, flow: Box<dyn Flow>, sample_rate_hz: u32) -> impl Flow + use<> {
        Held {
            flow,
            typing: Arc::clone(self),
            step_frames: STEP_S * f64::from(sample_rate_hz),
            position: 0,
        }
    }

    fn gain(&self, step: usize) -> f32 {
        let passage = self.gains.get(&(step / PASSAGE_STEPS));
        passage.map_or(1.0, |gains| gains[step % PASSAGE_STEPS])
    }
}

struct Held {
    flow: Box<dyn Flow>,
    typing: Arc<Typing>,
    step_frames: f64,
    position: u64,
}

impl Flow for Held {
    fn fill(&mut self, left: &mut [f32], right: &mut [f32]) -> Result<(), InputError> {
        self.flow.fill(left, right)?;
        let mut ramp = (usize::MAX, 1.0, 1.0);
        for frame in 0..left.len() {
            // Each step's gain holds at its middle.
            let place = ((self.position + frame as u64) as f64 / self.step_frames - 0.5).max(0.0);
            let step = place as usize;
            if step != ramp.0 {
                ramp = (step, self.typing.gain(step), self.typing.gain(step + 1));
            }
            let gain = ramp.1 + (place - step as f64) as f32 * (ramp.2 - ramp.1);
            left[frame] *= gain;
            if let Some(right) = right.get_mut(frame) {
                *right *= gain;
            }
        }
        self.position += left.len() as u64;
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        self.flow.warnings()
    }
}
