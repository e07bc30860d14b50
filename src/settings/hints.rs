//! Settings from what a track's name says.

use super::TrackSettings;
use crate::role::{NameHints, Placement, Role, Side};

impl NameHints {
    /// Gives `settings` the role, source, position and placement that the name implies, where it has none.
    ///
    /// Sources count down from `u16::MAX`, clear of the numbers that users give. Only the halves
    /// of a pair are panned: a lone "Vox R" is not sent hard right.
    pub fn fill(self, settings: &mut TrackSettings) {
        let source = self.source.map(|number| u16::MAX - number);
        let pan = self.side.filter(|_| self.is_paired).map(|side| match side {
            Side::Left => -1.0,
            Side::Right => 1.0,
        });
        // One who gives a track another role has said that its name misleads.
        if settings.role.is_none() || settings.role == self.role {
            settings.placement = settings.placement.or(self.placement);
            settings.follows = settings.follows.or(self.follows);
            settings.prominence = settings.prominence.or(self.prominence);
            settings.is_utility |= self.is_utility;
        }
        // "Tom" and "Tom's" may be a person.
        let is_doubtful = self.is_guess || self.role == Some(Role::Toms);
        settings.is_role_doubtful |= settings.role.is_none() && is_doubtful;
        settings.role = settings.role.or(self.role);
        settings.source = settings.source.or(source);
        settings.pan = settings.pan.or(pan);
    }
}

impl TrackSettings {
    /// These settings for a track that has been heard to be a voice: a doubtful role gives way, and so
    /// does what the name implied with it.
    pub(crate) fn of_a_voice(mut self) -> Self {
        if self.is_role_doubtful {
            self.role = None;
            self.source.take_if(|source| *source > u16::MAX / 2);
            self.placement.take_if(|it| *it == Placement::Under);
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::role::Role::{Keys, Overheads};
    use crate::role::read_names;

    #[test]
    fn hints_fill_only_what_the_user_left_open() {
        let filled = |names: &[&str], mut settings: TrackSettings| {
            read_names(names)[0].fill(&mut settings);
            (settings.role, settings.source, settings.pan)
        };
        let (pair, open) = (["OH L", "OH R"], TrackSettings::default());
        assert_eq!(
            filled(&pair, open),
            (Some(Overheads), Some(u16::MAX), Some(-1.0))
        );
        assert_eq!(filled(&["Gtr R", "Gtr DI"], open).2, None);
        let chosen = TrackSettings {
            role: Some(Keys),
            source: Some(3),
            pan: Some(0.2),
            ..open
        };
        assert_eq!(filled(&pair, chosen), (Some(Keys), Some(3), Some(0.2)));
    }
}
