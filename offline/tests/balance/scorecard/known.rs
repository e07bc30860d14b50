//! The faults that the mixer still makes. Each is held to its song, track and size, so that it cannot
//! grow or spread. `docs/mixing.md` tells users of them.

use super::score::Kind::{Blast, Hole, Lift};
use super::score::{Fault, Kind, Way};

const ANY: &[Way] = &[Way::TwoPasses, Way::Cold, Way::Checked];
const LIVE: &[Way] = &[Way::Cold, Way::Checked];
const COLD: &[Way] = &[Way::Cold];

/// The song, the track, the ways of mixing, the fault, and the most decibels that it may have.
const KNOWN: &[(&str, &str, &[Way], Kind, f32)] = &[
    // Its spill is nearly as loud as its strokes, so the open gate is far over its usual gain.
    ("daisy-daisy", "Tom2", ANY, Blast, 7.0),
    ("daisy-daisy from the middle", "Tom2", COLD, Blast, 12.5),
    // Spill that has been through a room is too unlike the band to be known for spill.
    ("daisy-daisy with room spill", "LeadVox", COLD, Lift, 24.5),
    // One second near its start, and only in these trials. The cause is not known.
    (
        "fragile-thoughts with",
        "BassDI",
        &[Way::TwoPasses],
        Hole,
        12.0,
    ),
    // A soft opening is taken for the track's level, until it plays out.
    ("fragile-thoughts", "Overhead", COLD, Blast, 13.0),
    ("rubidium", "BUILD", COLD, Blast, 13.0),
    // A long, faint passage of the lead's is taken for a singer who was turned down.
    ("rubidium", "VOX LEAD", COLD, Blast, 12.5),
    ("rubidium", "VOX LEAD", LIVE, Lift, 25.5),
    // Before its first stroke, its spill is taken for its playing.
    ("kit", "Tom 2", COLD, Lift, 21.0),
];

pub fn is_known(name: &str, way: Way, fault: &Fault) -> bool {
    KNOWN.iter().any(|(song, track, ways, kind, most_db)| {
        let is_there = name.contains(song) && fault.track.contains(track) && ways.contains(&way);
        is_there && fault.kind == *kind && fault.off_db.abs() <= *most_db
    })
}
