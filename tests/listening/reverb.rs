//! The reverb's tail, and who is sent to it.

use mixwright::Role;
use mixwright::settings::{Preset, Stages};
use mixwright::units::{db_to_gain, gain_to_db, power_to_db};
use realfft::RealFftPlanner;

use crate::rig::{Rig, assert_near};
use crate::signals::{RATE_HZ, Signal, noise, player};

const DECAYS_S: [f32; 3] = [0.5, 1.4, 4.0];
const IMPULSE: f32 = 0.01;

/// A track that is only sent to the reverb, at its own level.
fn sent(track: Signal, decay_s: f32) -> Rig {
    Rig::new(Preset::Equal, [track]).with(|mixer| {
        let mix = mixer.settings_mut();
        (mix.stages, mix.auto_master, mix.reverb_decay_s) = (Stages::all(false), false, decay_s);
        mix.stages.reverb = true;
        mixer.track_settings_mut()[0].reverb_send_db = Some(0.0);
    })
}

fn impulse(rate_hz: f32, seconds: f32) -> Signal {
    Signal::of_time(rate_hz, seconds, |time_s| {
        IMPULSE * f32::from(time_s == 0.0)
    })
}

fn tail(rate_hz: f32, decay_s: f32) -> Signal {
    sent(impulse(rate_hz, 1.5 * decay_s), decay_s)
        .played()
        .reverb()
}

fn octave(centre_hz: f32) -> std::ops::Range<f32> {
    0.707 * centre_hz..1.414 * centre_hz
}

/// T30 of ISO 3382: from 5 to 35 dB down on the energy that is still to come.
fn decay_time_s(tail: &Signal) -> f32 {
    let mut left: f64 = tail.channels[0].iter().map(|x| f64::from(x * x)).sum();
    let whole = left;
    let within = tail.channels[0].iter().filter(|x| {
        left -= f64::from(*x * *x);
        (10f64.powf(-3.5)..10f64.powf(-0.5)).contains(&(left / whole))
    });
    2.0 * within.count() as f32 / tail.rate_hz
}

#[test]
fn the_decay_time_is_the_one_that_is_set() {
    for (rate_hz, decay_s) in [22_050.0, 48_000.0, 96_000.0]
        .into_iter()
        .flat_map(|hz| DECAYS_S.map(|s| (hz, s)))
    {
        let tail = tail(rate_hz, decay_s);
        let around = |centre_hz: f32| {
            tail.clone()
                .coloured(|hz| -24.0 * (hz / centre_hz).log2().powi(2))
        };
        let times_s = [around(500.0), around(2_000.0), tail.clone()].map(|it| decay_time_s(&it));
        println!("{decay_s} s at {rate_hz} Hz: {times_s:.2?}");
        for time_s in times_s {
            assert_near(time_s / decay_s, 1.0, 0.15);
        }
    }
}

/// The least echo density (Abel and Huang, 2006) in any 20 ms: the share of samples that lie over a
/// standard deviation out, against that share in Gaussian noise.
fn least_density(samples: &[f32]) -> f32 {
    let density = |window: &[f32]| {
        let deviation = (window.iter().map(|x| x * x).sum::<f32>() / window.len() as f32).sqrt();
        window.iter().filter(|x| x.abs() > deviation).count() as f32 / window.len() as f32 / 0.3173
    };
    samples
        .chunks_exact(960)
        .map(density)
        .fold(f32::MAX, f32::min)
}

