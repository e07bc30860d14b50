//! Real songs. Run with `--nocapture` for the figures.

use std::ops::Range;

use mixwright::hearing::{Loudness, Resolution, sones_to_phons};
use mixwright::settings::{LoudnessModel, Preset};
use mixwright::{Channels, Input, Mixer, Output, TrackStatus};

use super::studio::{Session, spread};
use crate::SILENTLY;
use crate::hearing::{Averaging, Balancing, Curve, HeardTrack, Hearing, MixLevel};
use crate::input::{Recording, Track};

const RATE_HZ: u32 = 44_100;
const SONGS: [&str; 6] = [
    "80srock", "beatles", "country1", "reggae", "rock", "shadows",
];

fn excerpt(song: &str, seconds: Range<usize>) -> Session {
    let folder = format!(
        "{}/../../shared/audio/songs/{song}",
        env!("CARGO_MANIFEST_DIR")
    );
    let whole = Recording::find(&[folder]).unwrap();
    let cut = |samples: &[f32]| {
        samples
            .iter()
            .copied()
            .take(seconds.end * RATE_HZ as usize)
            .skip(seconds.start * RATE_HZ as usize)
            .collect()
    };
    let tracks: Vec<_> = whole
        .tracks
        .iter()
        .map(|track| (track.name(), cut(&track.read_all(RATE_HZ).unwrap()[0])))
        .collect();
    Session::new(RATE_HZ, &tracks)
}

fn balance(hearing: &Hearing, mut parts: Vec<HeardTrack>) -> Vec<HeardTrack> {
    let balancing = Balancing {
        level: MixLevel::Loudness(-14.0),
        ..Balancing::default()
    };
    let warnings = hearing.balance(&mut parts, &balancing, SILENTLY).unwrap();
    assert!(!warnings.concat().contains("converge"), "{warnings:?}");
    parts
}

fn equal_parts(session: &Session, hearing: &Hearing) -> Vec<HeardTrack> {
    balance(
        hearing,
        vec![HeardTrack::default(); session.recording.tracks.len()],
    )
}

