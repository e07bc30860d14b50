//! From the bytes that editors save to plain text.

use super::Problem;

/// Word processors and web pages put these where a space was typed.
const NO_BREAK_SPACE: char = '\u{a0}';

/// Decodes UTF-8, or UTF-16 that has a byte-order mark, and ends every line with a line feed alone.
pub(super) fn decode(bytes: &[u8]) -> Result<String, Problem> {
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(bytes);
    let text = text
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(NO_BREAK_SPACE, " ");
    match text.find(|c| c == '\0' || is_malformed && c == char::REPLACEMENT_CHARACTER) {
        Some(offset) => Err(Problem::new(
            line_at(text.as_bytes(), offset),
            "this is not UTF-8 text; save the file with the encoding UTF-8",
        )),
        None => Ok(text),
    }
}

/// The line that the byte at `offset` is on, counted from 1.
pub(super) fn line_at(text: &[u8], offset: usize) -> usize {
    let before = text.iter().take(offset);
    1 + before.filter(|&&byte| byte == b'\n').count()
}
