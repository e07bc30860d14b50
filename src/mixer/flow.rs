//! The way of the audio through the mixer. To follow a sample, read this file from the top,
//! and then [`Bank`](crate::track::Bank).

use std::mem::swap;
use std::ops::Range;

use super::Mixer;
use super::clock::Clock;
use crate::audio::{Input, Output};
use crate::conditions::Phase;
use crate::dsp::dispatch::dispatch;
use crate::dsp::frame::PAIRS;
use crate::dsp::pitch::PitchFinder;
use crate::track::Track;

/// Where a block's audio goes.
pub struct Outputs<'a, 'mix, 'direct> {
    pub mix: Output<'mix>,
    pub direct: &'a mut [Output<'direct>],
}

impl Mixer {
    /// Cuts a block into chunks that never cross a hop. With no `outputs`, it only listens.
    pub(super) fn run(&mut self, inputs: &[Input], frames: usize, mut outputs: Option<Outputs>) {
        if frames > 0 {
            self.enter(outputs.is_some());
        }
        let mut done = 0;
        while done < frames {
            let chunk = self.seat_newcomers(inputs, self.clock.next_chunk(done..frames));
            self.run_tracks(inputs, chunk.clone());
            if let Some(outputs) = &mut outputs {
                self.run_master(outputs, chunk.clone());
            }
            done = chunk.end;
            self.clock.advance(chunk.len());
            self.do_due_jobs();
            if self.clock.frames_left_in_hop() == 0 {
                self.end_hop();
            }
        }
    }

    /// Returns as much of the `chunk` as passes with the tracks in their present seats.
    fn seat_newcomers(&mut self, inputs: &[Input], chunk: Range<usize>) -> Range<usize> {
        let moved = |track: usize, seat: usize| {
            let (track, bank) = (&self.tracks[track], &mut self.banks[seat / PAIRS]);
            bank.connect(seat % PAIRS, track.channels);
            bank.strips.jump(seat % PAIRS, &track.controls());
        };
        let is_voice = |track: usize| self.tracks[track].targets.part.role.is_voice();
        dispatch!(self.instructions, _simd => self.seating.admit(inputs, chunk, is_voice, moved))
    }

    /// Measures each track, applies its controls, and adds it to the master's buses.
    fn run_tracks(&mut self, inputs: &[Input], chunk: Range<usize>) {
        let at = self.clock.position();
        let is_mixing = self.conditions.phase != Phase::Surveying;
        if is_mixing {
            self.master.begin_chunk(chunk.len());
        }
        let input = |index: usize| inputs.get(index).copied().unwrap_or_default();
        let banks = self.banks.iter_mut().zip(self.seating.banks()).enumerate();
        dispatch!(self.instructions, simd => for (index, (bank, tracks)) in banks {
            let mut own = [Input::default(); PAIRS];
            if index < self.seating.banks_in_use() {
                own.iter_mut().zip(tracks).for_each(|(own, &track)| *own = input(track));
            }
            let frames = bank.admit(simd, &own, chunk.clone(), &self.conditions.mix.stages);
            self.models.feed(index, frames);
            if is_mixing {
                bank.render(simd, chunk.len(), &mut self.master, &mut self.scratch, at);
            }
        });
        if self.has_listeners || self.clock.is_recording() {
            for (index, track) in self.tracks.iter_mut().enumerate() {
                overhear(
                    track,
                    &input(index),
                    chunk.clone(),
                    &self.clock,
                    &mut self.pitch_finder,
                );
            }
        }
    }

    /// Turns the buses into the mix, measures that, and writes the direct outs.
    fn run_master(&mut self, outputs: &mut Outputs, chunk: Range<usize>) {
        let (at, master) = (self.clock.position(), &mut *self.master);
        let [left, right] = outputs.mix.part(chunk.clone());
        let mut out = Output::new(left, right);
        dispatch!(self.instructions, simd => master.process(simd, &mut out, at));

        let (mix, plain, out) = (
            master.mix.sides(),
            master.plain.sides(),
            [&*out.left, out.right],
        );
        dispatch!(self.instructions, simd => self.meter.add(simd, mix, plain, out));
        if outputs.direct.is_empty() {
            return;
        }
        let (direct, banks) = (
            &mut *outputs.direct,
            self.banks.iter_mut().zip(self.seating.banks()),
        );
        dispatch!(self.instructions, simd => for (bank, tracks) in banks {
            if tracks.iter().any(|&track| track < direct.len()) {
                let mut own = Default::default();
                exchange(&mut own, tracks, direct);
                bank.deliver(simd, master, &mut own, chunk.clone(), at);
                exchange(&mut own, tracks, direct);
            }
        });
    }
}

/// Lends a bank the outputs of its `tracks`, which may lie anywhere, or hands them back.
fn exchange<'a>(own: &mut [Output<'a>; PAIRS], tracks: &[usize], direct: &mut [Output<'a>]) {
    for (own, &track) in own.iter_mut().zip(tracks) {
        if let Some(output) = direct.get_mut(track) {
            swap(own, output);
        }
    }
}

/// Gives a track the raw audio that it wants of a `chunk`: to find a voice in, and for its spectrum.
#[inline]
pub fn overhear(
    track: &mut Track,
    input: &Input,
    chunk: Range<usize>,
    clock: &Clock,
    pitch_finder: &mut PitchFinder,
) {
    if track.is_listening() {
        track.hear(input, chunk.clone(), pitch_finder);
    }
    if let Some(offset) = clock.recording_offset() {
        track.record(input, chunk, offset);
    } else if let Some(offset) = clock.lead_in_offset() {
        track.record_lead_in(input, chunk, offset);
    }
}
