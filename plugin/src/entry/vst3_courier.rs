//! Carries notices and the editor's gestures to a VST3 host, which takes them only on its UI thread.
//!
//! On Windows and macOS the framework can reach that thread at any time. On Linux a plugin reaches it
//! only through a run loop, which some hosts give to each instance and the rest only to an open window.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, Weak};

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

use crate::host_line::{Errand, HostLine, Notice, Pending};
use crate::mutex::lock;

/// There the window has a thread of its own, and the framework's "main thread" is a worker.
const NEEDS_RUN_LOOP: bool = cfg!(target_os = "linux");
/// An open window brings its gestures sooner, so this is only for notices.
const TIMER_MS: TimerInterval = 200;

/// Every courier in this process, so that one open window can serve them all.
static COURIERS: Mutex<Vec<Weak<Courier>>> = Mutex::new(Vec::new());
static IS_ROUND_POSTED: AtomicBool = AtomicBool::new(false);

enum Gesture {
    Begin(ParamID),
    Set(ParamID, ParamValue),
    End(ParamID),
}

/// One instance's post.
pub struct Courier {
    line: Weak<HostLine>,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    timer: Mutex<Option<(ComPtr<IRunLoop>, ComPtr<ITimerHandler>)>>,
    notices: Pending,
    gestures: Mutex<Vec<Gesture>>,
    have_values_moved: AtomicBool,
    /// Made in advance, since an audio thread may post it.
    errand: Errand,
    is_posted: AtomicBool,
}

impl Courier {
    /// It hears what `line` is told, until that hangs up.
    pub fn new(line: &Arc<HostLine>) -> Arc<Self> {
        let courier = Arc::new_cyclic(|own: &Weak<Self>| {
            let own = own.clone();
            Self {
                line: Arc::downgrade(line),
                handler: Mutex::default(),
                timer: Mutex::default(),
                notices: Pending::default(),
                gestures: Mutex::default(),
                have_values_moved: AtomicBool::default(),
                errand: Arc::new(move || own.upgrade().iter().for_each(|it| it.run_errand())),
                is_posted: AtomicBool::default(),
            }
        });
        lock(&COURIERS).push(Arc::downgrade(&courier));
        let same = courier.clone();
        line.connect(Some(Box::new(move |notice| same.post(notice))));
        courier
    }

    /// Takes the host's handler, and returns the one that the editor's gestures should go to.
    pub fn connect(
        self: &Arc<Self>,
        handler: Option<ComPtr<IComponentHandler>>,
    ) -> Option<ComPtr<IComponentHandler>> {
        lock(&self.handler).clone_from(&handler);
        match handler {
            Some(_) if NEEDS_RUN_LOOP => ComWrapper::new(Deputy(self.clone())).to_com_ptr(),
            handler => handler,
        }
    }

    /// Delivers by the run loop in a host's `context`, if it has one.
    pub fn use_run_loop(self: &Arc<Self>, context: ComRef<FUnknown>) {
        let tick = ComWrapper::new(Deputy(self.clone())).to_com_ptr::<ITimerHandler>();
        let mut timer = lock(&self.timer);
        if let (None, Some(run_loop), Some(tick)) = (&*timer, context.cast::<IRunLoop>(), tick)
            // SAFETY: the handler is kept until it has been unregistered.
            && unsafe { run_loop.registerTimer(tick.as_ptr(), TIMER_MS) } == kResultOk
        {
            *timer = Some((run_loop, tick));
        }
    }

    /// Lets go of all that is the host's.
    pub fn hang_up(&self) {
        let timer = lock(&self.timer).take();
        if let Some((run_loop, tick)) = timer {
            // SAFETY: this is the handler that was registered.
            unsafe { run_loop.unregisterTimer(tick.as_ptr()) };
        }
        *lock(&self.handler) = None;
    }

