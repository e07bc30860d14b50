//! An ambisonic recording, decoded to stereo.

use super::likeness;
use super::words::words;
use crate::input::measure::{db, median};
use crate::input::spectra::Spectra;
use crate::input::{InputError, Track};

const FORMAT_WORDS: &[&str] = &["ambisonic", "ambisonics", "ambix", "bformat", "foa", "fuma"];
/// The channels of the first, second and third orders. Only the first four are needed.
const CHANNEL_COUNTS: [usize; 3] = [4, 9, 16];

/// Two microphones that face left and right, between a cardioid and an omni. They hear the back as
/// they do the front, so nobody is lost, and a source at one side is 15 dB louder there.
const OMNI: f32 = 0.5;
const SIDEWAYS: f32 = 0.35;

/// The octaves in which a real microphone's capsules are close enough to act as one point.
const OCTAVES_HZ: [f64; 5] = [125.0, 250.0, 500.0, 1_000.0, 2_000.0];
/// Excerpts of an octave that are within 30 dB of the loudest count, and there must be so many.
const SOUNDING_DB: f64 = 30.0;
const MIN_CELLS: usize = 40;
/// In any sound field, the three directions together have the power of W, or in FuMa 3 dB more.
const FUMA_DB: f64 = 3.0;
const MAX_MISS_DB: f64 = 1.5;
/// Some of the sound must flow one way, as that of unrelated channels does not.
const MIN_FLOW: f64 = 0.45;

#[derive(Clone, Copy, PartialEq)]
enum Format {
    /// W, Y, Z and X.
    AmbiX,
    /// W, X, Y and Z, with W 3 dB down.
    FuMa,
    /// The capsules themselves: front left, front right, back left and back right.
    Capsules,
}

/// One stereo track for all of a file's `channels`, and what they were, if they are ambisonic.
pub(super) fn decode(channels: &[Track]) -> Result<Option<(Track, &'static str)>, InputError> {
    if !CHANNEL_COUNTS.contains(&channels.len()) {
        return Ok(None);
    }
    let Some(format) = format(channels)? else {
        return Ok(None);
    };
    let (omni, left) = ([OMNI; 2], [SIDEWAYS, -SIDEWAYS]);
    let (gains, what) = match format {
        Format::AmbiX => (vec![(0, omni), (1, left)], "ambisonic (AmbiX)"),
        Format::FuMa => {
            let omni = omni.map(|gain| gain * std::f32::consts::SQRT_2);
            (vec![(0, omni), (2, left)], "ambisonic (FuMa)")
        }
        Format::Capsules => {
            let sides = [[OMNI, 0.0], [0.0, OMNI]].into_iter().cycle();
            ((0..4).zip(sides).collect(), "ambisonic (A-format)")
        }
    };
    let parts = Vec::from_iter(gains.iter().map(|&(at, gains)| (&channels[at], gains)));
    Ok(Track::decoded(channels[0].file().name(), &parts).map(|track| (track, what)))
}

fn format(channels: &[Track]) -> Result<Option<Format>, InputError> {
    let labels = channels[..4].iter().map(|it| it.name.to_ascii_uppercase());
    match Vec::from_iter(labels).join(" ").as_str() {
        "W Y Z X" => return Ok(Some(Format::AmbiX)),
        "W X Y Z" => return Ok(Some(Format::FuMa)),
        "FLU FRD BLD BRU" => return Ok(Some(Format::Capsules)),
        _ if !channels.iter().all(Track::is_numbered_channel) => return Ok(None),
        _ => {}
    }
    let file = channels[0].file();
    let words = words(&file.name());
    // The words of a name may have been cut at a hump or a hyphen, as in "AmbiX" and "B-format".
    let says = |wanted: &str| {
        let mut runs = (1..=3).flat_map(|count| words.windows(count));
        runs.any(|run| run.concat() == wanted)
    };
    let is_amb = (file.path.extension()).is_some_and(|it| it.eq_ignore_ascii_case("amb"));
    let is_named = FORMAT_WORDS.iter().any(|word| says(word));
    Ok(if says("aformat") && channels.len() == 4 {
        Some(Format::Capsules)
    } else if says("ambix") {
        Some(Format::AmbiX)
    } else if says("fuma") || is_amb {
        Some(Format::FuMa)
    } else if is_named || channels.len() == 4 && !file.tags.speakers.is_deliberate {
        let field = Field::of(&channels[..4])?;
        (is_named || field.is_evident()).then(|| field.format())
    } else {
        None
    })
}

/// Medians over the octaves of excerpts.
struct Field {
    cells: usize,
    /// The power of the last three channels against that of the first, and how far that strays.
    directions_db: f64,
    straying_db: f64,
    /// The size of the active intensity against the energy: 1 for one source, and 0 for a room.
    flow: f64,
    /// Whether the third channel is weaker than the fourth. Little sound comes from above.
    is_third_upward: bool,
}

impl Field {
    fn of(channels: &[Track]) -> Result<Self, InputError> {
        let moments = likeness::moments(channels);
        let spectra = channels.iter().map(|it| likeness::spectra(it, &moments));
        let spectra: Vec<Spectra> = spectra.collect::<Result<_, _>>()?;
        let mut cells = Vec::new();
        for excerpt in 0..spectra[0].excerpts.len() {
            for bins in OCTAVES_HZ.map(|low_hz| spectra[0].bins(low_hz..2.0 * low_hz)) {
                let product = |one: usize, other: usize| {
                    let [one, other] = [one, other].map(|it| &spectra[it].excerpts[excerpt]);
                    let products = bins.clone().map(|bin| (one[bin].conj() * other[bin]).re);
                    f64::from(products.sum::<f32>())
                };
                let powers = [0, 1, 2, 3].map(|channel| product(channel, channel));
                let directions: f64 = powers[1..].iter().sum();
                let intensity: f64 = (1..4).map(|channel| product(0, channel).powi(2)).sum();
                let flow = (intensity / (powers[0] * directions)).sqrt();
                cells.push((powers, db(directions) - db(powers[0]), flow));
            }
        }
        let level_db = |powers: &[f64; 4]| db(powers.iter().sum());
        let loudest_db = cells
            .iter()
            .map(|it| level_db(&it.0))
            .fold(f64::MIN, f64::max);
        cells.retain(|cell| level_db(&cell.0) > loudest_db - SOUNDING_DB && cell.2.is_finite());
        let directions_db = median(cells.iter().map(|cell| cell.1));
        Ok(Self {
            cells: cells.len(),
            directions_db,
            straying_db: median(cells.iter().map(|cell| (cell.1 - directions_db).abs())),
            flow: median(cells.iter().map(|cell| cell.2)),
            is_third_upward: median(cells.iter().map(|it| db(it.0[3]) - db(it.0[2]))) > 0.0,
        })
    }

    fn format(&self) -> Format {
        match self.directions_db > FUMA_DB / 2.0 {
            true => Format::FuMa,
            false => Format::AmbiX,
        }
    }

    fn is_evident(&self) -> bool {
        self.cells >= MIN_CELLS
            && (-MAX_MISS_DB..FUMA_DB + MAX_MISS_DB).contains(&self.directions_db)
            && self.straying_db < MAX_MISS_DB
            && self.flow > MIN_FLOW
            && self.is_third_upward == (self.format() == Format::AmbiX)
    }
}
