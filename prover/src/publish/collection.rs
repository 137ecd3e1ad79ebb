//! The table of a collection of proofs: its names, their order, and its form as CSV.

use crate::files::looks_generated;
use ecpp_cert_format::Natural;
use ecpp_cert_format::internal::{Fingerprint, printable};
use std::path::Path;

/// A spreadsheet cuts a cell that has more characters than this, apart from the apostrophe.
const LONGEST_CELL: usize = 32_766;
/// Without this mark, Excel takes the file for Latin-1.
const BYTE_ORDER_MARK: &str = "\u{FEFF}";

/// One proof in the table.
pub struct IndexRow {
    pub name: Option<String>,
    pub number: Natural,
    /// The expression is known to evaluate to the number.
    pub expression: Option<String>,
    /// The other fields are the names of files in the published folder.
    pub page: String,
    pub native: String,
    pub other_forms: Vec<String>,
}

/// Returns the name of a prime, which is that of its file without the extension. `ecpp-prove` names a file
/// after its input's name for the number, and else makes up a stem that is no name.
pub fn name_of(source: &Path) -> Option<String> {
    let file_name = source.file_name()?.to_string_lossy();
    let unpacked = Path::new(file_name.strip_suffix(".gz").unwrap_or(&file_name));
    let stem = unpacked.file_stem()?.to_string_lossy();
    if looks_generated(&stem) || stem == "-" { None } else { Some(stem.into_owned()) }
}

/// A run of digits counts by its value, and comes before any other character.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum NamePart {
    Number(Natural),
    Character(char),
}

fn parts_of(name: &str) -> Vec<NamePart> {
    let mut parts = Vec::new();
    for character in name.to_lowercase().chars() {
        match (character.to_digit(10), parts.last_mut()) {
            (Some(digit), Some(NamePart::Number(value))) => {
                *value = &*value * Natural::from(10u8) + Natural::from(digit);
            }
            (Some(digit), _) => parts.push(NamePart::Number(digit.into())),
            (None, _) => parts.push(NamePart::Character(character)),
        }
    }
    parts
}

/// Puts `a(9)` before `a(10)`. The primes without a name come last, from the smallest.
pub fn sort_naturally(rows: &mut [IndexRow]) {
    rows.sort_by_cached_key(|row| {
        (row.name.is_none(), row.name.as_deref().map(parts_of), row.number.clone())
    });
}

/// A spreadsheet would round a long number, take `1-2` for a date, and run `=…` as a formula. After an
/// apostrophe, each stays text.
fn text_cell(text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("'{}", printable(text)) }
}

/// Returns the table. A prime without an expression has its digits in that place, if a cell can hold them.
pub fn as_csv(rows: &[IndexRow]) -> Vec<u8> {
    let mut table = csv::Writer::from_writer(Vec::from(BYTE_ORDER_MARK));
    let mut add = |cells: [&str; 4]| table.write_record(cells).expect("memory can be written");
    add(["name", "expression", "digits", "certificate"]);
    for row in rows {
        let number = Fingerprint::of(&row.number);
        let mut expression = row.expression.clone().unwrap_or_else(|| row.number.to_string());
        if expression.len() > LONGEST_CELL {
            expression = number.abbreviation();
        }
        let name = text_cell(row.name.as_deref().unwrap_or_default());
        // The name of a file has only plain characters, starts with a letter or a digit, and ends in .ecpp.
        add([&name, &text_cell(&expression), &number.digits.to_string(), &row.native]);
    }
    table.into_inner().expect("memory can be written")
}
