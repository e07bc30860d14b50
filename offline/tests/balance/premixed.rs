//! What was mixed before it arrived, names that mislead, and sides that stay, on real songs.

use mixwright::{Activity, Mixer, Role};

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
fn called_snt_a_singer_is_found_as_with_no_name_and_no_instrument_is_taken_for_one() {
    let is_voice = |role| matches!(role, Role::LeadVocal | Role::BackingVocal);
    let mut singers = 0;
    for mut song in raw_songs().chain([Song::load("kit/tracks")]) {
        let true_roles = song.roles();
        let [called_snt, unnamed] = ["snt", "track"].map(|word| {
            for (number, track) in song.tracks.iter_mut().enumerate() {
                track.name = format!("{word}-{number:02}");
            }
            Vec::from_iter(surveyed(&song).track_statuses().map(|status| status.role))
        });
        for (track, role) in called_snt.into_iter().enumerate() {
            let is_singer = true_roles[track].is_some_and(is_voice) && is_voice(unnamed[track]);
            let is_right = if is_singer {
                is_voice(role)
            } else {
                role == Role::Snare
            };
            assert!(is_right, "{}: track {track} is {role:?}", song.name);
            singers += usize::from(is_singer);
        }
    }
    println!("{singers} singers found");
    assert!(singers >= 8);
}

#[test]
#[ignore = "needs ../shared"]
fn live_no_track_changes_sides_in_mid_song_with_or_without_names() {
    /// Nearer the centre than this, a track has no side.
    const ASIDE: f32 = 0.15;
    /// A track may yet prove to be another's second microphone, and join it. A named tom may never cross.
    const OPENING_S: f32 = 8.0;
    const BLOCK_FRAMES: usize = 4_096;
    let mut crossed = Vec::new();
    for named in raw_songs().chain([Song::load("kit/tracks")]) {
        let mut unnamed = named.clone();
        unnamed.name += " unnamed";
        (unnamed.tracks.iter_mut()).for_each(|track| track.name.clear());
        for song in [&named, &unnamed] {
            let mut ranges = vec![(0.0f32, 0.0f32); song.tracks.len()];
            let unity = vec![0.0; song.tracks.len()];
            let mut played_s = vec![0.0; song.tracks.len()];
            song.play(&mut song.mixer(), &unity, BLOCK_FRAMES, |mixer, _| {
                for (track, status) in mixer.track_statuses().enumerate() {
                    let frames = usize::from(status.activity == Activity::Playing) * BLOCK_FRAMES;
                    played_s[track] += frames as f32 / song.rate_hz as f32;
                    if played_s[track] > OPENING_S
                        || status.role == Role::Toms && !song.tracks[track].name.is_empty()
                    {
                        let (left, right) = ranges[track];
                        ranges[track] = (left.min(status.pan), right.max(status.pan));
                    }
                }
            });
            for (track, (left, right)) in named.tracks.iter().zip(ranges) {
                let text = || format!("{}: {} {left:.2} {right:.2}", song.name, track.name);
                crossed.extend((left < -ASIDE && right > ASIDE).then(text));
            }
        }
    }
    assert!(crossed.is_empty(), "{crossed:#?}");
}