#[test]
#[ignore = "needs ../shared"]
fn fixed_gains_bring_all_tracks_within_half_a_phon() {
    for song in SONGS {
        let session = excerpt(song, 0..60);
        let hearing = session.hear(Resolution::Fast);
        let parts = equal_parts(&session, &hearing);
        let phons = |track| {
            sones_to_phons(Averaging::Audible.sones(&hearing.loudness(&parts, &[track], &[])))
        };
        let apart = spread((0..parts.len()).map(phons));
        println!("{song}: {apart:.2} phon apart");
        assert!(apart < 0.5);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_fast_resolution_gives_the_gains_of_the_reference() {
    for song in SONGS {
        let session = excerpt(song, 6..9);
        let fast = equal_parts(&session, &session.hear(Resolution::Fast));
        let reference = balance(&session.hear(Resolution::Reference), fast.clone());
        let errors_db: Vec<_> = fast
            .iter()
            .zip(&reference)
            .map(|(fast, reference)| fast.gain_db.at(0) - reference.gain_db.at(0))
            .collect();
        println!("{song}: {errors_db:+.2?} dB");
        assert!(errors_db.iter().all(|error_db| error_db.abs() < 0.5));
    }
}

/// A song whose tracks are equally loud, but for a vocal that is 6 dB under them.
struct Buried<'a> {
    fast: Hearing<'a>,
    judge: Hearing<'a>,
    parts: Vec<HeardTrack>,
    vocal: usize,
    backing: Vec<usize>,
}

impl<'a> Buried<'a> {
    fn new(session: &'a Session, judged_at: Resolution) -> Self {
        let fast = session.hear(Resolution::Fast);
        let mut parts = equal_parts(session, &fast);
        let vocal = session
            .recording
            .tracks
            .iter()
            .position(|track| track.name().contains("Vox"))
            .unwrap();
        parts[vocal].gain_db = Curve::fixed(parts[vocal].gain_db.at(0) - 6.0);
        let backing = (0..parts.len()).filter(|&track| track != vocal).collect();
        Self {
            fast,
            judge: session.hear(judged_at),
            parts,
            vocal,
            backing,
        }
    }

    fn offline_cuts(&self) -> Vec<Curve> {
        self.fast
            .unmask(&self.parts, &[self.vocal], SILENTLY)
            .unwrap()
    }

    /// `cut_db` takes a track and a hop.
    fn lowered(&self, cut_db: impl Fn(usize, usize) -> f32) -> Vec<HeardTrack> {
        let mut parts = self.parts.clone();
        for &track in &self.backing {
            let gains_db = (0..self.fast.hop_count())
                .map(|hop| self.parts[track].gain_db.at(0) + cut_db(track, hop));
            parts[track].gain_db = gains_db.collect::<Vec<_>>().into();
        }
        parts
    }

    /// The equal cut that leaves the backing as loud as it is in `parts`.
    fn equivalent_cut_db(&self, parts: &[HeardTrack]) -> f32 {
        let sones = |parts: &[HeardTrack]| total(&self.fast, parts, &self.backing, &[]);
        let (wanted, steps): (_, Vec<_>) = (
            sones(parts),
            (0..300).map(|step| -0.05 * step as f32).collect(),
        );
        steps[steps.partition_point(|&cut_db| sones(&self.lowered(|_, _| cut_db)) > wanted)]
    }

    fn play_live(&self, session: &Session, unmask_amount: f32) -> Vec<(Vec<TrackStatus>, f32)> {
        play_live(session, |mixer| {
            let settings = mixer.settings_mut();
            (settings.unmask_amount, settings.meter_audibility) = (unmask_amount, true);
            (settings.auto_master, settings.lead_boost_db) = (false, 0.0);
            for (settings, part) in mixer.track_settings_mut().iter_mut().zip(&self.parts) {
                settings.fixed_gain_db = Some(part.gain_db.at(0));
            }
            mixer.track_settings_mut()[self.vocal].lead = true;
        })
    }
}

fn total(hearing: &Hearing, parts: &[HeardTrack], signal: &[usize], maskers: &[usize]) -> f32 {
    hearing
        .loudness(parts, signal, maskers)
        .iter()
        .map(|hop| hop.short_term)
        .sum()
}

/// Every track's status after each hop, and the master's gain, as the plugin would mix `session`.
fn play_live(session: &Session, set_up: impl Fn(&mut Mixer)) -> Vec<(Vec<TrackStatus>, f32)> {
    let read = |track: &Track| track.read_all(RATE_HZ).unwrap().remove(0);
    let tracks: Vec<_> = session.recording.tracks.iter().map(read).collect();
    let mut mixer = Mixer::new(RATE_HZ as f32, &vec![Channels::Mono; tracks.len()]).unwrap();
    (mixer.settings_mut().preset, mixer.settings_mut().stages.pan) = (Preset::Equal, false);
    set_up(&mut mixer);
    let hop = mixer.hop_frames();
    let (mut left, mut right) = (vec![0.0; hop], vec![0.0; hop]);
    let play = |start: usize| {
        let inputs: Vec<_> = tracks
            .iter()
            .map(|track| Input::mono(&track[start..][..hop]))
            .collect();
        mixer.process(&inputs, Output::new(&mut left, &mut right), &mut []);
        (mixer.track_statuses().collect(), mixer.status().master_db)
    };
    (0..tracks[0].len() - hop + 1)
        .step_by(hop)
        .map(play)
        .collect()
}

#[test]
#[ignore = "needs ../shared"]
fn unmasking_lifts_a_buried_vocal_offline_and_live() {
    for song in ["80srock", "country1", "reggae", "rock"] {
        let session = excerpt(song, 5..11);
        let buried = Buried::new(&session, Resolution::Reference);
        let cuts = buried.offline_cuts();
        let offline = buried.lowered(|track, hop| cuts[track].at(hop));
        let hops = buried.play_live(&session, 1.0);
        let live = buried.lowered(|track, hop| -hops[hop].0[track].unmasking_db);

        let in_quiet = total(&buried.judge, &buried.parts, &[buried.vocal], &[]);
        let audibility = |parts: &[HeardTrack]| {
            total(&buried.judge, parts, &[buried.vocal], &buried.backing) / in_quiet
        };
        let before = audibility(&buried.parts);
        for (name, unmasked) in [("offline", offline), ("live", live)] {
            let equal_db = buried.equivalent_cut_db(&unmasked);
            let (after, equal) = (
                audibility(&unmasked),
                audibility(&buried.lowered(|_, _| equal_db)),
            );
            println!(
                "{song}, {name}: {before:.3} to {after:.3}; all lowered {equal_db:.1} dB gives {equal:.3}"
            );
            assert!(after > 1.2 * before);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_backing_does_not_pump_between_phrases() {
    for song in ["80srock", "beatles", "country1", "reggae"] {
        let session = excerpt(song, 0..60);
        let buried = Buried::new(&session, Resolution::Fast);
        let cuts = buried.offline_cuts();
        let hops = buried.play_live(&session, 1.0);
        let mut rises_db = [0.0f32; 2];
        for &track in &buried.backing {
            for hop in 100..hops.len() {
                let offline = cuts[track].at(hop) - cuts[track].at(hop - 100);
                let live = hops[hop - 100].0[track].unmasking_db - hops[hop].0[track].unmasking_db;
                rises_db = [rises_db[0].max(offline), rises_db[1].max(live)];
            }
        }
        println!("{song}: at most {rises_db:.1?} dB up in a second, offline and live");
        assert!(rises_db.iter().all(|&rise_db| rise_db < 2.0));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_live_meter_follows_the_reference() {
    for song in ["country1", "reggae", "rock"] {
        let session = excerpt(song, 7..10);
        let buried = Buried::new(&session, Resolution::Reference);
        let hops = buried.play_live(&session, 0.0);
        let error = |track: usize| {
            let others: Vec<_> = (0..buried.parts.len())
                .filter(|&other| other != track)
                .collect();
            let [alone, masked] = [&[][..], &others]
                .map(|maskers| buried.judge.loudness(&buried.parts, &[track], maskers));
            let readings = hops
                .iter()
                .zip(&alone)
                .map(|(hop, alone)| hop.0[track].audibility.unwrap_or(0.0) * alone.short_term);
            let sum =
                |loudness: &[Loudness]| loudness.iter().map(|hop| hop.short_term).sum::<f32>();
            (readings.sum::<f32>() - sum(&masked)) / sum(&alone)
        };
        let errors: Vec<_> = (0..buried.parts.len()).map(error).collect();
        println!("{song}: audibility is off by {errors:+.2?}");
        assert!(errors.iter().all(|error| error.abs() < 0.12));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn live_balance_by_hearing_makes_tracks_more_equally_loud_than_k_weighting() {
    for song in SONGS {
        let session = excerpt(song, 0..60);
        let hearing = session.hear(Resolution::Fast);
        let apart = [
            LoudnessModel::R128,
            LoudnessModel::Iso226,
            LoudnessModel::Hearing,
        ]
        .map(|model| {
            let hops = play_live(&session, |mixer| mixer.settings_mut().loudness = model);
            let mut parts = vec![HeardTrack::default(); session.recording.tracks.len()];
            for (track, part) in parts.iter_mut().enumerate() {
                part.gain_db = hops
                    .iter()
                    .map(|(tracks, master_db)| tracks[track].gain_db + master_db)
                    .collect::<Vec<_>>()
                    .into();
            }
            let settled = |track| {
                sones_to_phons(
                    Averaging::Active.sones(&hearing.loudness(&parts, &[track], &[])[500..]),
                )
            };
            spread((0..parts.len()).map(settled))
        });
        println!("{song}: {apart:.1?} phon apart by r128, iso226 and hearing");
        assert!(apart[2] < 0.6 * apart[0]);
    }
}
