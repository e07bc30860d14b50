//! Audio files on the way in and out.

mod damage;
mod fixtures;
mod folders;
mod formats;
mod limits;
mod peers;
mod preparing;
mod sides;
mod writing;
