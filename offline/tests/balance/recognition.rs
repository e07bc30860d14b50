//! Real songs with their names removed.

use mixwright::Role;

use crate::levels::RANGES_LU;
use crate::song::{PRODUCED, Passes, RAW, Song, sum};

/// The song without names, played round for at least 30 s, and the roles that the names gave.
fn unnamed(mut song: Song, frames: usize) -> (Song, Vec<Option<Role>>) {
    let (roles, frames) = (song.roles(), frames.max(30 * song.rate_hz as usize));
    for track in &mut song.tracks {
        track.name.clear();
        for side in &mut track.channels {
            *side = side.iter().copied().cycle().take(frames).collect();
        }
    }
    (song, roles)
}

#[test]
#[ignore = "needs ../shared"]
fn lead_bass_and_kit_sit_where_engineers_put_them_without_names() {
    let (kit, mut misses) = (Song::load("kit/tracks"), Vec::new());
    for (seed, song) in (0..).zip(RAW.map(Song::load)) {
        let mut with_kit = song.clone();
        with_kit
            .tracks
            .retain(|track| !track.name.contains("Drums"));
        with_kit.tracks.extend(kit.tracks.clone());
        with_kit.name += " with the kit";
        for (song, roles) in [song.clone(), with_kit].map(|it| unnamed(it, song.frames())) {
            for (passes, slack_lu) in [(Passes::Two, 0.0), (Passes::Live(15), 1.0)] {
                let (stems, statuses) = song.render(&song.scramble(seed), passes, |_| {});
                let has_lead = statuses.iter().any(|status| status.role == Role::LeadVocal);
                assert_eq!(
                    has_lead,
                    roles.contains(&Some(Role::LeadVocal)),
                    "{}",
                    song.name
                );
                let mut line = format!("{} {passes:?}:", song.name);
                for (wanted, low_lu, high_lu) in &RANGES_LU[usize::from(!has_lead)..] {
                    let members = stems
                        .iter()
                        .zip(&roles)
                        .filter(|(_, role)| role.is_some_and(|it| wanted.contains(&it)));
                    let lu = song.lufs(&sum(members.map(|(stem, _)| &stem[..])))
                        - song.lufs(stems.last().unwrap());
                    line += &format!(" {} {lu:.1}", wanted[wanted.len() - 1].id());
                    misses.extend(
                        (lu < low_lu - slack_lu || lu > high_lu + slack_lu).then(|| line.clone()),
                    );
                }
                println!("{line}");
            }
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
#[ignore = "needs ../shared"]
fn leads_are_found_and_instruments_are_not_taken_for_voices() {
    let songs = RAW.iter().chain(&PRODUCED).chain(&[
        "kit/tracks",
        "engineer/rock/stems",
        "engineer/reggae/stems",
    ]);
    let songs = Vec::from_iter(songs.map(|folder| Song::load(folder)).map(|song| {
        let frames = song.frames();
        unnamed(song, frames)
    }));
    for passes in [Passes::Two, Passes::Live(0)] {
        let (mut leads, mut others) = (Vec::new(), Vec::new());
        for (song, roles) in &songs {
            for (role, status) in
                roles
                    .iter()
                    .zip(song.stream(&song.scramble(2), passes, |_| {}, |_| {}))
            {
                if (*role == Some(Role::LeadVocal)) != (status.role == Role::LeadVocal) {
                    println!("{}: {role:?} as {:?}", song.name, status.role);
                }
                match role {
                    Some(Role::LeadVocal) => leads.push(status.role == Role::LeadVocal),
                    Some(Role::BackingVocal) => {}
                    _ => others.push([Role::LeadVocal, Role::BackingVocal].contains(&status.role)),
                }
            }
        }
        let [found, mistaken] = [&leads, &others].map(|all| all.iter().filter(|it| **it).count());
        println!(
            "{passes:?}: {found} of {} leads, and {mistaken} of {} instruments",
            leads.len(),
            others.len()
        );
        assert!(found == leads.len() && 100 * mistaken < 3 * others.len());
    }
}
