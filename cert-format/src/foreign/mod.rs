//! Readers for the certificates of other provers.

mod pari;
mod primo;
mod sections;

use crate::text::{decode_text, excerpt};
use crate::{Certificate, Error, Format, Limit};
use flate2::bufread::MultiGzDecoder;
use malachite::base::num::conversion::traits::FromStringBase;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};
use std::borrow::Cow;
use std::io::{self, BufReader, Read};

/// Removes one layer of gzip, if there is one.
pub fn gunzip(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
    if !bytes.starts_with(&[0x1F, 0x8B]) {
        return Ok(Cow::Borrowed(bytes));
    }
    let damaged = |error| io::Error::other(format!("damaged gzip data: {error}"));
    // Measured before it is stored, so that a bomb costs no memory.
    let bounded = MultiGzDecoder::new(bytes).take(Limit::FileSize.maximum() + 1);
    let mut bounded = BufReader::with_capacity(1 << 17, bounded);
    let size = io::copy(&mut bounded, &mut io::sink()).map_err(damaged)?;
    Limit::FileSize.check(size)?;
    let mut content = Vec::new();
    content.try_reserve_exact(size as usize).map_err(io::Error::from)?;
    MultiGzDecoder::new(bytes).read_to_end(&mut content).map_err(damaged)?;
    Ok(Cow::Owned(content))
}

pub fn parse(bytes: &[u8]) -> Result<(Certificate, Format), Error> {
    let text = decode_text(bytes);
    if sections::recognises(&text) {
        primo::parse(&text)
    } else {
        Ok((pari::parse(&text)?, Format::Pari))
    }
}

fn syntax(line: usize, problem: impl Into<String>) -> Error {
    Error::Syntax { line, problem: problem.into() }
}

/// Digits with no sign and no prefix.
fn parse_digits(digits: &str, base: u8, line: usize) -> Result<Natural, Error> {
    let significant = digits.trim_start_matches('0');
    // Every digit is worth more than three bits: this spares the conversion of a huge field.
    Limit::IntegerSize.check(3 * significant.len() as u64)?;
    let value = Some(digits)
        .filter(|digits| !digits.is_empty() && digits.chars().all(|c| c.is_digit(base.into())))
        .and_then(|_| Natural::from_string_base(base, &format!("0{significant}")))
        .ok_or_else(|| {
            syntax(line, format!("'{}' is not a number in base {base}", excerpt(digits)))
        })?;
    Limit::IntegerSize.check(value.significant_bits())?;
    Ok(value)
}

fn natural(value: Integer, name: &str, line: usize) -> Result<Natural, Error> {
    Natural::try_from(value).map_err(|_| syntax(line, format!("{name} is negative")))
}
