//! What the mixer found in a track and did about it, in the words that every surface uses.

use crate::role::Placement;
use crate::status::{Activity, Noise, TrackStatus};

/// Most converters leave some DC. Under −60 dBFS it is removed without a word.
const NOTABLE_DC: f32 = 1e-3;

/// A track that lacks less than this of its gain is in its place, to a listener.
const NOTABLE_DB: f32 = 4.0;

/// One thing that was found and done. Other tracks are given by index.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Finding {
    /// The track holds no performance, and is not raised.
    Noise(Noise),
    /// It is not raised in full, since too little says that it is a performance.
    HeldBack,
    /// DC is removed.
    DcOffset,
    /// One side arrived inverted, and is turned back.
    SideInverted,
    /// The track is moved later by this many milliseconds, or earlier if they are negative.
    Moved(f32, usize),
    /// It is moved and inverted.
    MovedAndInverted(f32, usize),
    /// It is inverted.
    Inverted(usize),
    /// It is half of a stereo pair.
    Half(usize),
    /// It is an effect's return, and follows its source's gain.
    Return(usize),
    /// It stands behind the others.
    Placed(Placement),
    /// It is panned to where the overheads hear it.
    PlacedByOverheads,
    /// It was turned down by this many decibels, and is followed.
    TurnedDown(f32),
    /// It takes the tune while the lead rests.
    Solo,
    /// It sings alone while the lead rests.
    TakesLead,
    /// Its spill is lowered by up to this many decibels.
    Expanded(f32),
}

impl TrackStatus {
    /// What was found in the track, the most important first.
    pub fn findings(&self) -> impl Iterator<Item = Finding> + use<> {
        let matched = self
            .matched_to
            .and_then(|other| match (self.moved_ms, self.inverted) {
                (0.0, false) => None,
                (0.0, true) => Some(Finding::Inverted(other)),
                (ms, false) => Some(Finding::Moved(ms, other)),
                (ms, true) => Some(Finding::MovedAndInverted(ms, other)),
            });
        let is_held_back = self.activity == Activity::Playing && self.gain.screen_db < -NOTABLE_DB;
        let range_db = self.expander.range_db;
        let found = [
            (self.noise.map(Finding::Noise)).or(is_held_back.then_some(Finding::HeldBack)),
            self.featured.then_some(if self.role.is_voice() {
                Finding::TakesLead
            } else {
                Finding::Solo
            }),
            matched,
            self.side_inverted.then_some(Finding::SideInverted),
            (self.dc_offset > NOTABLE_DC).then_some(Finding::DcOffset),
            (self.turned_down_db > 0.0).then_some(Finding::TurnedDown(self.turned_down_db)),
            self.other_half.map(Finding::Half),
            (self.follows.map(Finding::Return)).or(self.placement.map(Finding::Placed)),
            self.placed_by_overheads
                .then_some(Finding::PlacedByOverheads),
            (range_db > 0.0).then_some(Finding::Expanded(range_db)),
        ];
        found.into_iter().flatten()
    }
}

impl Finding {
    /// Its name in JSON.
    pub fn id(self) -> &'static str {
        match self {
            Self::Noise(Noise::Hum) => "hum",
            Self::Noise(Noise::Hiss) => "hiss",
            Self::Noise(Noise::Tone) => "tone",
            Self::Noise(Noise::Timecode) => "timecode",
            Self::Noise(Noise::Spill) => "spill",
            Self::Noise(Noise::Utility) => "utility",
            Self::HeldBack => "held-back",
            Self::DcOffset => "dc-offset",
            Self::SideInverted => "side-inverted",
            Self::Moved(..) => "moved",
            Self::MovedAndInverted(..) => "moved-and-inverted",
            Self::Inverted(_) => "inverted",
            Self::Half(_) => "stereo-half",
            Self::Return(_) => "return",
            Self::Placed(placement) => placement.id(),
            Self::PlacedByOverheads => "placed-by-overheads",
            Self::TurnedDown(_) => "turned-down",
            Self::Solo => "solo",
            Self::TakesLead => "takes-lead",
            Self::Expanded(_) => "expanded",
        }
    }

    /// The keys of a track's settings that overrule it, when they are set to `false`.
    #[doc(hidden)]
    pub fn overruled_by(self) -> &'static [&'static str] {
        match self {
            Self::Noise(_) | Self::HeldBack => &["auto_screen"],
            Self::DcOffset | Self::SideInverted => &["auto_repair"],
            Self::Moved(..) => &["auto_align"],
            Self::MovedAndInverted(..) => &["auto_align", "invert"],
            Self::Inverted(_) => &["invert"],
            Self::Solo | Self::TakesLead => &["auto_link"],
            Self::Half(_) | Self::Return(_) | Self::Placed(_) | Self::PlacedByOverheads => {
                &["auto_link"]
            }
            Self::TurnedDown(_) => &["auto_follow"],
            Self::Expanded(_) => &["auto_expand"],
        }
    }

    /// Whether it tells of a fault in the recording, which deserves a warning.
    pub fn is_fault(self) -> bool {
        use Finding::*;
        matches!(
            self,
            Noise(_) | DcOffset | SideInverted | Moved(..) | MovedAndInverted(..) | Inverted(_)
        )
    }

    /// A short line, such as "Hum only: not raised". `name` gives the name of another track.
    pub fn describe(self, name: impl Fn(usize) -> String) -> String {
        let moved = |ms: f32| {
            let way = if ms < 0.0 { "earlier" } else { "later" };
            format!("Moved {:.1} ms {way}", ms.abs())
        };
        match self {
            Self::Noise(Noise::Hum) => "Hum only: not raised".into(),
            Self::Noise(Noise::Hiss) => "Hiss only: not raised".into(),
            Self::Noise(Noise::Tone) => "Line-up tone: muted".into(),
            Self::Noise(Noise::Timecode) => "Time code: muted".into(),
            Self::Noise(Noise::Spill) => "Spill from other tracks only: not raised".into(),
            Self::Noise(Noise::Utility) => "Not a performance, by its name: muted".into(),
            Self::HeldBack => "Too faint or brief to be sure of: not raised in full".into(),
            Self::DcOffset => "DC offset: removed".into(),
            Self::SideInverted => "One side was inverted: repaired".into(),
            Self::Moved(ms, other) => format!("{}, to match {}", moved(ms), name(other)),
            Self::MovedAndInverted(ms, other) => {
                format!("{} and inverted, to match {}", moved(ms), name(other))
            }
            Self::Inverted(other) => format!("Inverted, to match {}", name(other)),
            Self::Half(other) => format!("One stereo source with {}", name(other)),
            Self::Return(other) => format!("Effect return: follows {}", name(other)),
            Self::Placed(Placement::Under) => "Second microphone: kept under the first".into(),
            Self::Placed(Placement::Room) => "Room: kept behind the rest".into(),
            Self::Placed(Placement::Double) => "Double: kept under its lead".into(),
            Self::Placed(Placement::Return) => "Effect return: kept back".into(),
            Self::Placed(Placement::Ornament) => "Ornament: kept back".into(),
            Self::PlacedByOverheads => "Panned to where the overheads hear it".into(),
            Self::Solo => "Solo: brought forward".into(),
            Self::TakesLead => "Takes the lead: brought forward".into(),
            Self::TurnedDown(db) => format!("Turned down by {db:.0} dB: followed"),
            Self::Expanded(db) => format!("Spill: lowered by up to {db:.0} dB"),
        }
    }
}
