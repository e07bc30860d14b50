//! The flags of `mixwright mix`, against the settings file and the manual.

use std::collections::BTreeSet;
use std::fs;

use mixwright::settings::file::SettingsFile;

use crate::studio::*;

const MANUAL: &str = include_str!("../../../docs/command-line.md");

fn flags_in(text: &str) -> BTreeSet<&str> {
    let words = text.split(|c: char| !c.is_alphanumeric() && !"-_".contains(c));
    words
        .filter(|word| word.starts_with("--") && !word.starts_with("---"))
        .collect()
}

#[test]
fn the_manual_lists_every_flag_and_no_other() {
    let help = succeed(&mut Studio::new().command("mix --help")).stdout;
    let help = String::from_utf8(help).unwrap();
    let mut flags = flags_in(&help);
    // The manual gives these by their letters.
    flags.retain(|flag| !["--output", "--quiet"].contains(flag));
    assert_eq!(flags, flags_in(MANUAL));
    assert!(flags.iter().all(|flag| !flag.contains('_')), "{flags:?}");
}

#[test]
fn every_released_flag_sets_its_key() {
    let cases = [
        ("--live", "live = true"),
        ("--preset EQUAL", "preset = \"equal\""),
        ("--output-gain -3", "output_db = -3.0"),
        ("--lead-boost −1", "lead_boost_db = -1.0"),
        ("--width 0.3", "width = 0.3"),
        ("--speed 2", "speed = 2.0"),
        ("--compression-amount 0.1", "compression_amount = 0.1"),
        ("--eq-amount 0.2", "eq_amount = 0.2"),
        ("--no-preamp", "auto_preamp = false"),
        ("--no-fader", "auto_fader = false"),
        ("--no-compress", "auto_compress = false"),
        ("--no-eq", "auto_eq = false"),
        ("--no-pan", "auto_pan = false"),
        ("--gating fixed", "gating = \"fixed\""),
        ("--window exact", "window = \"exact\""),
        ("--feedback-safe -100", "max_total_gain_db = -100.0"),
        ("--loudness iso226", "loudness = \"iso226\""),
        ("--full-scale-spl 90", "full_scale_spl_db = 90.0"),
        ("--ear diffuse", "ear = \"diffuse\""),
        ("--listening-level 70", "listening_phons = 70.0"),
        ("--unmask-amount 0.4", "unmask_amount = 0.4"),
        ("--lead guitar", "lead = true"),
        ("--role drums=Hats", "role = \"hats\""),
        ("--offset bass=-2.5", "offset_db = -2.5"),
        ("--offset vocal=1.5", "offset_db = 1.5"),
        ("--pan guitar=-0.5", "pan = -0.5"),
        ("--mute drums", "mute = true"),
    ];
    let studio = Studio::with_band();
    let flags = cases.map(|(flag, _)| flag).join(" ");
    studio.run(&format!("mix song -o a.wav --save-settings a.toml {flags}"));
    let saved = fs::read_to_string(studio.path("a.toml")).unwrap();
    for (flag, line) in cases {
        assert_eq!(
            saved.lines().filter(|it| *it == line).count(),
            1,
            "{flag}: {saved}"
        );
    }
}

#[test]
fn a_flag_that_is_left_out_changes_nothing() {
    let studio = Studio::with_band();
    studio.run("mix song -o a.wav --save-settings a.toml");
    let saved = SettingsFile::parse(&fs::read(studio.path("a.toml")).unwrap()).unwrap();
    let usual = SettingsFile::default();
    assert_eq!((saved.mix, saved.offline), (usual.mix, usual.offline));
}

#[test]
fn flags_that_contradict_each_other_are_refused() {
    let studio = Studio::with_band();
    for (flags, complaint) in [
        ("--live --target -16", "cannot be used with"),
        ("--live --rides", "cannot be used with"),
        ("--ear free --headphone a.txt", "cannot be used with"),
        ("--output-gain 3", "--live"),
    ] {
        studio.assert_refused(&format!("mix song -o mix.wav {flags}"), complaint);
    }
}
