//! The pass that makes sound. Decoding, the engine, and metering each have a thread of their own.

use std::f32::consts::FRAC_1_SQRT_2;
use std::ops::Range;
use std::thread;

use mixwright::{Input, Mixer, Output};

use super::Plan;
use super::automation::HearingLanes;
use super::bus_spool::{BusBlock, BusSpool};
use super::log::Log;
use super::master::{Envelope, EnvelopeMeter};

use crate::feed::{Block, Feed};
use crate::relay::{End, join, relay};
use crate::{MixError, Progress};

/// One absurd sample would otherwise be all that could be heard of the plain sum.
const LOUDEST_SUMMED: f32 = 16.0;

/// The longest block, and then the time that the reverb takes to fade.
const REVERB_ENDS_S: f32 = 0.17;

/// Which of the spool's buses carries what.
#[derive(Clone, Copy, Debug)]
pub(super) struct Buses {
    pub stem_count: usize,
    has_plain_sum: bool,
}

impl Buses {
    pub const MIX: usize = 0;
    pub const FIRST_STEM: usize = 1;

    pub fn plain_sum(self) -> Option<usize> {
        self.has_plain_sum
            .then_some(Self::FIRST_STEM + self.stem_count)
    }

    fn count(self) -> usize {
        Self::FIRST_STEM + self.stem_count + usize::from(self.has_plain_sum)
    }
}

/// All that the pass leaves behind.
pub(super) struct Rendering {
    pub spool: BusSpool,
    pub buses: Buses,
    pub envelope: Envelope,
    pub log: Log,
    /// Warnings of damage in the files.
    pub damage: Vec<String>,
}

pub(super) fn render(
    feed: &Feed,
    mixer: &mut Mixer,
    plan: &Plan,
    hearing: Option<&HearingLanes>,
    progress: Progress,
) -> Result<Rendering, MixError> {
    let buses = Buses {
        stem_count: if plan.stems { feed.tracks.len() } else { 0 },
        has_plain_sum: plan.audition,
    };
    let spool = BusSpool::new(&plan.spool_folder, buses.count(), feed.block_frames)?;
    let meter = EnvelopeMeter::new(feed.sample_rate_hz, &plan.spool_folder)?;
    let mut log = Log::new(feed, mixer);
    thread::scope(|scope| {
        let (filler, emptier) = relay(|| BusBlock::new(buses.count()));
        let recorder = scope.spawn(|| record(emptier, spool, meter));
        let damage = feed.play("Mixing", progress, |block| {
            // The recorder goes only when it fails, and its error is the one reported.
            let mut outgoing = filler.take().ok_or(MixError::Cancelled)?;
            let left_s = (feed.frames - block.start) as f32 / feed.sample_rate_hz as f32;
            if left_s < REVERB_ENDS_S && !plan.offline.live {
                mixer.end_reverb();
            }
            mix_block(mixer, hearing, block, buses, &mut outgoing);
            filler.pass(outgoing);
            log.note(mixer, block.start + block.frames as u64);
            Ok(())
        });
        drop(filler);
        let (spool, envelope) = join(recorder)?;
        Ok(Rendering {
            spool,
            buses,
            envelope,
            log,
            damage: damage?,
        })
    })
}

fn mix_block(
    mixer: &mut Mixer,
    hearing: Option<&HearingLanes>,
    block: &Block,
    buses: Buses,
    outgoing: &mut BusBlock,
) {
    let inputs = block.inputs();
    let mut outputs = outgoing.outputs(block.frames);
    if let Some(bus) = buses.plain_sum() {
        add_up(&inputs, outputs.remove(bus));
    }
    let hop_frames = mixer.hop_frames();
    let piece_frames = hearing.map_or(block.frames, |_| hop_frames);
    for from in (0..block.frames).step_by(piece_frames) {
        if let Some(lanes) = hearing {
            let hop = (block.start + from as u64) / hop_frames as u64;
            lanes.apply(hop as usize, mixer.automation_mut());
        }
        process(
            mixer,
            &inputs,
            &mut outputs,
            from..block.frames.min(from + piece_frames),
        );
    }
}

/// Mixes some of the frames of a block.
fn process(mixer: &mut Mixer, inputs: &[Input], buses: &mut [Output], frames: Range<usize>) {
    let inputs: Vec<Input> = inputs
        .iter()
        .map(|input| {
            let right = input.right.get(frames.clone()).unwrap_or_default();
            Input::stereo(&input.left[frames.clone()], right)
        })
        .collect();
    let mut outputs: Vec<Output> = buses
        .iter_mut()
        .map(|bus| {
            Output::new(
                &mut bus.left[frames.clone()],
                &mut bus.right[frames.clone()],
            )
        })
        .collect();
    let mix = outputs.remove(Buses::MIX);
    mixer.process(&inputs, mix, &mut outputs);
}

/// The tracks as a desk with every fader at unity and every pan in the centre would mix them.
fn add_up(inputs: &[Input], sum: Output) {
    let add = |to: &mut [f32], from: &[f32], gain: f32| {
        for (to, from) in to.iter_mut().zip(from) {
            *to += gain
                * if from.abs() < LOUDEST_SUMMED {
                    *from
                } else {
                    0.0
                };
        }
    };
    sum.left.fill(0.0);
    sum.right.fill(0.0);
    for input in inputs {
        let (right, gain) = match input.right {
            [] => (input.left, FRAC_1_SQRT_2),
            right => (right, 1.0),
        };
        add(sum.left, input.left, gain);
        add(sum.right, right, gain);
    }
}

fn record(
    relay: End<BusBlock>,
    mut spool: BusSpool,
    mut meter: EnvelopeMeter,
) -> Result<(BusSpool, Envelope), MixError> {
    while let Some(outgoing) = relay.take() {
        let (left, right) = outgoing.first_bus();
        meter.add(left, right)?;
        spool.record(&outgoing)?;
        relay.pass(outgoing);
    }
    Ok((spool, meter.finish()?))
}
