//! The way of the audio through a processor. To follow a sample, read this file from the top,
//! and then [`Bank`](crate::render::Bank).

use std::mem::swap;
use std::ops::Range;

use super::{Carrier, Processor};
use crate::audio::{Input, Output};
use crate::conditions::Phase;
use crate::dsp::dispatch::dispatch;
use crate::dsp::frame::PAIRS;

/// Where a block's audio goes.
pub struct Outputs<'a, 'mix, 'direct> {
    pub mix: Output<'mix>,
    pub direct: &'a mut [Output<'direct>],
}

impl Processor {
    /// Cuts a block into chunks that never cross a hop. With no `outputs`, it only listens.
    pub fn run(
        &mut self,
        carrier: &mut impl Carrier,
        inputs: &[Input],
        frames: usize,
        mut outputs: Option<Outputs>,
    ) {
        if frames > 0 {
            self.enter(carrier, outputs.is_some());
        }
        let mut done = 0;
        while done < frames {
            let chunk = self.place_newcomers(inputs, self.clock.next_chunk(done..frames));
            match &mut outputs {
                Some(outputs) if self.is_only_a_strip() => {
                    self.run_strip(inputs, &mut outputs.mix, chunk.clone())
                }
                Some(outputs) => {
                    self.run_tracks(carrier, inputs, chunk.clone());
                    self.run_master(outputs, chunk.clone());
                }
                None => self.run_tracks(carrier, inputs, chunk.clone()),
            }
            if self.has_listeners || self.clock.is_recording() {
                self.record(inputs, chunk.clone());
            }
            done = chunk.end;
            self.clock.advance(chunk.len());
            self.position = self.position.wrapping_add(chunk.len() as i64);
            self.do_due_jobs(carrier);
            if self.clock.frames_left_in_hop() == 0 {
                self.end_hop(carrier);
            }
        }
    }

    /// Whether it has one track, to which the master would do nothing.
    fn is_only_a_strip(&self) -> bool {
        self.tracks.len() == 1
            && !self.is_metered
            && self.master.only_adds()
            && self.banks[0].strips.sends.is_idle()
    }

    fn run_strip(&mut self, inputs: &[Input], out: &mut Output, chunk: Range<usize>) {
        let (at, bank, [left, right]) = (
            self.clock.position(),
            &mut self.banks[0],
            out.part(chunk.clone()),
        );
        dispatch!(self.instructions, simd => {
            bank.admit(simd, inputs, chunk, &self.conditions.mix.stages);
            bank.render_alone(simd, &mut Output::new(left, right), &mut self.scratch, at);
        });
    }

    /// Returns as much of the `chunk` as passes with the tracks in their present slots.
    fn place_newcomers(&mut self, inputs: &[Input], chunk: Range<usize>) -> Range<usize> {
        let moved = |track: usize, slot: usize| {
            let (track, bank) = (&self.tracks[track], &mut self.banks[slot / PAIRS]);
            bank.connect(slot % PAIRS, track.channels);
            bank.strips.jump(slot % PAIRS, &track.controls());
        };
        let is_voice = |track: usize| self.tracks[track].targets.part.role.is_voice();
        dispatch!(self.instructions, _simd => self.slots.admit(inputs, chunk, is_voice, moved))
    }

    /// Measures each track, applies its controls, and adds it to the master's buses.
    fn run_tracks(&mut self, carrier: &mut impl Carrier, inputs: &[Input], chunk: Range<usize>) {
        let at = self.clock.position();
        let is_mixing = self.conditions.phase != Phase::Surveying;
        if is_mixing {
            self.master.begin_chunk(chunk.len());
        }
        let input = |index: usize| inputs.get(index).copied().unwrap_or_default();
        let banks = self.banks.iter_mut().zip(self.slots.banks()).enumerate();
        dispatch!(self.instructions, simd => for (index, (bank, tracks)) in banks {
            let mut own = [Input::default(); PAIRS];
            if index < self.slots.banks_in_use() {
                own.iter_mut().zip(tracks).for_each(|(own, &track)| *own = input(track));
            }
            let frames = bank.admit(simd, &own, chunk.clone(), &self.conditions.mix.stages);
            carrier.overhear(index, frames);
            if self.is_master_only {
                self.master.take_whole_mix(frames);
                bank.measure_unrendered(simd, chunk.len());
            } else if is_mixing {
                bank.render(simd, chunk.len(), &mut self.master, &mut self.scratch, at);
            }
        });
    }

    /// Gives each track the raw audio that it wants of a `chunk`: to find a voice in, and for its spectrum.
    fn record(&mut self, inputs: &[Input], chunk: Range<usize>) {
        for (index, track) in self.tracks.iter_mut().enumerate() {
            let input = &inputs.get(index).copied().unwrap_or_default();
            if track.is_listening() {
                track.hear(input, chunk.clone(), &mut self.pitch_finder);
            }
            if let Some(offset) = self.clock.recording_offset() {
                track.record(input, chunk.clone(), offset);
            } else if let Some(offset) = self.clock.lead_in_offset() {
                track.record_lead_in(input, chunk.clone(), offset);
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
        if self.is_metered {
            dispatch!(self.instructions, simd => self.meter.add(simd, mix, plain, out));
        }
        if outputs.direct.is_empty() {
            return;
        }
        let (direct, banks) = (
            &mut *outputs.direct,
            self.banks.iter_mut().zip(self.slots.banks()),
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
