//! The manual's tables of parameters say what the plugin does.

use anyhow::Result;
use mixwright::settings::{Description, Kind, Table};
use mixwright::{MixSettings, TrackSettings};
use mixwright_plugin::Processor;
use nice_plug::params::Params;

use crate::support::host;

const MANUAL: &str = include_str!("../../../docs/plugin.md");

/// Each row's name, IDs, values and default.
fn table() -> Vec<Vec<String>> {
    let section = MANUAL
        .split("\n## ")
        .find(|it| it.starts_with("Parameters"))
        .unwrap();
    let cells = |line: &str| {
        line.split('|')
            .skip(1)
            .map(|cell| cell.trim().replace('−', "-"))
            .collect()
    };
    let rows = section
        .lines()
        .filter(|line| line.starts_with('|') && line.contains('`'));
    rows.map(cells).collect()
}

/// The numbers in `text`.
fn numbers(text: &str) -> Vec<f32> {
    let words = text.split(|c: char| !c.is_ascii_digit() && !"+-.".contains(c));
    words.filter_map(|word| word.parse().ok()).collect()
}

#[test]
fn every_parameter_is_listed_with_its_name_values_and_default() -> Result<()> {
    let (mut host, table) = (host()?, table());
    let mut rows: Vec<Description> = MixSettings::rows()
        .into_iter()
        .map(|it| it.description)
        .collect();
    rows.extend(TrackSettings::rows().into_iter().map(|it| it.description));
    let is_number = |id| {
        let mut numbers = rows
            .iter()
            .filter(|row| matches!(row.kind, Kind::Number(_)));
        numbers.any(|row| row.param.is_some_and(|name| name.id == id))
    };
    let ids = Processor::default().shared().param_map();
    let mut listed = 0;
    for ((id, _, group), param) in ids.iter().zip(host.params()?) {
        if !["", "Track 7"].contains(&group.as_str()) {
            continue;
        }
        let row = table.iter().find(|row| row[1].contains(&format!("`{id}`")));
        let row = row.unwrap_or_else(|| panic!("`{id}` is not in the manual"));
        let label = param.name.trim_start_matches("Track 7 ").to_lowercase();
        assert!(row[0].to_lowercase().contains(&label), "{row:?}");
        let default = host.show(&param, param.default)?;
        if is_number(id.trim_end_matches("_7")) {
            let ends = host.show(&param, 0.0)? + " " + &host.show(&param, param.max)?;
            assert_eq!(numbers(&row[2]), numbers(&ends), "{row:?}");
            assert_eq!(numbers(&row[3]), numbers(&default), "{row:?}");
        } else {
            assert_eq!(row[3], default, "{row:?}");
            // The roles and the tracks are too many to spell out.
            if param.max < 8.0 {
                let names = (0..=param.max as u32).map(|step| host.show(&param, step.into()));
                assert_eq!(row[2], names.collect::<Result<Vec<_>>>()?.join(", "));
            }
        }
        listed += 1;
    }
    let in_manual: usize = table.iter().map(|row| row[1].split(',').count()).sum();
    assert_eq!(
        in_manual, listed,
        "the manual lists a parameter that there is not"
    );
    Ok(())
}
