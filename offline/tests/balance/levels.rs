//! Who is how loud.

use std::f32::consts::TAU;

use mixwright::settings::Preset;
use mixwright::{MixSettings, Role};

use crate::song::{PRODUCED, Passes, RAW, Song, Track, sum};

const KIT: &[Role] = &[
    Role::Kick,
    Role::Snare,
    Role::Toms,
    Role::Hats,
    Role::Overheads,
    Role::Drums,
];

/// Where engineers put the lead, the bass and the kit against the mix.
pub const RANGES_LU: [(&[Role], f32, f32); 3] = [
    (&[Role::LeadVocal], -4.3, -1.1),
    (&[Role::Bass], -13.5, -5.5),
    (KIT, -10.5, -4.0),
];

fn equal(settings: &mut MixSettings) {
    settings.preset = Preset::Equal;
}

#[test]
#[ignore = "needs ../shared"]
fn scrambled_gains_give_the_same_balance() {
    let mut misses = Vec::new();
    for song in RAW.iter().chain(&PRODUCED).map(|folder| Song::load(folder)) {
        // The shortest song ends before 15 s, so it has less time to settle.
        let from_s = 15.min(song.frames() / song.rate_hz as usize - 3);
        for (passes, tolerance_lu) in [(Passes::Two, 0.5), (Passes::Live(from_s), 1.5)] {
            let plain = song.balance(&vec![0.0; song.tracks.len()], passes, equal);
            let seeds = if RAW.contains(&song.name.as_str()) {
                0..3
            } else {
                0..1
            };
            let scrambled =
                seeds.flat_map(|seed| song.balance(&song.scramble(seed), passes, equal));
            let errors = scrambled
                .zip(plain.iter().zip(&song.tracks).cycle())
                .map(|(lu, (plain_lu, track))| ((lu - plain_lu).abs(), &track.name));
            let (worst_lu, name) = errors.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
            println!("{} {passes:?}: {worst_lu:.2} LU ({name})", song.name);
            misses.extend((worst_lu > tolerance_lu).then(|| song.name.clone()));
        }
    }
    assert!(misses.is_empty(), "{misses:?}");
}

/// The same song with the kit on seven tracks, and the bass and the lead on two each.
fn with_many_microphones(mut song: Song) -> Song {
    let rate_hz = song.rate_hz as f32;
    let microphone =
        |name: &str, source: &Track, [low_hz, high_hz]: [f32; 2], delay_ms: f32, gain: f32| {
            let (mut below, mut above) = (0.0, 0.0);
            let filtered = source.channels[0].iter().map(|sample| {
                above += (sample - above) * (1.0 - (-TAU * high_hz / rate_hz).exp());
                below += (above - below) * (1.0 - (-TAU * low_hz / rate_hz).exp());
                (above - below) * gain
            });
            let delay = std::iter::repeat_n(0.0, (delay_ms * 1e-3 * rate_hz) as usize);
            Track {
                name: name.to_owned(),
                channels: vec![delay.chain(filtered).collect()],
            }
        };
    let roles = song.roles();
    let tracks = std::mem::take(&mut song.tracks);
    for (track, role) in tracks.into_iter().zip(roles) {
        let microphones: &[_] = match role {
            Some(Role::Drums) => &[
                ("Kick In", [20.0, 150.0], 0.0, 1.0),
                ("Kick Out", [20.0, 300.0], 1.0, -1.0),
                ("Snare", [200.0, 4_000.0], 0.0, 1.0),
                ("Hats", [6_000.0, 20_000.0], 0.5, 2.0),
                ("OH 1", [100.0, 20_000.0], 3.0, 1.0),
                ("OH 2", [100.0, 20_000.0], 3.7, 1.0),
                ("Drum Room", [40.0, 6_000.0], 14.0, 1.0),
            ],
            Some(Role::Bass) => &[
                ("Bass DI", [10.0, 20_000.0], 0.0, 1.0),
                ("Bass Amp", [60.0, 2_000.0], 0.6, -1.0),
            ],
            Some(Role::LeadVocal) if !song.tracks.iter().any(|track| track.name == "Lead Vox") => {
                &[
                    ("Lead Vox", [10.0, 20_000.0], 0.0, 1.0),
                    ("Lead Vox Double", [150.0, 9_000.0], 22.0, 1.0),
                ]
            }
            _ => &[],
        };
        song.tracks.extend(
            microphones
                .iter()
                .map(|(name, hz, ms, gain)| microphone(name, &track, *hz, *ms, *gain)),
        );
        song.tracks.extend(microphones.is_empty().then_some(track));
    }
    song.name += " on many microphones";
    song
}

