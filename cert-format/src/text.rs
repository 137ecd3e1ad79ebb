//! Text as people save it, and as a terminal may show it.

use std::borrow::Cow;

/// Decodes UTF-8, UTF-16 or a legacy code page. The last is not guessed at: only ASCII carries
/// meaning in our formats, so other bytes become `?`, which no number accepts.
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => decode_eight_bit(rest),
        [0xFF, 0xFE, rest @ ..] | rest @ [1..=0x7F, 0, ..] => {
            decode_utf16(rest, u16::from_le_bytes)
        }
        [0xFE, 0xFF, rest @ ..] | rest @ [0, 1..=0x7F, ..] => {
            decode_utf16(rest, u16::from_be_bytes)
        }
        _ => decode_eight_bit(bytes),
    }
}

fn decode_eight_bit(bytes: &[u8]) -> Cow<'_, str> {
    const NO_BREAK_SPACE: u8 = 0xA0;
    let ascii = |&byte: &u8| match byte {
        0..=0x7F => char::from(byte),
        NO_BREAK_SPACE => ' ',
        _ => '?',
    };
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(ascii).collect(), Cow::Borrowed)
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, str> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let characters = char::decode_utf16(pairs.iter().copied().map(unit)).map(|c| c.unwrap_or('?'));
    characters.chain(odd_byte.iter().map(|_| '?')).collect()
}

/// The lines with their numbers, trimmed. They may end in LF, CRLF or CR.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    // Byte-order marks turn up inside concatenated files, and Ctrl-Z at the end of DOS files.
    let blank = |c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\x1A');
    let lines = text.lines().flat_map(|line| line.trim_end_matches('\r').split('\r'));
    (1..).zip(lines.map(move |line| line.trim_matches(blank)))
}

/// Escapes what could move the cursor, change colours, reorder a line or hide in it.
pub fn printable(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        match character {
            '\\' | '\'' | '"' => shown.push(character),
            _ => shown.extend(character.escape_debug()),
        }
    }
    shown
}

/// The printable start of `text`, for a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => printable(&text[..end]) + "...",
        None => printable(text),
    }
}

/// "1 step", "2 steps".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
