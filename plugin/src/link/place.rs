//! Tells whether an instance is on the master, or on a bus.

use crate::host_line::TrackKind;

/// What users call a bus of their own that all tracks end in.
const MIX_BUS_NAMES: [&str; 3] = ["mix bus", "mixbus", "master bus"];
/// What hosts call their master. A source may be called so too.
const MASTER_NAMES: [&str; 4] = ["master", "main", "main out", "stereo out"];

/// Words in the name of a group bus or a return.
const BUS_WORDS: [&str; 6] = ["bus", "buss", "subgroup", "submix", "aux", "return"];

/// By what the host says that its track is, if anything, and by the track's name.
pub fn is_master(kind: Option<TrackKind>, name: &str) -> bool {
    let is_among = |names: &[&str]| names.iter().any(|it| it.eq_ignore_ascii_case(name));
    match kind {
        Some(TrackKind::Master) => true,
        Some(TrackKind::Return) => false,
        Some(TrackKind::Track | TrackKind::TrackOrBus) => is_among(&MIX_BUS_NAMES),
        Some(TrackKind::Bus) | None => is_among(&MIX_BUS_NAMES) || is_among(&MASTER_NAMES),
    }
}

/// Whether it is a group bus or a return. Only a CLAP host says so, and in others the name must.
pub fn is_bus(kind: Option<TrackKind>, name: &str) -> bool {
    let is_bus_word = |word: &str| BUS_WORDS.iter().any(|it| it.eq_ignore_ascii_case(word));
    match kind {
        Some(TrackKind::Bus | TrackKind::Return) => true,
        Some(TrackKind::Track | TrackKind::Master) => false,
        Some(TrackKind::TrackOrBus) | None => name
            .split(|letter: char| !letter.is_alphabetic())
            .any(is_bus_word),
    }
}
