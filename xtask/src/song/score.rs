//! The notes. Each string is a bar of eighths: `-` holds the note before, and `.` is a rest.
//!
//! Two bars of introduction, four of verse, two of build, five of chorus, and a last chord.

pub const BARS: usize = 14;
pub const CHORUS: std::ops::Range<usize> = 8..13;
const EIGHTHS_PER_BAR: usize = 8;
/// 112 beats a minute.
const EIGHTH_SECONDS: f32 = 30.0 / 112.0;

pub type Part = [&'static str; BARS];

const TACET: &str = ". . . . . . . .";

/// The guitar's chord in each bar, from the lowest string up.
pub const GUITAR_CHORDS: Part = {
    const AM: &str = "A2 E3 A3 C4 E4";
    const C: &str = "C3 E3 G3 C4 E4";
    const DM: &str = "D3 A3 D4 F4";
    const F: &str = "F2 C3 F3 A3 C4 F4";
    const G: &str = "G2 B2 D3 G3 D4 G4";
    [AM, G, AM, F, C, G, DM, G, C, G, AM, F, G, C]
};

/// The piano's chord in each bar.
pub const PIANO_CHORDS: Part = {
    const AM: &str = "G3 C4 E4 A4";
    const C: &str = "G3 D4 E4 G4";
    const DM: &str = "A3 C4 F4 A4";
    const F: &str = "A3 C4 E4 A4";
    const G: &str = "G3 B3 D4 A4";
    [AM, G, AM, F, C, G, DM, G, C, G, AM, F, G, C]
};

pub const MELODY: Part = [
    TACET,
    TACET,
    ".  E4 E4 D4 C4 -  D4 E4",
    "-  -  C4 -  A3 -  .  . ",
    ".  E4 E4 F4 G4 -  E4 D4",
    "-  -  -  .  .  .  .  . ",
    ".  D4 F4 G4 A4 -  F4 G4",
    "-  -  -  .  G4 A4 B4 - ",
    "C5 -  -  G4 E4 -  G4 B4",
    "-  -  A4 G4 -  .  G4 B4",
    "C5 -  B4 A4 E4 -  G4 A4",
    "-  -  -  .  A4 G4 F4 E4",
    "D4 -  E4 -  G4 -  D4 C4",
    "-  -  -  -  -  .  .  . ",
];

/// Two voices, from the first bar of the chorus.
pub const HARMONIES: [[&str; 6]; 2] = [
    [
        "E4 - - - -  - -  .",
        "D4 - - - -  - -  .",
        "E4 - - - C4 - -  .",
        "F4 - - - -  - -  .",
        "B3 - C4 - D4 - -  -",
        "E4 - - - -  . .  .",
    ],
    [
        "G3 - - - C4 - - .",
        "B3 - - - -  - - .",
        "A3 - - - -  - - .",
        "C4 - - - A3 - - .",
        "G3 - - - B3 - - -",
        "G3 - - - -  . . .",
    ],
];

/// The hook, an answer to the verse, and a last word.
pub const LEAD_GUITAR: Part = [
    "C5 - B4 A4 E4 -  G4 B4",
    "-  - A4 G4 D4 -  -  . ",
    TACET,
    ".  . .  .  .  C5 A4 G4",
    "-  . .  .  .  .  .  . ",
    ".  . B4 D5 E5 D5 B4 A4",
    "-  - .  .  .  .  .  . ",
    TACET,
    TACET,
    TACET,
    TACET,
    ".  C5 F5 E5 C5 -  -  . ",
    TACET,
    ".  G4 C5 D5 E5 -  -  - ",
];

pub const BASS: Part = [
    "A1 -  -  A1 A1 -  E2 A1",
    "G1 -  -  G1 G1 -  B1 G1",
    "A1 -  .  A1 A1 -  E2 G1",
    "F1 -  .  F1 F1 -  A1 B1",
    "C2 -  .  C2 C2 -  G1 A1",
    "G1 -  .  G1 G1 -  B1 C2",
    "D2 D2 D2 D2 D2 D2 F2 D2",
    "G1 G1 G1 G1 G1 .  A1 B1",
    "C2 -  C2 C2 G2 -  E2 C2",
    "G1 -  G1 G1 D2 -  B1 G1",
    "A1 -  A1 A1 E2 -  A1 G1",
    "F1 -  F1 F1 C2 -  A1 F1",
    "G1 -  G1 -  G1 G1 A1 B1",
    "C2 -  -  -  -  -  .  . ",
];

/// A note, in seconds and MIDI pitch.
#[derive(Clone, Copy)]
pub struct Note {
    pub start: f32,
    pub length: f32,
    pub pitch: f32,
}

/// When an eighth of a bar falls.
pub fn time(bar: usize, eighth: f32) -> f32 {
    ((bar * EIGHTHS_PER_BAR) as f32 + eighth) * EIGHTH_SECONDS
}

/// The notes of `bars`, which begin at `first_bar`.
pub fn notes(bars: &[&str], first_bar: usize) -> Vec<Note> {
    let mut notes: Vec<Note> = Vec::new();
    for (bar, text) in (first_bar..).zip(bars) {
        for (eighth, word) in text.split_whitespace().enumerate() {
            match (word, notes.last_mut()) {
                ("-", Some(held)) => held.length += EIGHTH_SECONDS,
                ("-" | ".", _) => {}
                (name, _) => notes.push(Note {
                    start: time(bar, eighth as f32),
                    length: EIGHTH_SECONDS,
                    pitch: pitch(name),
                }),
            }
        }
    }
    notes
}

/// The pitches of a chord.
pub fn chord(names: &str) -> Vec<f32> {
    names.split_whitespace().map(pitch).collect()
}

/// The times and strengths of a bar of sixteenths: `X` is an accent, `x` a stroke, `o` a ghost note.
pub fn strokes(bar: usize, pattern: &str) -> impl Iterator<Item = (f32, f32)> {
    pattern.chars().enumerate().filter_map(move |(step, mark)| {
        let strength = match mark {
            'X' => 1.0,
            'x' => 0.65,
            'o' => 0.25,
            _ => return None,
        };
        Some((time(bar, step as f32 / 2.0), strength))
    })
}

fn pitch(name: &str) -> f32 {
    let (letter, octave) = name.split_at(1);
    let semitone = "C D EF G A B".find(letter).expect("a note's letter");
    let octave: usize = octave.parse().expect("a note's octave");
    (12 * (octave + 1) + semitone) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bar_is_full_and_in_tune() {
        let parts = [
            &MELODY[..],
            &LEAD_GUITAR,
            &BASS,
            &HARMONIES[0],
            &HARMONIES[1],
        ];
        for bar in parts.concat() {
            assert_eq!(bar.split_whitespace().count(), EIGHTHS_PER_BAR, "{bar}");
        }
        assert_eq!(chord("A4 C4 B3"), [69.0, 60.0, 59.0]);
    }
}
