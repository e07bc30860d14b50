use std::f32::consts::TAU;

use super::*;
use crate::dsp::frame::PAIRS;
use crate::dsp::k_weighting::PowerMeter;
use crate::dsp::lanes::Lanes;
use crate::loudness::hearing::{Integrator, Listening, Model, Resolution, Source, sones_to_phons};
use crate::saved::Stored;
use crate::units::db_to_gain;

const RATE_HZ: f32 = 48_000.0;

/// Plays mono tracks to the live form, as the mixer does. The first is the lead.
struct Rig {
    hearing: LiveHearing,
    meter: PowerMeter,
    settings: LiveSettings,
    hop_frames: usize,
    piece_frames: usize,
}

impl Rig {
    fn new(rate_hz: f32, track_count: usize) -> Self {
        Self {
            hearing: LiveHearing::new(rate_hz, track_count),
            meter: PowerMeter::new(rate_hz),
            settings: LiveSettings {
                unmask_amount: 1.0,
                ..LiveSettings::default()
            },
            hop_frames: (rate_hz * HOP_S).round() as usize,
            piece_frames: usize::MAX,
        }
    }

    /// How every track is heard after each hop.
    fn play(&mut self, tracks: &[Vec<f32>]) -> Vec<Vec<Heard>> {
        let frame = |at: usize| {
            let sample = |lane| {
                tracks
                    .get(lane % PAIRS)
                    .map_or(0.0, |track: &Vec<f32>| track[at])
            };
            Lanes(std::array::from_fn(sample))
        };
        let frames: Vec<Frame> = (0..tracks[0].len()).map(frame).collect();
        frames
            .chunks_exact(self.hop_frames)
            .map(|hop| self.play_hop(hop, tracks.len()))
            .collect()
    }

    fn play_hop(&mut self, hop: &[Frame], track_count: usize) -> Vec<Heard> {
        let mut done = 0;
        for piece in hop.chunks(self.piece_frames) {
            done += piece.len();
            self.hearing.feed(0, piece);
            self.hearing.work(done as f32 / hop.len() as f32);
        }
        dispatch!(Instructions::best(), simd => _ = self.meter.add(simd, hop));
        let powers = self.meter.take(hop.len());
        self.hearing.end_hop(&self.settings, |track| MixedSource {
            slot: track,
            gains: [1.0; 2],
            power: powers[track].total(),
            is_playing: powers[track].total() > 1e-9,
            is_lead: track == 0,
        });
        (0..track_count)
            .map(|track| self.hearing.heard(track))
            .collect()
    }
}

/// Tones at random phases, which share a sound pressure level.
fn tones(
    frequencies_hz: impl Iterator<Item = u32> + Clone,
    spl_db: f32,
    seconds: usize,
    rate_hz: f32,
) -> Vec<f32> {
    let amplitude = db_to_gain(spl_db - 100.0) / (frequencies_hz.clone().count() as f32).sqrt();
    let mut random = fastrand::Rng::with_seed(7);
    let mut second = vec![0.0; rate_hz as usize];
    for hz in frequencies_hz {
        let phase = random.f64();
        for (frame, sample) in second.iter_mut().enumerate() {
            let turns = (phase + frame as f64 * f64::from(hz) / f64::from(rate_hz)).fract();
            *sample += amplitude * (TAU * turns as f32).sin();
        }
    }
    second.repeat(seconds)
}

fn voice(seconds: usize) -> Vec<f32> {
    tones((440..2_000).step_by(220), 70.0, seconds, RATE_HZ)
}

fn guitar(seconds: usize) -> Vec<f32> {
    tones((300..2_500).step_by(71), 74.0, seconds, RATE_HZ)
}

fn shaker(seconds: usize) -> Vec<f32> {
    tones((5_000..12_000).step_by(331), 60.0, seconds, RATE_HZ)
}

/// The long-term loudness at the end, by the model for recordings.
fn sones(signal: &[f32], masker: &[f32], power_gain: f32) -> f32 {
    let model = Model::new(Resolution::Fine, &Listening::default(), RATE_HZ).unwrap();
    let [signal, masker] =
        [signal, masker].map(|samples| model.spectra_of(&samples[..samples.len().min(48_000)]));
    let signal = Source {
        power_gain,
        ..Source::new(&signal)
    };
    let mut integrator = Integrator::new(model.step_s());
    let frames = model.loudness(0..900, &[signal], &[Source::new(&masker)]);
    frames
        .iter()
        .fold(0.0, |_, sones| integrator.add(2.0 * sones).long_term)
}

