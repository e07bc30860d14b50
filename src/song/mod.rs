//! A song as a host plays it: what was heard at each place on the timeline, and the plan made from that.

mod view;

pub use view::{Readiness, SongView, TrackView};
