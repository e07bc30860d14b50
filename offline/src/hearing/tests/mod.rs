//! Balancing and unmasking by hearing, on test sounds and on real songs.

mod songs;
mod sounds;
mod studio;
