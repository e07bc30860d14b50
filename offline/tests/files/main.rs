//! Audio files on the way in and out.

mod chains;
mod containers;
mod damage;
mod fixtures;
mod folders;
mod formats;
mod holes;
mod inner_folders;
mod limits;
mod pauses;
mod peers;
mod preparing;
mod sides;
mod takes;
mod writing;
