//! A headphone's response, from a text file as measuring programs and people write them.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use mixwright::hearing::Ear;

use crate::MixError;

/// Far more than any measurement. A larger file is something else, and is not read into memory.
const MOST_BYTES: u64 = 32 << 20;
/// Levels further than this from 0 dB at 1 kHz are sound pressures and not gains.
const MOST_GAIN_DB: f32 = 20.0;
/// No headphone strays this far from its level at 1 kHz.
const MOST_DEVIATION_DB: f32 = 150.0;
/// The response must reach into this range, or its frequencies are not in Hz.
const MIDRANGE_HZ: [f32; 2] = [100.0, 10_000.0];
const QUOTED_CHARACTERS: usize = 40;

/// Reads a headphone's response at the eardrum.
///
/// Each line has a frequency in Hz and a level in dB, and may have further columns. Headings,
/// comments, units, decimal commas and any common separator are understood. A response in dB SPL is
/// moved to 0 dB at 1 kHz.
pub fn read_headphone(path: &Path) -> Result<Ear, MixError> {
    let parsed = read_text(path).and_then(|text| ear(&points(&text)?));
    parsed.map_err(|problem| MixError::Headphone {
        path: path.to_owned(),
        problem,
    })
}

fn read_text(path: &Path) -> Result<String, String> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|error| error.to_string())? as u64 > MOST_BYTES {
        return Err("it is too large to be a table of frequencies and levels".into());
    }
    let utf_16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<_> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    Ok(match &bytes[..] {
        [0xFF, 0xFE, rest @ ..] => utf_16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf_16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    })
}

fn points(text: &str) -> Result<Vec<(f32, f32)>, String> {
    let mut points = Vec::new();
    for (index, line) in text.replace("\r\n", "\n").split(['\n', '\r']).enumerate() {
        let data = line.split(['#', '*', '%']).next().unwrap_or("").trim();
        let cells = cells(data);
        let mut numbers = cells.iter().map(|cell| number(cell));
        match (numbers.next(), numbers.next()) {
            _ if data.starts_with(';') || data.starts_with("//") => {}
            (None, _) => {}
            // A table made by an FFT starts at 0 Hz.
            (Some(Some(0.0)), Some(_)) => {}
            (Some(Some(hz)), Some(Some(db))) if hz > 0.0 => points.push((hz, db)),
            (Some(None), _) if points.is_empty() => {}
            _ => {
                let quoted: String = data.chars().take(QUOTED_CHARACTERS).collect();
                return Err(format!(
                    "line {} should be a frequency in Hz and a level in dB, but is {quoted:?}",
                    index + 1
                ));
            }
        }
    }
    Ok(points)
}

/// The cells of a line, in lower case and without their units.
fn cells(line: &str) -> Vec<String> {
    let mut line = line
        .to_lowercase()
        .replace('−', "-")
        .replace("\",\"", ";")
        .replace('"', "");
    for (unit, left) in [(" khz", "k"), ("hz", ""), ("spl", ""), ("db", "")] {
        line = line.replace(unit, left);
    }
    // A comma separates cells unless something else does, and then it is a decimal point.
    let has_other_separator = line
        .split(',')
        .any(|cell| cell.trim().contains([';', '\t', ' ']));
    let line = match has_other_separator && !line.contains('.') {
        true => line.replace(", ", " ").replace(',', "."),
        false => line.replace(',', " "),
    };
    let cells = line.split(|c: char| c == ';' || c.is_whitespace());
    cells
        .filter(|cell| !cell.is_empty())
        .map(str::to_owned)
        .collect()
}

fn number(cell: &str) -> Option<f32> {
    let (digits, scale) = cell
        .strip_suffix('k')
        .map_or((cell, 1.0), |digits| (digits, 1_000.0));
    digits
        .parse()
        .ok()
        .map(|value: f32| value * scale)
        .filter(|value| value.is_finite())
}

fn ear(points: &[(f32, f32)]) -> Result<Ear, String> {
    let too_few =
        |_| "it needs two or more lines, each with a frequency in Hz and a level in dB".to_owned();
    let level_db = Ear::headphone(points).map_err(too_few)?.outer_db(1_000.0);
    let [low_hz, high_hz] = MIDRANGE_HZ;
    if points.iter().all(|point| point.0 < low_hz) || points.iter().all(|point| point.0 > high_hz) {
        return Err(
            "it says nothing between 100 Hz and 10 kHz; the first column must be in Hz".into(),
        );
    }
    if let Some((hz, db)) = points
        .iter()
        .find(|point| (point.1 - level_db).abs() > MOST_DEVIATION_DB)
    {
        return Err(format!(
            "a level of {db} dB at {hz} Hz is impossible; the second column must be in dB"
        ));
    }
    let shift_db = if level_db.abs() > MOST_GAIN_DB {
        level_db
    } else {
        0.0
    };
    let shifted: Vec<_> = points.iter().map(|&(hz, db)| (hz, db - shift_db)).collect();
    Ear::headphone(&shifted).map_err(too_few)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: impl AsRef<[u8]>) -> Result<Ear, String> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("cans.csv");
        std::fs::write(&path, bytes).unwrap();
        read_headphone(&path).map_err(|error| error.to_string())
    }

    #[test]
    fn the_usual_ways_to_write_a_response_all_read_alike() {
        let wanted = Ear::headphone(&[(31.5, -2.5), (1_000.0, 0.0), (3_000.0, 12.0)]).unwrap();
        for text in [
            "frequency,raw,error\n31.5,-2.5,1\n1000,0,1\n3000,12,1\n",
            "\u{feff}31.5, -2.5\r\n1000, 0\r\n3000, 12\r\n,\r\n",
            "* Measured 3 times\n* Freq(Hz) SPL(dB) Phase\n0 -inf 0\n31.5 91.5 10\n1000 94 -3\n3000 106 7",
            "Frequenz;Pegel\r31,5;-2,5\r1000;0\r3000;12",
            "31,5\t-2,5\n1000\t0\n3000\t12",
            "3 kHz +12 dB # the ear canal\n\n; mid\n1kHz, 0dB\n31.5 Hz, −2.5 dB",
            "\"Hz\",\"dB\"\n\"31,5\",\"-2,5\"\n\"1e3\",\"0\"\n\"3000\",\"12\"",
        ] {
            assert_eq!(read(text), Ok(wanted.clone()), "{text:?}");
        }
        let units = "\u{feff}31.5\t-2.5\n1000\t0\n3000\t12".encode_utf16();
        assert_eq!(
            read(units.flat_map(u16::to_le_bytes).collect::<Vec<_>>()),
            Ok(wanted)
        );
    }

    #[test]
    fn errors_name_the_file_and_the_cause() {
        for (text, cause) in [
            ("", "two or more lines"),
            ("Hz,dB\n1000,0", "two or more lines"),
            ("100,0\n1000,loud\n", "line 2"),
            ("100,0\n1000,NaN\n", "line 2"),
            ("100,0\n200,1\nand so on\n", "line 3"),
            ("-100,0\n1000,0", "line 1"),
            ("0.02,0\n1,0\n20,0", "must be in Hz"),
            ("100,1e9\n1000,0", "must be in dB"),
        ] {
            let error = read(text).unwrap_err();
            assert!(
                error.contains("cans.csv") && error.contains(cause),
                "{error}"
            );
        }
        let missing = read_headphone(Path::new("no-such-file.csv")).unwrap_err();
        assert!(missing.to_string().contains("no-such-file.csv"));
    }
}
