//! The VST3, driven through its interfaces in the ways that the installed hosts do not drive it.
#![allow(unsafe_code)]

use std::ptr::null_mut;

use mixwright::{Channels, Input};
use mixwright_host::{Ports, Stereo, Wiring};
use mixwright_plugin::entry::vst3_factory_for;
use mixwright_plugin::{Mixwright, TRACKS};
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{ComPtr, Interface};

use crate::realtime::without_allocating;
use crate::support::*;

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
    let mut mix = Stereo::default();
    let length = channels[0].len();
    for start in (0..length).step_by(BLOCK) {
        for frames in [0, BLOCK.min(length - start)] {
            ports[0].fill(channels.iter().copied(), start, frames);
            let [mut inputs, mut outputs] = ports.each_mut().map(raw);
            // SAFETY: all zeros is a block with no events, and the buffers hold `frames` frames.
            let result = without_allocating(|| unsafe {
                plugin.process(&mut ProcessData {
                    numSamples: frames as i32,
                    numInputs: inputs.len() as i32,
                    numOutputs: outputs.len() as i32,
                    inputs: inputs.as_mut_ptr(),
                    outputs: outputs.as_mut_ptr(),
                    ..std::mem::zeroed()
                })
            });
            assert_eq!(result, kResultOk);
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
