//! The audio thread never allocates, from the entry point down, and never makes a NaN.

use anyhow::Result;
use fastrand::Rng;
use mixwright::{Channels, Output};
use mixwright_plugin::{Processor, TRACKS};

use crate::params::random_changes;
use crate::support::*;

#[track_caller]
pub fn without_allocating<T>(work: impl FnOnce() -> T) -> T {
    let mut result = None;
    let allocations = allocation_counter::measure(|| result = Some(work()));
    assert_eq!(allocations.count_total, 0, "allocated");
    assert_eq!(allocations.count_current, 0, "freed");
    result.expect("the work was done")
}

#[test]
fn random_values_resets_and_loaded_state_neither_allocate_nor_break_the_audio() -> Result<()> {
    let tones = tones(TRACKS, 4 * RATE);
    let (mut host, mut player) = started()?;
    let mut rng = Rng::with_seed(2);
    let mut loudest = 0.0_f32;
    for (block, start) in (0..4 * RATE).step_by(BLOCK).enumerate() {
        let channels = tones.iter().flatten().map(Vec::as_slice);
        player.inputs.fill(channels, start, BLOCK);
        if block % 20 == 10 {
            for change in random_changes(&mut host, &mut rng, BLOCK)? {
                player.events.push(&change.event(0));
            }
        }
        if block % 100 == 50 {
            let state = host.save()?;
            host.restore(&state[..])?;
        }
        player.resets_every_block = block % 150 == 0;
        // The plugin treats the thread that made it differently, so audio needs one of its own.
        std::thread::scope(|scope| {
            let audio = scope.spawn(|| without_allocating(|| player.process(BLOCK)));
            audio.join().expect("no allocation")
        })?;
        loudest = loudest.max(peak(&player.outputs.buses.concat().concat()));
        host.idle();
    }
    assert!(loudest > 0.01);
    Ok(())
}

#[test]
fn what_the_editor_does_costs_the_audio_thread_no_allocation() -> Result<()> {
    let band = band(1);
    let tracks = inputs(&band);
    let [mut left, mut right] = [vec![0.0; RATE], vec![0.0; RATE]];
    let mut processor = Processor::default();
    let shared = processor.shared().clone();
    processor.activate(RATE as f32, Channels::Stereo)?;
    let mut play = || {
        let mix = Output::new(&mut left, &mut right);
        without_allocating(|| processor.process(&tracks, mix, &mut []));
        shared.meters.latest()
    };

    assert_eq!(play(), None, "a closed editor gets no readings");
    shared.meters.watch(true);
    shared.sheet.set_name(2, "Lead Vox");
    shared.learned.forget_track(1);
    let reading = play().expect("an open editor gets readings");
    assert_eq!(reading.seconds, 2.0);
    assert_eq!(reading.tracks[2].role, mixwright::Role::LeadVocal);
    assert!(reading.tracks[2].audibility.is_some());
    shared.learned.forget_all();
    shared.meters.watch(false);
    assert_eq!(play(), Some(reading));
    Ok(())
}
