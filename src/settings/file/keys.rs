//! The keys of each of the file's tables.

use crate::settings::table::{OfflineSettings, TrackRules};
use crate::settings::{MixSettings, Setting, Table, Value};

/// The values that a table gives, each with the index of its key.
pub(super) type Values = Vec<(usize, Value)>;

/// The settings that the file holds.
pub(super) struct Keys {
    pub mix: Vec<Setting<MixSettings>>,
    pub offline: Vec<Setting<OfflineSettings>>,
    /// Apart from the track's name.
    pub track: Vec<Setting<TrackRules>>,
}

impl Keys {
    pub fn new() -> Self {
        Self {
            mix: in_file(),
            offline: in_file(),
            track: in_file(),
        }
    }
}

fn in_file<S: Table>() -> Vec<Setting<S>> {
    let mut rows = S::rows();
    rows.retain(|row| row.file.is_some());
    rows
}

pub(super) fn set<S: Table>(keys: &[Setting<S>], values: &Values, settings: &mut S) {
    for (at, value) in values {
        keys[*at].set(settings, value);
    }
}

/// What a file of `format` means by leaving every key out.
pub(super) fn defaults<S: Table>(keys: &[Setting<S>], format: u32) -> S {
    let mut settings = S::default();
    for key in keys {
        if let Some((_, value)) = key.before(format) {
            key.set(&mut settings, value);
        }
    }
    settings
}

#[cfg(test)]
mod tests {
    use super::super::{SettingsFile, matching, read, write};
    use super::*;
    use crate::settings::{SettingType, table::FORMAT};

    fn postpone<S>(keys: &mut [Setting<S>], name: &str, format: u32, earlier: impl SettingType) {
        let key = keys.iter_mut().find(|key| key.key == name).unwrap();
        key.description = key.description.clone().added_in(format, earlier);
    }

    /// The keys as they would be if three of them had come with `format`.
    fn keys_with_additions(format: u32) -> Keys {
        let mut keys = Keys::new();
        postpone(&mut keys.mix, "auto_eq", format, false);
        postpone(&mut keys.offline, "rides", format, Some(false));
        postpone(&mut keys.track, "max_gain_db", format, Some(6.0_f32));
        keys
    }

    fn additions(file: &SettingsFile, keys: &Keys) -> (bool, Option<bool>, Vec<Option<f32>>) {
        let rules = matching::rules_for(file, &keys.track, &["Bass", "Vox"], &mut Vec::new());
        let limits_db = rules.iter().map(|rules| rules.settings.max_gain_db);
        (file.mix.stages.eq, file.offline.rides, limits_db.collect())
    }

    #[test]
    fn an_earlier_format_has_the_earlier_values_even_when_saved_again() {
        let keys = keys_with_additions(2);
        let file = read::file("format = 1\n[[track]]\nname = 'Vox'", &keys).unwrap();
        let saved = read::file(&write::file(&file, &keys), &keys).unwrap();
        for file in [file, saved] {
            assert_eq!(
                additions(&file, &keys),
                (false, Some(false), vec![Some(6.0); 2])
            );
        }
    }

    #[test]
    fn an_earlier_format_may_still_ask_for_an_addition() {
        let keys = keys_with_additions(2);
        let text = "format = 1\nmix.auto_eq = true\noffline.rides = 'auto'\n\
                    [[track]]\nname = 'Vox'\nmax_gain_db = 'off'";
        let file = read::file(text, &keys).unwrap();
        let saved = read::file(&write::file(&file, &keys), &keys).unwrap();
        for file in [file, saved] {
            assert_eq!(additions(&file, &keys), (true, None, vec![Some(6.0), None]));
        }
    }

    #[test]
    fn the_format_that_added_a_setting_has_its_default() {
        let keys = keys_with_additions(FORMAT);
        for text in [format!("format = {FORMAT}"), String::new()] {
            let file = read::file(&text, &keys).unwrap();
            assert_eq!(additions(&file, &keys), (true, None, vec![None; 2]));
        }
    }
}
