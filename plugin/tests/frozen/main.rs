//! A project that was frozen in format 2 sounds as it did, on the bus plugin and on Mixwright Track.
//!
//! Commit 872365f learned 40 s of the song with its tracks named, a few offsets, a pan, and an own EQ,
//! compressor and send. It froze, saved the states, and measured the levels. None of the JSON files in
//! this folder may be made again with later code.

mod song;
mod takes;

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use takes::{Levels, bus_levels, linked_levels};

const BUS: &str = include_str!("bus.json");
/// One state for each track, and then the master's.
const LINKED: &str = include_str!("linked.json");
const TOLERANCE_DB: f32 = 0.1;

/// Each track whose levels are not those saved under `project`, with what they were and are.
fn changes(project: &str, levels: &Levels) -> Result<Vec<String>> {
    let saved: BTreeMap<String, Levels> = serde_json::from_str(include_str!("levels.json"))?;
    assert!(levels.keys().eq(saved[project].keys()));
    let change = |((name, now), then): ((&String, &[f32; 3]), &[f32; 3])| {
        let mut gaps_db = now.iter().zip(then).map(|(now, then)| (now - then).abs());
        let is_same = gaps_db.all(|gap_db| gap_db < TOLERANCE_DB);
        (!is_same).then(|| format!("{name}: {then:.2?} became {now:.2?}"))
    };
    let pairs = levels.iter().zip(saved[project].values());
    Ok(pairs.filter_map(change).collect())
}

#[test]
fn the_frozen_bus_plugin_gives_its_levels() -> Result<()> {
    let changes = changes("bus", &bus_levels(&serde_json::from_str(BUS)?)?)?;
    assert!(changes.is_empty(), "{changes:#?}");
    Ok(())
}

#[test]
fn the_frozen_project_of_mixwright_track_gives_its_levels() -> Result<()> {
    let states: Vec<Value> = serde_json::from_str(LINKED)?;
    let changes = changes("linked", &linked_levels(&states)?)?;
    assert!(changes.is_empty(), "{changes:#?}");
    Ok(())
}

#[test]
fn the_levels_of_the_bus_plugin_depend_on_each_stage_that_acts_while_frozen() -> Result<()> {
    // Link acts through the gains, which a state from before the present balance keeps as it saved them.
    let stages =
        "faders compression eq panning repair align expander steady deesser tone tame reverb";
    for stage in stages.split(' ') {
        let mut state: Value = serde_json::from_str(BUS)?;
        state["params"][stage] = json!({"bool": false});
        assert!(!changes("bus", &bus_levels(&state)?)?.is_empty(), "{stage}");
    }
    Ok(())
}

#[test]
fn the_levels_of_mixwright_track_depend_on_each_stage_that_acts_while_frozen() -> Result<()> {
    for stage in "fader compress eq repair expand steady deess tone tame".split(' ') {
        let mut states: Vec<Value> = serde_json::from_str(LINKED)?;
        for state in &mut states {
            let field = &mut state["fields"]["link"];
            let mut link: Value = serde_json::from_str(field.as_str().context("no link")?)?;
            link["mix"][format!("auto_{stage}")] = json!(false);
            *field = json!(link.to_string());
        }
        let changes = changes("linked", &linked_levels(&states)?)?;
        assert!(!changes.is_empty(), "{stage}");
    }
    Ok(())
}
