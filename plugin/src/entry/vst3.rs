//! The VST3 component: the framework's, with a few of its methods wrapped.

use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ChannelContext::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComRef};

use super::spares::{Given, RawBus, Spares, array};
use super::vst3_automation::{Automation, ParamTable};
use super::vst3_courier::Courier;
use super::{Exported, vst3_track};
use crate::host_line::HostLine;

pub struct Component<P: Exported> {
    line: Arc<HostLine>,
    courier: Arc<Courier>,
    inner: Wrapper<P>,
    params: ParamTable,
    max_frames: AtomicUsize,
    /// A bit for each. Every bus starts active.
    inactive_inputs: AtomicU64,
    is_processing: AtomicBool,
    is_in_ardour: AtomicBool,
    /// Neither is contended: a host may not activate and process at once.
    spares: Mutex<Option<Spares<AudioBusBuffers>>>,
    automation: Mutex<Automation>,
}

impl<P: Exported> Default for Component<P> {
    fn default() -> Self {
        let (line, inner) = (HostLine::for_next_plugin(), Wrapper::default());
        let params = ParamTable::new(&inner, line.params());
        Self {
            courier: Courier::new(&line),
            automation: Mutex::new(Automation::new::<P>(&params)),
            line,
            inner,
            params,
            max_frames: AtomicUsize::default(),
            inactive_inputs: AtomicU64::default(),
            is_processing: AtomicBool::default(),
            is_in_ardour: AtomicBool::default(),
            spares: Mutex::default(),
        }
    }
}

impl<P: Exported> Drop for Component<P> {
    fn drop(&mut self) {
        self.line.connect(None);
        self.courier.hang_up();
    }
}

impl<P: Exported> Class for Component<P> {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IProcessContextRequirements,
        IUnitInfo,
        IInfoListener,
    );
}

impl RawBus for AudioBusBuffers {
    fn new(channels: *mut *mut f32, count: usize) -> Self {
        Self {
            numChannels: count as int32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 {
                channelBuffers32: channels,
            },
        }
    }

    fn channels(&self) -> (*mut *mut f32, usize) {
        // SAFETY: both members of the union are pointers, and the plugin accepts only 32-bit audio.
        let channels = unsafe { self.__field0.channelBuffers32 };
        (channels, count(self.numChannels))
    }
}

fn count(number: int32) -> usize {
    usize::try_from(number).unwrap_or_default()
}

impl<P: Exported> Component<P> {
    /// Makes spares for the layout and the block size that the host chose.
    fn prepare(&self) -> Option<()> {
        let widths = [BusDirections_::kInput, BusDirections_::kOutput].map(|side| {
            let mut main: SpeakerArrangement = 0;
            // SAFETY: `main` is there to be written.
            unsafe {
                self.inner
                    .getBusArrangement(side as BusDirection, 0, &raw mut main)
            };
            main.count_ones()
        });
        let spares = Spares::new(
            P::AUDIO_IO_LAYOUTS,
            widths,
            self.max_frames.load(Ordering::Relaxed),
        )?;
        *self.spares.lock().ok()? = Some(spares);
        Some(())
    }

