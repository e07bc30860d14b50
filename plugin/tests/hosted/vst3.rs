//! The VST3, driven through its interfaces in the ways that the installed hosts do not drive it.
#![allow(unsafe_code)]

use std::ptr::null_mut;

use anyhow::Result;
use mixwright::{Channels, Input};
use mixwright_host::{Ports, Stereo, Wiring};
use mixwright_plugin::entry::vst3_factory_for;
use mixwright_plugin::{Mixwright, TRACKS};
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{ComPtr, Interface};

use crate::realtime::without_allocating;
use crate::support::*;
use crate::vst3_host::{Changes, Point};

/// A running instance. `desk_width` asks for one wide bus in place of the default layout.
fn start(desk_width: Option<usize>) -> ComPtr<IAudioProcessor> {
    // SAFETY: these are a host's calls in a host's order, with room for each answer.
    unsafe {
        let factory = ComPtr::from_raw(vst3_factory_for::<Mixwright>()).expect("a factory");
        let (class, mut object) = (b"MixwrightAutoMix".as_ptr(), null_mut());
        factory.createInstance(
            class.cast(),
            IComponent::IID.as_ptr().cast(),
            &raw mut object,
        );
        let component = ComPtr::<IComponent>::from_raw(object.cast()).expect("a component");
        let processor: ComPtr<IAudioProcessor> = component.cast().expect("a processor");
        if let Some(width) = desk_width {
            let mut speakers = (1 << width) - 1;
            let accepted = processor.setBusArrangements(&raw mut speakers, 1, &raw mut speakers, 1);
            assert_eq!(accepted, kResultOk);
        }
        processor.setupProcessing(&mut ProcessSetup {
            maxSamplesPerBlock: BLOCK as i32,
            sampleRate: RATE as f64,
            ..std::mem::zeroed()
        });
        assert_eq!(component.setActive(1), kResultOk);
        processor.setProcessing(1);
        processor
    }
}

fn raw(ports: &mut Ports) -> Vec<AudioBusBuffers> {
    let buses = ports.raw().iter().map(|bus| AudioBusBuffers {
        numChannels: bus.channel_count as i32,
        silenceFlags: 0,
        __field0: AudioBusBuffers__type0 {
            channelBuffers32: bus.data32,
        },
    });
    buses.collect()
}

/// Plays `channels` in blocks, with an empty block before each, and returns the mix.
fn play(plugin: &ComPtr<IAudioProcessor>, ports: &mut [Ports; 2], channels: &[&[f32]]) -> Stereo {
    play_rewired(plugin, ports, channels, |_| {})
}

/// `rewire` may change the buses before each block, which is as long as the buffers.
fn play_rewired(
    plugin: &ComPtr<IAudioProcessor>,
    ports: &mut [Ports; 2],
    channels: &[&[f32]],
    rewire: impl Fn([&mut [AudioBusBuffers]; 2]),
) -> Stereo {
    play_automated(plugin, ports, channels, rewire, &[])
}

/// `changes` are made in the blocks that their frames are in.
fn play_automated(
    plugin: &ComPtr<IAudioProcessor>,
    ports: &mut [Ports; 2],
    channels: &[&[f32]],
    rewire: impl Fn([&mut [AudioBusBuffers]; 2]),
    changes: &[Point],
) -> Stereo {
    let block = ports[0].buses[0][0].len();
    let mut mix = Stereo::default();
    let length = channels[0].len();
    for start in (0..length).step_by(block) {
        for frames in [0, block.min(length - start)] {
            ports[0].fill(channels.iter().copied(), start, frames);
            let [mut inputs, mut outputs] = ports.each_mut().map(raw);
            outputs.iter_mut().for_each(|bus| bus.silenceFlags = 3);
            rewire([&mut inputs, &mut outputs]);
            let due = changes
                .iter()
                .filter(|it| (start..start + frames).contains(&it.frame));
            let list = Changes::of(due.map(|it| Point {
                frame: it.frame - start,
                ..*it
            }));
            let list = list.to_com_ptr::<IParameterChanges>().expect("a list");
            // SAFETY: all zeros is a block with no events, and the buffers hold `frames` frames.
            let result = without_allocating(|| unsafe {
                plugin.process(&mut ProcessData {
                    numSamples: frames as i32,
                    numInputs: inputs.len() as i32,
                    numOutputs: outputs.len() as i32,
                    inputs: inputs.as_mut_ptr(),
                    outputs: outputs.as_mut_ptr(),
                    inputParameterChanges: list.as_ptr(),
                    ..std::mem::zeroed()
                })
            });
            assert_eq!(result, kResultOk);
            assert!(frames == 0 || outputs.iter().all(|bus| bus.silenceFlags == 0));
            for (side, channel) in mix.iter_mut().zip(&ports[1].buses[0]) {
                side.extend_from_slice(&channel[..frames]);
            }
        }
    }
    mix
}

