//! The editor, driven as a user would drive it, with the real engine behind it.

mod audio;
mod files;
mod habits;
mod looks;
mod rig;
mod stages;