    /// # Safety
    ///
    /// The block's arrays must be as long as it says.
    unsafe fn process_completed(&self, block: ProcessData) -> Option<tresult> {
        let mut automation = self.automation.try_lock().ok()?;
        let frames = count(block.numSamples);
        // SAFETY: the caller vouches for the block, and the spares outlive each call.
        unsafe {
            automation.gather(block.inputParameterChanges, frames);
            // A block with no frames or no outputs only carries parameter changes.
            if frames == 0 || block.numOutputs <= 0 || block.outputs.is_null() {
                automation.apply(&self.params, usize::MAX);
                return Some(kResultOk);
            }
            for bus in 0..count(block.numOutputs) {
                (*block.outputs.add(bus)).silenceFlags = 0;
            }
            let given = Given {
                inputs: array(block.inputs, count(block.numInputs)),
                outputs: array(block.outputs, count(block.numOutputs)),
                inactive_inputs: self.inactive_inputs.load(Ordering::Relaxed),
            };
            let mut spares = self.spares.try_lock().ok()?;
            let spares = spares.as_mut()?;
            let (mut context, mut result) = (block.processContext.as_ref().copied(), kResultOk);
            for mut rest in spares.pieces(frames) {
                while !rest.is_empty() {
                    let next_change = automation.apply(&self.params, rest.start);
                    let piece = rest.start..rest.end.min(next_change);
                    let [inputs, outputs] = spares.complete(&given, piece.clone());
                    result = self.inner.process(&mut ProcessData {
                        numSamples: piece.len() as int32,
                        numInputs: inputs.len() as int32,
                        numOutputs: outputs.len() as int32,
                        inputs: inputs.as_mut_ptr(),
                        outputs: outputs.as_mut_ptr(),
                        inputParameterChanges: null_mut(),
                        processContext: context.as_mut().map_or(null_mut(), std::ptr::from_mut),
                        ..block
                    });
                    if let Some(context) = &mut context {
                        context.projectTimeSamples += piece.len() as i64;
                    }
                    rest.start = piece.end;
                }
            }
            self.line
                .take_noted()
                .for_each(|notice| self.courier.post(notice));
            if self.courier.take_moved_values() {
                self.params.report_mode(block.outputParameterChanges);
            }
            Some(result)
        }
    }
}

/// Hands methods of an interface to the framework unchanged.
macro_rules! forward {
    ($interface:ident: $($method:ident($($name:ident: $type:ty),*) -> $result:ty;)*) => {$(
        unsafe fn $method(&self, $($name: $type),*) -> $result {
            // SAFETY: the host's arguments come with the same promises as they would directly.
            unsafe { $interface::$method(&self.inner, $($name),*) }
        }
    )*};
}

impl<P: Exported> IAudioProcessorTrait for Component<P> {
    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host passes null or a valid setup.
        unsafe {
            let max_frames = setup.as_ref().map_or(0, |setup| setup.maxSamplesPerBlock);
            self.max_frames.store(count(max_frames), Ordering::Relaxed);
            self.inner.setupProcessing(setup)
        }
    }

    unsafe fn process(&self, block: *mut ProcessData) -> tresult {
        // SAFETY: the host passes null or a valid block.
        let result = unsafe {
            block
                .as_ref()
                .and_then(|block| self.process_completed(*block))
        };
        result.unwrap_or(kResultFalse)
    }

    /// Nothing else keeps a VST3 awake in silence, and the framework says so only after the first block.
    unsafe fn getTailSamples(&self) -> u32 {
        kInfiniteTail
    }

    unsafe fn setProcessing(&self, on: TBool) -> tresult {
        self.is_processing.store(on != 0, Ordering::SeqCst);
        // SAFETY: no pointer is involved.
        unsafe { self.inner.setProcessing(on) }
    }

    forward! { IAudioProcessorTrait:
        setBusArrangements(ins: *mut u64, in_count: i32, outs: *mut u64, out_count: i32) -> tresult;
        getBusArrangement(side: BusDirection, bus: i32, speakers: *mut u64) -> tresult;
        canProcessSampleSize(size: i32) -> tresult;
        getLatencySamples() -> u32;
    }
}

impl<P: Exported> IComponentTrait for Component<P> {
    unsafe fn setActive(&self, on: TBool) -> tresult {
        if on != 0 && self.prepare().is_none() {
            return kResultFalse;
        }
        // SAFETY: no pointer is involved.
        unsafe { self.inner.setActive(on) }
    }

