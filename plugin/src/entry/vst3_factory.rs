//! The VST3 factory that makes a [`Component`].

use std::ffi::c_void;
use std::marker::PhantomData;

use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};

use super::Exported;
use super::vst3::Component;

struct Factory<P>(PluginInfo, PhantomData<P>);

impl<P: Exported> Class for Factory<P> {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// What a VST3 host looks for in the library. The caller owns the `IPluginFactory` returned.
pub fn vst3_factory_for<P: Exported>() -> *mut IPluginFactory {
    nice_plug::wrapper::setup_logger::<P>();
    let factory = ComWrapper::new(Factory::<P>(PluginInfo::for_plugin::<P>(), PhantomData));
    let interface = factory.to_com_ptr();
    interface.map_or(std::ptr::null_mut(), ComPtr::into_raw)
}

/// Answers a question about the factory's only class.
///
/// # Safety
///
/// `slot` must be null or valid for writing.
unsafe fn answer<T>(class: int32, slot: *mut T, value: T) -> tresult {
    if class != 0 || slot.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: the pointer is not null, and the caller vouches for the rest.
    unsafe { slot.write(value) };
    kResultOk
}

impl<P: Exported> IPluginFactoryTrait for Factory<P> {
    unsafe fn getFactoryInfo(&self, slot: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host provides the room.
        unsafe { answer(0, slot, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, class: int32, slot: *mut PClassInfo) -> tresult {
        // SAFETY: the host provides the room.
        unsafe { answer(class, slot, self.0.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        slot: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: both IDs are 16 bytes long, and the component lives across the query.
        unsafe {
            let is_ours = class.cast::<[u8; 16]>().as_ref() == Some(self.0.cid);
            if !is_ours || interface.is_null() || slot.is_null() {
                return kInvalidArgument;
            }
            let component = ComWrapper::new(Component::<P>::default());
            component
                .as_com_ref::<FUnknown>()
                .map_or(kNoInterface, |object| {
                    let object = object.as_ptr();
                    ((*(*object).vtbl).queryInterface)(object, interface.cast(), slot)
                })
        }
    }
}

impl<P: Exported> IPluginFactory2Trait for Factory<P> {
    unsafe fn getClassInfo2(&self, class: int32, slot: *mut PClassInfo2) -> tresult {
        // SAFETY: the host provides the room.
        unsafe { answer(class, slot, self.0.create_class_info_2()) }
    }
}

impl<P: Exported> IPluginFactory3Trait for Factory<P> {
    unsafe fn getClassInfoUnicode(&self, class: int32, slot: *mut PClassInfoW) -> tresult {
        // SAFETY: the host provides the room.
        unsafe { answer(class, slot, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}
