//! Real songs. Run with `--nocapture` for the figures.

use std::ops::Range;

use mixwright::hearing::{Resolution, sones_to_phons};
use mixwright_offline::hearing::{Averaging, Balancing, Curve, Hearing, MixLevel, Part};
use mixwright_offline::input::Recording;

use crate::studio::{Session, carry_on, spread};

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

fn balance(hearing: &Hearing, mut parts: Vec<Part>) -> Vec<Part> {
    let mut balancing = Balancing::default();
    balancing.level = MixLevel::Loudness(-14.0);
    let warnings = hearing.balance(&mut parts, &balancing, &carry_on).unwrap();
    assert!(!warnings.concat().contains("converge"), "{warnings:?}");
    parts
}

fn equal_parts(session: &Session, hearing: &Hearing) -> Vec<Part> {
    balance(
        hearing,
        vec![Part::default(); session.recording.tracks.len()],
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
    parts: Vec<Part>,
    vocal: usize,
    backing: Vec<usize>,
}

impl<'a> Buried<'a> {
    fn new(session: &'a Session) -> Self {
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
            judge: session.hear(Resolution::Reference),
            parts,
            vocal,
            backing,
        }
    }

    /// `cut_db` takes a track and a hop.
    fn lowered(&self, cut_db: impl Fn(usize, usize) -> f32) -> Vec<Part> {
        let mut parts = self.parts.clone();
        for &track in &self.backing {
            let gains_db = (0..self.fast.hop_count())
                .map(|hop| self.parts[track].gain_db.at(0) + cut_db(track, hop));
            parts[track].gain_db = gains_db.collect::<Vec<_>>().into();
        }
        parts
    }

    /// The equal cut that leaves the backing as loud as it is in `parts`.
    fn equivalent_cut_db(&self, parts: &[Part]) -> f32 {
        let sones = |parts: &[Part]| total(&self.fast, parts, &self.backing, &[]);
        let (wanted, steps): (_, Vec<_>) = (
            sones(parts),
            (0..300).map(|step| -0.05 * step as f32).collect(),
        );
        steps[steps.partition_point(|&cut_db| sones(&self.lowered(|_, _| cut_db)) > wanted)]
    }

    /// The vocal's partial loudness over its loudness in quiet, in each of some mixes.
    fn audibility<const N: usize>(&self, mixes: [&[Part]; N]) -> [f32; N] {
        let in_quiet = total(&self.judge, &self.parts, &[self.vocal], &[]);
        mixes.map(|parts| total(&self.judge, parts, &[self.vocal], &self.backing) / in_quiet)
    }
}

fn total(hearing: &Hearing, parts: &[Part], signal: &[usize], maskers: &[usize]) -> f32 {
    hearing
        .loudness(parts, signal, maskers)
        .iter()
        .map(|hop| hop.short_term)
        .sum()
}

#[test]
#[ignore = "needs ../shared"]
fn unmasking_lifts_a_buried_vocal() {
    for song in ["80srock", "country1", "reggae", "rock"] {
        let session = excerpt(song, 4..12);
        let buried = Buried::new(&session);
        let cuts = buried
            .fast
            .unmask(&buried.parts, &[buried.vocal], &carry_on)
            .unwrap();
        let unmasked = buried.lowered(|track, hop| cuts[track].at(hop));
        let equal_db = buried.equivalent_cut_db(&unmasked);
        let [before, after, equal] =
            buried.audibility([&buried.parts, &unmasked, &buried.lowered(|_, _| equal_db)]);
        println!(
            "{song}: {before:.3} to {after:.3}; all lowered {equal_db:.1} dB gives {equal:.3}"
        );
        assert!(after > 1.3 * before);
    }
}
