//! `--off`, which switches for one track what the mixer would otherwise do by itself.

use mixwright::settings::{Kind, Setting, Table, Value};
use mixwright::{Finding, TrackSettings};

use crate::values::named;

/// One use of `--off`.
#[derive(Clone, Debug)]
pub struct Off {
    /// The name of the tracks that it is for.
    pub track: String,
    stages: Vec<&'static str>,
}

impl Off {
    /// Reads `NAME=STAGE,STAGE`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let stages = |list: &str| list.split(',').map(stage).collect();
        named(stages)(text).map(|(track, stages)| Self { track, stages })
    }

    pub fn apply(&self, settings: &mut TrackSettings) {
        let chosen = rows().filter(|row| self.stages.contains(&row.name));
        chosen.for_each(|row| row.set(settings, &Value::Switch(false)));
    }
}

/// The switches of a track that are on, or left to the mixer, until the user says otherwise.
fn rows() -> impl Iterator<Item = Setting<TrackSettings>> {
    let rows = TrackSettings::rows().into_iter();
    rows.filter(|row| row.kind == Kind::Switch && row.default != Value::Switch(false))
}

fn stage(word: &str) -> Result<&'static str, String> {
    let found = rows().find(|row| row.name.eq_ignore_ascii_case(word.trim()));
    let refusal = || format!("the stages are {}", all_stages());
    found.map(|row| row.name).ok_or_else(refusal)
}

fn all_stages() -> String {
    Vec::from_iter(rows().map(|row| row.name)).join(", ")
}

pub fn help() -> String {
    let stages = all_stages();
    format!("Switch stages off for a track, which overrules what they found [stages: {stages}]")
}

/// What follows `NAME=` in the flag that overrules `finding`.
pub fn stages_of(finding: Finding) -> String {
    let name = |key: &&str| Some(rows().find(|row| row.key == *key)?.name);
    Vec::from_iter(finding.overruled_by().iter().filter_map(name)).join(",")
}
