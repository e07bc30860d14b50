//! The sections of the song, and who is in front in each.

use mixwright::Section;
use mixwright_offline::mix::{Mix, clock};
use serde_json::{Value, json};

use super::findings::column_names;
use crate::json::rounded;
use crate::table::Column::Text;
use crate::table::Table;

/// A row for each section, unless the song is all one.
pub(super) fn table(mix: &Mix) -> Option<Table> {
    let (mut table, names) = (
        Table::new([Text("From"), Text("To"), Text("In front")]),
        column_names(mix),
    );
    for section in &mix.sections {
        let featured = section.featured.map_or("The band", |track| &names[track]);
        table.row([
            clock(section.start_s),
            clock(section.end_s),
            featured.to_owned(),
        ]);
    }
    (mix.sections.len() > 1).then_some(table)
}

pub(super) fn json(mix: &Mix) -> Vec<Value> {
    let entry = |section: &Section| {
        json!({
            "start_s": rounded(section.start_s),
            "end_s": rounded(section.end_s),
            "featured": section.featured.map(|track| &mix.tracks[track].name),
        })
    };
    mix.sections.iter().map(entry).collect()
}
