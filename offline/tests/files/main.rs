//! Audio files on the way in and out.

mod chains;
mod channels;
mod containers;
mod controls;
mod damage;
mod fixtures;
mod folders;
mod formats;
mod holes;
mod inner_folders;
mod limits;
mod lists;
mod pauses;
mod peers;
mod preparing;
mod recorders;
mod sides;
mod sounds;
#[path = "../../../tests/synthetic_voice/mod.rs"]
mod synthetic_voice;
mod takes;
mod talkers;
mod twice;
mod writing;
