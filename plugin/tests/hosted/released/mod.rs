//! A project or a settings file of format 1 sounds as it did in release 0.1.0.
//!
//! That release saved the states and measured the levels. None of the files in this folder may be
//! made again with a later one.

pub mod song;
mod takes;

use std::collections::BTreeMap;

use anyhow::Result;

use takes::{Levels, settings_levels, state_levels};

/// Each was frozen after 40 s of the song, with its tracks named, under one loudness model.
const STATES: [(&str, &str); 3] = [
    ("r128", include_str!("r128.json")),
    ("iso226", include_str!("iso226.json")),
    ("hearing", include_str!("hearing.json")),
];
/// Frozen state leaves the mixer nothing to decide.
const STATE_TOLERANCE_DB: f32 = 0.1;
/// A settings file holds nothing learned, so a finer measurement may move a fader a little. Under
/// half a decibel, the editor does not count a fader as having moved.
const SETTINGS_TOLERANCE_DB: f32 = 0.5;

/// How far the level that is furthest from the released one called `name` lies from it.
fn gap_db(name: &str, levels: &Levels) -> Result<f32> {
    let released: BTreeMap<String, Levels> = serde_json::from_str(include_str!("levels.json"))?;
    assert_eq!(levels.len(), released[name].len());
    let pairs = levels.iter().flatten().zip(released[name].iter().flatten());
    let gaps_db = pairs.map(|(now, then)| (now - then).abs());
    Ok(gaps_db.max_by(f32::total_cmp).expect("some tracks"))
}

#[test]
fn frozen_state_gives_the_released_levels() -> Result<()> {
    for (name, json) in STATES {
        let levels = state_levels(json, &[])?;
        assert!(
            gap_db(name, &levels)? < STATE_TOLERANCE_DB,
            "{name}: {levels:?}"
        );
    }
    Ok(())
}

#[test]
fn the_released_levels_depend_on_what_each_stage_and_model_learned() -> Result<()> {
    let [r128, iso226, hearing] = STATES;
    let stages = ["Faders", "Compression", "EQ", "Panning"].map(|stage| (r128, (stage, "Off")));
    let models = [iso226, hearing].map(|state| (state, ("Loudness model", "R 128")));
    for ((name, json), entry) in stages.into_iter().chain(models) {
        let gap_db = gap_db(name, &state_levels(json, &[entry])?)?;
        assert!(gap_db > 3.0 * STATE_TOLERANCE_DB, "{entry:?}: {gap_db} dB");
    }
    Ok(())
}

#[test]
fn a_settings_file_gives_the_released_levels() -> Result<()> {
    let levels = settings_levels(include_str!("settings.toml"))?;
    assert!(
        gap_db("settings", &levels)? < SETTINGS_TOLERANCE_DB,
        "{levels:?}"
    );
    Ok(())
}

#[test]
fn the_released_parameters_keep_their_places_ids_and_ranges() -> Result<()> {
    let lines = takes::param_lines()?;
    for (place, released) in include_str!("params.txt").lines().enumerate() {
        assert_eq!(lines[place], released);
    }
    Ok(())
}
