//! What Mixwright Track and a VST3 host tell each other.
#![allow(unsafe_code)]

use std::ptr::null_mut;

use mixwright_plugin::MixwrightTrack;
use mixwright_plugin::entry::vst3_factory_for;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ChannelContext::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{ComPtr, ComWrapper, Interface};

use crate::project::alone;
use crate::vst3_host::{Application, Changes, Channel, Point, pointer_to};

const FRAMES: usize = 256;

struct Insert(ComPtr<IComponent>);

fn application(name: &'static str) -> ComWrapper<Application> {
    ComWrapper::new(Application {
        name,
        ..Application::default()
    })
}

impl Insert {
    fn new(host: &ComWrapper<Application>) -> Self {
        // SAFETY: these are a host's calls in a host's order, with room for each answer.
        unsafe {
            let factory = ComPtr::from_raw(vst3_factory_for::<MixwrightTrack>()).unwrap();
            let (class, mut object) = (b"MixwrightOnTrack".as_ptr(), null_mut());
            factory.createInstance(
                class.cast(),
                IComponent::IID.as_ptr().cast(),
                &raw mut object,
            );
            let insert = Self(ComPtr::from_raw(object.cast()).unwrap());
            insert
                .0
                .initialize(pointer_to::<IHostApplication>(host).cast());
            insert
                .get::<IEditController>()
                .setComponentHandler(pointer_to(host));
            insert
                .get::<IAudioProcessor>()
                .setupProcessing(&mut ProcessSetup {
                    maxSamplesPerBlock: FRAMES as i32,
                    sampleRate: 48_000.0,
                    ..std::mem::zeroed()
                });
            assert_eq!(insert.0.setActive(1), kResultOk);
            insert.get::<IAudioProcessor>().setProcessing(1);
            insert
        }
    }

    fn get<I: Interface>(&self) -> ComPtr<I> {
        self.0.cast().unwrap()
    }

    /// Plays a block of a quiet tone. Returns the changes that came with it.
    fn process(&self, changes: &[Point]) -> Vec<Point> {
        let tone: [f32; FRAMES] = std::array::from_fn(|frame| 0.1 * (0.2 * frame as f32).sin());
        let mut sides = [tone; 2];
        let mut channels = sides.each_mut().map(|side| side.as_mut_ptr());
        let mut bus = AudioBusBuffers {
            numChannels: 2,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 {
                channelBuffers32: channels.as_mut_ptr(),
            },
        };
        let (given, taken) = (Changes::of(changes.iter().copied()), Changes::of([]));
        // SAFETY: all zeros is a block with no events, and the buffers hold its frames.
        let result = unsafe {
            self.get::<IAudioProcessor>().process(&mut ProcessData {
                numSamples: FRAMES as i32,
                numInputs: 1,
                numOutputs: 1,
                inputs: &raw mut bus,
                outputs: &raw mut bus,
                inputParameterChanges: pointer_to(&given),
                outputParameterChanges: pointer_to(&taken),
                ..std::mem::zeroed()
            })
        };
        assert_eq!(result, kResultOk);
        taken.points()
    }
}

impl Drop for Insert {
    fn drop(&mut self) {
        // SAFETY: no pointer is involved.
        unsafe { self.0.terminate() };
    }
}

#[test]
fn a_master_is_known_by_its_section_and_a_source_is_not_taken_for_one() {
    let _turn = alone();
    for (host, channel, is_master) in [
        ("Ardour", Channel("Général", "Master", 2), true),
        ("Ardour", Channel("Main", "Track", 1), false),
        ("Ardour", Channel("Piste", "Piste", 1), false),
        ("Mixbus", Channel("Мастер", "Мастер", 2), true),
        ("Other", Channel("Guitar", "Channel", 2), false),
        ("Other", Channel("Stereo Out", "Output", 1), true),
    ] {
        let (name, insert) = (channel.0, Insert::new(&application(host)));
        let channel = ComWrapper::new(channel);
        // SAFETY: the list outlives the call.
        unsafe { (insert.get::<IInfoListener>()).setChannelContextInfos(pointer_to(&channel)) };
        insert.process(&[]);
        // SAFETY: no pointer is involved.
        let latency = unsafe { insert.get::<IAudioProcessor>().getLatencySamples() };
        assert_eq!(latency > 0, is_master, "{name} in {host}");
    }
}

/// On the other systems the framework delivers, by the system's own loop.
#[cfg(target_os = "linux")]
#[test]
fn a_mode_that_is_set_on_an_audio_thread_is_told_on_the_ui_thread_and_with_the_next_block() {
    let _turn = alone();
    let hosts = ["First", "Second"].map(application);
    let inserts = hosts.each_ref().map(Insert::new);
    // SAFETY: all zeros is a valid description, and it is there to be written.
    let id = unsafe {
        let mut mode: ParameterInfo = std::mem::zeroed();
        inserts[0]
            .get::<IEditController>()
            .getParameterInfo(1, &raw mut mode);
        mode.id
    };
    let freeze = Point {
        id,
        frame: 0,
        normalized: 1.0,
    };
    let play = || {
        inserts[0].process(&[freeze]);
        // Another thread may have set the parameter a moment ago, and not have said so yet.
        let blocks = std::iter::repeat_with(|| inserts[1].process(&[]));
        blocks.take(100_000).find(|told| !told.is_empty())
    };
    let told = std::thread::scope(|scope| scope.spawn(play).join().unwrap());
    assert_eq!(told, Some(vec![freeze]));
    assert!(hosts.iter().all(|it| it.calls.lock().unwrap().is_empty()));
    assert_eq!(hosts[0].run_loop(), ["setDirty"]);
    assert_eq!(hosts[1].run_loop()[0], "restartComponent");
    drop(inserts);
    assert!(hosts.iter().all(|it| it.timers.lock().unwrap().is_empty()));
}
