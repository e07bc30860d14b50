//! The pages that `--report` writes. Each is one file, which works offline.

pub mod analyze;
pub mod axis;
pub mod chart;
pub mod html;
mod masking;
pub mod mix;
pub mod page;
pub mod player;
pub mod reverse;
