//! Every real song, and harder trials made from them, must come out with no gross fault but the
//! [`known`] ones.

mod known;
mod score;

use std::f32::consts::TAU;

use mixwright::Role;
use rayon::prelude::*;

use crate::cases::white;
use crate::song::{PRODUCED, RAW, Song, Track, WHOLE, songs_in, sum};
use score::{Fault, Kind, Trial, Way};

const LEVELLED_LUFS: f32 = -26.0;

/// How long a player waits before an entry that was made late.
const WAIT_S: usize = 10;

fn raw_songs() -> Vec<String> {
    Vec::from_iter(RAW.iter().chain(&WHOLE).map(|folder| folder.to_string()))
}

fn all_songs() -> Vec<String> {
    let others = PRODUCED
        .iter()
        .chain(&["kit/tracks"])
        .map(|folder| folder.to_string());
    [
        raw_songs(),
        songs_in("balanced"),
        songs_in("ensembles"),
        others.collect(),
    ]
    .concat()
}

/// Live from cold, an entry may be up to 10 dB loud, and rests may be raised for under 3 s in all.
fn unforgiven(faults: Vec<Fault>, way: Way) -> Vec<Fault> {
    let lifts = faults.iter().filter(|fault| fault.kind == Kind::Lift);
    let lifted_s: f32 = lifts
        .map(|fault| fault.seconds.end - fault.seconds.start)
        .sum();
    let is_forgiven = |fault: &Fault| match fault.kind {
        Kind::Blast => fault.off_db <= 10.0,
        Kind::Lift => lifted_s < 3.0,
        Kind::Lost | Kind::Hole => false,
    };
    Vec::from_iter(
        faults
            .into_iter()
            .filter(|fault| way != Way::Cold || !is_forgiven(fault)),
    )
}

/// Mixes each song in each of the `ways`, as `spoil` leaves it and with each set of gains it returns.
fn hold(songs: Vec<String>, ways: &[Way], spoil: impl Fn(&mut Song) -> Vec<Vec<f32>> + Sync) {
    let lines = |folder: &String| {
        let mut song = Song::load(folder);
        let gains_db = spoil(&mut song);
        let name = song.name.clone();
        let (trial, mut lines) = (Trial::new(song), Vec::new());
        for (set, gains_db) in gains_db.iter().enumerate() {
            for &way in ways {
                let faults = unforgiven(trial.faults(gains_db, way), way);
                lines.extend(
                    faults
                        .iter()
                        .filter(|fault| !known::is_known(&name, way, fault))
                        .map(|fault| format!("{name} {set} {way:?}: {fault}")),
                );
            }
        }
        lines
    };
    let lines: Vec<String> = songs.par_iter().flat_map_iter(lines).collect();
    assert!(
        lines.is_empty(),
        "{} faults:\n{}",
        lines.len(),
        lines.join("\n")
    );
}

