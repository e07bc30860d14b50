//! The CLAP entry point: the framework's plugin, with a few of its callbacks wrapped.

use std::any::Any;
use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use clap_sys::ext::audio_ports::{CLAP_EXT_AUDIO_PORTS, clap_plugin_audio_ports};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::ext::track_info::{CLAP_EXT_TRACK_INFO, clap_plugin_track_info};
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use clap_sys::stream::{clap_istream, clap_ostream};
use nice_plug::wrapper::clap::{
    CLAP_PLUGIN_FACTORY_ID, CLAP_VERSION, Wrapper, clap_host, clap_plugin, clap_plugin_descriptor,
    clap_plugin_entry, clap_plugin_factory,
};

use super::clap_block::Running;
use super::clap_notices::Notices;
use super::spares::Spares;
use super::{Exported, clap_track};
use crate::host_line::HostLine;

/// The rate by which the tail is counted until the host gives one.
const USUAL_RATE_HZ: f64 = 48_000.0;

/// What a CLAP host looks for in the library.
pub const fn clap_entry_for<P: Exported>() -> clap_plugin_entry {
    clap_plugin_entry {
        clap_version: CLAP_VERSION,
        init: Some(init::<P>),
        deinit: Some(deinit),
        get_factory: Some(get_factory::<P>),
    }
}

/// The host holds a pointer to `outer`, which is therefore first. The framework finds its own data
/// through `plugin_data`, which is the same in both.
#[repr(C)]
struct Instance {
    outer: clap_plugin,
    inner: clap_plugin,
    /// Never contended: a host may not activate and process at once.
    running: Mutex<Option<Running>>,
    tail_frames: AtomicU32,
    host: *const clap_host,
    line: Arc<HostLine>,
    notices: Notices,
    _wrapper: Arc<dyn Any>,
}

impl Instance {
    /// One of the framework's extensions.
    ///
    /// # Safety
    ///
    /// `plugin` must come from `create_plugin`, and `T` be the type that goes with `id`.
    unsafe fn extension<'a, T>(plugin: *const clap_plugin, id: &CStr) -> Option<&'a T> {
        // SAFETY: the caller vouches for both.
        unsafe {
            let get = (*plugin.cast::<Self>()).inner.get_extension?;
            get(plugin, id.as_ptr()).cast::<T>().as_ref()
        }
    }
}

extern "C" fn init<P: Exported>(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<P>();
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn get_factory<P: Exported>(id: *const c_char) -> *const c_void {
    // SAFETY: CLAP's IDs are C strings.
    if !id.is_null() && unsafe { CStr::from_ptr(id) } == CLAP_PLUGIN_FACTORY_ID {
        let factory: &'static _ = &const {
            clap_plugin_factory {
                get_plugin_count: Some(get_plugin_count),
                get_plugin_descriptor: Some(get_plugin_descriptor::<P>),
                create_plugin: Some(create_plugin::<P>),
            }
        };
        std::ptr::from_ref(factory).cast()
    } else {
        null()
    }
}

extern "C" fn get_plugin_count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn get_plugin_descriptor<P: Exported>(
    _: *const clap_plugin_factory,
    index: u32,
) -> *const clap_plugin_descriptor {
    match index {
        0 => P::descriptor().clap_plugin_descriptor(),
        _ => null(),
    }
}

unsafe extern "C" fn create_plugin<P: Exported>(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: CLAP's IDs are C strings.
    if host.is_null() || id.is_null() || unsafe { CStr::from_ptr(id) } != P::descriptor().clap_id()
    {
        return null();
    }
    let line = HostLine::for_next_plugin();
    // SAFETY: a CLAP host outlives its plugins.
    let (notices, wrapper) = unsafe { (Notices::new(host, line.clone()), Wrapper::<P>::new(host)) };
    let inner = *wrapper.clap_plugin.borrow();
    let outer = clap_plugin {
        init: Some(init_plugin),
        destroy: Some(destroy),
        activate: Some(activate::<P>),
        on_main_thread: Some(on_main_thread),
        process: Some(process),
        get_extension: Some(get_extension::<P>),
        ..inner
    };
    let instance = Box::new(Instance {
        outer,
        inner,
        running: Mutex::new(None),
        tail_frames: AtomicU32::new((P::TAIL_S * USUAL_RATE_HZ) as u32),
        host,
        line,
        notices,
        _wrapper: wrapper,
    });
    Box::into_raw(instance).cast()
}

unsafe extern "C" fn init_plugin(plugin: *const clap_plugin) -> bool {
    // SAFETY: the pointer came from `create_plugin`, and this is the main thread.
    unsafe {
        let instance = &*plugin.cast::<Instance>();
        clap_track::read(instance.host, &instance.line);
        instance.inner.init.is_some_and(|init| init(plugin))
    }
}

/// The framework's own `destroy` only drops its `Arc`, which the instance does here.
unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the pointer came from `create_plugin`, and the host gives it up.
    drop(unsafe { Box::from_raw(plugin.cast::<Instance>().cast_mut()) });
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: the pointer came from `create_plugin`, and this is the main thread.
    unsafe {
        let instance = &*plugin.cast::<Instance>();
        if let Some(on_main_thread) = instance.inner.on_main_thread {
            on_main_thread(plugin);
        }
        instance.notices.deliver();
    }
}

