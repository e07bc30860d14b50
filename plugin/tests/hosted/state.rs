//! Saved state restores the mix, and bad state does no harm.

use anyhow::Result;
use fastrand::Rng;
use mixwright::units::{db_to_gain, gain_to_db};
use mixwright::{Channels, Output, Role};
use mixwright_host::Host;
use mixwright_plugin::Processor;
use nice_plug::params::Params;
use serde_json::{Value, json};

use crate::params::random_changes;
use crate::raw_session;
use crate::support::*;

/// Saved after twelve seconds of [`band`], and cut down to its first tracks. It must load for ever.
const FORMAT_1: &str = include_str!("format-1.json");
/// Likewise, after the raw session.
const FORMAT_2: &str = include_str!("format-2.json");

/// The CLAP wrapper puts the length before the JSON.
fn framed(json: &str) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()
}

fn example_with(change: impl FnOnce(&mut Value)) -> Result<Vec<u8>> {
    let mut state = serde_json::from_str(FORMAT_1)?;
    change(&mut state);
    Ok(framed(&state.to_string()))
}

#[test]
fn a_new_instance_has_the_same_gains_from_its_first_block() -> Result<()> {
    let band = band(12);
    let (mut host, mut player) = started()?;
    let choices = typed(
        &mut host,
        &[("Track 3 lead", "On"), ("Track 2 offset", "-4")],
    )?;
    player.play(&inputs(&band), &choices)?;
    let state = host.save()?;
    player.reset();
    let opening = excerpt(&band, 0..BLOCK);
    let expected = player.play(&opening, &[])?;
    let unlearned = started()?.1.play(&opening, &choices)?;
    assert!(largest_gap_db(&unlearned, &expected) > 6.0);

    let mut before_activation = crate::support::host()?;
    before_activation.restore(&state[..])?;
    let first = before_activation.start(RATE as f64, BLOCK)?;
    let (mut after_activation, second) = started()?;
    after_activation.restore(&state[..])?;
    for mut player in [first, second] {
        let gap_db = largest_gap_db(&player.play(&opening, &[])?, &expected);
        assert!(gap_db < 0.1, "{gap_db} dB");
    }
    Ok(())
}

#[test]
fn state_that_is_loaded_and_saved_again_is_the_same_bytes() -> Result<()> {
    let (band, mut rng) = (band(3), Rng::with_seed(5));
    let (mut host, mut player) = started()?;
    let mut states = vec![
        host.save()?,
        framed(include_str!("../frozen/bus.json").trim()),
    ];
    for _ in 0..3 {
        player.play(&inputs(&band), &[])?;
        states.push(host.save()?);
        player.play(&inputs(&band), &random_changes(&mut host, &mut rng, BLOCK)?)?;
        states.push(host.save()?);
    }
    // What an earlier version saved may gain fields, once.
    host.restore(&states[1][..])?;
    states[1] = host.save()?;
    for (number, state) in states.iter().enumerate() {
        for mut host in [crate::support::host()?, started()?.0] {
            host.restore(&state[..])?;
            assert!(host.save()? == *state, "state {number}");
        }
    }
    Ok(())
}

#[test]
fn the_first_format_still_loads() -> Result<()> {
    let (mut host, mut player) = started()?;
    host.restore(&framed(FORMAT_1)[..])?;
    for (name, text) in [("Mode", "Freeze"), ("Track 2 offset", "-4.0 dB")] {
        assert_eq!(shown(&mut host, name)?, text);
    }
    assert!(String::from_utf8_lossy(&host.save()?).contains("Lead Vox"));
    // Track 3 comes in 27 dB under track 2. Frozen, only what was learned can put it on top.
    let direct = player.play(&inputs(&band(1)), &[])?.direct;
    assert!(level_db(&direct[2]) > level_db(&direct[1]) + 3.0);
    Ok(())
}

#[test]
fn the_clean_up_stages_are_off_only_in_the_first_format() -> Result<()> {
    let mut host = host()?;
    for (example, expected) in [(FORMAT_1, "Off"), (FORMAT_2, "On")] {
        host.restore(&framed(example)[..])?;
        // Saved again, it is of the newest format, and must still mean the same.
        let saved = host.save()?;
        host.restore(&saved[..])?;
        assert_eq!(shown(&mut host, "Recognise")?, expected);
        for stage in ["Screen", "Repair", "Align", "Link", "Follow", "Expander"] {
            assert_eq!(shown(&mut host, stage)?, expected, "{stage}");
            assert_eq!(
                shown(&mut host, &format!("Track 1 {}", stage.to_lowercase()))?,
                "On"
            );
        }
    }
    Ok(())
}

