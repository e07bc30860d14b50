//! Which tracks a rule reaches, and rules that cannot be met.

use mixwright::TrackSettings;
use mixwright::settings::file::{SettingsFile, find_tracks};

const NAMES: [&str; 4] = ["Bass", "Bass Amp", "Gtr 1", "Gtr 2"];

/// Reads one `[[track]]` table from each of `tables`, whose keys are set apart by semicolons.
fn apply(tables: &[&str]) -> (Vec<TrackSettings>, Vec<String>) {
    let table = |keys: &&str| format!("[[track]]\n{}\n", keys.replace(';', "\n"));
    let text: String = tables.iter().map(table).collect();
    let file = SettingsFile::parse(text.as_bytes()).unwrap();
    let (tracks, problems) = file.tracks_for(&NAMES);
    (tracks, problems.iter().map(ToString::to_string).collect())
}

#[track_caller]
fn assert_ignored(table: &str, cause: &str) {
    let (tracks, problems) = apply(&[table]);
    assert_eq!(tracks, [TrackSettings::default(); 4]);
    assert_eq!(problems.len(), 1);
    assert!(problems[0].starts_with("line 2: "), "{problems:?}");
    assert!(problems[0].contains(cause), "{problems:?}");
}

#[test]
fn a_whole_name_wins_over_a_part() {
    assert_eq!(find_tracks("bass", &NAMES), [0]);
    assert_eq!(find_tracks("GTR", &NAMES), [2, 3]);
    assert!(find_tracks("", &NAMES).is_empty());
}

#[test]
fn accents_match_however_they_are_stored() {
    assert_eq!(find_tracks("flûte", &["Voix", "03 Flu\u{302}te"]), [1]);
}

#[test]
fn later_tables_refine_earlier_ones() {
    let (tracks, _) = apply(&["name='gtr';mute=true;offset_db=2", "name='2';mute=false"]);
    assert_eq!((tracks[2].mute, tracks[2].offset_db), (true, 2.0));
    assert_eq!((tracks[3].mute, tracks[3].offset_db), (false, 2.0));
}

#[test]
fn rules_that_cannot_be_met_are_reported_and_ignored() {
    assert_ignored("name='Piano';mute=true", "\"Bass Amp\", \"Gtr 1\"");
    assert_ignored("name='Bass';min_gain_db=3;max_gain_db=-3", "is above");
    assert_ignored("name='Bass';relative_to='Piano'", "matches no track");
    assert_ignored("name='Bass';relative_to='gtr'", "could be any of");
    assert_ignored("name='Bass';relative_to='Bass'", "itself");
    assert_ignored("name='Bass';relative_lu=-2", "needs `relative_to`");
}

#[test]
fn a_ring_of_relations_is_broken_and_reported_if_it_disagrees() {
    let first = "name='Gtr 1';relative_to='Gtr 2';relative_lu=-2";
    for (back_lu, problem_count) in [(-2, 1), (2, 0)] {
        let second = format!("name='Gtr 2';relative_to='Gtr 1';relative_lu={back_lu}");
        let (tracks, problems) = apply(&[first, &second]);
        assert_eq!(tracks[2].relation.map(|to| to.track), Some(3));
        assert_eq!(tracks[3].relation, None);
        assert_eq!(problems.len(), problem_count);
    }
}
