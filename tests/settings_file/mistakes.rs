//! Every mistake gets its line and a suggestion.

use mixwright::settings::file::{FORMAT, SettingsFile};

#[track_caller]
fn assert_advice(text: impl AsRef<[u8]>, line: usize, advice: &str) {
    let problem = SettingsFile::parse(text.as_ref()).unwrap_err();
    assert_eq!(problem.line, Some(line), "{problem}");
    assert!(problem.message.contains(advice), "{problem}");
}

#[test]
fn a_mistyped_key() {
    assert_advice("[mix]\nlead_bost_db = 2", 2, "mean `lead_boost_db`?");
    assert_advice("[mix]\r\n\r\nwidht = 1", 3, "mean `width`?");
    assert_advice("[[track]]\nname='a'\noffset = 1", 3, "mean `offset_db`?");
    assert_advice("[[track]]\nnmae = 'a'", 2, "mean `name`?");
    assert_advice("\n[[tracks]]\nname = 'a'", 2, "mean `track`?");
    assert_advice("[mix]\nzzz = 1", 2, "takes preset, lead_boost_db");
}

#[test]
fn a_key_in_the_wrong_place() {
    assert_advice("speed = 2", 1, "move it to [mix]");
    assert_advice("[mix]\ntarget_lufs = -16", 2, "move it to [offline]");
    assert_advice("[track]\nname = 'a'", 1, "`[[track]]`");
    assert_advice("\n[[track]]\nmute = true", 2, "no `name");
}

#[test]
fn a_key_set_twice() {
    assert_advice("[mix]\nspeed = 1\nspeed = 2", 3, "set twice");
    assert_advice("[mix]\nspeed = 1\nSpeed = 2", 3, "set twice");
}

#[test]
fn a_number_as_people_write_it() {
    assert_advice("[mix]\nspeed = 1,5", 2, "comma; write `speed = 1.5`");
    assert_advice("[mix]\nspeed = \"1,5\"", 2, "comma; write 1.5");
    assert_advice("[mix]\noutput_db = −3 # x", 2, "`output_db = -3`");
    assert_advice("[mix]\noutput_db = -3 dB", 2, "`output_db = -3`");
    assert_advice("[mix]\nwidth = .5", 2, "`width = 0.5`");
}

#[test]
fn a_value_out_of_range() {
    assert_advice("[mix]\nwidth = 80", 2, "from 0 to 1, or \"auto\"");
    assert_advice("[mix]\nspeed = nan", 2, "from 0.25 to 4");
    assert_advice("[[track]]\nname='a'\npriority = 1.5", 3, "whole number");
    assert_advice("[[track]]\nname='a'\nrole = 'gitar'", 3, "mean \"guitar\"?");
}

#[test]
fn a_value_that_is_not_toml() {
    assert_advice("[mix]\npreset = band", 2, "`preset = \"band\"`");
    assert_advice("[mix]\npreset = “band”", 2, "`preset = \"band\"`");
    assert_advice("[mix]\nauto_eq = False", 2, "`auto_eq = false`");
    assert_advice("[mix]\nspeed: 2", 2, "`speed = 2`");
}

#[test]
fn an_encoding_is_not_guessed() {
    assert_advice(b"[\0m\0i\0x\0]\0", 1, "UTF-8");
    assert_advice(b"\xff\xfe\0\0#\0\0\0", 1, "UTF-8");
    assert_advice(b"[[track]]\nname = 'Fl\xfbte'", 2, "UTF-8");
}

#[test]
fn a_later_format() {
    assert_advice(
        format!("colour = 1\nformat = {}", FORMAT + 1),
        2,
        "update Mixwright",
    );
}
