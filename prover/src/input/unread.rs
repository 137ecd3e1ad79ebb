//! Files with primes in them that we do not read, by their names and with what to do.

use super::columns::is_decimal;
use super::lines::Line;

pub fn name(first: &Line) -> Option<&'static str> {
    let words: Vec<_> = first.text.split_whitespace().take(8).collect();
    let start = words.first()?.to_ascii_uppercase();
    let fields: Vec<_> = start.split(':').take(6).collect();
    if matches!(&*start, "ABC" | "ABC2" | "ABCD") && first.text.contains('$') {
        Some(
            "an ABC file, with a sieve's candidates; test them with PFGW, and give its pfgw.log to --input",
        )
    } else if matches!(fields[..], [bound, kind, _, _, _] if is_decimal(bound) && bound.len() > 2 && kind.len() == 1)
    {
        Some(
            "a NewPGen file, with a sieve's candidates; test them with PFGW, and give its pfgw.log to --input",
        )
    } else if start == "-----BEGIN" {
        Some(
            "a PEM file; for its first number, run: openssl asn1parse -in FILE | awk -F: '/INTEGER/ && length($4) > 16 { print \"0x\" $4; exit }' | ecpp-prove -",
        )
    } else if words.len() == 7
        && start.len() == 14
        && words[..5].iter().all(|word| is_decimal(word))
    {
        Some(
            "an SSH moduli file; for its primes, run: awk '/^[0-9]/ { print \"0x\" $7 }' FILE | ecpp-prove - --list -o certificates/",
        )
    } else {
        None
    }
}
