//! A track's gain, as one sum of named terms.

/// Every gain that a track has, in decibels. Each term is set in one place, and what the editor and
/// the report say about a track's level is read from them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Gain {
    /// Corrects the level of the recording. A fixed or a manual gain stands here in place of all that
    /// is automatic, and so does the gain of a return's source.
    pub trim_db: f32,
    /// Puts the track in its place among the others.
    pub balance_db: f32,
    /// Keeps it with the band as the song goes on.
    pub ride_db: f32,
    /// Brings it forward while it has the tune.
    pub feature_db: f32,
    /// What another model of loudness makes of those.
    pub model_db: f32,
    /// Withheld from a sound that may be no performance, or taken off one that is none.
    pub screen_db: f32,
    /// Takes back the share of all those that the user's own balance replaces. Noise stays cut.
    pub own_db: f32,
    /// Holds back a sound that is far louder than was expected.
    pub guard_db: f32,
    /// The user's offset.
    pub offset_db: f32,
    /// The user's fader for its group.
    pub group_db: f32,
    /// The user's edits of this part of the song.
    pub edit_db: f32,
    /// Keeps all of the above within the user's limits.
    pub limit_db: f32,
    /// Gives back what compression and EQ take away.
    pub makeup_db: f32,
    /// Gives way to a track that it masks.
    pub unmask_db: f32,
    /// Gives way to whoever is speaking.
    pub duck_db: f32,
    /// The automatic master gain and the user's output level.
    pub master_db: f32,
    /// What feedback-safe takes off.
    pub safety_db: f32,
}

impl Gain {
    /// The terms that a manual track keeps.
    pub(crate) fn automatic_db(&self) -> f32 {
        let placed_db = self.trim_db + self.balance_db + self.ride_db + self.feature_db;
        placed_db + self.model_db + self.screen_db + self.own_db
    }

    /// The terms that an engineer would set with the pre-amp and the fader.
    pub fn channel_db(&self) -> f32 {
        let users_db = self.offset_db + self.group_db + self.edit_db;
        self.automatic_db() + self.guard_db + users_db + self.limit_db
    }

    /// All the terms together.
    pub fn total_db(&self) -> f32 {
        let given_way_db = self.unmask_db + self.duck_db + self.safety_db;
        self.channel_db() + self.makeup_db + self.master_db + given_way_db
    }
}
