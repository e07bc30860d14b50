//! The CLAP entry point: the framework's plugin, with three of its callbacks wrapped.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};
use std::sync::{Arc, LazyLock, Mutex};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::ext::audio_ports::{CLAP_EXT_AUDIO_PORTS, clap_plugin_audio_ports};
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use nice_plug::wrapper::clap::{
    CLAP_PLUGIN_FACTORY_ID, CLAP_VERSION, PluginDescriptor, Wrapper, clap_host, clap_plugin,
    clap_plugin_descriptor, clap_plugin_entry, clap_plugin_factory,
};

use super::spares::{RawBus, Spares};
use crate::Mixwright;

/// What a CLAP host looks for in the library.
#[unsafe(no_mangle)]
pub static clap_entry: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(get_factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(get_plugin_count),
    get_plugin_descriptor: Some(get_plugin_descriptor),
    create_plugin: Some(create_plugin),
};

static DESCRIPTOR: LazyLock<PluginDescriptor> =
    LazyLock::new(PluginDescriptor::for_plugin::<Mixwright>);

/// The host holds a pointer to `outer`, which is therefore first. The framework finds its own data
/// through `plugin_data`, which is the same in both.
#[repr(C)]
struct Instance {
    outer: clap_plugin,
    inner: clap_plugin,
    /// Never contended: a host may not activate and process at once.
    spares: Mutex<Option<Spares<clap_audio_buffer>>>,
    _wrapper: Arc<Wrapper<Mixwright>>,
}

impl RawBus for clap_audio_buffer {
    fn new(channels: *mut *mut f32, count: usize) -> Self {
        Self {
            data32: channels,
            data64: null_mut(),
            channel_count: count as u32,
            latency: 0,
            constant_mask: 0,
        }
    }

    fn channels(&self) -> (*mut *mut f32, usize) {
        (self.data32, self.channel_count as usize)
    }
}

extern "C" fn init(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Mixwright>();
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn get_factory(id: *const c_char) -> *const c_void {
    // SAFETY: CLAP's IDs are C strings.
    if !id.is_null() && unsafe { CStr::from_ptr(id) } == CLAP_PLUGIN_FACTORY_ID {
        (&raw const FACTORY).cast()
    } else {
        null()
    }
}

extern "C" fn get_plugin_count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn get_plugin_descriptor(
    _: *const clap_plugin_factory,
    index: u32,
) -> *const clap_plugin_descriptor {
    match index {
        0 => DESCRIPTOR.clap_plugin_descriptor(),
        _ => null(),
    }
}

unsafe extern "C" fn create_plugin(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: CLAP's IDs are C strings.
    if host.is_null() || id.is_null() || unsafe { CStr::from_ptr(id) } != DESCRIPTOR.clap_id() {
        return null();
    }
    // SAFETY: a CLAP host outlives its plugins.
    let wrapper = unsafe { Wrapper::<Mixwright>::new(host) };
    let inner = *wrapper.clap_plugin.borrow();
    let outer = clap_plugin {
        destroy: Some(destroy),
        activate: Some(activate),
        process: Some(process),
        ..inner
    };
    let instance = Box::new(Instance {
        outer,
        inner,
        spares: Mutex::new(None),
        _wrapper: wrapper,
    });
    Box::into_raw(instance).cast()
}

/// The framework's own `destroy` only drops its `Arc`, which the instance does here.
unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: the pointer came from `create_plugin`, and the host gives it up.
    drop(unsafe { Box::from_raw(plugin.cast::<Instance>().cast_mut()) });
}

unsafe extern "C" fn activate(plugin: *const clap_plugin, rate: f64, min: u32, max: u32) -> bool {
    // SAFETY: the pointer came from `create_plugin`, and this is the main thread.
    unsafe {
        let instance = &*plugin.cast::<Instance>();
        let (Ok(mut spares), Some(activate)) = (instance.spares.lock(), instance.inner.activate)
        else {
            return false;
        };
        *spares = main_width(&instance.inner).and_then(|width| Spares::new(width, max as usize));
        spares.is_some() && activate(plugin, rate, min, max)
    }
}

/// The number of channels on the main input of the layout that the host chose.
unsafe fn main_width(plugin: &clap_plugin) -> Option<u32> {
    // SAFETY: these are a host's calls, on a live plugin. All zeros is a valid port description.
    unsafe {
        let ports = plugin.get_extension?(plugin, CLAP_EXT_AUDIO_PORTS.as_ptr());
        let get = ports.cast::<clap_plugin_audio_ports>().as_ref()?.get?;
        let mut port = std::mem::zeroed();
        get(plugin, 0, true, &raw mut port).then_some(port.channel_count)
    }
}

unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    block: *const clap_process,
) -> clap_process_status {
    // SAFETY: the plugin came from `create_plugin`, and the host vouches for the block.
    let status = unsafe { process_completed(&*plugin.cast(), block) };
    status.unwrap_or(CLAP_PROCESS_ERROR)
}

unsafe fn process_completed(
    instance: &Instance,
    block: *const clap_process,
) -> Option<clap_process_status> {
    let mut spares = instance.spares.try_lock().ok()?;
    let Spares { inputs, outputs } = spares.as_mut()?;
    // SAFETY: the block's arrays are as long as it says, and the spares outlive the call.
    unsafe {
        let block = block.as_ref()?;
        let frames = block.frames_count as usize;
        let (input_count, output_count) = (block.audio_inputs_count, block.audio_outputs_count);
        let inputs = inputs.complete(block.audio_inputs, input_count as usize, frames)?;
        let outputs = outputs.complete(block.audio_outputs, output_count as usize, frames)?;
        let completed = clap_process {
            audio_inputs: inputs.as_ptr(),
            audio_inputs_count: inputs.len() as u32,
            audio_outputs: outputs.as_mut_ptr(),
            audio_outputs_count: outputs.len() as u32,
            ..*block
        };
        Some(instance.inner.process?(&instance.inner, &completed))
    }
}
