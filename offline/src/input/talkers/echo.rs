//! Finds a microphone that hears another track through a loudspeaker.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::Cleaning;
use crate::input::excerpts::length_s;
use crate::input::measure::{Link, Path, Sighter, Sighting, Sketch, WINDOW_S, moments_s, power};
use crate::input::{InputError, Track};

/// Sound that comes sooner has only crossed the room, and sharing the gain deals with it.
const SHORTEST_ECHO_S: f64 = 0.025;
/// A call's delay, there and back.
pub const LONGEST_ECHO_S: f64 = 0.8;
/// At each moment, the loudest few tracks are compared, so the work grows with the tracks.
const LOUDEST: usize = 3;
/// Each echo costs a filter.
const MAX_ECHOES: usize = 3;

/// Another track, as a microphone hears it.
#[derive(Clone, Debug)]
pub(super) struct Echo {
    pub source: Track,
    pub lag_s: f64,
    /// From the sum of the source's channels to one of the microphone's.
    pub power_gain: f32,
}

impl Echo {
    pub fn words(&self) -> String {
        let (source, ms) = (&self.source.name, 1e3 * self.lag_s);
        format!(
            " hears {source} {ms:.0} ms late, as from a loudspeaker, and that echo is taken out"
        )
    }
}

/// For each track, its echoes: of those that may be `sources`, in those that may be `hearers`.
pub(super) fn find(
    tracks: &[Track],
    hearers: &[bool],
    sources: &[bool],
) -> Result<Vec<Vec<Echo>>, InputError> {
    let mut echoes = Vec::from_iter(tracks.iter().map(|_| Vec::new()));
    if tracks.len() < 2 || !hearers.contains(&true) {
        return Ok(echoes);
    }
    let mut sketches: Vec<Sketch> = tracks.iter().map(Sketch::open).collect::<Result<_, _>>()?;
    for (pair, sightings) in sight(tracks, &mut sketches)? {
        let Some(link) = Link::through(&sightings) else {
            continue;
        };
        let both = sketches
            .get_disjoint_mut(pair)
            .expect("they are two tracks");
        for path in echo_paths(&link, both)? {
            let is_forward = path.lag_s > 0.0;
            let [source, hearer] = if is_forward { pair } else { [pair[1], pair[0]] };
            let level_db = path.level_db * path.lag_s.signum();
            let channels = tracks[hearer].channel_count() as f64;
            if sources[source] && hearers[hearer] && echoes[hearer].len() < MAX_ECHOES {
                echoes[hearer].push(Echo {
                    source: tracks[source].clone(),
                    lag_s: path.lag_s.abs(),
                    power_gain: (10f64.powf(level_db / 10.0) / channels.powi(2)) as f32,
                });
            }
        }
    }
    // A source with an echo of its own would have the filter hunt for that in the talker's voice.
    let first_found = echoes.clone();
    for echo in echoes.iter_mut().flatten() {
        let source = tracks.iter().position(|it| it.name == echo.source.name);
        let own = source
            .map(|it| &first_found[it])
            .filter(|it| !it.is_empty());
        echo.source.cleaning = own.map(|own| {
            Arc::new(Cleaning {
                echoes: own.clone(),
                noise: None,
                typing: None,
            }) as _
        });
    }
    Ok(echoes)
}

fn sight(
    tracks: &[Track],
    sketches: &mut [Sketch],
) -> Result<BTreeMap<[usize; 2], Vec<Sighting>>, InputError> {
    let (mut sighter, mut sightings) = (Sighter::default(), BTreeMap::<_, Vec<_>>::new());
    for start_s in moments_s(0.0..tracks.iter().map(length_s).fold(0.0, f64::max)) {
        let powers = sketches
            .par_iter_mut()
            .map(|it| Ok(power(&it.piece(start_s, WINDOW_S)?)));
        let powers: Vec<f64> = powers.collect::<Result<_, InputError>>()?;
        let mut order = Vec::from_iter(0..tracks.len());
        order.sort_by(|&a, &b| powers[b].total_cmp(&powers[a]));
        order.truncate(LOUDEST);
        order.sort_unstable();
        for pair in
            (1..order.len()).flat_map(|b| Vec::from_iter((0..b).map(|a| [order[a], order[b]])))
        {
            let both = sketches
                .get_disjoint_mut(pair)
                .expect("they are two tracks");
            let sighting = sighter.seek(both, start_s, 0.0, LONGEST_ECHO_S)?;
            sightings.entry(pair).or_default().extend(sighting);
        }
    }
    Ok(sightings)
}

/// The paths that end in a loudspeaker's echo, in whichever track they reach later.
///
/// If a recorder is out of step, a talker's own voice may be later than its bleed. To take that for
/// an echo would silence the talker, so the later track must have a voice that the other lacks,
/// or else be only a fainter copy of it.
fn echo_paths(link: &Link, both: [&mut Sketch; 2]) -> Result<Vec<Path>, InputError> {
    let mut paths = match link.both_ways() {
        Some([first, second]) if first.lag_s > 0.0 && second.lag_s < 0.0 => vec![first, second],
        Some(_) => Vec::new(),
        None if link.main().lag_s.abs() < SHORTEST_ECHO_S => Vec::new(),
        None => {
            let ([earlier_talks, later_talks], path) = (link.own_sounds(both)?, link.main());
            let is_listener = !earlier_talks && path.level_db * path.lag_s < 0.0;
            Vec::from_iter((later_talks || is_listener).then_some(path))
        }
    };
    paths.retain(|path| path.lag_s.abs() >= SHORTEST_ECHO_S);
    Ok(paths)
}