#[test]
#[ignore = "needs ../shared"]
fn lead_bass_and_kit_sit_where_engineers_put_them() {
    let mut misses = Vec::new();
    let songs = RAW
        .map(Song::load)
        .into_iter()
        .flat_map(|song| [song.clone(), with_many_microphones(song)]);
    for (seed, song) in (0..).zip(songs) {
        for (passes, slack_lu) in [(Passes::Two, 0.0), (Passes::Live(10), 1.0)] {
            let (stems, statuses) = song.render(&song.scramble(seed), passes, |_| {});
            let mix_lufs = song.lufs(stems.last().unwrap());
            let mut line = format!("{} {passes:?}:", song.name);
            for (roles, low_lu, high_lu) in RANGES_LU {
                let members = stems
                    .iter()
                    .zip(&statuses)
                    .filter(|(_, status)| roles.contains(&status.role));
                let together = sum(members.map(|(stem, _)| &stem[..]));
                if together[0].is_empty() {
                    assert!(song.name.contains("shadows") && roles == [Role::LeadVocal]);
                    continue;
                }
                let lu = song.lufs(&together) - mix_lufs;
                line += &format!(" {} {lu:.1}", roles[roles.len() - 1].id());
                misses.extend(
                    (lu < low_lu - slack_lu || lu > high_lu + slack_lu).then(|| line.clone()),
                );
            }
            println!("{line}");
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
#[ignore = "needs ../shared"]
fn band_is_nearer_the_human_balance_than_equal_loudness() {
    let mut totals_lu = [0.0; 2];
    let mut forward = Vec::new();
    for song in [
        "engineer/rock/stems",
        "engineer/reggae/stems",
        PRODUCED[0],
        PRODUCED[1],
    ]
    .map(Song::load)
    {
        let lufs: Vec<_> = song
            .tracks
            .iter()
            .map(|track| song.lufs(&track.channels))
            .collect();
        let mix_lufs = song.lufs(&sum(song.tracks.iter().map(|track| &track.channels[..])));
        let levelling_db: Vec<_> = lufs.iter().map(|lufs| -26.0 - lufs).collect();
        let distances_lu = [Preset::Band, Preset::Equal].map(|preset| {
            let mixed = song
                .gained(&levelling_db)
                .mixed(false, |plan| plan.mix.preset = preset);
            let ours: Vec<_> = mixed
                .stems
                .iter()
                .map(|stem| song.lufs(stem) - song.lufs(&mixed.mix))
                .collect();
            let errors = ours
                .iter()
                .zip(&lufs)
                .map(|(ours, lufs)| ours - (lufs - mix_lufs));
            for (over_lu, track) in errors.clone().zip(&song.tracks) {
                let is_held_back = preset == Preset::Band && PRODUCED.contains(&song.name.as_str());
                let is_lead = track.name.contains("LEAD");
                if is_held_back && !is_lead && over_lu > 6.0 {
                    forward.push((track.name.clone(), over_lu));
                }
            }
            let errors = errors.map(f32::abs);
            errors.sum::<f32>() / lufs.len() as f32
        });
        println!(
            "{}: band {:.2} LU, equal {:.2} LU",
            song.name, distances_lu[0], distances_lu[1]
        );
        totals_lu = [0, 1].map(|preset| totals_lu[preset] + distances_lu[preset]);
    }
    let ratio = totals_lu[0] / totals_lu[1];
    println!("ratio {ratio:.2}; over 6 LU too loud: {forward:.1?}");
    assert!(ratio <= 0.95);
    // The makers of these two left some parts far back, which nothing in their sound or names tells.
    assert!(forward.len() <= 4 && forward.iter().all(|(_, lu)| *lu < 11.0));
}

#[test]
#[ignore = "needs ../shared"]
fn sound_alone_finds_bass_and_drums() {
    for passes in [Passes::Two, Passes::Live(0)] {
        let (mut found, mut false_alarms, mut others) = (0, 0, 0);
        for mut song in RAW.map(Song::load) {
            let roles = song.roles();
            song.tracks.iter_mut().for_each(|track| track.name.clear());
            let statuses = song.stream(&song.scramble(1), passes, |_| {}, |_| {});
            for (role, status) in roles.into_iter().zip(statuses) {
                if let Some(role @ (Role::Bass | Role::Drums)) = role {
                    found += usize::from(status.role == role);
                } else if role != Some(Role::LeadVocal) {
                    others += 1;
                    false_alarms += usize::from(status.role != Role::Other);
                }
                assert!(
                    status.partner.is_none() || status.role == Role::Drums,
                    "{}: {status:?}",
                    song.name
                );
            }
        }
        println!(
            "{passes:?}: found {found} of 12 basses and kits, and mistook {false_alarms} of {others} other tracks"
        );
        assert!(found >= 10 && false_alarms <= 1);
    }
}
