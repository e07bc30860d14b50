//! A settings file as an earlier release saved it, with the levels that that release gave.
//!
//! Neither the file nor the figures may ever change. Every level in the file is the user's own, so
//! none rests on how the mixer decides.

use std::fs;

use crate::studio::*;

const FORMAT_2: &str = include_str!("format-2.toml");

fn studio() -> Studio {
    let studio = Studio::new();
    for (name, hz, peak) in [
        ("Bass", 82.0, 0.3),
        ("Guitar", 660.0, 0.05),
        ("Horn", 392.0, 0.1),
        ("Keys", 262.0, 0.02),
        ("Choir", 494.0, 0.2),
        ("Spare", 147.0, 0.1),
    ] {
        studio.record(name, &[note(6.0, hz, peak)]);
    }
    fs::write(studio.path("saved.toml"), FORMAT_2).unwrap();
    studio
}

/// Checks the power of each side of a stem, from 4 s on.
#[track_caller]
fn assert_levels(studio: &Studio, name: &str, expected_db: [f64; 2], tolerance_db: f64) {
    let stem = studio.audio(&format!("stems/{name}.wav"));
    for (side, expected_db) in stem.channels.iter().zip(expected_db) {
        let end = &side[4 * RATE_HZ as usize..];
        let energy: f64 = end.iter().map(|&x| f64::from(x * x)).sum();
        assert_near(
            10.0 * (energy / end.len() as f64).log10(),
            expected_db,
            tolerance_db,
        );
    }
}

#[test]
fn every_setting_of_format_2_is_opened_and_saved_again() {
    let studio = studio();
    studio.run("mix song -o mix.wav --settings saved.toml --save-settings again.toml");
    let again = fs::read_to_string(studio.path("again.toml")).unwrap();
    // The first table is the heading, whose format may rise. Later releases may add keys.
    let tables = |text| str::split(text, "\n\n").skip(1);
    assert_eq!(tables(&again).count(), tables(FORMAT_2).count());
    for (saved, again) in tables(FORMAT_2).zip(tables(&again)) {
        for line in saved.lines() {
            assert!(
                again.lines().any(|it| it == line),
                "{line} is not in {again}"
            );
        }
    }
}

#[test]
fn the_gains_pans_and_filters_of_format_2_give_the_same_levels() {
    let studio = studio();
    studio.run("mix song -o mix.wav --settings saved.toml --stems-out stems");
    assert_levels(&studio, "Bass", [-26.16, -26.16], 0.1);
    assert_levels(&studio, "Guitar", [-28.36, -36.01], 0.1);
    assert_levels(&studio, "Horn", [-44.57, -30.54], 0.1);
    assert_eq!(studio.audio("stems/Spare.wav").peak(), 0.0);
}

/// These two are set by a measurement of their loudness, which may improve.
#[test]
fn the_level_and_the_relation_of_format_2_give_the_same_balance() {
    let studio = studio();
    studio.run("mix song -o mix.wav --settings saved.toml --stems-out stems --target -18");
    assert_levels(&studio, "Keys", [-28.29, -24.78], 0.5);
    assert_levels(&studio, "Choir", [-29.03, -32.54], 0.5);
    assert_levels(&studio, "Bass", [-23.25, -23.25], 0.5);
}
