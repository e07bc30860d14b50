//! Settings for one track.

use super::{GAIN_DB, OFFSET_DB, PAN, Stages, optional_within, within};
use crate::Role;

/// A required loudness relative to another track, such as "2 LU under that one".
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Relation {
    /// The other track's index.
    pub track: usize,
    /// How far above the other track this one sits. Negative is under it.
    pub offset_lu: f32,
}

/// Settings for one track.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrackSettings {
    /// The track's role. `None` leaves it to the sound.
    pub role: Option<Role>,
    /// Boost the track and keep it in the centre.
    pub lead: bool,
    /// A gain on top of the automatic one.
    pub offset_db: f32,
    /// A position from −1 (left) to 1 (right) in place of the automatic one.
    pub pan: Option<f32>,
    /// Silence the track.
    pub mute: bool,
    /// Silence every track that is not soloed.
    pub solo: bool,
    /// Stop automating the level. The gain stays where it is, which is unity for a track that has
    /// not played yet, and the offset moves it from there.
    pub manual: bool,
    /// The stages in use on this track, if the mix uses them too.
    pub stages: Stages,
    /// The least gain the track may get, offset included.
    pub min_gain_db: Option<f32>,
    /// The most gain the track may get, offset included.
    pub max_gain_db: Option<f32>,
    /// Where two tracks mask each other, the lower priority gives way. `None` follows the role,
    /// which gives 0 to 10.
    pub priority: Option<i8>,
    /// A loudness relative to another track, in place of the role's level.
    pub relation: Option<Relation>,
    /// A loudness relative to the working level, in place of the role's level. The track is then
    /// set by its overall loudness, and not ridden.
    pub level_lu: Option<f32>,
    /// A gain in place of the pre-amp and the fader. It may change every hop, to play back rides
    /// that were worked out in advance.
    pub fixed_gain_db: Option<f32>,
    /// Tracks with the same number are one source, such as a DI and its amplifier. Tracks without
    /// one are grouped by role, and by hearing the same sound.
    pub source: Option<u16>,
    /// Whether the polarity is inverted. `None` inverts a track that cancels its partner.
    pub invert: Option<bool>,
}

impl Default for TrackSettings {
    fn default() -> Self {
        Self {
            role: None,
            lead: false,
            offset_db: 0.0,
            pan: None,
            mute: false,
            solo: false,
            manual: false,
            stages: Stages::all(true),
            min_gain_db: None,
            max_gain_db: None,
            priority: None,
            relation: None,
            level_lu: None,
            fixed_gain_db: None,
            source: None,
            invert: None,
        }
    }
}

impl TrackSettings {
    /// These settings with every number inside its range, in a mix of `track_count` tracks.
    pub(crate) fn clamped(self, track_count: usize) -> Self {
        let relation = self.relation.filter(|to| to.track < track_count);
        Self {
            offset_db: within(self.offset_db, OFFSET_DB, 0.0),
            pan: optional_within(self.pan, PAN),
            min_gain_db: optional_within(self.min_gain_db, GAIN_DB),
            max_gain_db: optional_within(self.max_gain_db, GAIN_DB),
            relation: relation.map(|to| Relation {
                offset_lu: within(to.offset_lu, GAIN_DB, 0.0),
                ..to
            }),
            level_lu: optional_within(self.level_lu, GAIN_DB),
            fixed_gain_db: optional_within(self.fixed_gain_db, GAIN_DB),
            ..self
        }
    }
}