    unsafe fn activateBus(
        &self,
        media: MediaType,
        side: BusDirection,
        bus: i32,
        on: TBool,
    ) -> tresult {
        // SAFETY: no pointer is involved.
        let result = unsafe { self.inner.activateBus(media, side, bus, on) };
        if result == kResultOk && side == BusDirections_::kInput as BusDirection {
            match on {
                0 => self.inactive_inputs.fetch_or(1 << bus, Ordering::Relaxed),
                _ => self
                    .inactive_inputs
                    .fetch_and(!(1 << bus), Ordering::Relaxed),
            };
        }
        result
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        P::before_saving();
        // SAFETY: the host's stream comes with the same promises as it would directly.
        unsafe { IComponentTrait::getState(&self.inner, stream) }
    }

    forward! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, side: BusDirection) -> i32;
        getBusInfo(media: MediaType, side: BusDirection, bus: i32, info: *mut BusInfo) -> tresult;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        setState(stream: *mut IBStream) -> tresult;
    }
}

impl<P: Exported> IPluginBaseTrait for Component<P> {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host passes null or a live context.
        unsafe {
            if let Some(context) = ComRef::from_raw(context) {
                (self.is_in_ardour).store(vst3_track::is_ardour(context), Ordering::Relaxed);
                self.courier.use_run_loop(context);
            }
            self.inner.initialize(context)
        }
    }

    unsafe fn terminate(&self) -> tresult {
        self.courier.hang_up();
        // SAFETY: no pointer is involved.
        unsafe { self.inner.terminate() }
    }
}

impl<P: Exported> IEditControllerTrait for Component<P> {
    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host passes null or a live handler. The framework keeps a reference to its own.
        unsafe {
            let for_editor =
                (self.courier).connect(ComRef::from_raw(handler).map(|it| it.to_com_ptr()));
            (self.inner)
                .setComponentHandler(for_editor.as_ref().map_or(null_mut(), |it| it.as_ptr()))
        }
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: f64) -> tresult {
        // While audio runs, the host sends the same change with a block.
        match self.is_processing.load(Ordering::SeqCst) || self.params.set(id, value) {
            true => kResultOk,
            false => kInvalidArgument,
        }
    }

    forward! { IEditControllerTrait:
        setComponentState(stream: *mut IBStream) -> tresult;
        setState(stream: *mut IBStream) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
        getParameterCount() -> i32;
        getParameterInfo(index: i32, info: *mut ParameterInfo) -> tresult;
        getParamStringByValue(id: ParamID, value: f64, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut f64) -> tresult;
        normalizedParamToPlain(id: ParamID, value: f64) -> f64;
        plainParamToNormalized(id: ParamID, value: f64) -> f64;
        getParamNormalized(id: ParamID) -> f64;
        createView(name: FIDString) -> *mut IPlugView;
    }
}

impl<P: Exported> IProcessContextRequirementsTrait for Component<P> {
    forward! { IProcessContextRequirementsTrait:
        getProcessContextRequirements() -> u32;
    }
}

impl<P: Exported> IUnitInfoTrait for Component<P> {
    forward! { IUnitInfoTrait:
        getUnitCount() -> i32;
        getUnitInfo(index: i32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> i32;
        getProgramListInfo(index: i32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: i32, program: i32, name: *mut String128) -> tresult;
        getProgramInfo(list: i32, program: i32, key: FIDString, value: *mut String128) -> tresult;
        hasProgramPitchNames(list: i32, program: i32) -> tresult;
        getProgramPitchName(list: i32, program: i32, pitch: i16, name: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(unit: UnitID) -> tresult;
        getUnitByBus(media: i32, side: i32, bus: i32, channel: i32, unit: *mut UnitID) -> tresult;
        setUnitProgramData(list: i32, program: i32, stream: *mut IBStream) -> tresult;
    }
}

impl<P: Exported> IInfoListenerTrait for Component<P> {
    unsafe fn setChannelContextInfos(&self, list: *mut IAttributeList) -> tresult {
        // SAFETY: the host passes null or a live list.
        unsafe {
            if let Some(list) = ComRef::from_raw(list) {
                vst3_track::read(list, self.is_in_ardour.load(Ordering::Relaxed), &self.line);
            }
            self.inner.setChannelContextInfos(list)
        }
    }
}