#[test]
fn the_meter_agrees_with_the_full_model_and_names_the_masker() {
    let tracks = [voice(3), shaker(3), guitar(3), vec![0.0; 144_000]];
    let mut rig = Rig::new(RATE_HZ, 4);
    rig.settings.unmask_amount = 0.0;
    let heard = rig.play(&tracks).pop().unwrap();
    let wanted = sones(&tracks[0], &tracks[2], 1.0) / sones(&tracks[0], &[], 1.0);
    let got = heard[0].audibility.unwrap();
    assert!((got - wanted).abs() < 0.08, "{got} for {wanted}");
    assert_eq!((heard[0].masked_by, heard[2].masked_by), (Some(2), Some(0)));
    assert_eq!((heard[3].audibility, heard[3].masked_by), (None, None));
    assert!(heard.iter().all(|track| track.cut_db == 0.0));
}

#[test]
fn corrected_tracks_are_equally_loud_whatever_their_input_level() {
    let bass = tones((55..300).step_by(55), 90.0, 6, RATE_HZ);
    let tracks = [voice(6), guitar(6), shaker(6), bass];
    let heard = Rig::new(RATE_HZ, 4).play(&tracks).pop().unwrap();
    let phons = tracks.iter().zip(heard).map(|(track, heard)| {
        let mut meter = ebur128::EbuR128::new(2, RATE_HZ as u32, ebur128::Mode::I).unwrap();
        meter.add_frames_planar_f32(&[track, track]).unwrap();
        let gain_db = -24.0 - meter.loudness_global().unwrap() as f32 - heard.correction_db;
        sones_to_phons(sones(track, &[], db_to_gain(gain_db).powi(2)))
    });
    let phons: Vec<_> = phons.collect();
    assert!(
        phons.iter().all(|it| (it - phons[0]).abs() < 1.5),
        "{phons:?}"
    );
}

#[test]
fn only_the_masker_gives_way_and_it_stays_down_between_phrases() {
    let mut lead = voice(20);
    lead[4 * 48_000..6 * 48_000].fill(0.0);
    lead[8 * 48_000..].fill(0.0);
    let tracks = [lead, guitar(20), shaker(20)];
    let heard = Rig::new(RATE_HZ, 3).play(&tracks);
    let cut_db = |hop: usize| heard[hop][1].cut_db;
    assert!(cut_db(390) > 3.0, "{}", cut_db(390));
    assert!((390..800).all(|hop| (cut_db(hop) - cut_db(390)).abs() < 0.5));
    assert!((800..1_999).all(|hop| cut_db(hop) - cut_db(hop + 1) < 0.05));
    assert!(cut_db(1_999) < 0.2);
    assert!(
        heard
            .iter()
            .all(|hop| hop[0].cut_db == 0.0 && hop[2].cut_db == 0.0)
    );
    let kept = sones(&tracks[1], &tracks[0], db_to_gain(-cut_db(390)).powi(2))
        / sones(&tracks[1], &tracks[0], 1.0);
    assert!(
        kept > 0.45,
        "the guitar keeps {kept} of its partial loudness"
    );
}

#[test]
fn the_size_of_the_pieces_changes_nothing() {
    for rate_hz in [8_000.0, 44_100.0, 88_200.0, 150_001.0] {
        let mut tracks = [300, 350].map(|hz| tones((hz..2_000).step_by(400), 70.0, 1, rate_hz));
        for track in &mut tracks {
            track[(0.3 * rate_hz) as usize..(0.5 * rate_hz) as usize].fill(0.0);
        }
        let play = |piece_frames| {
            Rig {
                piece_frames,
                ..Rig::new(rate_hz, 2)
            }
            .play(&tracks)
        };
        let whole = play(usize::MAX);
        assert!(whole[99][1].cut_db > 0.0);
        assert!(whole == play(1) && whole == play(67), "at {rate_hz} Hz");
    }
}

#[test]
fn what_is_learned_is_the_same_at_any_rate_and_can_be_recalled() {
    let learn = |rate_hz| {
        let mut rig = Rig::new(rate_hz, 1);
        rig.play(&[tones((100..3_000).step_by(700), 70.0, 2, rate_hz)]);
        rig.hearing
    };
    let usual = learn(RATE_HZ);
    let correction_db = usual.heard(0).correction_db;
    for rate_hz in [8_000.0, 44_100.0, 96_000.0, 384_000.0] {
        let other_db = learn(rate_hz).heard(0).correction_db;
        assert!(
            (other_db - correction_db).abs() < 0.2,
            "{other_db} for {correction_db} at {rate_hz} Hz"
        );
    }
    let stored = serde_json::to_string(&usual.remember(0).save()).unwrap();
    let mut recalled = LiveHearing::new(96_000.0, 1);
    recalled.recall(0, Stored::restore(&serde_json::from_str(&stored).unwrap()));
    assert_eq!(recalled.heard(0).correction_db, correction_db);
}
