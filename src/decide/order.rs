//! The slow rules, in the one order in which they run.

use super::eq::TRACKS_PER_ROUND;
use crate::conditions::Phase;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// Roles, and all that ties the tracks of a source together.
    Roles,
    /// Levels, and then the reverb sends.
    Balance,
    Panning,
    Compression,
    /// Room for the band, and the survey of its tone.
    Headroom,
    Masking,
    /// One track's EQ and tone, and the search for spill in one share of the tracks.
    Turn(usize),
}

impl Rule {
    /// Each builds on those before it.
    const ORDER: &[Self] = &[
        Self::Roles,
        Self::Balance,
        Self::Panning,
        Self::Compression,
        Self::Headroom,
        Self::Masking,
        Self::Turn(0),
    ];

    /// A round comes in this many steps, each small enough for any block. The last rule takes one
    /// for each of a few tracks.
    pub const STEPS: usize = Self::ORDER.len() - 1 + TRACKS_PER_ROUND;

    pub fn at(step: usize) -> Self {
        step.checked_sub(Self::ORDER.len() - 1)
            .map_or_else(|| Self::ORDER[step], Self::Turn)
    }

    /// Those that have anything to do while no audio passes. At a start, that is those whose results
    /// follow from the settings and are not stored.
    pub fn between_passes(phase: Phase) -> impl Iterator<Item = Self> {
        let has_work = move |rule: &Self| {
            phase == Phase::Concluding || matches!(rule, Self::Roles | Self::Balance)
        };
        Self::ORDER.iter().copied().filter(has_work)
    }
}
