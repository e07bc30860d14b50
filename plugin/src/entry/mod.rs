//! The symbols that hosts load, and all of the plugin's code that touches their pointers.
//!
//! The framework's wrappers do the work, but they need a buffer for every channel of every bus:
//! given fewer, they read past the host's array, follow a null pointer or skip the block. With 65
//! buses, most of them unused, hosts do leave some out. So these entry points stand in for the
//! framework's own, and fill the gaps from [`spares`] before each block.
#![allow(unsafe_code)]

mod clap;
mod spares;
mod vst3;
mod vst3_factory;

pub use clap::clap_entry;
pub use vst3_factory::GetPluginFactory;
