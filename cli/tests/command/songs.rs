//! Every real song, in both modes.

use std::fs;

use crate::studio::*;

fn mix_every_song(flags: &str, check: impl Fn(&Audio, &serde_json::Value)) {
    let songs: Vec<_> = fs::read_dir(shared_audio("songs")).unwrap().collect();
    assert!(!songs.is_empty());
    for song in songs.into_iter().map(|entry| entry.unwrap().path()) {
        println!("{}", song.display());
        let studio = Studio::new();
        let arguments = format!("mix -o mix.wav --stems-out stems{flags}");
        let json = json_of(studio.command(&arguments).arg(&song));
        assert_eq!(
            json["tracks"].as_array().unwrap().len(),
            files_under(&song).len()
        );
        let mix = studio.audio("mix.wav");
        check(&mix, &json);
        mix.assert_is_sum_of(&studio.path("stems"));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_song_mixes_in_two_passes() {
    mix_every_song("", |mix, json| mix.assert_is_mastered(-14.0, json));
}

#[test]
#[ignore = "needs ../shared"]
fn every_song_mixes_live() {
    mix_every_song(" --live", |mix, json| {
        assert!(mix.peak() <= mixwright::units::db_to_gain(mixwright::CEILING_DB));
        assert!(mix.lufs() > -30.0);
        assert_near(json["integrated_lufs"].clone(), mix.lufs(), 0.1);
    });
}