unsafe extern "C" fn activate<P: Exported>(
    plugin: *const clap_plugin,
    rate: f64,
    min: u32,
    max: u32,
) -> bool {
    // SAFETY: the pointer came from `create_plugin`, and this is the main thread.
    unsafe {
        let instance = &*plugin.cast::<Instance>();
        let (Ok(mut running), Some(activate)) = (instance.running.lock(), instance.inner.activate)
        else {
            return false;
        };
        (instance.tail_frames).store((P::TAIL_S * rate) as u32, Ordering::Relaxed);
        let widths =
            [true, false].map(|is_input| main_width(&instance.inner, is_input).unwrap_or(0));
        let spares = Spares::new(P::AUDIO_IO_LAYOUTS, widths, max as usize);
        *running = spares.map(|spares| Running {
            spares,
            sample_rate_hz: rate,
        });
        running.is_some() && activate(plugin, rate, min, max)
    }
}

/// The number of channels on a main bus of the layout that the host chose.
unsafe fn main_width(plugin: &clap_plugin, is_input: bool) -> Option<u32> {
    // SAFETY: these are a host's calls, on a live plugin. All zeros is a valid port description.
    unsafe {
        let ports = plugin.get_extension?(plugin, CLAP_EXT_AUDIO_PORTS.as_ptr());
        let get = ports.cast::<clap_plugin_audio_ports>().as_ref()?.get?;
        let mut port = std::mem::zeroed();
        get(plugin, 0, is_input, &raw mut port).then_some(port.channel_count)
    }
}

unsafe extern "C" fn get_extension<P: Exported>(
    plugin: *const clap_plugin,
    id: *const c_char,
) -> *const c_void {
    static TAIL: clap_plugin_tail = clap_plugin_tail {
        get: Some(tail_frames),
    };
    static TRACK_INFO: clap_plugin_track_info = clap_plugin_track_info {
        changed: Some(track_info_changed),
    };
    let state: &'static _ = &const {
        clap_plugin_state {
            save: Some(save::<P>),
            load: Some(load),
        }
    };
    if id.is_null() {
        return null();
    }
    // SAFETY: CLAP's IDs are C strings.
    match unsafe { CStr::from_ptr(id) } {
        id if id == CLAP_EXT_TAIL => std::ptr::from_ref(&TAIL).cast(),
        id if id == CLAP_EXT_TRACK_INFO => std::ptr::from_ref(&TRACK_INFO).cast(),
        id if id == CLAP_EXT_STATE => std::ptr::from_ref(state).cast(),
        id => {
            // SAFETY: the plugin came from `create_plugin`, and the extension is not read.
            let inner = unsafe { Instance::extension::<c_void>(plugin, id) };
            inner.map_or(null(), std::ptr::from_ref)
        }
    }
}

/// The framework would call the tail endless, which an Audio Unit reports as 25 hours. Each block's
/// status keeps a CLAP awake whatever its tail is.
unsafe extern "C" fn tail_frames(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the pointer came from `create_plugin`.
    let instance = unsafe { &*plugin.cast::<Instance>() };
    instance.tail_frames.load(Ordering::Relaxed)
}

unsafe extern "C" fn track_info_changed(plugin: *const clap_plugin) {
    // SAFETY: the pointer came from `create_plugin`, and this is the main thread.
    unsafe {
        let instance = &*plugin.cast::<Instance>();
        clap_track::read(instance.host, &instance.line);
        let inner = Instance::extension::<clap_plugin_track_info>(plugin, CLAP_EXT_TRACK_INFO);
        if let Some(changed) = inner.and_then(|it| it.changed) {
            changed(plugin);
        }
    }
}

unsafe extern "C" fn save<P: Exported>(
    plugin: *const clap_plugin,
    to: *const clap_ostream,
) -> bool {
    P::before_saving();
    // SAFETY: the host's arguments come with the same promises as they would directly.
    unsafe {
        let inner = Instance::extension::<clap_plugin_state>(plugin, CLAP_EXT_STATE);
        (inner.and_then(|it| it.save)).is_some_and(|save| save(plugin, to))
    }
}

unsafe extern "C" fn load(plugin: *const clap_plugin, from: *const clap_istream) -> bool {
    // SAFETY: the host's arguments come with the same promises as they would directly.
    unsafe {
        let inner = Instance::extension::<clap_plugin_state>(plugin, CLAP_EXT_STATE);
        (inner.and_then(|it| it.load)).is_some_and(|load| load(plugin, from))
    }
}

unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    block: *const clap_process,
) -> clap_process_status {
    // SAFETY: the plugin came from `create_plugin`, and the host vouches for the block.
    let process = || unsafe {
        let instance = &*plugin.cast::<Instance>();
        let mut running = instance.running.try_lock().ok()?;
        let status = running.as_mut()?.process(&instance.inner, *block.as_ref()?);
        instance.notices.pass_on();
        status
    };
    process().unwrap_or(CLAP_PROCESS_ERROR)
}