/// The standard deviation of the spectrum in decibels from 300 Hz to 4 kHz, and its highest peak,
/// both against the mean of the 100 Hz around. Noise gives 5.6 dB, and about 9 dB.
fn ringing_db(samples: &[f32]) -> [f32; 2] {
    let fft = RealFftPlanner::new().plan_fft_forward(samples.len());
    let mut bins = fft.make_output_vec();
    fft.process(&mut samples.to_vec(), &mut bins).unwrap();
    let bin = |hz: f32| (hz * samples.len() as f32 / RATE_HZ) as usize;
    let levels_db = Vec::from_iter(
        bins[bin(300.0)..bin(4_000.0)]
            .chunks_exact(bin(100.0))
            .flat_map(|near| {
                let mean = near.iter().map(|bin| bin.norm_sqr()).sum::<f32>() / near.len() as f32;
                near.iter()
                    .map(move |bin| power_to_db(bin.norm_sqr() / mean))
            }),
    );
    let mean = |of: &dyn Fn(f32) -> f32| {
        levels_db.iter().map(|db| of(*db)).sum::<f32>() / levels_db.len() as f32
    };
    let deviation_db = (mean(&|db| db * db) - mean(&|db| db).powi(2)).sqrt();
    [deviation_db, levels_db.iter().copied().fold(0.0, f32::max)]
}

#[test]
fn the_tail_is_as_dense_and_as_even_as_noise() {
    let mut random = fastrand::Rng::with_seed(1);
    for decay_s in DECAYS_S {
        let tail = tail(RATE_HZ, decay_s);
        let mut noise = tail.clone();
        noise.channels[0].fill_with(|| (0..12).map(|_| random.f32() - 0.5).sum());
        let noise = noise.shaped(|time_s| db_to_gain(-60.0 * time_s / decay_s));
        // Ringing shows most in what is left once the tail has fallen by 30 dB.
        for from_s in [0.1, 0.5 * decay_s] {
            let [ours, noise] = [&tail, &noise].map(|it| {
                let samples = &it.part(from_s..1.25 * decay_s).channels[0];
                (least_density(samples), ringing_db(samples))
            });
            println!("{decay_s} s, from {from_s} s: {ours:.2?}, and noise {noise:.2?}");
            assert!(ours.0 > noise.0 - 0.1);
            // A known limit: in the longest tail, single modes start to stand apart.
            let most_db = if decay_s < 4.0 {
                [0.5, 2.0]
            } else {
                [1.0, 6.0]
            };
            assert!(ours.1[0] < noise.1[0] + most_db[0] && ours.1[1] < noise.1[1] + most_db[1]);
        }
    }
}

#[test]
fn the_sides_are_uncorrelated_and_every_octave_survives_mono() {
    for decay_s in DECAYS_S {
        let tail = tail(RATE_HZ, decay_s);
        let [left, right] = [&tail.channels[0], &tail.channels[1]];
        let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let lags = (0..48).flat_map(|lag| [dot(&left[lag..], right), dot(left, &right[lag..])]);
        let correlation = lags.fold(0.0, |most, sum| sum.abs().max(most))
            / dot(left, left).midpoint(dot(right, right));
        let mut mono = tail.clone();
        mono.channels.swap(0, 1);
        let mono = mono.plus(&tail).shaped(|_| 0.5);
        let losses_db = [250.0, 500.0, 1e3, 2e3, 4e3, 8e3]
            .map(|hz| tail.band_db(octave(hz)) - mono.band_db(octave(hz)));
        println!("{decay_s} s: correlation {correlation:.3}, lost in mono {losses_db:.1?}");
        assert!(correlation < 0.1);
        for loss_db in losses_db {
            assert_near(loss_db, 3.0, 1.2);
        }
        assert_near(power_to_db(dot(left, left) / dot(right, right)), 0.0, 0.5);
    }
}

#[test]
fn the_tail_starts_late_is_clean_in_the_lows_and_ends_in_silence() {
    let tail = sent(impulse(RATE_HZ, 4.0), 0.5).played().reverb();
    assert!(tail.part(0.0..0.02).peak() < 1e-6 * tail.peak());
    assert!(tail.band_db(40.0..80.0) < tail.band_db(1_000.0..1_040.0) - 15.0);
    assert_eq!(tail.part(3.0..4.0).peak(), 0.0);
}

