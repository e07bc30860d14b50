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

    /// One column's heading and cells, all of one width.
    fn padded(&self, index: usize) -> Option<Vec<String>> {
        let (heading, alignment) = match self.columns[index] {
            Column::Text(heading) => (heading, Alignment::Left),
            Column::Number(heading) => (heading, Alignment::Right),
        };
        let cells = self.rows.iter().map(|row| row[index].as_str());
        let widest = cells.clone().map(measure_text_width).max();
        let width = widest.filter(|&w| w > 0)?.max(measure_text_width(heading));
        let pad = |cell| pad_str(cell, width, alignment, None).into_owned();
        Some([heading].into_iter().chain(cells).map(pad).collect())
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let columns: Vec<_> = (0..self.columns.len())
            .filter_map(|index| self.padded(index))
            .collect();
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
