//! The mixer in parts, for a plugin that sits on every track.
//!
//! ```text
//! processor ── a report every hop, in a ring ──────► hub, which runs the controller
//! processor ◄── the latest targets, in a triple buffer ──┘
//! ```
//!
//! Each [`LinkedProcessor`] measures and guards its own track at once, so only decisions are late.
//! The [`Hub`] has no thread: a processor that ends a hop does a little of its work, if no other is at it.
//! Rings and triple buffers are wait-free, and an audio thread only ever tries the hub's lock.

mod carrier;
mod connection;
mod courier;
mod hub;
mod instance;
mod memory;
mod messages;

mod routing;
mod timeline;

pub use carrier::{Seat, Switches};
pub use connection::Connection;
pub use courier::Courier;
pub use hub::Hub;
pub use instance::LinkedProcessor;
pub use memory::LinkedMemory;
pub use routing::Probes;
