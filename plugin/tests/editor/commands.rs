//! The document's commands, as any other control surface would use them.

use mixwright::document::{Command, Document, Edit, Edits, Part, Reference, Refusal, TrackEntry};
use mixwright::settings::{OFFSET_DB, Value};

use crate::files::unusual;

fn document(ids: &[u64]) -> Document {
    let entry = |&id| TrackEntry {
        id,
        ..TrackEntry::default()
    };
    Document {
        tracks: ids.iter().map(entry).collect(),
        ..Document::default()
    }
}

fn set(part: Part, key: &str, value: Value) -> Command {
    Command::Set(part.find(key).unwrap(), value)
}

#[test]
fn the_changes_between_two_documents_lead_from_one_to_the_other() {
    let full = |gain_db, end_s| {
        let edit = |index| Edit {
            start_s: index as f32,
            end_s,
            gain_db,
        };
        Edits::from(Vec::from_iter((0..Edits::MOST).map(edit)))
    };
    let (mut plain, mut changed) = (document(&[7, 9]), document(&[7, 9]));
    plain.tracks[1].edits = full(1.0, 500.0);
    changed.mix = unusual();
    (changed.master.target_lufs, changed.master.reference_amount) = (None, 0.3);
    changed.master.reference = Some(Reference::default());
    changed.tracks[1] = TrackEntry {
        id: 9,
        name: "Vox".into(),
        settings: unusual(),
        edits: full(2.0, 600.0),
        passes: Some(true),
    };
    changed.apply(&Command::Relate(9, Some((7, -2.0)))).unwrap();
    for (from, to) in [(&plain, &changed), (&changed, &plain)] {
        let mut document = from.clone();
        for command in from.changes_to(to) {
            document.apply(&command).unwrap();
        }
        assert_eq!(document, *to);
        assert_eq!(document.changes_to(to), []);
    }
}

#[test]
fn a_number_is_brought_into_range_and_nonsense_is_refused() {
    let (mut mix, track) = (document(&[7]), Part::Track(7));
    for (command, refusal) in [
        (
            set(track, "offset_db", Value::Number(f32::NAN)),
            Refusal::UnfitValue,
        ),
        (set(track, "offset_db", Value::Unset), Refusal::UnfitValue),
        (set(track, "mute", Value::Number(1.0)), Refusal::UnfitValue),
        (
            set(Part::Mix, "preset", Value::Text("loud".into())),
            Refusal::UnfitValue,
        ),
        (
            set(Part::Track(8), "mute", Value::Switch(true)),
            Refusal::NoSuchTrack,
        ),
        (Command::Relate(7, Some((8, 0.0))), Refusal::NoSuchTrack),
    ] {
        assert_eq!(mix.apply(&command), Err(refusal));
        assert_eq!(mix, document(&[7]));
    }
    mix.apply(&set(track, "offset_db", Value::Whole(1000)))
        .unwrap();
    assert_eq!(mix.tracks[0].settings.offset_db, *OFFSET_DB.end());
}
