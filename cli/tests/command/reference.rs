//! `--reference`.

use std::fs;

use crate::studio::{Studio, assert_near, assert_warns, hits, note, signal};

const MIX: &str = "mix song -o mix.wav";
const SECONDS: f32 = 7.0;

fn studio() -> Studio {
    let studio = Studio::new();
    studio.record("Drums", &[hits(SECONDS, 0.08, 0.3)]);
    studio.record("Bass", &[note(SECONDS, 82.0, 0.3)]);
    studio.record(
        "Keys",
        &[note(SECONDS, 330.0, 0.1), note(SECONDS, 415.0, 0.1)],
    );
    studio
}

/// Puts a file beside the song's folder.
fn keep(studio: &Studio, name: &str, channels: &[Vec<f32>]) {
    studio.record(name, channels);
    let file = format!("{name}.wav");
    fs::rename(studio.path(&format!("song/{file}")), studio.path(&file)).unwrap();
}

/// The power of the steps between samples against that of the samples, and the side against the mid.
fn brightness_and_width_db(channels: &[Vec<f32>]) -> [f32; 2] {
    let power = |samples: &mut dyn Iterator<Item = f32>| samples.map(|x| x * x).sum::<f32>();
    let [left, right] = [&channels[0], &channels[1]];
    let both = |sign: f32| power(&mut left.iter().zip(right).map(|(l, r)| l + sign * r));
    let steps = power(&mut left.windows(2).map(|two| two[1] - two[0]));
    [
        steps / power(&mut left.iter().copied()),
        both(-1.0) / both(1.0),
    ]
    .map(|it| 10.0 * it.log10())
}

/// The studio's own mix, quieter, duller and narrower.
fn with_reference() -> Studio {
    let studio = studio();
    studio.run(&format!("{MIX} --target -17"));
    let mix = studio.audio("mix.wav").channels;
    let side = |own: usize| {
        let mut low = 0.0;
        Vec::from_iter(mix[own].iter().zip(&mix[1 - own]).map(|(own, other)| {
            let narrow = 0.8 * own + 0.2 * other;
            low += 0.2 * (narrow - low);
            low.midpoint(narrow)
        }))
    };
    keep(&studio, "hit", &[side(0), side(1)]);
    studio
}

#[test]
fn the_mix_takes_its_tone_width_and_loudness_and_the_stems_still_add_up() {
    let studio = with_reference();
    let (plain, reference) = (studio.audio("mix.wav"), studio.audio("hit.wav"));
    let json = studio.run(&format!(
        "{MIX} --reference hit.wav --stems-out stems --report a.html"
    ));
    let mix = studio.audio("mix.wav");
    let [before, after, wanted] =
        [&plain, &mix, &reference].map(|it| brightness_and_width_db(&it.channels));
    for measure in 0..2 {
        assert!(before[measure] > wanted[measure] + 3.0);
        assert_near(after[measure], wanted[measure].into(), 0.6);
    }
    mix.assert_is_mastered(reference.lufs(), &json);
    assert_near(json["target_lufs"].clone(), reference.lufs(), 0.1);
    assert_near(json["reference"]["width_db"].clone(), -4.4, 0.7);
    mix.assert_is_sum_of(&studio.path("stems"));
    assert!(
        fs::read_to_string(studio.path("a.html"))
            .unwrap()
            .contains("Followed hit.wav")
    );
}

#[test]
fn a_target_keeps_the_loudness_and_saved_settings_give_the_same_mix() {
    let studio = with_reference();
    let json = studio.run(&format!(
        "{MIX} --reference hit.wav --target -22 --save-settings a.toml"
    ));
    let mix = studio.audio("mix.wav");
    mix.assert_is_mastered(-22.0, &json);
    studio.run(&format!("{MIX} --settings a.toml"));
    assert!(studio.audio("mix.wav") == mix);
}

#[test]
fn one_among_the_tracks_is_not_mixed_and_is_never_overwritten() {
    let studio = with_reference();
    studio.assert_refused("mix song -o hit.wav --reference hit.wav", "hit.wav");
    fs::rename(studio.path("hit.wav"), studio.path("song/hit.wav")).unwrap();
    let json = studio.run(&format!("{MIX} --reference song/hit.wav"));
    assert_eq!(json["tracks"].as_array().unwrap().len(), 3);
    studio.assert_refused(
        "mix song/hit.wav -o a.wav --reference song/hit.wav",
        "is the reference",
    );
}

#[test]
fn an_extreme_one_is_followed_only_as_far_as_is_safe() {
    let studio = studio();
    keep(&studio, "hiss", &[hits(SECONDS, 10.0, 1.0)]);
    let json = studio.run(&format!("{MIX} --reference hiss.wav"));
    assert_warns(&json, "the mix follows it only to -9");
    let octaves = json["reference"]["octaves"].as_array().unwrap();
    assert!(
        octaves
            .iter()
            .all(|octave| octave["gain_db"].as_f64() < Some(13.0)),
        "{octaves:?}"
    );
    assert_eq!(json["reference"]["width_db"], 0.0);
    assert!(studio.audio("mix.wav").true_peak_db() < -1.0);
}

#[test]
fn one_that_is_silent_short_or_unreadable_is_refused() {
    let studio = studio();
    keep(&studio, "silent", &[signal(SECONDS, |_| 0.0)]);
    keep(&studio, "empty", &[Vec::new()]);
    keep(
        &studio,
        "short",
        &[[hits(1.0, 0.1, 0.5), vec![0.0; 400_000]].concat()],
    );
    fs::write(studio.path("notes.wav"), "Verse, chorus, verse").unwrap();
    for (file, message) in [
        ("silent.wav", "silent.wav as the reference: it is silent"),
        ("empty.wav", "empty.wav"),
        ("short.wav", "short.wav as the reference: it is too short"),
        ("notes.wav", "notes.wav: it is not"),
        ("missing.wav", "missing.wav"),
        ("short.wav --live", "cannot be used with"),
    ] {
        studio.assert_refused(
            &format!("{MIX} --stems-out stems --reference {file}"),
            message,
        );
    }
}
