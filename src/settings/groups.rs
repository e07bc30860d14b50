//! One fader for each group of the band.

use super::declare::settings;
use super::row::Unit::Decibels;
use super::row::Written::IfChanged;
use super::value::within;
use super::{Description, Kind, OFFSET_DB, Setting, Table};
use crate::role::Role;

settings! {
    /// A gain for each group, on top of its tracks' own.
    #[derive(Clone, Copy, Debug, PartialEq)]
    #[non_exhaustive]
    pub struct GroupFaders {
        /// A gain for the kit and the percussion.
        drums_db: f32 = 0.0 => [OFFSET_DB] unit(Decibels).file(IfChanged).flag("drums-gain")
            .param("drums", "Drums").added_in(2, 0.0).param_batch(2u8);
        /// A gain for the bass.
        bass_db: f32 = 0.0 => [OFFSET_DB] unit(Decibels).file(IfChanged).flag("bass-gain")
            .param("bass", "Bass").added_in(2, 0.0).param_batch(2u8);
        /// A gain for the guitars.
        guitars_db: f32 = 0.0 => [OFFSET_DB] unit(Decibels).file(IfChanged).flag("guitars-gain")
            .param("guitars", "Guitars").added_in(2, 0.0).param_batch(2u8);
        /// A gain for the keys.
        keys_db: f32 = 0.0 => [OFFSET_DB] unit(Decibels).file(IfChanged).flag("keys-gain")
            .param("keys", "Keys").added_in(2, 0.0).param_batch(2u8);
        /// A gain for the lead tracks, whatever their roles.
        lead_db: f32 = 0.0 => [OFFSET_DB] unit(Decibels).file(IfChanged).flag("lead-gain")
            .param("lead", "Lead").added_in(2, 0.0).param_batch(2u8);
        /// A gain for the backing vocals.
        backing_db: f32 = 0.0 => [OFFSET_DB] unit(Decibels).file(IfChanged).flag("backing-gain")
            .param("backing", "Backing").added_in(2, 0.0).param_batch(2u8);
    }
}

impl GroupFaders {
    /// The gain of the group that such a track is in. Effects and unknown instruments are in none.
    #[doc(hidden)]
    pub fn gain_db(&self, role: Role, is_lead: bool) -> f32 {
        match role {
            _ if is_lead => self.lead_db,
            Role::LeadVocal => self.lead_db,
            Role::BackingVocal => self.backing_db,
            Role::Bass => self.bass_db,
            Role::Guitar => self.guitars_db,
            Role::Keys => self.keys_db,
            Role::Effects | Role::Other => 0.0,
            Role::Kick
            | Role::Snare
            | Role::Toms
            | Role::Hats
            | Role::Overheads
            | Role::Drums
            | Role::Percussion => self.drums_db,
        }
    }
}
