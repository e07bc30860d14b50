//! What was mixed before it arrived, and names that mislead, on real songs.

use mixwright::{Mixer, Role};

use crate::song::{Passes, Song, songs_in};

/// These are the stems of finished mixes, and not what microphones recorded.
const PRODUCED: [&str; 2] = ["songs/francium", "songs/rubidium"];

fn surveyed(song: &Song) -> Mixer {
    let mut mixer = song.mixer();
    song.survey(&mut mixer, &vec![0.0; song.tracks.len()]);
    mixer
}

fn raw_songs() -> impl Iterator<Item = Song> {
    let folders = songs_in("songs").into_iter().chain(songs_in("whole"));
    let raw = folders.filter(|folder| !PRODUCED.contains(&folder.as_str()));
    raw.map(|folder| Song::load(&folder))
}

#[test]
#[ignore = "needs ../shared"]
fn the_own_balance_keeps_the_makers_levels() {
    let mut errors_lu = Vec::new();
    for folder in songs_in("balanced") {
        let song = Song::load(&folder);
        let unity = vec![0.0; song.tracks.len()];
        let levels_lu = song.balance(&unity, Passes::Two, |mix| mix.own_balance = 1.0);
        let arriving = song.tracks.iter().map(|track| song.lufs(&track.channels));
        let gains_db = Vec::from_iter(levels_lu.iter().zip(arriving).map(|(lu, lufs)| lu - lufs));
        let mean_db = gains_db.iter().sum::<f32>() / gains_db.len() as f32;
        let errors = Vec::from_iter(gains_db.iter().map(|db| (db - mean_db).abs()));
        println!("{folder}: {errors:.2?}");
        errors_lu.extend(errors);
    }
    let mean_lu = errors_lu.iter().sum::<f32>() / errors_lu.len() as f32;
    println!("mean error {mean_lu:.2} LU");
    assert!(mean_lu < 0.75);
}

#[test]
#[ignore = "needs ../shared"]
fn most_sets_of_stems_look_mixed_and_no_raw_song_does() {
    let looks_mixed = |song: &Song| surveyed(song).status().looks_mixed;
    for song in raw_songs() {
        assert!(!looks_mixed(&song), "{}", song.name);
    }
    let folders = songs_in("balanced");
    let found = folders
        .iter()
        .filter(|it| looks_mixed(&Song::load(it)))
        .count();
    println!("{found} of {} look mixed", folders.len());
    assert!(2 * found > folders.len());
}

#[test]
#[ignore = "needs ../shared"]
fn called_snt_every_singer_is_found_and_every_instrument_keeps_its_name() {
    let is_voice = |role| matches!(role, Role::LeadVocal | Role::BackingVocal);
    let mut wrong = Vec::new();
    for mut song in raw_songs().chain([Song::load("kit/tracks")]) {
        let roles = song.roles();
        let names = Vec::from_iter(song.tracks.iter().map(|track| track.name.clone()));
        for (number, track) in song.tracks.iter_mut().enumerate() {
            track.name = format!("snt-{number:02}");
        }
        let mixer = surveyed(&song);
        for ((status, role), name) in mixer.track_statuses().zip(roles).zip(names) {
            let is_right = match role.is_some_and(is_voice) {
                true => is_voice(status.role),
                false => status.role == Role::Snare,
            };
            wrong
                .extend((!is_right).then(|| format!("{}: {name} is {:?}", song.name, status.role)));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
