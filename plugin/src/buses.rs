//! Turns the host's buses into the engine's tracks.

use mixwright::{Channels, Input, Output};
use nice_plug::prelude::*;

use crate::{Processor, TRACKS, layouts};

/// The main bus is processed in place, so its input is set aside here before the mix overwrites it.
#[derive(Default)]
pub struct Buses {
    main_input: Vec<Vec<f32>>,
    is_desk: bool,
}

impl Buses {
    pub fn new(layout: &AudioIOLayout, max_frames: usize) -> Self {
        let width = layout.main_input_channels.map_or(0, NonZeroU32::get);
        Self {
            main_input: vec![vec![0.0; max_frames]; width as usize],
            is_desk: layouts::track_channels(layout) == Channels::Mono,
        }
    }

    /// Mixes one block onto the first two channels of `main`, and silences its others.
    pub fn process(
        &mut self,
        main: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        processor: &mut Processor,
    ) {
        let frames = main.samples();
        self.set_aside(main);
        let inputs = self.inputs(aux.inputs, frames);
        let mut direct: [Output; TRACKS] = Default::default();
        let direct_count = aux.outputs.len().min(TRACKS);
        for (out, bus) in direct.iter_mut().zip(aux.outputs.iter_mut()) {
            *out = stereo_output(bus);
        }
        processor.process(&inputs, stereo_output(main), &mut direct[..direct_count]);
    }

    fn set_aside(&mut self, main: &mut Buffer) {
        for (copy, channel) in self.main_input.iter_mut().zip(main.as_slice()) {
            let frames = copy.len().min(channel.len());
            copy[..frames].copy_from_slice(&channel[..frames]);
            channel.fill(0.0);
        }
    }

    fn inputs<'a>(&'a self, sidechains: &'a [Buffer], frames: usize) -> [Input<'a>; TRACKS] {
        let mut inputs = [Input::default(); TRACKS];
        if self.is_desk {
            for (input, channel) in inputs.iter_mut().zip(&self.main_input) {
                *input = Input::mono(first(channel, frames));
            }
        } else {
            inputs[0] = stereo_input(&self.main_input, frames);
            for (input, bus) in inputs[1..].iter_mut().zip(sidechains) {
                *input = stereo_input(bus.as_slice_immutable(), frames);
            }
        }
        inputs
    }
}

/// A sidechain that the host leaves out arrives with the length of some earlier block.
fn first(samples: &[f32], frames: usize) -> &[f32] {
    &samples[..frames.min(samples.len())]
}

fn stereo_input(channels: &[impl AsRef<[f32]>], frames: usize) -> Input<'_> {
    match channels {
        [left, right, ..] => {
            Input::stereo(first(left.as_ref(), frames), first(right.as_ref(), frames))
        }
        _ => Input::default(),
    }
}

fn stereo_output<'a>(bus: &'a mut Buffer) -> Output<'a> {
    match bus.as_slice() {
        [left, right, ..] => Output::new(left, right),
        _ => Output::default(),
    }
}
