//! Real songs of many kinds, against the balance that their makers gave them.

use mixwright::Finding;

use crate::files::lean_db;
use crate::song::{Passes, Song, WHOLE, songs_in, sum};

impl Song {
    /// Each track's loudness against their sum, with these gains.
    fn levels_lu(&self, gains_db: &[f32]) -> Vec<f32> {
        let song = self.gained(gains_db);
        let mix_lufs = song.lufs(&sum(song.tracks.iter().map(|track| &track.channels[..])));
        Vec::from_iter(
            song.tracks
                .iter()
                .map(|track| song.lufs(&track.channels) - mix_lufs),
        )
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_balance_is_nearer_the_makers_than_equal_loudness_is() {
    // The preset's levels were chosen on the first half: every other song, from the first.
    let (mut distances_lu, mut far_off) = ([[0.0; 2]; 2], Vec::new());
    for (index, folder) in songs_in("balanced").iter().enumerate() {
        let song = Song::load(folder);
        let levelling_db = Vec::from_iter(
            song.tracks
                .iter()
                .map(|track| -26.0 - song.lufs(&track.channels)),
        );
        let stored_lu = song.levels_lu(&vec![0.0; song.tracks.len()]);
        let mixed_lu = song.balance(&levelling_db, Passes::Two, |_| {});
        for (total_lu, levels_lu) in distances_lu[index % 2]
            .iter_mut()
            .zip([&mixed_lu, &song.levels_lu(&levelling_db)])
        {
            let errors_lu = levels_lu
                .iter()
                .zip(&stored_lu)
                .map(|(ours, theirs)| (ours - theirs).abs());
            *total_lu += errors_lu.sum::<f32>() / stored_lu.len() as f32 / 8.0;
        }
        for ((track, ours), theirs) in song.tracks.iter().zip(mixed_lu).zip(stored_lu) {
            far_off.extend(
                ((ours - theirs).abs() > 8.0)
                    .then(|| format!("{} {:+.1}", track.name, ours - theirs)),
            );
        }
    }
    println!("ours and equal loudness, in each half: {distances_lu:.2?} LU; far off: {far_off:?}");
    assert!(
        distances_lu
            .iter()
            .all(|[ours, equal]| *ours <= 0.9 * equal)
            && far_off.len() <= 3
    );
}

#[test]
#[ignore = "needs ../shared"]
fn a_vocal_group_is_a_choir_over_its_piano_and_a_chorale_is_even() {
    let spread_lu = |levels: &[f32]| {
        let highest = levels.iter().copied().fold(f32::MIN, f32::max);
        highest - levels.iter().copied().fold(f32::MAX, f32::min)
    };
    let [group, chorale] = ["ensembles/vocal-group", "ensembles/chorale"].map(Song::load);
    for live in [false, true] {
        let mixed = group.mixed(live, |_| {});
        let singers = ["Soprano", "Alto", "Tenor", "Baryton"].map(|name| mixed.stem(name));
        let over_piano_lu =
            group.lufs(&sum(singers.map(|stem| &stem[..]))) - group.lufs(mixed.stem("Piano"));
        let (singers_lu, leans_db) = (
            spread_lu(&singers.map(|it| group.lufs(it))),
            singers.map(|it| lean_db(it)),
        );
        let players = chorale.mixed(live, |_| {}).stems;
        let players_lu = spread_lu(&Vec::from_iter(
            players.iter().map(|stem| chorale.lufs(stem)),
        ));
        println!(
            "live {live}: singers within {singers_lu:.1} LU, {over_piano_lu:.1} over the piano, leaning {leans_db:.0?} dB; the chorale within {players_lu:.1} LU"
        );
        assert!(singers_lu < 4.0 && over_piano_lu > 0.0 && players_lu < 1.5);
        assert!(leans_db.iter().any(|db| *db < -3.0) && leans_db.iter().any(|db| *db > 3.0));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_solo_is_brought_forward_and_told_with_its_time() {
    let song = Song::load(WHOLE[0]);
    for live in [false, true] {
        let mixed = song.mixed(live, |_| {});
        let over_lu = ["Gtr1", "Gtr2"]
            .map(|name| song.over_lu(mixed.stem("Gtr3"), mixed.stem(name), 106.0..134.0));
        let found = mixed.tracks.iter().flat_map(|track| &track.findings);
        let solos = Vec::from_iter(
            found.filter(|it| matches!(it.finding, Finding::Solo | Finding::TakesLead)),
        );
        println!("live {live}: {over_lu:.1?} LU over the rhythm guitars; {solos:?}");
        assert!(over_lu.iter().all(|lu| *lu >= 2.0));
        assert!(solos.len() == 1 && (101.0..108.0).contains(&solos[0].start_s));
    }
}
