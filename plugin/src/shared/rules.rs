//! The settings of a track that are saved with the project but are not parameters.

use mixwright::TrackSettings;
use mixwright::settings::{Description, Relation, Setting, Table, Value};
use serde::{Deserialize, Serialize};
use serde_json::json;

type Saved = serde_json::Map<String, serde_json::Value>;

/// What a settings file can ask of a track beyond its parameters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Saved", into = "Saved")]
pub struct Rules(TrackSettings);

impl Rules {
    /// The rules, with a default for each setting that is a parameter.
    pub fn settings(self) -> TrackSettings {
        self.0
    }

    /// Gives each rule in `settings` its default, and leaves the parameters.
    pub(crate) fn clear(settings: &mut TrackSettings) {
        rows().for_each(|row| row.set(settings, &row.default));
        settings.relation = None;
    }

    /// The key and the value under which a rule is saved. `auto_pan = false` is `no_pan: true`.
    pub(crate) fn entry(row: &Description, value: Value) -> (String, Value) {
        match (row.key.strip_prefix("auto_"), value) {
            (Some(stage), Value::Switch(on)) => (format!("no_{stage}"), Value::Switch(!on)),
            (_, value) => (row.key.into(), value),
        }
    }
}

fn rows() -> impl Iterator<Item = Setting<TrackSettings>> {
    TrackSettings::rows()
        .into_iter()
        .filter(|row| row.param.is_none())
}

impl From<&TrackSettings> for Rules {
    fn from(settings: &TrackSettings) -> Self {
        let mut rules = TrackSettings::default();
        rows().for_each(|row| row.set(&mut rules, &row.get(settings)));
        rules.relation = settings.relation;
        Self(rules)
    }
}

impl From<Rules> for Saved {
    fn from(Rules(rules): Rules) -> Self {
        let entries = rows().map(|row| Rules::entry(&row, row.get(&rules)));
        let relation = json!(rules.relation.map(|to| (to.track, to.offset_lu)));
        let entries = entries.map(|(key, value)| (key, json!(value)));
        entries.chain([("relation".into(), relation)]).collect()
    }
}

impl From<Saved> for Rules {
    fn from(saved: Saved) -> Self {
        let mut rules = TrackSettings::default();
        for row in rows() {
            let (key, _) = Self::entry(&row, row.default.clone());
            if let Some(Ok(value)) = saved.get(&key).map(Value::deserialize) {
                // Turning a stage's switch over once more gives the setting back.
                row.set(&mut rules, &Self::entry(&row, value).1);
            }
        }
        if let Some(Ok((track, offset_lu))) = saved.get("relation").map(Deserialize::deserialize) {
            rules.relation = Some(Relation { track, offset_lu });
        }
        Self(rules)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rule_of_the_first_format_is_read_and_written_alike() {
        let saved = json!({
            "min_gain_db": -3.5, "max_gain_db": 6.0, "priority": -2, "relation": [4, 1.5],
            "level_lu": -1.0, "fixed_gain_db": null, "source": 7,
            "no_preamp": true, "no_fader": false, "no_pan": true,
        });
        let mut expected = TrackSettings::default();
        (expected.min_gain_db, expected.max_gain_db) = (Some(-3.5), Some(6.0));
        (expected.priority, expected.level_lu, expected.source) = (Some(-2), Some(-1.0), Some(7));
        expected.relation = Some(Relation {
            track: 4,
            offset_lu: 1.5,
        });
        (expected.stages.preamp, expected.stages.pan) = (false, false);

        let rules = Rules::deserialize(&saved).unwrap();
        assert_eq!(rules.settings(), expected);
        for (key, value) in saved.as_object().unwrap() {
            assert_eq!(json!(rules).get(key), Some(value), "{key}");
        }
    }
}
