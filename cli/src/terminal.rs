//! Text for the terminal. Names come from files, so none of it may reach the terminal as a command.

use std::io::{self, Write};

use anyhow::Context;
use console::{Term, style};

/// `text` with every control character written out as an escape.
pub fn safe(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || reorders_text(c) {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// Unicode's direction overrides would reverse the numbers that follow a name.
fn reorders_text(c: char) -> bool {
    matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Prints a result.
pub fn print(text: &str) -> anyhow::Result<()> {
    let mut stdout = io::stdout();
    let printed = writeln!(stdout, "{text}").and_then(|()| stdout.flush());
    unless_unread(printed).context("cannot write to the standard output")
}

/// A reader that has stopped reading, such as `head`, has all that it wants, so that is no error.
pub fn unless_unread(written: io::Result<()>) -> io::Result<()> {
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

/// The width of the terminal in columns. A file or a pipe has no limit.
pub fn width() -> usize {
    let size = Term::stdout().size_checked();
    size.map_or(usize::MAX, |(_, columns)| columns.into())
}

/// Routine remarks, each on a dim line of its own.
pub fn notes(notes: &[String]) -> String {
    let line = |note: &String| format!("{}\n", style(safe(note)).dim());
    notes.iter().map(line).collect()
}

/// Prints a warning on a line of its own.
pub fn warn(warning: &str) {
    let label = style("warning:").for_stderr().yellow().bold();
    let _ = writeln!(io::stderr(), "{label} {}", safe(warning));
}

/// Prints an error and its causes.
pub fn error(error: &anyhow::Error) {
    let mut message = error.to_string();
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !message.contains(&cause) {
            message = format!("{message}: {cause}");
        }
    }
    let label = style("error:").for_stderr().red().bold();
    let _ = writeln!(io::stderr(), "{label} {}", safe(&message));
}

#[cfg(test)]
mod tests {
    #[test]
    fn commands_are_spelled_out_and_scripts_are_kept() {
        let name = "\u{1b}[2Jギター\n\u{9b}é\u{202e}";
        assert_eq!(super::safe(name), r"\u{1b}[2Jギター\n\u{9b}é\u{202e}");
    }
}
