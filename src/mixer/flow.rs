//! The way of the audio through the mixer. To follow a sample, read this file from the top,
//! and then [`Bank`](crate::track::Bank).

use std::ops::Range;

use super::Mixer;
use crate::audio::{Input, Output};
use crate::conditions::Phase;
use crate::dsp::dispatch::dispatch;
use crate::dsp::frame::CHUNK_FRAMES;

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
            let length = (frames - done)
                .min(self.clock.frames_left_in_hop())
                .min(CHUNK_FRAMES);
            let chunk = done..done + length;
            self.run_tracks(inputs, chunk.clone());
            if let Some(outputs) = &mut outputs {
                self.run_master(outputs, chunk);
            }
            done += length;
            self.clock.advance(length);
            self.do_due_jobs();
            if self.clock.frames_left_in_hop() == 0 {
                self.end_hop();
            }
        }
    }

    /// Measures each track, applies its controls, and adds it to the master's buses.
    fn run_tracks(&mut self, inputs: &[Input], chunk: Range<usize>) {
        let at = self.clock.position();
        let is_mixing = self.conditions.phase != Phase::Surveying;
        if is_mixing {
            self.master.begin_chunk(chunk.len());
        }
        dispatch!(self.instructions, simd => for (index, bank) in self.banks.iter_mut().enumerate() {
            let frames = bank.admit(simd, inputs, chunk.clone());
            self.models.feed(index, frames);
            if is_mixing {
                bank.render(simd, chunk.len(), &mut self.master, &mut self.scratch, at);
            }
        });
        let input = |index: usize| inputs.get(index).copied().unwrap_or_default();
        if self.has_listeners {
            let tracks = self.tracks.iter_mut().enumerate();
            for (index, track) in tracks.filter(|(_, track)| track.is_listening()) {
                track.hear(&input(index), chunk.clone(), &mut self.pitch_finder);
            }
        }
        let tracks = self.tracks.iter_mut().enumerate();
        if let Some(offset) = self.clock.recording_offset() {
            tracks.for_each(|(index, track)| track.record(&input(index), chunk.clone(), offset));
        } else if let Some(offset) = self.clock.lead_in_offset() {
            tracks.for_each(|(index, track)| {
                track.record_lead_in(&input(index), chunk.clone(), offset)
            });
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
        if !outputs.direct.is_empty() {
            dispatch!(self.instructions, simd => for bank in &mut self.banks {
                bank.deliver(simd, master, outputs.direct, chunk.clone(), at);
            });
        }
    }
}
