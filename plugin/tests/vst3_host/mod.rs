//! The objects that a VST3 host hands to a plugin.
#![allow(unsafe_code)]
#![allow(dead_code, reason = "each test program uses a part")]

use std::ffi::{CStr, c_void};
use std::ptr::null_mut;
use std::sync::Mutex;
use std::thread::{self, ThreadId};

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

/// Methods that the plugin has no use for.
macro_rules! unused {
    ($($method:ident($($type:ty),*);)*) => {$(
        unsafe fn $method(&self, $(_: $type),*) -> tresult {
            kNotImplemented
        }
    )*};
}

/// One change of a parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub id: ParamID,
    pub frame: usize,
    pub normalized: f64,
}

struct Queue(ParamID, Mutex<Vec<Point>>);

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }

    unsafe fn getPointCount(&self) -> i32 {
        self.1.lock().unwrap().len() as i32
    }

    unsafe fn getPoint(&self, index: i32, frame: *mut i32, normalized: *mut f64) -> tresult {
        let point = self.1.lock().unwrap()[index as usize];
        // SAFETY: the plugin provides the room.
        unsafe { (*frame, *normalized) = (point.frame as i32, point.normalized) };
        kResultOk
    }

    unsafe fn addPoint(&self, frame: i32, normalized: f64, _: *mut i32) -> tresult {
        let (id, frame) = (self.0, frame as usize);
        self.1.lock().unwrap().push(Point {
            id,
            frame,
            normalized,
        });
        kResultOk
    }
}

/// The changes of one block, to the plugin or from it.
#[derive(Default)]
pub struct Changes(Mutex<Vec<ComWrapper<Queue>>>);

impl Changes {
    pub fn of(points: impl IntoIterator<Item = Point>) -> ComWrapper<Self> {
        let changes = Self::default();
        for point in points {
            changes.queue(point.id).1.lock().unwrap().push(point);
        }
        ComWrapper::new(changes)
    }

    pub fn points(&self) -> Vec<Point> {
        let queues = self.0.lock().unwrap();
        (queues
            .iter()
            .flat_map(|queue| queue.1.lock().unwrap().clone()))
        .collect()
    }

    fn queue(&self, id: ParamID) -> ComWrapper<Queue> {
        let mut queues = self.0.lock().unwrap();
        queues
            .iter()
            .find(|queue| queue.0 == id)
            .cloned()
            .unwrap_or_else(|| {
                queues.push(ComWrapper::new(Queue(id, Mutex::default())));
                queues[queues.len() - 1].clone()
            })
    }
}

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> i32 {
        self.0.lock().unwrap().len() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        pointer_to(&self.0.lock().unwrap()[index as usize])
    }

    unsafe fn addParameterData(&self, id: *const ParamID, _: *mut i32) -> *mut IParamValueQueue {
        // SAFETY: the plugin passes a valid ID.
        pointer_to(&self.queue(unsafe { *id }))
    }
}

/// One of an object's interfaces, for as long as the object lives.
pub fn pointer_to<I: nice_plug::wrapper::vst3::vst3::Interface>(
    object: &ComWrapper<impl Class>,
) -> *mut I {
    object
        .as_com_ref::<I>()
        .map_or(null_mut(), |it| it.as_ptr())
}

/// A host with a name and a run loop, which notes what it is told and on which thread.
#[derive(Default)]
pub struct Application {
    pub name: &'static str,
    pub timers: Mutex<Vec<ComPtr<ITimerHandler>>>,
    pub calls: Mutex<Vec<(&'static str, ThreadId)>>,
}

impl Application {
    /// Runs its timers, and returns the calls since the last time, which must all have come on this thread.
    pub fn run_loop(&self) -> Vec<&'static str> {
        let timers = self.timers.lock().unwrap().clone();
        // SAFETY: no pointer is involved.
        timers.iter().for_each(|timer| unsafe { timer.onTimer() });
        let calls = std::mem::take(&mut *self.calls.lock().unwrap());
        assert!(calls.iter().all(|(_, id)| *id == thread::current().id()));
        calls.into_iter().map(|(name, _)| name).collect()
    }

    fn note(&self, call: &'static str) -> tresult {
        self.calls
            .lock()
            .unwrap()
            .push((call, thread::current().id()));
        kResultOk
    }
}

impl Class for Application {
    type Interfaces = (
        IHostApplication,
        IRunLoop,
        IComponentHandler,
        IComponentHandler2,
    );
}

impl IHostApplicationTrait for Application {
    unsafe fn getName(&self, room: *mut String128) -> tresult {
        // SAFETY: the plugin provides the room.
        unsafe { write(self.name, room.cast()) }
    }

    unused! { createInstance(*mut TUID, *mut TUID, *mut *mut c_void); }
}

impl IRunLoopTrait for Application {
    unsafe fn registerTimer(&self, timer: *mut ITimerHandler, _: TimerInterval) -> tresult {
        // SAFETY: the plugin passes a live handler.
        let timer = unsafe { ComRef::from_raw(timer) }.map(|it| it.to_com_ptr());
        self.timers.lock().unwrap().extend(timer);
        kResultOk
    }

    unsafe fn unregisterTimer(&self, timer: *mut ITimerHandler) -> tresult {
        self.timers
            .lock()
            .unwrap()
            .retain(|it| it.as_ptr() != timer);
        kResultOk
    }

    unused! {
        registerEventHandler(*mut IEventHandler, FileDescriptor);
        unregisterEventHandler(*mut IEventHandler);
    }
}

impl IComponentHandlerTrait for Application {
    unsafe fn restartComponent(&self, _: i32) -> tresult {
        self.note("restartComponent")
    }

    unused! { beginEdit(ParamID); performEdit(ParamID, f64); endEdit(ParamID); }
}

impl IComponentHandler2Trait for Application {
    unsafe fn setDirty(&self, _: TBool) -> tresult {
        self.note("setDirty")
    }

    unused! { requestOpenEditor(FIDString); startGroupEdit(); finishGroupEdit(); }
}

/// What a host says of a track: its name, and the name and number of its section.
pub struct Channel(pub &'static str, pub &'static str, pub i64);

impl Class for Channel {
    type Interfaces = (IAttributeList,);
}

impl IAttributeListTrait for Channel {
    unsafe fn getInt(&self, key: FIDString, number: *mut i64) -> tresult {
        // SAFETY: the plugin passes a C string, and provides the room.
        unsafe {
            if CStr::from_ptr(key) != c"channel index namespace order" {
                return kResultFalse;
            }
            *number = self.2;
        }
        kResultOk
    }

    unsafe fn getString(&self, key: FIDString, room: *mut TChar, _: u32) -> tresult {
        // SAFETY: the plugin passes a C string, and provides the room.
        unsafe {
            match CStr::from_ptr(key).to_bytes() {
                b"channel name" => write(self.0, room),
                b"channel index namespace" => write(self.1, room),
                _ => kResultFalse,
            }
        }
    }

    unused! {
        setInt(FIDString, i64);
        setFloat(FIDString, f64);
        getFloat(FIDString, *mut f64);
        setString(FIDString, *const TChar);
        setBinary(FIDString, *const c_void, u32);
        getBinary(FIDString, *mut *const c_void, *mut u32);
    }
}

/// # Safety
///
/// `room` must hold the text and a zero after it.
unsafe fn write(text: &str, room: *mut TChar) -> tresult {
    for (index, unit) in text.encode_utf16().chain([0]).enumerate() {
        // SAFETY: the caller vouches for the room.
        unsafe { room.add(index).write(unit) };
    }
    kResultOk
}
