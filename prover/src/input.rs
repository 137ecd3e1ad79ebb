//! Input files: Primo's `.in`, a list with one number a line, or one number over many lines.

use ecpp_cert_format::internal::{Dialect, decode_text, evaluate_in, lines};
use ecpp_cert_format::{Error, Integer, Limit};
use malachite::base::num::logic::traits::SignificantBits;

/// Nobody wraps a number more narrowly than this.
const NARROWEST_WRAP: usize = 20;

/// A number to prove.
#[derive(Debug, PartialEq, Eq)]
pub struct Entry {
    pub label: String,
    pub value: Integer,
}

impl Entry {
    /// Spaces and letter case must not change the certificate, so the label has neither.
    pub fn new(text: &str, dialect: Dialect) -> Result<Self, Error> {
        let value = evaluate_in(text, dialect)?;
        Limit::IntegerSize.check(value.significant_bits())?;
        Ok(Self { label: text.split_whitespace().collect::<String>().to_lowercase(), value })
    }
}

/// How the lines of a file belong together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Unstated,
    List,
    Wrapped,
}

/// A line without its comment, or several that backslashes join.
struct Line {
    number: usize,
    text: String,
}

impl Line {
    fn without_spaces(&self) -> String {
        self.text.split_whitespace().collect()
    }

    fn entry(&self, dialect: Dialect) -> Result<Entry, String> {
        Entry::new(&self.text, dialect).map_err(|error| format!("line {}: {error}", self.number))
    }
}

pub fn parse(bytes: &[u8], layout: Layout) -> Result<Vec<Entry>, String> {
    let lines = logical_lines(&decode_text(bytes))?;
    let is_candidate = |line: &Line| line.without_spaces().eq_ignore_ascii_case("[Candidate]");
    let mut sections = lines.iter().enumerate().filter(|(_, line)| is_candidate(line));
    if let Some((index, title)) = sections.next() {
        if let Some((_, second)) = sections.next() {
            return Err(format!("line {}: section [Candidate] is given twice", second.number));
        }
        return Ok(vec![primo_candidate(title, &lines[index + 1..])?]);
    }
    let first = lines.first().ok_or("there is no number in the file")?;
    match layout {
        Layout::Wrapped => {
            let text = lines.iter().map(Line::without_spaces).collect();
            Ok(vec![Line { number: first.number, text }.entry(Dialect::Standard)?])
        }
        Layout::Unstated if could_be_wrapped(&lines) => Err(format!(
            "these {} lines could be one wrapped number or a list; say which with --wrapped or --list",
            lines.len()
        )),
        _ => list(&lines),
    }
}

/// All lines are evaluated before any work starts, so their values together need a bound.
fn list(lines: &[Line]) -> Result<Vec<Entry>, String> {
    let mut bits = 0;
    let entry = |line: &Line| {
        let entry = line.entry(Dialect::Standard)?;
        bits += entry.value.significant_bits();
        let within = Limit::FileSize.check(bits / 3);
        within.map_err(|error| format!("line {}: in decimal, {error}", line.number))?;
        Ok(entry)
    };
    lines.iter().map(entry).collect()
}

fn logical_lines(text: &str) -> Result<Vec<Line>, String> {
    let (mut joined, mut continues) = (Vec::<Line>::new(), false);
    for (number, line) in lines(text).map(|(number, line)| (number, without_comment(line))) {
        let content = line.trim_end_matches('\\').trim_end();
        let before = joined.last().filter(|_| continues).map_or(0, |last| last.text.len());
        let within = Limit::TextLength.check((before + content.len()) as u64);
        within.map_err(|error| format!("line {number}: {error}"))?;
        match joined.last_mut() {
            _ if line.is_empty() => continue,
            Some(last) if continues => last.text += content,
            _ => joined.push(Line { number, text: content.into() }),
        }
        continues = line.ends_with('\\');
        Limit::ListLength.check(joined.len() as u64).map_err(|error| error.to_string())?;
    }
    match joined.last() {
        Some(last) if continues => {
            Err(format!("line {}: the file ends after a backslash", last.number))
        }
        _ => Ok(joined),
    }
}

/// `#` is also the primorial, so it starts a comment only at the start of a line, or between a
/// space and a word.
fn without_comment(line: &str) -> &str {
    let starts_comment = |&(at, character): &(usize, char)| match character {
        ';' => true,
        '/' | '\\' => line[at + 1..].starts_with(character),
        '#' => {
            let is_operator = |c: char| "+-−*×·/^!#)]},\\".contains(c);
            let word_follows = || line[at + 1..].trim_start().starts_with(|c| !is_operator(c));
            at == 0 || line[..at].ends_with(char::is_whitespace) && word_follows()
        }
        _ => false,
    };
    line.char_indices().find(starts_comment).map_or(line, |(at, _)| line[..at].trim_end())
}

/// Lines of digits alone, of nearly one width. The first and the last may be shorter.
fn could_be_wrapped(lines: &[Line]) -> bool {
    let rows: Vec<_> = lines.iter().map(|line| line.without_spaces().to_lowercase()).collect();
    let [first, middle @ .., last] = &rows[..] else { return false };
    let hexadecimal = first.strip_prefix("0x").or(first.strip_prefix('$'));
    let is_digits =
        |row: &str| row.chars().all(|c| c.is_digit(if hexadecimal.is_some() { 16 } else { 10 }));
    let width = middle.iter().chain([first]).map(String::len).max().unwrap_or(0);
    width >= NARROWEST_WRAP
        && is_digits(hexadecimal.unwrap_or(first))
        && rows[1..].iter().all(|row| is_digits(row))
        && middle.iter().all(|row| row.len() >= width - width / 10)
        && last.len() <= width
}

fn primo_candidate(title: &Line, rest: &[Line]) -> Result<Entry, String> {
    let mut found: Option<Line> = None;
    for line in rest.iter().take_while(|line| !line.text.starts_with('[')) {
        let number = line.number;
        let (key, value) = line
            .text
            .split_once('=')
            .ok_or(format!("line {number}: expected N= and an expression"))?;
        let text = match key.split_whitespace().collect::<String>().as_str() {
            "N" | "n" => value.trim().to_owned(),
            "N$" | "n$" => format!("${}", value.trim()),
            _ => continue,
        };
        if let Some(first) = found.replace(Line { number, text }) {
            return Err(format!("line {number}: N is given twice, first on line {}", first.number));
        }
    }
    found
        .ok_or(format!("line {}: section [Candidate] has no N=", title.number))?
        .entry(Dialect::Primo)
}
