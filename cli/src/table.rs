//! Tables for the terminal, aligned in any script.

use std::fmt;

use console::{Alignment, measure_text_width, pad_str, style};

use crate::terminal::safe;

/// A column's heading, and which way its cells are aligned.
#[derive(Clone, Copy, Debug)]
pub enum Column {
    /// Aligned left.
    Text(&'static str),
    /// Aligned right.
    Number(&'static str),
}

/// Rows of cells under headings. A column with nothing in it is left out.
#[derive(Debug)]
pub struct Table {
    columns: Vec<Column>,
    rows: Vec<Vec<String>>,
}

impl Table {
    /// An empty table.
    pub fn new(columns: impl Into<Vec<Column>>) -> Self {
        Self {
            columns: columns.into(),
            rows: Vec::new(),
        }
    }

    /// Adds a row, with its cells made [`safe`].
    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        let mut row: Vec<String> = cells.into_iter().map(|cell| safe(&cell)).collect();
        row.resize(self.columns.len(), String::new());
        self.rows.push(row);
    }

    /// Each column that has something in it, with its cells.
    pub fn columns(&self) -> impl Iterator<Item = (Column, Vec<&str>)> {
        let cells = |index: usize| self.rows.iter().map(|row| row[index].as_str()).collect();
        let columns = self.columns.iter().copied().zip((0..).map(cells));
        columns.filter(|(_, cells): &(_, Vec<&str>)| cells.iter().any(|cell| !cell.is_empty()))
    }
}

impl Column {
    /// The heading.
    pub fn heading(self) -> &'static str {
        let (Self::Text(heading) | Self::Number(heading)) = self;
        heading
    }

    /// The heading and then the cells, all of one width.
    fn padded(self, cells: &[&str]) -> Vec<String> {
        let alignment = match self {
            Self::Text(_) => Alignment::Left,
            Self::Number(_) => Alignment::Right,
        };
        let cells = [&[self.heading()], cells].concat();
        let width = cells.iter().copied().map(measure_text_width).max();
        let pad = |cell| pad_str(cell, width.unwrap_or(0), alignment, None).into_owned();
        cells.into_iter().map(pad).collect()
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let columns = self.columns().map(|(column, cells)| column.padded(&cells));
        let columns: Vec<_> = columns.collect();
        let line = |row: usize| {
            let cells: Vec<&str> = columns.iter().map(|column| &*column[row]).collect();
            cells.join("  ").trim_end().to_owned()
        };
        write!(formatter, "{}", style(line(0)).bold())?;
        (1..=self.rows.len()).try_for_each(|row| write!(formatter, "\n{}", line(row)))
    }
}

/// A gain with its sign, to a tenth of a decibel.
pub fn signed(db: f32) -> String {
    // Adding zero turns a negative zero positive.
    format!("{:+.1}", (db * 10.0).round() / 10.0 + 0.0)
}

/// A level to a tenth of a decibel, or a dash for the level of silence.
pub fn decimal(db: Option<f32>) -> String {
    db.map_or("–".into(), |db| signed(db).trim_start_matches('+').into())
}

/// A frequency as `250 Hz` or `1.2 kHz`.
pub fn hertz(hz: f32) -> String {
    if hz < 999.5 {
        format!("{hz:.0} Hz")
    } else {
        format!("{} kHz", (hz / 100.0).round() / 10.0)
    }
}

/// A position from −1 to 1 as a desk shows it: `L40`, `C` or `R100`.
pub fn pan(pan: f32) -> String {
    match (pan * 100.0).round() as i32 {
        0 => "C".to_owned(),
        left @ ..0 => format!("L{}", -left),
        right => format!("R{right}"),
    }
}

/// A length of time as `3:07` or `1:02:03`.
pub fn clock(seconds: f64) -> String {
    let seconds = seconds.round() as u64;
    match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
        (0, minutes, seconds) => format!("{minutes}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}
