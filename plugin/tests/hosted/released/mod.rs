//! A frozen project of format 1 sounds as it did in release 0.1.0, and a settings file still rules.
//!
//! That release saved the states and measured the levels. None of the files in this folder may be
//! made again with a later one.

pub mod song;
mod takes;

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use mixwright::units::{db_to_power, power_to_db};
use serde_json::Value;

use takes::{Levels, settings_levels, state_levels};

/// Each was frozen after 40 s of the song, with its tracks named, under one loudness model.
const STATES: [(&str, &str); 3] = [
    ("r128", include_str!("r128.json")),
    ("iso226", include_str!("iso226.json")),
    ("hearing", include_str!("hearing.json")),
];
/// Frozen state leaves the mixer nothing to decide.
const STATE_TOLERANCE_DB: f32 = 0.1;
/// The tracks whose gain the saved settings decide: one is at its limit, and one is fixed.
const RULED: [usize; 2] = [0, 6];

fn released(name: &str) -> Result<Levels> {
    let mut all: BTreeMap<String, Levels> = serde_json::from_str(include_str!("levels.json"))?;
    all.remove(name).context("no such levels")
}

/// The automatic gain that each track had when `state` was saved.
fn saved_gains_db(state: &str) -> Result<Vec<f32>> {
    let state: Value = serde_json::from_str(state)?;
    let learned: Value = serde_json::from_str(
        state["fields"]["learned"]
            .as_str()
            .context("nothing learned")?,
    )?;
    let tracks = learned["tracks"].as_array().context("no tracks")?.iter();
    Ok(tracks
        .filter_map(|track| Some(track["plan"]["automatic_db"].as_f64()? as f32))
        .collect())
}

/// How far the level that is furthest from the released one called `name` lies from it.
fn gap_db(name: &str, levels: &Levels) -> Result<f32> {
    let released = released(name)?;
    assert_eq!(levels.len(), released.len());
    let pairs = levels.iter().flatten().zip(released.iter().flatten());
    let gaps_db = pairs.map(|(now, then)| (now - then).abs());
    Ok(gaps_db.max_by(f32::total_cmp).expect("some tracks"))
}

#[test]
fn frozen_state_gives_the_released_levels() -> Result<()> {
    let (name, json) = STATES[0];
    let levels = state_levels(json, &[])?;
    assert!(gap_db(name, &levels)? < STATE_TOLERANCE_DB, "{levels:?}");
    Ok(())
}

/// The release itself did not reopen these two as they were saved: the ISO 226 faders jumped to the end
/// of their glide, and hearing came back 10 dB louder. The first take says what each gain should give.
#[test]
fn state_frozen_under_another_model_keeps_the_gains_that_it_was_saved_with() -> Result<()> {
    let [(_, r128), others @ ..] = STATES;
    let (known, known_gains_db) = (released("r128")?, saved_gains_db(r128)?);
    let both_db = |sides: [f32; 2]| power_to_db(sides.map(db_to_power).iter().sum());
    for (name, json) in others {
        let (levels, gains_db) = (state_levels(json, &[])?, saved_gains_db(json)?);
        for track in (0..levels.len()).filter(|track| !RULED.contains(track)) {
            let wanted_db = both_db(known[track]) + gains_db[track] - known_gains_db[track];
            let off_db = both_db(levels[track]) - wanted_db;
            assert!(
                off_db.abs() < STATE_TOLERANCE_DB,
                "{name} {track}: {off_db}"
            );
        }
        assert_ne!(state_levels(json, &[("Loudness model", "R 128")])?, levels);
    }
    Ok(())
}

#[test]
fn the_released_levels_depend_on_what_each_stage_learned() -> Result<()> {
    let (name, json) = STATES[0];
    for entry in ["Faders", "Compression", "EQ", "Panning"].map(|stage| (stage, "Off")) {
        let gap_db = gap_db(name, &state_levels(json, &[entry])?)?;
        assert!(gap_db > 3.0 * STATE_TOLERANCE_DB, "{entry:?}: {gap_db} dB");
    }
    Ok(())
}

/// A settings file holds nothing learned, so the balance that it leaves open is today's.
#[test]
fn a_settings_file_gives_the_released_levels_where_it_sets_them() -> Result<()> {
    let (levels, released) = (
        settings_levels(include_str!("settings.toml"))?,
        released("settings")?,
    );
    for track in RULED {
        for (now, then) in levels[track].iter().zip(released[track]) {
            assert!((now - then).abs() < STATE_TOLERANCE_DB, "{levels:?}");
        }
    }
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
