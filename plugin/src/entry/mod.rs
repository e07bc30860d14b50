//! The symbols that hosts load, and all of the plugin's code that touches their pointers.
//!
//! The framework's wrappers do the work, but they need a buffer for every channel of every bus:
//! given fewer, they read past the host's array, follow a null pointer or skip the block. With 65
//! buses, most of them unused, hosts do leave some out, or give several the same buffer. So these
//! entry points stand in for the framework's own, and put that right with [`spares`] before each block.
//! They also carry what the framework drops or delivers on the wrong thread, and [`window`] mends its windows.
#![allow(unsafe_code)]

mod clap;
mod clap_block;
mod clap_notices;
mod clap_track;
mod spares;
mod vst3;
mod vst3_automation;
mod vst3_courier;
mod vst3_factory;
mod vst3_track;
mod window;

use nice_plug::prelude::{ClapPlugin, Vst3Plugin};
pub use nice_plug::wrapper::clap::{PluginDescriptor, clap_plugin_entry};
pub use nice_plug::wrapper::vst3::vst3::Steinberg::IPluginFactory;

pub use clap::clap_entry_for;
pub use vst3_factory::vst3_factory_for;
pub use window::Windows;

/// A plugin that has a library of its own.
pub trait Exported: ClapPlugin + Vst3Plugin {
    /// A generic function can have no static, so each plugin keeps its own.
    fn descriptor() -> &'static PluginDescriptor;

    /// How long it may sound after its input has ended.
    const TAIL_S: f64;

    /// Called before the framework reads the parameters and the rest of the state.
    fn before_saving() {}
}

/// Defines the symbols that hosts look for in a library.
#[macro_export]
macro_rules! export {
    ($plugin:ty) => {
        #[allow(unsafe_code, non_snake_case, non_upper_case_globals)]
        mod exports {
            use $crate::entry::*;

            #[unsafe(no_mangle)]
            static clap_entry: clap_plugin_entry = clap_entry_for::<$plugin>();

            #[unsafe(no_mangle)]
            extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
                vst3_factory_for::<$plugin>()
            }

            $crate::export!(@hooks all(unix, not(target_os = "macos")), ModuleEntry(*mut ()), ModuleExit);
            $crate::export!(@hooks target_os = "macos", bundleEntry(*mut ()), bundleExit);
            $crate::export!(@hooks windows, InitDll(), ExitDll);
        }
    };
    // Hosts refuse a library that lacks their system's pair of these. There is nothing for them to do.
    (@hooks $systems:meta, $enter:ident($($handle:ty)?), $exit:ident) => {
        #[cfg($systems)]
        #[unsafe(no_mangle)]
        extern "system" fn $enter($(_: $handle)?) -> bool {
            true
        }

        #[cfg($systems)]
        #[unsafe(no_mangle)]
        extern "system" fn $exit() -> bool {
            true
        }
    };
}
