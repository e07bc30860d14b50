//! Audacity's list of files.

use mixwright_offline::input::{Preparation, Recording};

use crate::fixtures::*;
use crate::sounds::*;

const LIST: &str = "file \"Bass.wav\" offset 0\nfile \"Lead Vox.wav\" offset 0.25\n";

fn jam(list: impl AsRef<[u8]>) -> Folder {
    let folder = folder_of(&[("Bass", &[&noise(1, 900)]), ("Lead Vox", &[&noise(2, 900)])]);
    folder.put("Jam.lof", list);
    folder
}

#[track_caller]
fn assert_is_placed(recording: &Recording) {
    assert!(heard(recording, "Bass") == noise(1, 900));
    assert!(heard(recording, "Lead Vox") == [vec![0.0; SECOND / 4], noise(2, 900)].concat());
    assert_eq!(recording.warnings, [""; 0]);
}

#[test]
fn a_list_places_its_files_however_it_was_saved() {
    let utf16 = "\u{feff}".encode_utf16().chain(LIST.encode_utf16());
    for list in [
        LIST.into(),
        format!(
            "\u{feff}# A jam\r\nwindow offset 1 duration 2\r\n\r\n{}",
            LIST.replace('\n', " \r\n")
        )
        .into(),
        LIST.replace('\n', "\r")
            .replace("0.25", "0,25 # late")
            .into(),
        LIST.replace("file \"", "FILE\t\"C:\\Jams\\").into(),
        "file Bass.wav offset -0.25\nfile “Lead Vox.wav”".into(),
        Vec::from_iter(utf16.flat_map(u16::to_le_bytes)),
    ] {
        assert_is_placed(&jam(list).into_prepared());
    }
}

#[test]
fn a_list_may_be_the_input() {
    let folder = jam(LIST);
    folder.put_audio("Other.wav", &[&noise(3, 900)]);
    let list = folder.path().join("Jam.lof");
    let found = Recording::find(&[&list]).unwrap();
    assert!(found.check_output(&list).is_err());
    let prepared = found.prepare(&Preparation::default()).unwrap();
    assert_eq!(prepared.tracks.len(), 2);
    assert_is_placed(&prepared);
}

#[test]
fn a_faulty_list_is_named_with_its_fault() {
    for (line, cause) in [
        (
            "file \"Bass.wav\" offset 1:30",
            "line 3 has the offset 1:30",
        ),
        ("file \"Bass.wav\" offset NaN", "line 3 has the offset NaN"),
        ("file \"Bass.wav offset 1", "line 3 is not like"),
        ("Bass.wav", "line 3 is not like"),
        ("file \"Bass.wav\" offset 1", "two different offsets"),
    ] {
        let refusal = jam(format!("{LIST}{line}"))
            .find()
            .prepare(&Preparation::default());
        let said = refusal.unwrap_err().to_string();
        assert!(said.contains("Jam.lof") && said.contains(cause), "{said}");
    }
    let prepared = jam(format!("{LIST}file \"Keys.wav\"")).prepare();
    assert_says(&prepared.warnings, "not there: Keys.wav");
}