#[test]
fn inactive_and_missing_buses_stop_nothing() {
    let band = band(1);
    let channels: Vec<&[f32]> = band.iter().flatten().map(Vec::as_slice).collect();
    let expected = engine_mix(&inputs(&band), Channels::Stereo, |_| {});
    for wiring in [
        Wiring::Whole,
        Wiring::NullChannels,
        Wiring::NullBus,
        Wiring::Missing,
    ] {
        let mut ports = [TRACKS, TRACKS + 1].map(|count| Ports::new(&vec![2; count], BLOCK));
        ports[0].wiring[band.len()..].fill(wiring);
        ports[1].wiring[1..].fill(wiring);
        assert_null(&play(&start(None), &mut ports, &channels), &expected);
    }
}

#[test]
fn a_host_that_asks_for_one_wide_bus_gets_a_live_desk() {
    for width in [8, 16, 32] {
        let tones = tones(width, RATE / 2);
        let channels: Vec<&[f32]> = tones.iter().map(|[left, _]| left.as_slice()).collect();
        let tracks: Vec<Input> = channels.iter().copied().map(Input::mono).collect();
        let mut ports = [(); 2].map(|()| Ports::new(&[width], BLOCK));
        let mix = play(&start(Some(width)), &mut ports, &channels);
        assert_null(&mix, &engine_mix(&tracks, Channels::Mono, |_| {}));
    }
}

fn studio_ports(max_frames: usize) -> [Ports; 2] {
    [TRACKS, TRACKS + 1].map(|count| Ports::new(&vec![2; count], max_frames))
}

fn channels_of(tracks: &[Stereo]) -> Vec<&[f32]> {
    tracks.iter().flatten().map(Vec::as_slice).collect()
}

#[test]
fn a_deactivated_bus_is_not_heard_whatever_its_buffer_holds() {
    let (band, plugin) = (band(1), start(None));
    let component: ComPtr<IComponent> = plugin.cast().expect("a component");
    // SAFETY: no pointer is involved. Zero is audio, and the input side.
    let switch = |bus, on| assert_eq!(unsafe { component.activateBus(0, 0, bus, on) }, kResultOk);
    [(0, 0), (1, 0), (2, 0), (1, 1)]
        .into_iter()
        .for_each(|(bus, on)| switch(bus, on));
    let mut heard = inputs(&band);
    (heard[0], heard[2]) = Default::default();
    let mix = play(&plugin, &mut studio_ports(BLOCK), &channels_of(&band));
    let silence = vec![0.0; RATE];
    heard[0] = Input::stereo(&silence, &silence);
    assert_null(&mix, &engine_mix(&heard, Channels::Stereo, |_| {}));
}

