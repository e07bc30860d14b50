//! The settings file, through the command.

use std::fs;

use crate::studio::*;

#[test]
fn saved_settings_give_the_same_mix() {
    let studio = Studio::with_band();
    let flags =
        "--target -18 --lead guitar --offset bass=-2.5 --width 0.3 --no-eq --role drums=hats";
    studio.run(&format!("mix song -o a.wav --save-settings a.toml {flags}"));
    studio.run("mix song -o b.wav --settings a.toml --save-settings a.toml");
    studio.run("mix song -o c.wav --settings a.toml --target -14");
    assert!(studio.audio("a.wav") == studio.audio("b.wav"));
    assert_near(studio.audio("c.wav").lufs(), -14.0, 0.5);
}

#[test]
fn a_relation_is_heard_in_the_stems() {
    let studio = Studio::with_band();
    let rule = "[[track]]\nname = 'guitar'\nrelative_to = 'vocal'\nrelative_lu = -2";
    fs::write(studio.path("a.toml"), rule).unwrap();
    let json = studio.run("mix song -o mix.wav --settings a.toml --stems-out stems");
    let [guitar, vocal] = [2, 3].map(|track| studio.audio(&format!("stems/{}.wav", BAND[track])));
    assert_near(guitar.lufs() - vocal.lufs(), -2.0, 1.0);
    assert_eq!(json["warnings"], serde_json::json!([]));
}

#[test]
fn rules_that_cannot_be_met_are_reported() {
    let studio = Studio::with_band();
    let rules = "[[track]]\nname = 'sax'\n[[track]]\nname = 'vocal'\nmax_gain_db = 0\n\
                 relative_to = 'bass'\nrelative_lu = 3";
    fs::write(studio.path("a.toml"), rules).unwrap();
    let json = studio.run("mix song -o mix.wav --settings a.toml");
    assert_warns(
        &json,
        "a.toml: line 2: rule ignored: \"sax\" matches no track",
    );
    assert_warns(
        &json,
        "\"4 Vocal\" cannot reach its level within its gain limits",
    );
    assert_warns(&json, "\"4 Vocal\" cannot be held +3.0 LU from \"2 Bass\"");
}

#[test]
fn a_mistake_stops_the_mix_and_names_its_file_and_line() {
    let studio = Studio::with_band();
    fs::write(studio.path("a.toml"), "[mix]\nspeed = 1,5").unwrap();
    studio.assert_refused(
        "mix song -o mix.wav --settings a.toml",
        "a.toml: line 2: `1,5`",
    );
    studio.assert_refused(
        "mix song -o mix.wav --settings b.toml",
        "cannot read b.toml",
    );
}
