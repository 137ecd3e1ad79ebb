//! Lines that could be one wrapped number, or several.

use super::lines::{Line, is_decimal};
use ecpp_cert_format::internal::without_typography;

/// Nobody wraps digits more narrowly than this.
pub const NARROWEST_WRAP: usize = 20;
/// Nor wraps anything more widely than this.
const WIDEST_WRAP: usize = 256;
/// The widths at which a program may cut a formula anywhere.
const FOLDS: std::ops::RangeInclusive<usize> = 60..=132;

pub fn joined(lines: &[Line]) -> String {
    let words = lines.iter().flat_map(|line| line.text.trim_end_matches('\\').split_whitespace());
    let text: String = words.collect();
    if text.split(',').all(is_decimal) { text.replace(',', "") } else { text }
}

struct Row<'a> {
    line: &'a Line,
    /// Without a name and typography.
    plain: String,
    /// The width of the line and the count of digits at its end, if it may have been cut there.
    cut: Option<[usize; 2]>,
}

/// `None` for a rule or for words, such as the heading of a page between the parts of a number.
fn row(line: &Line) -> Option<Row<'_>> {
    let first = line.text.split([' ', '-', '*']).find(|word| !word.is_empty())?;
    let is_prose = first.chars().all(char::is_alphabetic) && first.len() < NARROWEST_WRAP;
    // After groups of thousands, a last comma ends no number.
    let (text, width) = (line.text.trim_end_matches(','), line.text.chars().count());
    let plain = without_typography(text, line.dialect).trim().to_owned();
    let is_ended = text != line.text && text.contains(',') == plain.contains(',');
    let digits = plain.bytes().rev().take_while(u8::is_ascii_hexdigit).count();
    let is_folded = FOLDS.contains(&width) && plain.ends_with(|c: char| c.is_ascii_digit());
    let cut = (!is_ended && (digits >= NARROWEST_WRAP || is_folded)).then_some([width, digits]);
    (!is_prose || text.contains('=')).then_some(Row { line, plain, cut })
}

/// A line could go on if an operator stands at the break, or if it is as wide as any and digits follow.
pub fn refuse_doubt(lines: &[Line]) -> Result<(), String> {
    let rows: Vec<_> = lines.iter().filter_map(row).collect();
    let most = [0, 1].map(|index| rows.iter().filter_map(|row| Some(row.cut?[index])).max());
    for (Row { line, plain, cut }, next) in rows.iter().zip(rows.iter().skip(1)) {
        let is_open = plain.is_empty() || plain.ends_with(['+', '-', '*', '/', '^', '\\']);
        let is_open = is_open || plain.matches('(').count() > plain.matches(')').count();
        let is_full = cut.is_some_and(|[width, digits]| {
            digits <= WIDEST_WRAP && (Some(width) == most[0] || Some(digits) == most[1])
        });
        let has_digits = next.plain.starts_with(|c: char| c.is_ascii_digit())
            || next.plain.bytes().all(|byte| byte.is_ascii_hexdigit());
        let has_operator = next.plain.starts_with(['+', '-', '*', '/', '^', '!']);
        let is_new = next.line.text.contains('=') || next.line.dense().starts_with("0x");
        let are_two =
            plain.contains('^') && next.plain.contains('^') && !FOLDS.contains(&line.text.len());
        if is_open || !is_new && (has_operator || is_full && has_digits && !are_two) {
            let doubt = "this and the next line could be one wrapped number or a list";
            return Err(line.error(format!("{doubt}; say which with --wrapped or --list")));
        }
    }
    Ok(())
}
