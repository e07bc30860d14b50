//! What `analyze` measures.

use std::f32::consts::TAU;
use std::fs;

use crate::studio::*;

#[test]
fn every_track_is_listed_as_it_is_stored() {
    let studio = Studio::new();
    let tone = signal(2.0, |t| 0.1 * (TAU * 997.0 * t).sin());
    studio.record("1 Piano", &[tone.clone(), tone.clone()]);
    studio.record("2 Click", &[tone]);
    studio.record("3 Spare", &[vec![0.0; 100]]);
    let json = studio.run("analyze song");
    let [stereo, mono, silent] = [0, 1, 2].map(|track| &json["tracks"][track]);

    assert_eq!(
        (&stereo["name"], &stereo["role"]),
        (&"1 Piano".into(), &"keys".into())
    );
    assert_eq!(
        (&stereo["channels"], &mono["channels"]),
        (&2.into(), &1.into())
    );
    assert_eq!(
        (&mono["sample_rate"], &mono["frames"]),
        (&48_000.into(), &96_000.into())
    );
    assert_near(stereo["peak_dbfs"].clone(), -20.0, 0.01);
    assert_near(stereo["integrated_lufs"].clone(), -20.0, 0.05);
    assert_near(mono["integrated_lufs"].clone(), -23.01, 0.05);
    assert_null(silent, "peak_dbfs");
    assert_null(silent, "integrated_lufs");
    assert_warns(&json, "\"3 Spare\" is silent");
}

#[test]
fn a_name_that_says_nothing_leaves_the_role_to_the_sound() {
    let studio = Studio::new();
    studio.record("Audio 1", &[note(6.0, 82.0, 0.3)]);
    let json = studio.run("analyze song");
    assert_eq!(json["tracks"][0]["role"], "bass");
    assert_eq!(json["tracks"][0]["role_from"], "sound");
}

#[test]
#[ignore = "needs ../shared"]
fn the_meters_pass_the_ebu_tests() {
    let json = json_of(Studio::new().command("analyze").arg(shared_audio("ebu")));
    let tracks = json["tracks"].as_array().unwrap();
    let expectations = fs::read_to_string(shared_audio("ebu/expected.csv")).unwrap();
    assert_eq!(expectations.lines().count(), tracks.len() + 1);
    for line in expectations.lines().skip(1) {
        let cells: Vec<&str> = line.split(',').collect();
        let [expected, below, above] = [2, 3, 4].map(|cell| cells[cell].parse::<f64>().unwrap());
        let name = cells[0].trim_end_matches(".flac");
        let track = tracks.iter().find(|track| track["name"] == name).unwrap();
        let found = track[cells[1]].as_f64().unwrap();
        println!("{line}: {found}");
        assert!(
            (expected - below..=expected + above).contains(&found),
            "{line}: {found}"
        );
    }
}
