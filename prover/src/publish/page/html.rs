//! What all the pages share: their frame, the controls that check a proof, and links.

use super::names::SCRIPT;
use super::scripts::CHECKING_SCRIPT;
use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use sha2::{Digest, Sha256};

const STYLE: &str = include_str!("../../../checkers/page.css");
const TEMPLATE: &str = include_str!("../../../checkers/check.html");

/// Shows a user's words in any writing system, so that they cannot reorder the text around them.
pub fn prose(text: &str) -> Markup {
    let is_hidden = |c: char| c.is_control() && !c.is_whitespace();
    html! { bdi { (text.replace(is_hidden, "\u{FFFD}")) } }
}

/// Returns the address of a file beside the page, whatever its name.
pub fn address(file_name: &[u8]) -> String {
    let mut address = String::new();
    for &byte in file_name {
        if byte.is_ascii_alphanumeric() || b"._-/".contains(&byte) {
            address.push(char::from(byte));
        } else {
            address += &format!("%{byte:02X}");
        }
    }
    address
}

pub fn link(file_name: &str) -> Markup {
    html! { a href=(address(file_name.as_bytes())) { (file_name) } }
}

/// Links a file for saving. After a plain link, a browser would only show a text file.
pub fn download(file_name: &str) -> Markup {
    html! { a href=(address(file_name.as_bytes())) download { (file_name) } }
}

/// Returns the part of `check.html` from one tag to the end of the next such other tag.
fn part_of_template(start: &str, end: &str) -> PreEscaped<&'static str> {
    let rest = &TEMPLATE[TEMPLATE.find(start).expect("the page has it")..];
    PreEscaped(&rest[..rest.find(end).expect("the page has it") + end.len()])
}

/// Returns the button that checks a proof, and the place of its verdict.
pub fn checker() -> PreEscaped<&'static str> {
    part_of_template("<p id=\"no-script\"", "</section>")
}

/// Returns the further controls: the announced number, and a range of steps.
pub fn more_controls() -> PreEscaped<&'static str> {
    part_of_template("<section id=\"more\"", "</section>")
}

/// The one script that a page may run.
#[derive(Clone, Copy)]
pub enum Script<'a> {
    /// The page holds this text, which may be empty.
    Inline(&'a str),
    /// The checking script is in a file beside the page.
    Shared,
}

impl Script<'_> {
    /// The element must stand last in the body, since the script looks for the other elements at once.
    pub fn element(self) -> Markup {
        match self {
            Self::Inline(text) => html! { script { (PreEscaped(text)) } },
            Self::Shared => html! { script charset="utf-8" src=(SCRIPT) {} },
        }
    }

    /// A policy can name a file by its hash only if the file comes with CORS, which `file://` never does.
    fn allowed_sources(self) -> String {
        match self {
            Self::Inline(text) => {
                format!("'sha256-{}'", BASE64_STANDARD.encode(Sha256::digest(text)))
            }
            Self::Shared => "'self' file:".into(),
        }
    }
}

/// Returns the page onto which a reader drops a certificate, as one file.
pub fn check_page() -> String {
    let main = part_of_template("<main>", "</main>");
    let script = Script::Inline(&CHECKING_SCRIPT);
    document("Check a primality certificate", html! { body { (main) (script.element()) } }, script)
}

/// Returns a page whose policy lets it load nothing else, and run no script but the given one.
/// `ecpp-verify` knows our pages by the way in which they begin.
pub fn document(title: &str, body: Markup, script: Script<'_>) -> String {
    let policy = format!(
        "default-src 'none'; style-src 'unsafe-inline'; script-src {}; worker-src blob:",
        script.allowed_sources()
    );
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(policy);
                title { (title) }
                style { (PreEscaped(STYLE)) }
            }
            (body)
        }
    };
    page.into_string() + "\n"
}
