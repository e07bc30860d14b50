//! The output depends on neither the block size nor the instruction set, and never allocates.

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use mixwright::settings::{LoudnessModel, Monitor, Preset};
use mixwright::{Memory, Output, Role};

use crate::rig::{Rig, inputs};
use crate::signals::{Signal, player, voice};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

/// Three banks of every kind of track. The last bank falls silent for long enough to sleep.
fn busy_band() -> Vec<Signal> {
    let track = |number: u64| {
        let source = player(number, 9.0, -40.0 + 3.0 * number as f32);
        match number {
            0 => source.struck(0.3, 0.05),
            1 => source.beside(&player(17, 9.0, -35.0)),
            2 => source.shaped(|time_s| 1.0 + 0.7 * time_s.sin()),
            3 => source.clone().beside(&source.resting(0.0..9.0)),
            5 => voice(170.0, 9.0, -25.0),
            8.. => source.resting(0.0..0.513).resting(2.5..7.777),
            _ => source,
        }
    };
    let mut tracks: Vec<_> = (0..11).map(track).collect();
    tracks[4].channels[0][100_003] = f32::NAN;
    tracks
}

/// With work for the de-esser, the tone and the reverb too.
fn finished(preset: Preset, tracks: Vec<Signal>) -> Rig {
    Rig::new(preset, tracks).with(|mixer| {
        mixer.settings_mut().reverb_amount = Some(0.5);
        let tracks = mixer.track_settings_mut();
        (tracks[7].role, tracks[9].eq.mid_db) = (Some(Role::LeadVocal), Some(6.0));
        tracks[10].reverb_send_db = Some(-6.0);
    })
}

fn bits(rig: &Rig) -> Vec<u32> {
    let signals = rig.stems.iter().chain([&rig.mix]);
    signals
        .flat_map(|signal| signal.channels.concat())
        .map(f32::to_bits)
        .collect()
}

#[test]
fn any_block_sizes_give_the_same_bits() {
    let tracks = busy_band();
    for preset in [Preset::Equal, Preset::Band, Preset::Speech] {
        let whole = bits(&finished(preset, tracks.clone()).played());
        for (seed, longest) in [(1, 8_192), (2, 100), (3, 8)] {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut rig = finished(preset, tracks.clone());
            while rig.play_block(random.usize(0..=longest)) {}
            assert!(
                bits(&rig) == whole,
                "{preset:?} in blocks of up to {longest}"
            );
        }
    }
}

/// A first sample that is too faint to count seats every track at the start, and so elsewhere.
#[test]
fn no_track_is_mixed_otherwise_for_the_lanes_that_it_lies_in() {
    let late = |(number, track): (usize, Signal)| track.resting(0.0..0.6 - 0.047 * number as f32);
    let tracks = Vec::from_iter(busy_band().into_iter().enumerate().map(late));
    let mut seated = tracks.clone();
    seated
        .iter_mut()
        .for_each(|track| track.channels[0][0] = 1e-30);
    for loudness in [
        LoudnessModel::R128,
        LoudnessModel::Iso226,
        LoudnessModel::Hearing,
    ] {
        let [moved, seated] = [&tracks, &seated].map(|tracks| {
            let rig = finished(Preset::Band, tracks.clone());
            rig.with(|mixer| mixer.settings_mut().loudness = loudness)
                .played()
        });
        for (number, (moved, seated)) in moved.stems.into_iter().zip(&seated.stems).enumerate() {
            let error = moved.minus(seated).peak() / seated.peak();
            assert!(error < 1e-3, "track {number} by {loudness:?}: {error}");
        }
    }
}

/// The guards, the limiter and the search for bad samples run only on the chunks that need them.
#[test]
fn surges_limiting_and_changes_of_monitor_give_the_same_bits_in_any_blocks() {
    let mut tracks = busy_band();
    tracks[1] = tracks[1].clone().gained_during(3.333..3.4, 30.0);
    tracks[9] = tracks[9].clone().gained_during(2.001..2.3, 24.0);
    tracks[1].channels[1][200_001..200_700].fill(1e9);
    let changes = [
        (4.0, Monitor::Mix),
        (5.003, Monitor::Compare),
        (6.0, Monitor::Bypass),
        (9.0, Monitor::Mix),
    ];
    let play = |longest: usize| {
        let mut random = fastrand::Rng::with_seed(4);
        let mut rig = Rig::new(Preset::Band, tracks.clone());
        rig.mixer.settings_mut().output_db = 12.0;
        let (mut done, mut deepest_limiting_db) = (0, 0.0f32);
        for (until_s, monitor) in changes {
            rig.mixer.settings_mut().monitor = monitor;
            let end = rig.mix.frames(0.0..until_s).end;
            while done < end {
                let length = random.usize(1..=longest).min(end - done);
                rig.play_block(length);
                done += length;
                deepest_limiting_db = deepest_limiting_db.max(rig.mixer.status().limiter_db);
            }
        }
        assert!(deepest_limiting_db > 3.0);
        bits(&rig)
    };
    let in_long_blocks = play(4_096);
    for longest in [300, 7] {
        assert!(play(longest) == in_long_blocks, "blocks of up to {longest}");
    }
}

#[test]
fn the_portable_code_agrees_with_the_vector_code() {
    let vector = finished(Preset::Band, busy_band()).played();
    let portable = finished(Preset::Band, busy_band())
        .with(|mixer| mixer.use_portable_code())
        .played();
    assert!(vector.mix.peak() > 0.1);
    assert!(portable.mix.shaped(|_| -1.0).plus(&vector.mix).peak() < 1e-4);
}

#[test]
fn silent_inputs_do_not_change_the_mix_of_the_others() {
    let few = finished(Preset::Band, busy_band()).played();
    let silence = player(0, 9.0, -20.0).resting(0.0..9.0);
    let many = finished(Preset::Band, [busy_band(), vec![silence; 21]].concat()).played();
    assert!(few.mix == many.mix);
}

#[test]
fn nothing_allocates_after_construction() {
    let mut rig = finished(Preset::Band, busy_band());
    rig.mixer.add_reverb_to_direct_outs();
    let inputs = inputs(&rig.tracks, 0..rig.mix.len());
    let mut memory = Memory::new(inputs.len());
    let [left, right] = &mut rig.mix.channels[..] else {
        unreachable!()
    };
    let [direct_left, direct_right] = &mut rig.stems[0].channels[..] else {
        unreachable!()
    };
    let mixer = &mut rig.mixer;
    assert_no_alloc(|| {
        mixer.rewind();
        mixer.remember(&mut memory);
        mixer.forget();
        mixer.settings_mut().max_total_gain_db = Some(10.0);
        mixer.settings_mut().loudness = LoudnessModel::Iso226;
        mixer.settings_mut().unmask_amount = 1.0;
        mixer.process(
            &inputs,
            Output::new(left, right),
            &mut [Output::new(direct_left, direct_right)],
        );
        mixer.rewind();
        mixer.recall(&memory);
        mixer.settings_mut().monitor = Monitor::Compare;
        mixer.process(&inputs, Output::new(left, right), &mut []);
        mixer.settings_mut().preset = Preset::Speech;
        mixer.process(&inputs, Output::new(left, right), &mut []);
        std::hint::black_box((mixer.status(), mixer.track_statuses().last()));
    });
    assert_eq!(violation_count(), 0);
    assert_no_alloc(|| drop(std::hint::black_box(Box::new(0))));
    assert!(violation_count() > 0, "the allocator is watching");
}
