//! Makes names for our files from names that come from outside, and so may hold anything.

use ecpp_cert_format::Natural;
use ecpp_cert_format::internal::Fingerprint;

/// A file name that is made from a number has so many hexadecimal digits of the number's SHA-256.
/// These 48 bits keep the name short, and make a chance collision within a folder unlikely.
const HASH_DIGITS_IN_NAME: usize = 12;

/// Returns a stem such as `prime-100d-2a6b66b2c3d4`, for a number that has no name.
pub fn generated_stem(number: &Natural) -> String {
    let Fingerprint { digits, sha256, .. } = Fingerprint::of(number);
    format!("prime-{digits}d-{}", &sha256[..HASH_DIGITS_IN_NAME])
}

/// Recognises a [`generated_stem`], in upper or lower case, and also with `_` in place of `-`, as Coq
/// needs it.
pub fn looks_generated(stem: &str) -> bool {
    let lower = stem.to_lowercase();
    match lower.split(['-', '_']).collect::<Vec<_>>()[..] {
        ["prime", digits, hash] => digits.ends_with('d') && hash.len() == HASH_DIGITS_IN_NAME,
        _ => false,
    }
}

/// Returns the last part of a path, which may come from any system.
pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// Returns the name of a file without its extension, and with `_` for each character that is not
/// allowed. The result may be empty, and no character in it starts after the first `longest` bytes.
///
/// The result leads to no other folder, is no flag, and is a valid name on every system.
pub fn safe_stem(path: &str, is_allowed: fn(char) -> bool, longest: usize) -> String {
    let name = file_name(path);
    let stem = name.rsplit_once('.').map_or(name, |(stem, _extension)| stem);
    let plain = stem.replace(|c| !is_allowed(c), "_");
    let trimmed = plain.trim_start_matches(['.', '-', ' ']).trim_end_matches(['.', ' ']);
    let within = trimmed.char_indices().take_while(|&(at, _)| at < longest);
    avoiding_devices(within.map(|(_, character)| character).collect())
}

/// Windows takes `NUL.ecpp` or `com1.x.out` for a device, in any folder. Such a stem gets an
/// underscore on every system, since certificates travel.
fn avoiding_devices(stem: String) -> String {
    let (first, rest) = stem.split_at(stem.find('.').unwrap_or(stem.len()));
    let is_device = match first.trim_end().to_ascii_lowercase().as_bytes() {
        b"aux" | b"con" | b"nul" | b"prn" => true,
        [port @ .., b'0'..=b'9'] => matches!(port, b"com" | b"lpt"),
        _ => false,
    };
    if is_device { format!("{first}_{rest}") } else { stem }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_devices_of_windows_are_renamed() {
        let stems = ["nul", "Con .a.b", "COM1", "com", "com10", "null", "a.nul", ""];
        let names = stems.map(|stem| super::avoiding_devices(stem.into()));
        assert_eq!(names, ["nul_", "Con _.a.b", "COM1_", "com", "com10", "null", "a.nul", ""]);
    }
}