#[test]
fn the_second_format_still_loads_with_what_it_had_found() -> Result<()> {
    let mut host = host()?;
    host.restore(&framed(FORMAT_2)[..])?;
    for (name, text) in [
        ("Mode", "Freeze"),
        ("Expander amount", "75%"),
        ("Track 4 follow", "Off"),
    ] {
        assert_eq!(shown(&mut host, name)?, text);
    }
    let (session, second) = (raw_session::tracks(), raw_session::RATE_HZ);
    let mut player = host.start(second as f64, BLOCK)?;
    let direct = player.play(&excerpt(&session[..5], 0..second), &[])?.direct;
    let [di, amplifier, hum] = [0, 1, 2].map(|track| &direct[track]);
    // Frozen, only what was learned can hold the hum down and bring the bass into phase.
    assert!(level_db(hum) < level_db(di) - 15.0);
    let both = sum(&[di.clone(), amplifier.clone()]);
    let in_phase_db = gain_to_db(db_to_gain(level_db(di)) + db_to_gain(level_db(amplifier)));
    assert!(level_db(&both) > in_phase_db - 0.5);
    Ok(())
}

fn shown(host: &mut Host, name: &str) -> Result<String> {
    let param = host.param(name)?;
    let value = host.value(&param)?;
    host.show(&param, value)
}

/// Whether all that is in `part` is in `whole` too, to the precision that it was stored with.
fn contains(whole: &Value, part: &Value) -> bool {
    match part {
        Value::Object(fields) => fields
            .iter()
            .all(|(key, field)| whole.get(key).is_some_and(|own| contains(own, field))),
        Value::Array(items) => items
            .iter()
            .enumerate()
            .all(|(at, item)| contains(&whole[at], item)),
        Value::Number(number) => {
            whole.as_f64().map(|x| x as f32) == number.as_f64().map(|x| x as f32)
        }
        _ => whole == part,
    }
}