/// The gains that bring every track to one loudness, and then scramble them by up to `range_db`.
fn levelling(song: &Song, range_db: f32, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    let gain_db = |track: &Track| {
        let lufs = song.lufs(&track.channels).max(-70.0);
        LEVELLED_LUFS - lufs + range_db * (2.0 * random.f32() - 1.0)
    };
    song.tracks.iter().map(gain_db).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn no_song_has_a_fault_as_stored_or_levelled() {
    hold(all_songs(), &[Way::TwoPasses, Way::Cold], |song| {
        vec![vec![0.0; song.tracks.len()], levelling(song, 0.0, 0)]
    });
}

#[test]
#[ignore = "needs ../shared"]
fn no_song_has_a_fault_after_a_sound_check() {
    hold(all_songs(), &[Way::Checked], |song| {
        vec![levelling(song, 0.0, 0)]
    });
}

#[test]
#[ignore = "needs ../shared"]
fn scrambled_gains_make_no_fault() {
    let songs = [raw_songs(), songs_in("balanced"), songs_in("ensembles")].concat();
    hold(songs, &[Way::TwoPasses, Way::Cold], |song| {
        Vec::from_iter((0..2).map(|seed| levelling(song, 15.0, seed)))
    });
}

#[test]
#[ignore = "needs ../shared"]
fn another_starting_point_makes_no_fault() {
    for share in [0.2, 0.45] {
        hold(raw_songs(), &[Way::TwoPasses, Way::Cold], |song| {
            song.name += " from the middle";
            let start = (share * song.frames() as f32) as usize;
            let sides = song.tracks.iter_mut().flat_map(|track| &mut track.channels);
            sides.for_each(|side| drop(side.drain(..start)));
            vec![levelling(song, 0.0, 0)]
        });
    }
}

/// Cuts a song down to its first minute and to the tracks that play in that, and levels them.
fn open_with_all_playing(song: &mut Song) {
    let mut opening = song.gained(&levelling(song, 0.0, 0));
    let sides = opening
        .tracks
        .iter_mut()
        .flat_map(|track| &mut track.channels);
    sides.for_each(|side| side.truncate(60 * song.rate_hz as usize));
    (opening.tracks).retain(|track| song.lufs(&track.channels) > LEVELLED_LUFS - 15.0);
    *song = opening;
}

/// Has the singers and the last guitar come in late, after `idle` sound that is `under_lu` under
/// their playing. It is made from the rest of the band's sum.
fn enter_late(
    song: &mut Song,
    under_lu: f32,
    idle: impl Fn(&Song, &[f32]) -> Vec<f32>,
) -> Vec<Vec<f32>> {
    open_with_all_playing(song);
    song.name += " with late entries";
    let (roles, wait) = (song.roles(), WAIT_S * song.rate_hz as usize);
    let guitar = roles.iter().rposition(|role| *role == Some(Role::Guitar));
    let is_late = |index: usize| Some(index) == guitar || roles[index] == Some(Role::LeadVocal);
    for (index, track) in song.tracks.iter_mut().enumerate() {
        for side in &mut track.channels {
            let opening = Vec::from_iter(
                side[..wait]
                    .iter()
                    .map(|sample| f32::from(!is_late(index)) * sample),
            );
            side.splice(..0, opening);
        }
    }
    let band = (0..roles.len()).filter(|index| !is_late(*index));
    let band = sum(band.map(|index| &song.tracks[index].channels[..]));
    let idle = song.at(LEVELLED_LUFS - under_lu, &idle(song, &band[0]));
    for index in (0..roles.len()).filter(|index| is_late(*index)) {
        let samples = song.tracks[index].channels[0].iter_mut();
        samples
            .zip(&idle)
            .for_each(|(sample, idle)| *sample += idle);
    }
    vec![vec![0.0; roles.len()], levelling(song, 10.0, 2)]
}

/// One pole, which leaves what lies under `hz`.
fn low_passed(song: &Song, samples: &[f32], hz: f32) -> Vec<f32> {
    let share = 1.0 - (-TAU * hz / song.rate_hz as f32).exp();
    let step = |low: &mut f32, sample: &f32| {
        *low += (sample - *low) * share;
        Some(*low)
    };
    samples.iter().scan(0.0, step).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn an_idle_amplifier_before_an_entry_makes_no_fault() {
    hold(raw_songs(), &[Way::TwoPasses, Way::Cold], |song| {
        enter_late(song, 27.0, |song, band| {
            let cycle = song.rate_hz as usize / 50;
            let hiss = low_passed(song, &white(band.len(), 3), 1_500.0)
                .into_iter()
                .enumerate();
            let hum =
                |frame: usize| 0.1 * (TAU * (frame % cycle) as f32 / cycle as f32).sin().powi(5);
            hiss.map(|(frame, sample)| sample + hum(frame)).collect()
        })
    });
}

#[test]
#[ignore = "needs ../shared"]
fn spill_from_headphones_or_the_room_before_an_entry_makes_no_fault() {
    hold(raw_songs(), &[Way::TwoPasses, Way::Cold], |song| {
        enter_late(song, 28.0, |song, band| {
            let lows = low_passed(song, band, 2_000.0);
            band.iter()
                .zip(lows)
                .map(|(sample, low)| sample - low)
                .collect()
        })
    });
    hold(raw_songs(), &[Way::TwoPasses, Way::Cold], |song| {
        song.name += " with room spill";
        enter_late(song, 26.0, |song, band| song.in_room(band, 0.4, 1))
    });
}

#[test]
#[ignore = "needs ../shared"]
fn a_count_in_makes_no_fault() {
    hold(raw_songs(), &[Way::TwoPasses, Way::Cold], |song| {
        open_with_all_playing(song);
        // Two bars of sticks, which every microphone hears.
        let beat = song.rate_hz as usize / 2;
        let decay = |frame: usize| (-60.0 * (frame % beat) as f32 / beat as f32).exp();
        let sticks = white(8 * beat, 4).into_iter().enumerate();
        let sticks = Vec::from_iter(sticks.map(|(frame, sample)| sample * decay(frame)));
        let heard = [
            song.at(LEVELLED_LUFS - 27.0, &sticks),
            song.at(LEVELLED_LUFS - 10.0, &sticks),
        ];
        for (role, track) in song.roles().into_iter().zip(&mut song.tracks) {
            let is_near = matches!(role, Some(Role::Drums | Role::Overheads));
            for side in &mut track.channels {
                side.splice(..0, heard[usize::from(is_near)].iter().copied());
            }
        }
        vec![vec![0.0; song.tracks.len()], levelling(song, 10.0, 3)]
    });
}
