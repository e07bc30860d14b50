//! The parameters of Mixwright Track.

use mixwright::settings::Learning;
use nice_plug::prelude::*;

use crate::params::{Choice, ChoiceParam};

/// Where an instance sits.
#[derive(Clone, Copy, Debug, PartialEq, Enum)]
pub enum Place {
    /// On the master if the host or its name says so.
    #[id = "auto"]
    Auto,
    /// On a track.
    #[id = "track"]
    Track,
    /// On the master.
    #[id = "master"]
    Master,
}

/// The parameters. All else is shared among instances, which a host's automation cannot be.
#[derive(Params)]
pub struct Switches {
    /// Of this instance alone.
    #[id = "bypass"]
    pub bypass: BoolParam,
    /// Of the whole mix.
    #[id = "mode"]
    pub mode: ChoiceParam<Learning>,
    /// Whether it is on a track or on the master.
    #[id = "place"]
    pub place: EnumParam<Place>,
}

impl Default for Switches {
    fn default() -> Self {
        Self {
            bypass: BoolParam::new("Bypass", false).make_bypass(),
            mode: EnumParam::new("Mode", Choice(Learning::default())),
            place: EnumParam::new("Place", Place::Auto).non_automatable(),
        }
    }
}