/// Takes out of an `example` what has since moved into each track's cue, or is worked out anew. Returns
/// the loudness that it gives each track.
fn take_levels(example: &mut Value) -> Vec<f64> {
    let take = |from: &mut Value, keys: &[&str]| {
        let fields = from.as_object_mut().unwrap();
        fields.retain(|key, _| !keys.contains(&key.as_str()));
    };
    take(example, &["format"]);
    take(&mut example["mix"]["plan"], &["swing"]);
    let level_lufs = |track: &mut Value| {
        let power = track["character"]["level"]["usual"]["value"]
            .as_f64()
            .unwrap();
        take(&mut track["character"], &["level", "noise", "noise_power"]);
        take(&mut track["plan"], &["fader", "ride_db"]);
        take(&mut track["plan"]["company"], &["presence", "lag_lu"]);
        10.0 * power.max(1e-20).log10() - 0.691
    };
    example["tracks"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .map(level_lufs)
        .collect()
}

#[test]
fn nothing_that_a_format_learned_is_lost() -> Result<()> {
    let learned = |state: &[u8]| -> Result<Value> {
        let state: Value = serde_json::from_slice(state)?;
        Ok(serde_json::from_str(
            state["fields"]["learned"].as_str().unwrap_or_default(),
        )?)
    };
    for state in [FORMAT_1, FORMAT_2] {
        let (mut host, _player) = started()?;
        let mut example = learned(state.as_bytes())?;
        let levels_lufs = take_levels(&mut example);
        assert!(!contains(&learned(&host.save()?[8..])?, &example));
        host.restore(&framed(state)[..])?;
        let now = learned(&host.save()?[8..])?;
        assert!(contains(&now, &example));
        for (track, lufs) in levels_lufs.into_iter().enumerate() {
            assert!(
                (now["tracks"][track]["cue"]["level_lufs"].as_f64().unwrap() - lufs).abs() < 1e-3
            );
        }
    }
    Ok(())
}

#[test]
fn loading_replaces_everything_that_was_there() -> Result<()> {
    let (mut host, mut player) = started()?;
    let blank = host.save()?;
    host.restore(&framed(FORMAT_1)[..])?;
    player.play(&inputs(&band(1)), &[])?;
    host.restore(&framed(r#"{"params": {}, "fields": {}}"#)[..])?;
    assert!(host.save()? == blank);
    Ok(())
}

#[test]
fn unreadable_state_is_refused_and_changes_nothing() -> Result<()> {
    let (mut host, mut player) = started()?;
    let (whole, mut rng) = (framed(FORMAT_1), Rng::with_seed(3));
    let mut noise = |length| (0..length).map(|_| rng.u8(..)).collect::<Vec<u8>>();
    let mut states = vec![noise(1 << 20), [&whole[..8], &noise(whole.len())].concat()];
    states.extend([0, 3, 8, 100, whole.len() - 2].map(|length| whole[..length].to_vec()));
    states.extend(["", "{}", "[]", "null"].map(framed));
    for state in states {
        assert!(host.restore(&state[..]).is_err());
    }
    let band = band(1);
    let expected = engine_mix(&inputs(&band), Channels::Stereo, |_| {});
    assert_null(&player.play(&inputs(&band), &[])?.mix, &expected);
    Ok(())
}

/// Replaces every fractional number inside `value`.
fn spoil(value: &mut Value, with: f64) {
    match value {
        Value::Number(number) if number.is_f64() => *value = json!(with),
        Value::Array(items) => items.iter_mut().for_each(|item| spoil(item, with)),
        Value::Object(fields) => fields.values_mut().for_each(|field| spoil(field, with)),
        _ => {}
    }
}

#[test]
fn absurd_values_leave_the_plugin_usable() -> Result<()> {
    let band = band(3);
    for absurd in [1e30, -1e30, 1e300, 0.0] {
        let state = example_with(|state| {
            let learned = state["fields"]["learned"].as_str().unwrap_or_default();
            let mut learned = serde_json::from_str(learned).expect("JSON in the example");
            spoil(&mut learned, absurd);
            state["fields"]["learned"] = json!(learned.to_string());
            let rules = json!({"relation": [99, 1e30], "min_gain_db": 6, "max_gain_db": -6});
            state["fields"]["tracks"] = json!(json!([{"rules": rules}]).to_string());
            state["params"]["mode"] = json!({"i32": 99});
            state["params"]["role_1"] = json!({"string": "theremin"});
            state["params"]["mute_2"] = json!({"f32": 1.0});
            state["params"]["speed"] = json!({"f32": absurd});
        })?;
        let (mut host, mut player) = started()?;
        host.restore(&state[..])?;
        let loudest = peak(&player.play(&inputs(&band), &[])?.mix.concat());
        assert!((1e-3..1.0).contains(&loudest), "{absurd}: {loudest}");
        let saved = host.save()?;
        host.restore(&saved[..])?;
    }
    Ok(())
}

#[test]
fn state_from_a_newer_version_keeps_its_parameters_and_learns_afresh() -> Result<()> {
    let state = example_with(|state| {
        state["version"] = json!("99.0.0");
        state["fields"]["format"] = json!("99");
        state["fields"]["tracks"] = json!("[]");
        state["fields"]["reverb"] = json!("{}");
        state["params"] = json!({"output": {"f32": -6.0}, "shimmer": {"f32": 1.0}});
    })?;
    let (mut host, mut player) = started()?;
    host.restore(&state[..])?;
    let band = band(1);
    let expected = engine_mix(&inputs(&band), Channels::Stereo, |mixer| {
        mixer.settings_mut().output_db = -6.0;
    });
    assert_null(&player.play(&inputs(&band), &[])?.mix, &expected);
    Ok(())
}

#[test]
fn forgetting_reaches_the_saved_state_with_or_without_audio() -> Result<()> {
    let band = band(3);
    let mut processor = Processor::default();
    let shared = processor.shared().clone();
    let learned = || serde_json::from_str::<Value>(&shared.serialize_fields()["learned"]);
    let blank = learned()?;
    processor.activate(RATE as f32, Channels::Stereo)?;
    let [mut left, mut right] = [vec![0.0; 3 * RATE], vec![0.0; 3 * RATE]];
    processor.process(&inputs(&band), Output::new(&mut left, &mut right), &mut []);

    shared.learned.forget_track(1);
    for _ in 0..2 {
        assert_eq!(learned()?["tracks"][1], blank["tracks"][1]);
        assert_ne!(learned()?["tracks"][0], blank["tracks"][0]);
        processor.process(&[], Output::default(), &mut []);
    }
    shared.learned.forget_all();
    for _ in 0..2 {
        assert_eq!(learned()?["tracks"], blank["tracks"]);
        processor.process(&[], Output::default(), &mut []);
    }
    Ok(())
}

#[test]
fn names_give_roles_and_pairs() {
    let processor = Processor::default();
    let shared = processor.shared();
    for (track, name) in ["Kick", "OH L", "OH R"].into_iter().enumerate() {
        shared.sheet.set_name(track, name);
    }
    let [kick, left, right, unnamed] = [0, 1, 2, 3].map(|track| shared.track_settings(track));
    assert_eq!((kick.role, unnamed.role), (Some(Role::Kick), None));
    assert_eq!((left.pan, right.pan), (Some(-1.0), Some(1.0)));
    assert!(left.source.is_some() && left.source == right.source);
}
