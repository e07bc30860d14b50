//! Compare, bypass and feedback-safe.

use mixwright::settings::{LoudnessModel, Monitor, Preset};
use mixwright::units::db_to_gain;
use mixwright::{Channels, Input, Mixer, Output};

use crate::rig::{Rig, assert_near};
use crate::signals::{RATE_HZ, Signal, player};

fn badly_levelled(seconds: f32) -> [Signal; 2] {
    [(0, -12.0), (3, -40.0)].map(|(number, lufs)| {
        player(number, seconds, lufs).beside(&player(number + 8, seconds, lufs))
    })
}

#[test]
fn compare_gives_the_plain_balance_at_the_loudness_of_the_mix() {
    let mut rig = Rig::new(Preset::Band, badly_levelled(12.0));
    rig.play_until(8.0);
    rig.mixer.settings_mut().monitor = Monitor::Compare;
    let rig = rig.played();
    assert_near(rig.mix.lufs(8.0..10.0), rig.mix.lufs(6.0..8.0), 0.5);
    assert_near(rig.gain_db(0, 9.0..12.0), rig.gain_db(1, 9.0..12.0), 0.05);
}

#[test]
fn bypass_gives_the_plain_sum_with_nothing_muted_or_limited() {
    let tracks = badly_levelled(2.0).map(|track| track.gained(10.0));
    let rig = Rig::new(Preset::Band, tracks.clone()).with(|mixer| {
        mixer.settings_mut().monitor = Monitor::Bypass;
        mixer.track_settings_mut()[0].mute = true;
    });
    let rig = rig.played();
    assert!(rig.mix.peak() > 1.0 && rig.mix == tracks[0].clone().plus(&tracks[1]));
}

/// Plays in a room that returns the left loudspeaker to every microphone, and gives the highest peak
/// from `from_s` on. The players stop at 12 s.
fn peak_in_room(setup: impl FnOnce(&mut Mixer), return_db: f32, from_s: usize) -> f32 {
    const ROOM_FRAMES: usize = 480;
    let players = [
        player(0, 20.0, -45.0).resting(12.0..20.0),
        player(2, 20.0, -20.0)
            .gained_during(4.0..20.0, -9.0)
            .resting(12.0..20.0),
        player(4, 20.0, -50.0).resting(0.0..6.0).resting(12.0..20.0),
    ];
    let mut mixer = Mixer::new(RATE_HZ, &[Channels::Mono; 3]).unwrap();
    mixer.track_settings_mut()[2].offset_db = 12.0;
    setup(&mut mixer);
    let (mut left, mut right, mut peak) = ([0.0; ROOM_FRAMES], [0.0; ROOM_FRAMES], 0.0f32);
    for start in (0..players[0].len()).step_by(ROOM_FRAMES) {
        let heard = players.each_ref().map(|player| {
            let direct = player.channels[0][start..].iter();
            direct
                .zip(left)
                .map(|(direct, room)| direct + room * db_to_gain(return_db))
                .collect::<Vec<_>>()
        });
        let inputs = heard.each_ref().map(|samples| Input::mono(samples));
        mixer.process(&inputs, Output::new(&mut left, &mut right), &mut []);
        if start >= from_s * RATE_HZ as usize {
            peak = left
                .iter()
                .fold(peak, |peak, sample| peak.max(sample.abs()));
        }
    }
    peak
}

#[test]
fn a_room_that_is_stable_at_the_bound_stays_stable() {
    assert!(
        peak_in_room(|_| {}, 11.5, 0) > 0.8,
        "the room howls without the bound"
    );
    for model in [
        LoudnessModel::R128,
        LoudnessModel::Iso226,
        LoudnessModel::Hearing,
    ] {
        let bounded = |mixer: &mut Mixer| {
            mixer.settings_mut().loudness = model;
            mixer.settings_mut().max_total_gain_db = Some(-12.0);
        };
        assert!(peak_in_room(bounded, 11.5, 0) < 0.3, "{model:?}");
        assert!(peak_in_room(bounded, 11.5, 19) < 1e-5, "{model:?}");
    }
}