#[test]
fn feedback_safe_counts_the_reverb_and_every_boost() {
    for (rate_hz, decay_s, boost_db) in [
        (48e3, 0.5, 0.0),
        (48e3, 1.4, 0.0),
        (44.1e3, 4.0, 0.0),
        (96e3, 2.5, 0.0),
        (48e3, 1.4, 12.0),
    ] {
        // An input is closed until it has had signal.
        let faint = Signal::of_time(rate_hz, 0.1 + 2.0 * decay_s, |time_s| {
            1e-9 * f32::from(time_s == 0.0)
        });
        let track = impulse(rate_hz, 0.1 + 2.0 * decay_s)
            .delayed(rate_hz as usize / 10)
            .plus(&faint);
        let rig = sent(track, decay_s).with(|mixer| {
            mixer.settings_mut().max_total_gain_db = Some(-6.0);
            mixer.track_settings_mut()[0].eq.mid_db = Some(boost_db);
        });
        for mut side in rig.played().mix.channels {
            let fft = RealFftPlanner::new().plan_fft_forward(side.len());
            let mut bins = fft.make_output_vec();
            fft.process(&mut side, &mut bins).unwrap();
            let peak_db =
                gain_to_db(bins.iter().map(|bin| bin.norm()).fold(0.0, f32::max) / IMPULSE);
            println!("{decay_s} s at {rate_hz} Hz: {peak_db:.1} dB");
            assert!((-18.0..-6.0).contains(&peak_db));
        }
    }
}

const ROLES: [Role; 3] = [Role::LeadVocal, Role::Guitar, Role::Bass];

fn voice() -> Signal {
    player(2, 16.0, -25.0).shaped(|time_s| f32::from(time_s % 1.0 < 0.7))
}

fn band(voice: Signal) -> Rig {
    let tracks = [
        voice,
        player(1, 16.0, -20.0).struck(0.25, 0.3),
        noise(45.0..200.0, 16.0, 5).struck(0.5, 0.5).at(-20.0),
    ];
    Rig::new(Preset::Band, tracks)
        .cast(&ROLES)
        .with(|mixer| mixer.settings_mut().reverb_amount = Some(0.5))
}

#[test]
fn there_is_none_until_it_is_asked_for_and_then_the_direct_outs_stay_dry() {
    let dry = band(voice())
        .with(|mixer| mixer.settings_mut().reverb_amount = None)
        .played();
    assert!(dry.reverb().peak() < 1e-6);
    let wet = band(voice()).played();
    assert_near(
        wet.reverb().lufs(6.0..16.0) - wet.mix.lufs(6.0..16.0),
        -15.5,
        1.5,
    );
    assert!(wet.stems == dry.stems);
    assert!(
        wet.status(0).reverb_send_db > wet.status(1).reverb_send_db
            && wet.status(2).reverb_send_db.is_none()
    );
}

#[test]
fn direct_outs_can_carry_their_own_and_then_sum_to_the_mix() {
    let shared = band(voice().resting(12.0..16.0)).played();
    let apart = band(voice().resting(12.0..16.0))
        .with(|mixer| mixer.add_reverb_to_direct_outs())
        .played();
    assert!(apart.mix == shared.mix && apart.reverb().peak() < 1e-6);
    assert!(apart.stems[0].part(12.1..12.5).peak() > 1e-3 && apart.stems[2] == shared.stems[2]);
}

#[test]
fn a_track_that_is_wet_already_gets_less() {
    let send_db = |voice| band(voice).played().status(0).reverb_send_db.unwrap();
    let wet =
        sent(voice(), 2.0).with(|mixer| mixer.track_settings_mut()[0].reverb_send_db = Some(-8.0));
    let mut wet = wet.played().mix;
    wet.channels.truncate(1);
    assert!(send_db(wet) < send_db(voice()) - 4.0);
}

#[test]
fn the_switch_and_the_master_fader_take_the_tail_with_them() {
    let changes: [fn(&mut mixwright::MixSettings); 2] =
        [|mix| mix.stages.reverb = false, |mix| mix.output_db = -60.0];
    for change in changes {
        let mut rig = sent(player(1, 3.0, -20.0), 4.0);
        rig.play_until(2.0);
        change(rig.mixer.settings_mut());
        let reverb = rig.played().reverb();
        assert!(reverb.part(2.4..3.0).peak() < 0.002 * reverb.part(1.0..2.0).peak());
    }
}
