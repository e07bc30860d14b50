//! From the bytes that editors save to plain text.

use super::Problem;

const BYTE_ORDER_MARK: char = '\u{feff}';
/// Word processors and web pages put these where a space was typed.
const NO_BREAK_SPACE: char = '\u{a0}';
/// Old Windows tools end a file with Ctrl-Z, and some editors pad one with zeros.
const END_MARKS: [char; 2] = ['\u{1a}', '\0'];

/// Decodes `bytes`, and ends every line with a line feed alone.
pub(super) fn decode(bytes: &[u8]) -> Result<String, Problem> {
    // Without a mark, the zeros around the first character, which is ASCII, give the encoding away.
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    }?;
    let text = text
        .trim_start_matches(BYTE_ORDER_MARK)
        .trim_end_matches(END_MARKS)
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(NO_BREAK_SPACE, " ");
    Ok(text)
}

/// The line that the byte at `offset` is on, counted from 1.
pub(super) fn line_at(text: &[u8], offset: usize) -> usize {
    let before = text.iter().take(offset);
    1 + before.filter(|&&byte| byte == b'\n').count()
}

fn utf8(bytes: &[u8]) -> Result<String, Problem> {
    str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        Problem::new(
            line_at(bytes, error.valid_up_to()),
            "this is not Unicode text; save the file with the encoding UTF-8",
        )
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Problem> {
    let (units, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(units.iter().copied().map(unit)).collect();
    text.ok()
        .filter(|_| rest.is_empty())
        .ok_or_else(|| damaged("UTF-16"))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, Problem> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&x| char::from_u32(unit(x))).collect();
    text.filter(|_| rest.is_empty())
        .ok_or_else(|| damaged("UTF-32"))
}

fn damaged(encoding: &str) -> Problem {
    let message = format!("this starts as {encoding} text and is not; save the file as UTF-8");
    Problem::new(None, message)
}
