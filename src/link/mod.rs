//! The mixer in parts, for a plugin that sits on every track. It serves only that plugin, and is free to change.
//!
//! ```text
//! Player ── a report every hop, in a ring ──► Hub, which runs the rules that need several tracks
//! Player ◄──── the latest word, in a triple buffer ────┘
//! ```
//!
//! Each [`Player`] measures and steers its own track at once, so only what concerns the others is late.
//! The [`Hub`] has no thread: a player that ends a hop does a little of its work, if no other is at it.
//! Rings and triple buffers are wait-free, and an audio thread only ever tries the hub's lock.

mod hub;
mod memory;
mod messages;
mod player;
mod seat;
mod timeline;

pub use hub::Hub;
pub use memory::SeatMemory;
pub use player::{Player, Switches};
pub use seat::Seat;
