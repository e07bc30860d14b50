//! Finds where someone types, and holds the strokes down.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::strokes::{PASSAGE_STEPS, Passage, STEP_S};
use crate::input::excerpts::{Excerpts, length_s};
use crate::input::flow::Flow;
use crate::input::measure::{Contour, SILENCE, Sketch, correlation, power, quantile};
use crate::input::{InputError, Track};
use crate::remarks::clock;

const PASSAGE_S: f64 = PASSAGE_STEPS as f64 * STEP_S;
/// One passage in so many is heard first, and the rest only if one of those has strokes.
const FIRST_LOOK: usize = 3;
/// Typing has at least so many strokes in a passage.
const MIN_STROKES: usize = 5;
/// One passage alone may be a knock on the table, or a laugh.
const MIN_PASSAGES: usize = 2;
/// Percussion repeats at a beat or a bar, when heard for so long. A typist's pace is lost sooner.
const BEATS_S: Range<f64> = 0.3..4.5;
const RHYTHM_S: f64 = 24.0;
const MAX_REGULARITY: f64 = 0.22;
/// A track whose sides differ more than this is no microphone.
const MONO_CORRELATION: f64 = 0.9;

#[derive(Debug)]
pub(super) struct Typing {
    /// A gain for each step of the passages that have a stroke.
    gains: BTreeMap<usize, Vec<f32>>,
    first_s: f64,
}

impl Typing {
    pub fn find(track: &Track) -> Result<Option<Self>, InputError> {
        let count = (length_s(track) / PASSAGE_S).ceil() as usize;
        let mut excerpts = Excerpts::open(track)?;
        let mut read = |index| Passage::read(&mut excerpts, track, index);
        let mut looks = (1..count).step_by(FIRST_LOOK);
        let struck = looks.find_map(|it| {
            read(it)
                .map(|passage| (passage.stroke_count() >= MIN_STROKES).then_some(it))
                .transpose()
        });
        match struck.transpose()? {
            Some(index) if !is_music(track, index)? => {}
            _ => return Ok(None),
        }
        let (mut counts, mut floors) = (Vec::new(), Vec::new());
        for index in 0..count {
            let passage = read(index)?;
            counts.push(passage.stroke_count());
            floors.push(passage.floor());
        }
        let struck = Vec::from_iter((0..count).filter(|&it| counts[it] >= MIN_STROKES));
        if struck.len() < MIN_PASSAGES || is_music(track, struck[struck.len() / 2])? {
            return Ok(None);
        }
        let (floor, mut gains) = (quantile(floors, 0.2), BTreeMap::new());
        for index in (0..count).filter(|&it| counts[it] > 0) {
            gains.insert(index, read(index)?.gains(floor));
        }
        let first_s = struck[0] as f64 * PASSAGE_S;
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

/// Whether the strokes round a passage keep time, or are spread in stereo.
fn is_music(track: &Track, passage: usize) -> Result<bool, InputError> {
    let start_s = passage as f64 * PASSAGE_S;
    let mut excerpts = Excerpts::open(track)?;
    let (left, right) = excerpts.channels(start_s, PASSAGE_S)?;
    if !right.is_empty()
        && power(left).min(power(right)) > SILENCE
        && correlation(left, right) < MONO_CORRELATION
    {
        return Ok(true);
    }
    let from_s = (start_s - RHYTHM_S / 2.0)
        .min(length_s(track) - RHYTHM_S)
        .max(0.0);
    let contour = Contour::take(
        &mut Sketch::open(track)?,
        from_s,
        RHYTHM_S.min(length_s(track)),
    )?;
    Ok(contour.regularity(BEATS_S) > MAX_REGULARITY)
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
        for (frame, left) in left.iter_mut().enumerate() {
            // Each step's gain holds at its middle.
            let place = ((self.position + frame as u64) as f64 / self.step_frames - 0.5).max(0.0);
            let step = place as usize;
            if step != ramp.0 {
                ramp = (step, self.typing.gain(step), self.typing.gain(step + 1));
            }
            let gain = ramp.1 + (place - step as f64) as f32 * (ramp.2 - ramp.1);
            *left *= gain;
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
