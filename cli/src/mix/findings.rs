//! What was found in each track and done about it, for people and for scripts.

use mixwright::Role;
use mixwright_offline::mix::{Mix, TimedFinding, TrackSummary};
use serde_json::{Value, json};

use super::overrule::stages_of;
use crate::json::rounded;
use crate::table::Column::Text;
use crate::table::{Table, short_names};

/// A smaller cut is not heard.
const GIVES_WAY_DB: f32 = 0.05;
/// A shell reads these even between double quotes.
const SHELL_MARKS: [char; 5] = ['"', '$', '`', '\\', '!'];

/// What the tables call the tracks.
pub(super) fn column_names(mix: &Mix) -> Vec<String> {
    short_names(&Vec::from_iter(mix.tracks.iter().map(|track| &*track.name)))
}

/// A row for each finding and remark, unless there are none.
pub(super) fn table(mix: &Mix) -> Option<Table> {
    // The long column comes last, where a narrow terminal does the least harm.
    let mut table = Table::new([Text("Track"), Text("Stage"), Text("Found and done")]);
    let names = column_names(mix);
    for (track, name) in mix.tracks.iter().zip(&names) {
        let findings = track.findings.iter().map(|finding| {
            (
                stages_of(finding.finding),
                finding.describe(|other| names[other].clone()),
            )
        });
        let remarks = remarks(track, &names).map(|remark| (String::new(), remark));
        let mut name = Some(name.clone());
        for (stages, text) in findings.chain(remarks) {
            table.row([name.take().unwrap_or_default(), stages, text]);
        }
    }
    let has_rows = table.columns().next().is_some();
    has_rows.then_some(table)
}

/// How to overrule a finding, with the first fault, or else the first finding, as the example.
pub(super) fn hint(mix: &Mix) -> Option<String> {
    let all = mix.tracks.iter().flat_map(|track| {
        let findings = track.findings.iter();
        findings.map(|found| (track.name.as_str(), found.finding))
    });
    let (name, finding) = all.min_by_key(|(_, finding)| !finding.is_fault())?;
    let name = if name.contains(SHELL_MARKS) {
        "NAME"
    } else {
        name
    };
    Some(format!(
        "To overrule a finding, switch its stage off: --off \"{name}={}\"",
        stages_of(finding)
    ))
}

pub(super) fn json(track: &TrackSummary, mix: &Mix) -> Vec<Value> {
    let entry = |found: &TimedFinding| {
        let finding = found.finding;
        json!({
            "id": finding.id(),
            "text": found.describe(|other| mix.tracks[other].name.clone()),
            "start_s": rounded(found.start_s),
            "end_s": rounded(found.end_s),
            "fault": finding.is_fault(),
            "overruled_by": finding.overruled_by(),
        })
    };
    track.findings.iter().map(entry).collect()
}

/// What else is worth knowing of a track, where neither its role nor a finding says it.
fn remarks(track: &TrackSummary, names: &[String]) -> impl Iterator<Item = String> {
    let status = &track.status;
    let is_lead = status.lead && status.role != Role::LeadVocal;
    let is_matched = status.matched_to.is_some() && (status.inverted || status.moved_ms != 0.0);
    let partner = status
        .partner
        .filter(|_| !is_matched && status.other_half.is_none());
    let remarks = [
        is_lead.then(|| "Mixed as a lead".to_owned()),
        partner.map(|other| format!("Balanced as one with {}", names[other])),
        (status.inverted && !is_matched).then(|| "Inverted".to_owned()),
        (track.unmasking_db > GIVES_WAY_DB)
            .then(|| format!("Gives way by up to {:.1} dB", track.unmasking_db)),
    ];
    remarks.into_iter().flatten()
}
