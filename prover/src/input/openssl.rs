//! The primes of Diffie–Hellman groups and of elliptic curves, in PEM or as OpenSSL's text.

use super::Texts;
use super::lines::Line;
use der::Decode;
use der::asn1::{AnyRef, UintRef};
use ecpp_cert_format::internal::{Dialect, excerpt, lines};
use ecpp_cert_format::{Limit, Natural};
use malachite::base::num::conversion::traits::FromStringBase;
use malachite::base::num::logic::traits::SignificantBits;

/// The names of a curve's prime and order. A name that starts like these follows that of its file.
const ROLES: [&str; 2] = ["_p", "_n"];
const NAMED_CURVE: &str =
    "this curve is only named; write it out: openssl ecparam -in FILE -param_enc explicit";
/// The first word of each heading in the text.
const KEYS: &str = "p q g j h a b prime generator order cofactor seed field basis polynomial group \
    asn1 nist recommended-private-length subgroup counter pcounter gindex";

fn is_block(line: &str) -> bool {
    line.starts_with("-----BEGIN ")
}

fn is_title(line: &str) -> bool {
    line.len() < 80 && line.to_ascii_lowercase().contains("parameters: (")
}

pub fn recognises(text: &str) -> bool {
    lines(text).any(|(_, line)| is_block(line) || is_title(line) && !line.starts_with(['#', ';']))
}

/// It takes the text itself, in which `//` starts no comment.
pub fn primes(text: &str) -> Result<Texts, String> {
    let filled = lines(text).filter(|(_, line)| !line.is_empty() && !line.starts_with(['#', ';']));
    let filled = filled.map(|(number, line)| Line::new(number, line, Dialect::Standard));
    let lines: Vec<_> = filled.take(Limit::ListLength.maximum() as usize + 1).collect();
    Limit::ListLength.check(lines.len() as u64).map_err(|error| error.to_string())?;
    let go_together = |last: &Line, next: &Line| {
        !(last.text.starts_with("-----END ") || is_block(&next.text) || is_title(&next.text))
    };
    let (mut texts, mut parts) = (Texts::new(), lines.chunk_by(go_together).peekable());
    while let Some(part) = parts.next() {
        let numbers = if is_block(&part[0].text) { in_block(part) } else { in_text(part) };
        // Unless it is told otherwise, openssl prints the block after its text.
        let block = parts.peek().filter(|next| is_title(&part[0].text) && is_block(&next[0].text));
        let is_named = || part.iter().any(|line| line.dense().starts_with("group:"));
        match numbers {
            _ if block.is_some_and(|block| in_block(block) == numbers || is_named()) => {}
            Ok(numbers) => texts.extend(numbers.into_iter().map(|text| Ok(part[0].with(text)))),
            Err(problem) => texts.push(Err(problem)),
        }
    }
    Ok(texts)
}

fn of_curve(prime: Option<String>, order: String) -> Vec<String> {
    let named = ROLES.iter().zip([prime, Some(order)]);
    named.filter_map(|(role, number)| Some(format!("{role} = {}", number?))).collect()
}

fn in_block(lines: &[Line]) -> Result<Vec<String>, String> {
    let text: Vec<_> = lines.iter().map(|line| &line.text[..]).collect();
    let block = pem::parse(text.join("\n"))
        .map_err(|_| lines[0].error("this PEM block is damaged or cut short"))?;
    let fields = Vec::<AnyRef<'_>>::from_der(block.contents()).unwrap_or_default();
    let integer = |field: &AnyRef<'_>| {
        let bytes = field.decode_as::<UintRef<'_>>().ok()?.as_bytes().iter();
        let digits: String = bytes.map(|byte| format!("{byte:02x}")).collect();
        of_size(&lines[0], &digits, |_| true).ok()
    };
    let numbers = match (block.tag(), &fields[..]) {
        ("DH PARAMETERS" | "X9.42 DH PARAMETERS" | "DSA PARAMETERS", [p, _, ..]) => {
            integer(p).map(|p| vec![p])
        }
        ("EC PARAMETERS" | "SM2 PARAMETERS", [_, field, _, _, order, ..]) => {
            // A binary field has a polynomial in the place of the prime.
            let prime =
                field.decode_as::<Vec<AnyRef<'_>>>().ok().and_then(|field| integer(field.get(1)?));
            integer(order).map(|order| of_curve(prime, order))
        }
        ("EC PARAMETERS" | "SM2 PARAMETERS", []) => return Err(lines[0].error(NAMED_CURVE)),
        _ => None,
    };
    numbers.ok_or_else(|| lines[0].error(format_args!(
        "this PEM block of the kind '{}' holds no Diffie-Hellman, DSA or elliptic curve parameters", excerpt(block.tag()))))
}

/// A title with the size, and then headings with the bytes of each number under them.
fn in_text(lines: &[Line]) -> Result<Vec<String>, String> {
    let is_bytes = |line: &&Line| line.text.split_terminator(':').all(|byte| byte.len() == 2);
    let is_heading = |line: &Line| {
        let word = line.text.split([' ', ':']).next().unwrap_or_default().to_ascii_lowercase();
        line.text.contains(':') && KEYS.split(' ').any(|key| key == word)
    };
    let title = &lines[0];
    let stray = lines[1..].iter().find(|line| !is_bytes(line) && !is_heading(line));
    if let Some(line) = if is_title(&title.text) { stray } else { Some(title) } {
        return Err(line.error("this is neither in a PEM block nor in OpenSSL's text"));
    }
    let place = |keys: &[&str]| lines.iter().position(|line| keys.contains(&&*line.dense()));
    let digits = |keys| -> String {
        let under = &lines[place(keys).map_or(lines.len(), |place| place + 1)..];
        under.iter().take_while(is_bytes).map(|line| line.text.replace(':', "")).collect()
    };
    let size = title.text.split(['(', ' ']).rev().find_map(|word| word.parse().ok()).unwrap_or(0);
    if !title.dense().starts_with("ec") {
        return Ok(vec![of_size(title, &digits(&["p:", "prime:"]), |bits| bits == size)?]);
    } else if lines.iter().any(|line| line.dense().starts_with("asn1oid:")) {
        return Err(title.error(NAMED_CURVE));
    }
    // The size is that of the order, which by Hasse's theorem is hardly longer than the prime.
    let prime = || of_size(title, &digits(&["prime:"]), |bits| bits + 1 >= size);
    let prime = place(&["polynomial:"]).is_none().then(prime).transpose()?;
    Ok(of_curve(prime, of_size(title, &digits(&["order:"]), |bits| bits == size)?))
}

/// A number that is cut short must not be called composite.
pub fn of_size(line: &Line, digits: &str, fits: impl Fn(u64) -> bool) -> Result<String, String> {
    match Natural::from_string_base(16, digits) {
        Some(number) if number > 0 && fits(number.significant_bits()) => Ok(format!("{number:#x}")),
        _ => Err(line.error("the modulus is missing, or is not of the size that is stated")),
    }
}
