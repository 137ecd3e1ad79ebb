//! What all the pages share: their frame, the script that checks a proof, and the quoting of text.

use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

const STYLE: &str = include_str!("../../../checkers/page.css");
const SCRIPT: &str = include_str!("../../../checkers/ecpp_verify.js");
const CHECK_PAGE: &str = include_str!("../../../checkers/check.html");

pub fn escaped(text: &str) -> String {
    let replacements =
        [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;"), ("'", "&#39;")];
    replacements.iter().fold(text.to_owned(), |text, (mark, entity)| text.replace(mark, entity))
}

/// A user's words, in any script. They cannot reorder the text around them.
pub fn prose(text: &str) -> String {
    let is_hidden = |c: char| c.is_control() && !c.is_whitespace();
    format!("<bdi>{}</bdi>", escaped(&text.replace(is_hidden, "\u{FFFD}")))
}

/// The address of a file beside the page, whatever its name.
pub fn address(file_name: &[u8]) -> String {
    let encoded = |&byte: &u8| match byte.is_ascii_alphanumeric() || b"._-".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    file_name.iter().map(encoded).collect()
}

pub fn link(file_name: &str) -> String {
    format!("<a href=\"{}\">{}</a>", address(file_name.as_bytes()), escaped(file_name))
}

/// The part of `prover/checkers/check.html` from one tag to the end of another.
fn part_of_check_page(start: &str, end: &str) -> &'static str {
    let position = |tag| CHECK_PAGE.find(tag).expect("the page has it");
    &CHECK_PAGE[position(start)..position(end) + end.len()]
}

/// The controls that the script works.
pub fn checker() -> &'static str {
    part_of_check_page("<section id=\"checker\"", "</noscript>")
}

/// The page onto which a reader drops a certificate, as one file.
pub fn check_page() -> String {
    let body = format!("<body>\n{}\n", part_of_check_page("<main>", "</main>"));
    document("Check a primality certificate", &body)
}

/// A page that loads nothing, and runs no script but ours. `body` starts with its own tag.
pub fn document(title: &str, body: &str) -> String {
    // A browser hashes the script with plain line ends, whatever a clone on Windows has.
    let script = format!("\n{}", SCRIPT.replace("\r\n", "\n"));
    let digest = BASE64_STANDARD.encode(Sha256::digest(&script));
    let script = if body.contains(checker()) {
        format!("<script>{script}</script>\n")
    } else {
        String::new()
    };
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'; worker-src blob:">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
{body}{script}</body>
</html>
"#,
        title = escaped(title)
    )
}