    /// Any thread may call it, and none waits.
    pub fn post(&self, notice: Notice) {
        self.notices.add(notice);
        (self.have_values_moved).fetch_or(notice == Notice::ValuesChanged, SeqCst);
        if !NEEDS_RUN_LOOP
            && !self.is_posted.swap(true, SeqCst)
            && let Some(line) = self.line.upgrade()
        {
            line.post(self.errand.clone());
        }
    }

    /// Whether a parameter has moved by itself since the last call.
    pub fn take_moved_values(&self) -> bool {
        self.have_values_moved.swap(false, SeqCst)
    }

    /// The framework would deadlock on an errand that is posted from within this one.
    fn run_errand(&self) {
        loop {
            self.deliver();
            self.is_posted.store(false, SeqCst);
            if self.notices.is_empty() || self.is_posted.swap(true, SeqCst) {
                return;
            }
        }
    }

    fn has_post(&self) -> bool {
        !self.notices.is_empty() || !lock(&self.gestures).is_empty()
    }

    /// It is for the UI thread. The host may call back, so no lock is held meanwhile.
    fn deliver(&self) {
        let (gestures, notices) = (
            std::mem::take(&mut *lock(&self.gestures)),
            self.notices.take(),
        );
        let Some(handler) = lock(&self.handler).clone() else {
            return;
        };
        // SAFETY: the handler is counted, and no other pointer is involved.
        unsafe {
            for gesture in gestures {
                match gesture {
                    Gesture::Begin(id) => handler.beginEdit(id),
                    Gesture::Set(id, value) => handler.performEdit(id, value),
                    Gesture::End(id) => handler.endEdit(id),
                };
            }
            for notice in notices {
                if notice == Notice::ValuesChanged {
                    handler.restartComponent(RestartFlags_::kParamValuesChanged as int32);
                } else if let Some(handler) = handler.cast::<IComponentHandler2>() {
                    handler.setDirty(1);
                }
            }
        }
    }
}

impl Drop for Courier {
    fn drop(&mut self) {
        let mut couriers = lock(&COURIERS);
        couriers.retain(|courier| courier.strong_count() > 0);
        // A library that is unloaded never frees its statics.
        couriers.shrink_to_fit();
    }
}

/// Sends every instance's post by the run loop of an open window, whose plugin has this `line`.
pub fn post_round(line: &HostLine) {
    if NEEDS_RUN_LOOP && all().iter().any(|it| it.has_post()) && !IS_ROUND_POSTED.swap(true, SeqCst)
    {
        line.post(Arc::new(deliver_round));
    }
}

/// Delivers every instance's post. It is for the UI thread.
pub fn deliver_round() {
    IS_ROUND_POSTED.store(false, SeqCst);
    all().iter().for_each(|courier| courier.deliver());
}

fn all() -> Vec<Arc<Courier>> {
    lock(&COURIERS).iter().filter_map(Weak::upgrade).collect()
}

/// A courier, as the host's run loop and the framework's editor see it.
struct Deputy(Arc<Courier>);

impl Class for Deputy {
    type Interfaces = (IComponentHandler, ITimerHandler);
}

impl Deputy {
    fn queue(&self, gesture: Gesture) -> tresult {
        lock(&self.0.gestures).push(gesture);
        kResultOk
    }
}

impl ITimerHandlerTrait for Deputy {
    unsafe fn onTimer(&self) {
        self.0.clone().deliver();
    }
}

impl IComponentHandlerTrait for Deputy {
    unsafe fn beginEdit(&self, id: ParamID) -> tresult {
        self.queue(Gesture::Begin(id))
    }

    unsafe fn performEdit(&self, id: ParamID, value: ParamValue) -> tresult {
        self.queue(Gesture::Set(id, value))
    }

    unsafe fn endEdit(&self, id: ParamID) -> tresult {
        self.queue(Gesture::End(id))
    }

    /// Only values ever change: the latency and the buses are fixed.
    unsafe fn restartComponent(&self, _: int32) -> tresult {
        self.0.post(Notice::ValuesChanged);
        kResultOk
    }
}
