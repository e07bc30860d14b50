//! The arrangement: what each player does with the score.

use fastrand::Rng;

use super::dsp::{Filter, RATE, Take, in_a_room, sine};
use super::score::{self, BARS, CHORUS, strokes, time};
use super::voice::{AH, EH, OH, OO, sing};
use super::{kit, strings};

const LAST_BAR: usize = BARS - 1;
/// The bars that end in a fill: before the chorus, and before the last chord.
const FILLS: [usize; 2] = [CHORUS.start - 1, CHORUS.end - 1];

/// A player's pattern of sixteenths for each part of the song.
struct Groove {
    verse: &'static str,
    chorus: &'static str,
    fill: &'static str,
    last: &'static str,
}

impl Groove {
    fn strokes(&self) -> Vec<(usize, f32, f32)> {
        let pattern = |bar| match bar {
            LAST_BAR => self.last,
            _ if FILLS.contains(&bar) => self.fill,
            _ if CHORUS.contains(&bar) => self.chorus,
            _ => self.verse,
        };
        let of_bar =
            |bar| strokes(bar, pattern(bar)).map(move |(at, strength)| (bar, at, strength));
        (0..BARS).flat_map(of_bar).collect()
    }

    fn drum(&self, seed: u64, stroke: impl Fn(&mut Rng) -> Vec<f32>) -> Vec<f32> {
        let mut take = Take::new(seed);
        for (_, at, strength) in self.strokes() {
            take.play(at, strength, &stroke);
        }
        take.samples
    }

    /// Plays each bar's chord on each stroke, until the next. `note` is given a pitch and a length.
    fn chords(
        &self,
        chords: &score::Part,
        spread_seconds: f32,
        note: impl Fn(&mut Rng, f32, f32) -> Vec<f32>,
    ) -> Vec<f32> {
        let mut take = Take::new(chords[0].len() as u64);
        let strokes = self.strokes();
        for (index, &(bar, at, strength)) in strokes.iter().enumerate() {
            let until = strokes
                .get(index + 1)
                .map_or(time(BARS, 0.0), |next| next.1);
            let mut pitches = score::chord(chords[bar]);
            // Light strokes are upstrokes.
            if strength < 1.0 {
                pitches.reverse();
            }
            for (order, pitch) in pitches.into_iter().enumerate() {
                let start = at + spread_seconds * order as f32;
                take.play(start, strength, |rng| note(rng, pitch, until - at + 0.02));
            }
        }
        take.samples
    }
}

pub fn kick() -> Vec<f32> {
    let groove = Groove {
        verse: "X.....x.X.......",
        chorus: "X.....x.X.x.....",
        fill: "X...x...X.......",
        last: "X",
    };
    groove.drum(1, kit::kick)
}

pub fn snare() -> Vec<f32> {
    let groove = Groove {
        verse: "....x.......x..o",
        chorus: "....X..o.o..X...",
        fill: "....X..oXx......",
        last: "",
    };
    in_a_room(&groove.drum(2, kit::snare), 0.5)
}

pub fn hats() -> Vec<f32> {
    let closed = Groove {
        verse: "X.x.X.x.X.x.X.xo",
        chorus: "X.x.X.x.X.x.X...",
        fill: "X.x.X.x.",
        last: "",
    };
    let mut take = Take::new(3);
    take.samples = closed.drum(4, |rng| kit::hat(rng, 0.025));
    for bar in CHORUS.start..CHORUS.end - 1 {
        take.play(time(bar, 7.0), 0.7, |rng| kit::hat(rng, 0.09));
    }
    take.samples
}

pub fn toms() -> Vec<f32> {
    let mut take = Take::new(5);
    for bar in FILLS {
        for (hz, pattern) in [
            (165.0, "..........Xx...."),
            (123.0, "............Xx.."),
            (87.0, "..............XX"),
        ] {
            for (at, strength) in strokes(bar, pattern) {
                take.play(at, strength, |rng| kit::tom(rng, hz));
            }
        }
    }
    in_a_room(&take.samples, 0.3)
}

/// The crashes, and the rest of the kit as a pair of microphones above it would hear it.
pub fn cymbals() -> [Vec<f32>; 2] {
    let (hats, snare) = (hats(), snare());
    [(6, 0.1), (7, 0.2)].map(|(seed, hat_gain)| {
        let mut take = Take::new(seed);
        for bar in [0, 2, CHORUS.start, CHORUS.start + 2, LAST_BAR] {
            take.play(time(bar, 0.0), 1.0, kit::crash);
        }
        for ((out, hat), snare) in take.samples.iter_mut().zip(&hats).zip(&snare) {
            *out += hat_gain * hat + 0.15 * snare;
        }
        in_a_room(&take.samples, 0.8)
    })
}

pub fn tambourine() -> Vec<f32> {
    let groove = Groove {
        verse: "",
        chorus: "xoxoXoxoxoxoXoxo",
        fill: "",
        last: "Xxxxooo",
    };
    groove.drum(8, kit::tambourine)
}

pub fn bass() -> Vec<f32> {
    let mut take = Take::new(9);
    for note in score::notes(&score::BASS, 0) {
        take.play(note.start, 1.0, |_| strings::bass(note.pitch, note.length));
    }
    take.samples
}

pub fn rhythm_guitar() -> Vec<f32> {
    let groove = Groove {
        verse: "X...X.x...x.X.x.",
        chorus: "X.x.X.xxX.x.X.xx",
        fill: "X.X.X.X.X.......",
        last: "X",
    };
    let string = |rng: &mut Rng, pitch, seconds| strings::pluck(rng, pitch, seconds, 4500.0);
    in_a_room(&groove.chords(&score::GUITAR_CHORDS, 0.005, string), 0.3)
}

pub fn lead_guitar() -> Vec<f32> {
    let mut take = Take::new(10);
    for note in score::notes(&score::LEAD_GUITAR, 0) {
        let string = |rng: &mut Rng| strings::pluck(rng, note.pitch, note.length + 0.02, 2500.0);
        take.play(note.start, 1.0, string);
    }
    let mut cabinet = Filter::new(3000.0, 1.0);
    let amplifier = |sample: &f32| cabinet.low_pass((7.0 * sample).tanh());
    in_a_room(&take.samples.iter().map(amplifier).collect::<Vec<_>>(), 0.8)
}

/// The tremolo swings from side to side.
pub fn piano() -> [Vec<f32>; 2] {
    let groove = Groove {
        verse: "X.....x.........",
        chorus: "X.....x.....x...",
        fill: "X...x...X.......",
        last: "X",
    };
    let tine = |_: &mut Rng, pitch, seconds| strings::tine(pitch, seconds);
    let dry = groove.chords(&score::PIANO_CHORDS, 0.002, tine);
    [0.3, -0.3].map(|depth| {
        let swing = |(frame, x): (usize, &f32)| x * (1.0 + depth * sine(3.7 * frame as f32 / RATE));
        dry.iter().enumerate().map(swing).collect()
    })
}

pub fn lead_vocal() -> Vec<f32> {
    let notes = score::notes(&score::MELODY, 0);
    in_a_room(&sing(&notes, &[AH, EH, AH, OH, EH, AH, OH], 11), 0.4)
}

pub fn backing_vocals() -> Vec<f32> {
    let [high, low] = [0, 1].map(|voice| {
        let notes = score::notes(&score::HARMONIES[voice], CHORUS.start);
        sing(&notes, &[OO, OH], 12 + voice as u64)
    });
    let both: Vec<f32> = high.iter().zip(low).map(|(high, low)| high + low).collect();
    in_a_room(&both, 0.7)
}
