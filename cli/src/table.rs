//! Tables for the terminal, aligned in any script.

use std::fmt;

use console::{Alignment, measure_text_width, pad_str, style};

use crate::terminal::safe;

/// Enough to tell a track, its role and its levels.
const FEWEST_COLUMNS: usize = 5;
/// Beside a longer name, the table of a mix does not fit in 100 columns.
const LONG_NAME_COLUMNS: usize = 16;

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

    /// The table without those of its last columns that would make it wider than `width`. The
    /// first few stay in any case.
    pub fn fitted(mut self, width: usize) -> Self {
        let is_too_wide = |text: String| text.lines().any(|line| measure_text_width(line) > width);
        while self.columns.len() > FEWEST_COLUMNS && is_too_wide(self.to_string()) {
            self.columns.pop();
        }
        self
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

/// `names` for a column. Where they are long, the words that they all start with become an ellipsis.
pub fn short_names(names: &[&str]) -> Vec<String> {
    let first = names.first().copied().unwrap_or_default();
    let word_starts = first.rmatch_indices([' ', '_', '-']).map(|(at, _)| at + 1);
    let is_shared = |title: &&str| {
        let has_more = |name: &&str| name.starts_with(title) && name.len() > title.len();
        names.len() > 1 && names.iter().all(has_more)
    };
    let are_long = (names.iter()).any(|name| measure_text_width(name) > LONG_NAME_COLUMNS);
    let title = word_starts.map(|at| &first[..at]).find(is_shared);
    let short = |name: &&str| match title.filter(|_| are_long) {
        Some(title) => format!("…{}", &name[title.len()..]),
        None => (*name).to_owned(),
    };
    names.iter().map(short).collect()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_names_lose_only_the_whole_words_that_all_share() {
        let long = ["Été indien_Stem_Bass", "Été indien_Stem_Banjo"];
        assert_eq!(short_names(&long), ["…Bass", "…Banjo"]);
        for kept in [&long[..1], &["Tom 1", "Tom 2"], &[long[0], "Vox"], &[]] {
            assert_eq!(short_names(kept), kept);
        }
    }

    #[test]
    fn a_narrow_terminal_loses_the_last_columns_but_never_the_first() {
        let last_cell = |width| {
            let mut table = Table::new([Column::Text("-"); 8]);
            table.row((1..=8).map(|column| format!("column {column}")));
            table.fitted(width).to_string().pop()
        };
        assert_eq!([78, 77, 1].map(last_cell), ['8', '7', '5'].map(Some));
    }
}