#[test]
fn any_input_may_share_the_main_outputs_buffer_and_the_other_outputs_one_of_their_own() {
    let band = band(1);
    let expected = engine_mix(&inputs(&band), Channels::Stereo, |_| {});
    for (shared_input, shared_output) in [(0, 1), (1, 1), (2, 0)] {
        let rewire = |[inputs, outputs]: [&mut [AudioBusBuffers]; 2]| {
            // SAFETY: each of these buses has two channels of `BLOCK` frames.
            unsafe {
                let [from, to] =
                    [&inputs[shared_input], &outputs[0]].map(|bus| bus.__field0.channelBuffers32);
                (0..2).for_each(|side| std::ptr::copy(*from.add(side), *to.add(side), BLOCK));
            }
            inputs[shared_input] = outputs[0];
            let scratch = outputs[shared_output];
            outputs[1..].fill(scratch);
        };
        let mix = play_rewired(
            &start(None),
            &mut studio_ports(BLOCK),
            &channels_of(&band),
            rewire,
        );
        assert_null(&mix, &expected);
    }
}

#[test]
fn a_block_longer_than_promised_is_mixed_with_or_without_all_the_buses() {
    let band = band(1);
    let expected = engine_mix(&inputs(&band), Channels::Stereo, |_| {});
    for wiring in [Wiring::Whole, Wiring::Missing] {
        let mut ports = studio_ports(3 * BLOCK + 7);
        ports[0].wiring[band.len()..].fill(wiring);
        ports[1].wiring[1..].fill(wiring);
        assert_null(
            &play(&start(None), &mut ports, &channels_of(&band)),
            &expected,
        );
    }
}

#[test]
fn the_tail_is_endless_before_the_first_block_as_after_it() {
    let plugin = start(None);
    // SAFETY: no pointer is involved.
    let tail = || unsafe { plugin.getTailSamples() };
    let before = tail();
    play(&plugin, &mut studio_ports(BLOCK), &[&[0.1; BLOCK]]);
    assert_eq!([before, tail()], [kInfiniteTail; 2]);
}

#[test]
fn automation_lands_on_the_same_frames_as_in_the_clap_however_long_the_block() -> Result<()> {
    let (band, (mut host, mut player)) = (band(1), started()?);
    let (mut changes, mut points) = (Vec::new(), Vec::new());
    for (frame, name, text) in [
        (4_790, "Output", "-20"),
        (4_810, "Output", "-6"),
        (4_811, "Track 2 mute", "On"),
        (20_000, "Track 4 offset", "9"),
    ] {
        let param = host.param(name)?;
        let value = host.read(&param, text)?;
        changes.push(param.to(value).at(frame));
        let (id, normalized) = (param.id.get(), value / param.max);
        points.push(Point {
            id,
            frame,
            normalized,
        });
    }
    let expected = player.play(&inputs(&band), &changes)?.mix;
    for block in [BLOCK, 3 * BLOCK + 7] {
        let (plugin, channels) = (start(None), channels_of(&band));
        let mix = play_automated(
            &plugin,
            &mut studio_ports(block),
            &channels,
            |_| {},
            &points,
        );
        assert_null(&mix, &expected);
    }
    Ok(())
}

/// The framework's worker thread ends at a task whose instance has gone, and the last instance then aborts.
#[test]
fn instances_that_are_removed_under_automation_leave_the_others_working() -> Result<()> {
    let (last, id) = (start(None), host()?.param("Output")?.id.get());
    let points = Vec::from_iter((0..BLOCK).map(|frame| Point {
        id,
        frame,
        normalized: frame as f64 / BLOCK as f64,
    }));
    let automate = |plugin: ComPtr<IAudioProcessor>| {
        let work = || {
            play_automated(
                &plugin,
                &mut studio_ports(BLOCK),
                &[&[0.1; BLOCK]],
                |_| {},
                &points,
            )
        };
        std::thread::scope(|scope| scope.spawn(work).join().expect("no panic"));
        let controller: ComPtr<IEditController> = plugin.cast().expect("a controller");
        // SAFETY: no pointer is involved.
        assert!(unsafe { controller.getParamNormalized(id) } > 0.99);
    };
    (0..10).for_each(|_| automate(start(None)));
    automate(last);
    Ok(())
}
