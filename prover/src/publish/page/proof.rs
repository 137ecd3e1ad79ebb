//! One self-contained HTML page for a verified certificate, which checks the proof itself.

use super::account::account;
use super::descent::descent;
use super::html::{Script, checker, document, link, more_controls, prose};
use super::names::{CHECK_PAGE, INDEX, SCRIPT};
use super::scripts::CHECKING_SCRIPT;
use super::subject::{Collection, Files, Page};
use crate::costs::BROWSER;
use crate::publish::summary::Summary;
use base64::prelude::{BASE64_STANDARD, Engine};
use ecpp_cert_format::Format;
use ecpp_cert_format::internal::{counted, printable};
use ecpp_verifier::could_be_safe;
use maud::{Markup, html};

/// The certificate of about 20,000 digits has this size. A larger one would make the page slow to load.
const MOST_BYTES_EMBEDDED: usize = 8_000_000;

impl Page<'_> {
    pub fn html(&self) -> String {
        let Summary { certificate, number, .. } = self.summary;
        let title = match &self.credits.title {
            Some(words) => format!("{} is prime", printable(words)),
            None => format!("{} is prime", self.title()),
        };
        let embedded =
            certificate.to_bytes().ok().filter(|bytes| bytes.len() <= MOST_BYTES_EMBEDDED);
        let script = match self.collection() {
            Some(_) => Script::Shared,
            None => Script::Inline(&CHECKING_SCRIPT),
        };
        let body = html! {
            body data-number-sha256=(number.sha256) {
                @if let Some(Collection { title, .. }) = self.collection() {
                    nav {
                        a href=(INDEX) {
                            @if let Some(title) = title { (prose(title)) } @else { "All the proofs" }
                        }
                    }
                }
                main {
                    @if self.ends_a_run { p #state data-state="finished" { strong { "Finished" } } }
                    (self.introduction(&title))
                    @if embedded.is_none() { (self.how_to_load()) }
                    (checker())
                    h2 { "The number and its proof" }
                    (self.facts())
                    h2 { "The digits" }
                    pre.digits tabindex="0" { (certificate.number) }
                    h2 { "Check it yourself" }
                    p { "The times are estimates for one recent core." }
                    (self.in_browser())
                    (self.routes())
                    @if let Some(record) = &self.summary.run_record { (account(record)) }
                    @if !self.summary.rows.is_empty() { (descent(self.summary)) }
                }
                @if let Some(bytes) = &embedded {
                    script #certificate type="application/octet-stream" {
                        (BASE64_STANDARD.encode(bytes))
                    }
                }
                (script.element())
            }
        };
        document(&title, body, script)
    }

    fn introduction(&self, title: &str) -> Markup {
        html! {
            @if let Some(words) = &self.credits.title {
                h1 { "“" (prose(words)) "” is prime" }
                p.caveat { "That name is in the publisher's own words, and nothing checks it." }
            } @else {
                h1 { (title) }
            }
            p {
                "This number has " (counted(self.summary.number.digits, "digit")) ". "
                // The chain has been verified. If it passes through (N − 1)/2, that is prime too.
                @if could_be_safe(self.summary.certificate) {
                    "It is a safe prime: (N − 1)/2 is prime too. "
                }
            }
        }
    }

    fn facts(&self) -> Markup {
        let Summary { number, expression, format, file_size, file_sha256, last, .. } = self.summary;
        html! {
            dl {
                @if let Some(Collection { name: Some(name), .. }) = self.collection() {
                    dt { "Name" }
                    dd { (prose(name)) ", in the publisher's own words" }
                }
                (self.credits.rows())
                @if let Some(text) = expression {
                    dt { "Expression" }
                    dd { code { (printable(text)) } }
                }
                dt { "SHA-256 of the digits" }
                dd { code { (number.sha256) } " (in decimal, with no line end)" }
                dt { "Certificate" }
                dd { (self.file_link()) ", " (format.name()) " format, " (file_size) " bytes" }
                dt { "SHA-256 of the file" }
                dd { code { (file_sha256) } }
                dt { "Proof" }
                dd {
                    (self.summary.step_counts()) ", ending on the prime " (last) ". "
                    "It was verified by ecpp-verifier " (env!("CARGO_PKG_VERSION"))
                    " before this page was written."
                }
            }
        }
    }

    fn how_to_load(&self) -> Markup {
        html! {
            p {
                "The certificate is too large for this page. Download " (self.file_link())
                @if matches!(self.summary.format, Format::Mpu | Format::Primo2) {
                    ", convert it with " code { "ecpp-cert convert --to native" }
                    ", and drop the result here."
                } @else {
                    ", and drop it here."
                }
            }
        }
    }

    fn in_browser(&self) -> Markup {
        html! {
            h3 { "In this browser " small { (self.time(&BROWSER)) } }
            p { "The button at the top of this page checks the proof on all your cores." }
            (more_controls())
            p {
                "This check guards against mistakes, not against the publisher, "
                "whose page can show any verdict. "
                "For more, read the script "
                @if self.collection().is_some() { (link(SCRIPT)) ", " }
                @else { "at the end of this page's source, " }
                "or take a checker from somewhere else: one of the programs below, or the "
                code { "check.html" } " that your own copy of " code { "ecpp-cert publish" } " writes."
                @if let Files::Folder { .. } = self.files {
                    " The publisher's copy of that is " (link(CHECK_PAGE)) "."
                }
            }
        }
    }
}
