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
/// What stands between the thousands and the hundreds of a number, in one country or another.
const THOUSANDS_MARKS: [char; 8] = [',', '.', ' ', '\'', '’', '\u{a0}', '\u{2009}', '\u{202f}'];
/// Half the highest sample rate that measurements are made at.
const MOST_HZ: f32 = 192_000.0;
/// A table that starts under this frequency comes from an FFT, and so goes on in small steps.
const LOWEST_MEASURED_HZ: f32 = 10.0;

/// Reads a headphone's response at the eardrum.
///
/// Each line has a frequency in Hz and a level in dB, and may have further columns. Headings,
/// comments, units, decimal commas, marks for thousands and any common separator are understood. A
/// response in dB SPL is moved to 0 dB at 1 kHz.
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
    // Only headings and comments can hold more than ASCII, so a wrong letter there does no harm.
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}

/// One line of figures.
struct Row {
    hz: f32,
    db: f32,
    columns: usize,
}

/// `3,000` may be three thousand, three, or two columns. Where a frequency is written like that, the
/// table is read both ways, and the way that gives a sensible table is taken if there is only one.
fn points(text: &str) -> Result<Vec<(f32, f32)>, String> {
    let text = text.replace("\r\n", "\n");
    let uncommented = |line| {
        str::split(line, ['#', '*', '%'])
            .next()
            .unwrap_or("")
            .trim()
    };
    let lines: Vec<&str> = text.split(['\n', '\r']).map(uncommented).collect();
    let as_written = rows(&lines);
    let ungrouped: Vec<Option<String>> =
        lines.iter().map(|it| without_thousands_mark(it)).collect();
    let chosen = match ungrouped.iter().position(Option::is_some) {
        None => as_written?,
        Some(index) => {
            let joined = ungrouped
                .iter()
                .zip(&lines)
                .map(|(it, line)| it.as_deref().unwrap_or(line));
            match (as_written, rows(&Vec::from_iter(joined))) {
                (Ok(rows), Err(_)) if has_even_columns(&rows) => rows,
                (Ok(rows), Ok(other)) if is_sensible(&rows) && !is_sensible(&other) => rows,
                (other, Ok(rows))
                    if is_sensible(&rows) && !other.as_deref().is_ok_and(is_sensible) =>
                {
                    rows
                }
                (Err(problem), Err(_)) => return Err(problem),
                _ => {
                    return Err(format!(
                        "line {}, {}, may or may not have a mark for thousands; write each frequency without one, as in `3000, 12`, from the lowest up",
                        index + 1,
                        quoted(lines[index])
                    ));
                }
            }
        }
    };
    Ok(chosen.iter().map(|row| (row.hz, row.db)).collect())
}

/// The line without that mark, if it starts with one to three digits, a mark and three more digits.
fn without_thousands_mark(line: &str) -> Option<String> {
    let number = line.trim_start_matches('"');
    let (thousands, rest) = number.split_once(|c: char| !c.is_ascii_digit())?;
    let (hundreds, after) = rest.split_at_checked(3)?;
    let is_grouped = (1..=3).contains(&thousands.len())
        && !thousands.starts_with('0')
        && number[thousands.len()..].starts_with(THOUSANDS_MARKS)
        && hundreds.bytes().all(|byte| byte.is_ascii_digit())
        && !after.starts_with(|c: char| c.is_ascii_digit())
        && !after.trim_start().starts_with(['k', 'K']);
    is_grouped.then(|| format!("{thousands}{rest}"))
}

fn has_even_columns(rows: &[Row]) -> bool {
    rows.windows(2)
        .all(|pair| pair[0].columns == pair[1].columns)
}

/// Whether the table is as a measurement would be: even, in order, and reaching into the midrange.
fn is_sensible(rows: &[Row]) -> bool {
    let follows = |low: &Row, high: &Row| {
        low.hz <= high.hz && (low.hz >= LOWEST_MEASURED_HZ || high.hz <= 4.0 * LOWEST_MEASURED_HZ)
    };
    let top_hz = rows.iter().map(|row| row.hz).fold(0.0, f32::max);
    has_even_columns(rows)
        && (MIDRANGE_HZ[0]..=MOST_HZ).contains(&top_hz)
        && (rows.is_sorted_by(follows) || rows.is_sorted_by(|high, low| follows(low, high)))
}

fn rows(lines: &[&str]) -> Result<Vec<Row>, String> {
    let mut rows = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let cells = cells(line);
        let mut numbers = cells.iter().map(|cell| number(cell));
        let columns = cells.len();
        match (numbers.next(), numbers.next()) {
            _ if line.starts_with(';') || line.starts_with("//") => {}
            (None, _) => {}
            // A table made by an FFT starts at 0 Hz.
            (Some(Some(0.0)), Some(_)) => {}
            (Some(Some(hz)), Some(Some(db))) if hz > 0.0 => rows.push(Row { hz, db, columns }),
            // A heading has no figure to start with.
            (Some(None), _) if rows.is_empty() && without_thousands_mark(line).is_none() => {}
            _ => {
                return Err(format!(
                    "line {} should be a frequency in Hz and a level in dB, but is {}",
                    index + 1,
                    quoted(line)
                ));
            }
        }
    }
    Ok(rows)
}

fn quoted(line: &str) -> String {
    format!(
        "{:?}",
        String::from_iter(line.chars().take(QUOTED_CHARACTERS))
    )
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
    fn marks_for_thousands_are_told_from_decimal_marks_and_separators() {
        let wanted = Ear::headphone(&[(20.0, -2.5), (500.0, 0.0), (3_000.0, 12.0)]).unwrap();
        for text in [
            "20\t-2.5\n500\t0\n3,000\t12",
            "20 -2.5\n500 0\n3 000 12",
            "20, -2.5\n500, 0\n3,000, 12",
            "20,-2.5\n500,0\n3,000,12",
            "20,-2.5\n500,0\n\"3,000\",12",
            "20 Hz -2.5 dB\n500 Hz 0 dB\n3,000.0 Hz 12 dB",
            "20;-2,5\n500;0\n3.000;12",
            "20;-2,5\n500;0\n3\u{202f}000,0;12",
            "3'000;12\n500;0\n20;-2.5",
            // These have three decimals, or a level of three digits.
            "20.000 -2.500\n500.000 0.000\n3000.000 12.000",
            "20,000;-2,500\n500,000;0,000\n3000,000;12,000",
            "20,97.5\n500,100\n3000,112",
            "20 97.5 1\n500 100 1\n3000 112 1",
        ] {
            let found = read(text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
            let shape_db = |ear: &Ear| {
                [20.0, 3_000.0].map(|hz| (ear.outer_db(hz) - ear.outer_db(500.0)).round())
            };
            assert_eq!(shape_db(&found), shape_db(&wanted), "{text:?}");
        }
    }

    #[test]
    fn errors_name_the_file_and_the_cause() {
        for (text, cause) in [
            ("", "two or more lines"),
            ("Hz,dB\n1000,0", "two or more lines"),
            ("100,0\n1000,loud\n", "line 2"),
            ("100,0\n1000,NaN\n", "line 2"),
            ("100,0\n200,1\nand so on\n", "line 3"),
            (
                "3,000\t12\n100\t0\n1000\t1",
                "line 1, \"3,000\\t12\", may or may not",
            ),
            ("100 0\n3 000 12\n1000 1", "mark for thousands"),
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
