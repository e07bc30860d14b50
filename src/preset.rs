//! The presets in `assets/presets`, as tables that the rules look things up in.

use std::collections::HashMap;
use std::sync::LazyLock;

use serde::Deserialize;

use crate::dsp::smoothing::fraction;
use crate::role::{Placement, Role};
use crate::settings::Preset;
use crate::settings::file::OfflineSettings;

/// Tracks that count as one source, or at least make room for each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Group {
    Lead,
    Backing,
    Bass,
    Kit,
    Percussion,
    Harmony,
    Effects,
}

impl Group {
    pub const COUNT: usize = Self::Effects as usize + 1;
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GroupStyle {
    pub level_lu: f32,
    pub crowding: f32,
    /// The power that its tracks usually have together, for one that cannot hear the others.
    pub usual_power: Option<f32>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LeadStyle {
    pub group: Option<Group>,
    pub included_boost_db: f32,
    pub backing_lu: f32,
    pub follow: f32,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RoleStyle {
    pub lead: bool,
    pub group: Option<Group>,
    pub level_lu: f32,
    pub reach: Option<f32>,
    pub priority: i8,
    pub high_pass_hz: Option<[f32; 2]>,
    pub ride_up_db: f32,
    pub accents_db: f32,
    pub stand_in_lu: f32,
    pub rare: bool,
    pub spill: bool,
    pub expander: Option<ExpanderStyle>,
    pub steady: Option<SteadyStyle>,
    pub family: Option<Family>,
    pub send: f32,
    pub dry_fall_db: Option<[f32; 2]>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SteadyStyle {
    pub spread_db: [f32; 2],
    pub ratio: f32,
    pub depth_db: f32,
    pub attack_ms: f32,
    pub release_ms: f32,
}

impl SteadyStyle {
    /// How much of it a track needs, from 0 to 1. Until its spread is known, it is most likely raw.
    pub fn need(&self, spread_db: Option<f32>) -> f32 {
        const LIKELY: f32 = 0.75;
        spread_db.map_or(LIKELY, |db| {
            fraction(db, self.spread_db[0], self.spread_db[1])
        })
    }
}

/// Tracks whose spectrum together is known from finished songs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Family {
    Voice,
    Bass,
    Kit,
    Harmony,
}

impl Family {
    pub const ALL: [Self; 4] = [Self::Voice, Self::Bass, Self::Kit, Self::Harmony];
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExpanderStyle {
    pub range_db: f32,
    pub under_top_db: Option<f32>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct HearingStyle {
    pub trims_roles: bool,
    pub ignores_spill: bool,
    pub rides: bool,
}

/// One preset. `band.toml` explains each field.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Style {
    pub is_published: bool,
    pub finds_partners: bool,
    pub cleans_up: bool,
    pub finishes: bool,
    pub shares: bool,
    pub speed: Option<f32>,
    pub target_lufs: Option<f32>,
    pub reverb_lu: f32,
    pub tune_lu: f32,
    pub background_lu: f32,
    pub compression_lu: f32,
    pub eq_db: f32,
    pub lead: LeadStyle,
    pub hearing: HearingStyle,
    groups: HashMap<Group, GroupStyle>,
    roles: HashMap<Role, RoleStyle>,
    placements: HashMap<Placement, f32>,
    spectra: HashMap<Family, [f32; 10]>,
    #[serde(skip)]
    group_table: [GroupStyle; Group::COUNT],
    #[serde(skip)]
    role_table: [RoleStyle; Role::ALL.len()],
}

impl Style {
    fn parse(text: &str) -> Self {
        let mut style: Self = toml::from_str(text).expect("the built-in presets are tested");
        for (group, entry) in &style.groups {
            style.group_table[*group as usize] = *entry;
        }
        for role in Role::ALL {
            let entry = style.roles.get(role).or(style.roles.get(&Role::Other));
            style.role_table[*role as usize] = entry.copied().unwrap_or_default();
        }
        style
    }

    pub fn group(&self, group: Group) -> GroupStyle {
        self.group_table[group as usize]
    }

    pub fn placement_lu(&self, placement: Placement) -> f32 {
        self.placements.get(&placement).copied().unwrap_or(0.0)
    }

    /// A family's usual share of its power in each octave.
    pub fn spectrum_db(&self, family: Family) -> [f32; 10] {
        self.spectra.get(&family).copied().unwrap_or_default()
    }

    pub fn role(&self, role: Role) -> RoleStyle {
        self.role_table[role as usize]
    }
}

impl Preset {
    /// The first call parses every preset, and so allocates.
    pub(crate) fn style(self) -> &'static Style {
        static STYLES: LazyLock<[Style; 3]> = LazyLock::new(|| {
            [
                include_str!("../assets/presets/band.toml"),
                include_str!("../assets/presets/equal.toml"),
                include_str!("../assets/presets/speech.toml"),
            ]
            .map(Style::parse)
        });
        &STYLES[self as usize]
    }

    /// The loudness that two passes aim for, unless the user gives another. The first call
    /// allocates, unless a mixer has been made.
    pub fn target_lufs(self) -> f32 {
        (self.style().target_lufs).unwrap_or_else(|| OfflineSettings::default().target_lufs)
    }
}

/// What a preset does. The first call of any of these allocates, unless a mixer has been made.
#[doc(hidden)]
impl Preset {
    /// Whether a track's role sets its level.
    pub fn uses_roles(self) -> bool {
        self.style().lead.group.is_some()
    }

    /// Whether it has the stages that clean up a raw recording.
    pub fn cleans_up(self) -> bool {
        self.style().cleans_up
    }

    /// Whether it has the stages that finish the sound.
    pub fn finishes(self) -> bool {
        self.style().finishes
    }

    /// Whether the voices share the gain of one microphone, and all else ducks under them.
    pub fn shares(self) -> bool {
        self.style().shares
    }

    /// Whether any track is compressed.
    pub fn compresses(self) -> bool {
        self.style().compression_lu > 0.0
    }

    /// Whether any track is cut to reduce masking.
    pub fn equalises(self) -> bool {
        self.style().eq_db > 0.0
    }

    /// How it balances by hearing.
    pub fn hearing(self) -> HearingStyle {
        self.style().hearing
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn band_lists_every_role_and_group() {
        let band = Preset::Band.style();
        assert!(Role::ALL.iter().all(|role| band.roles.contains_key(role)));
        assert_eq!(band.groups.len(), Group::COUNT);
    }
}
