//! The page that lists a collection of proofs.

use super::credits::Credits;
use super::html::{Script, address, document, download, link, prose};
use super::names::{CHECK_PAGE, INDEX_TABLE, PYTHON_CHECKER, SUMS};
use super::subject::LONGEST_TITLE;
use crate::publish::collection::IndexRow;
use ecpp_cert_format::internal::{Fingerprint, counted, printable};
use maud::{Markup, html};
use std::collections::HashSet;

fn row(row: &IndexRow, has_names: bool) -> Markup {
    let number = Fingerprint::of(&row.number);
    let expression = row.expression.as_deref().filter(|text| text.len() <= LONGEST_TITLE);
    let expression = expression.map_or_else(|| number.abbreviation(), printable);
    html! {
        tr {
            @if has_names { td.number { (prose(row.name.as_deref().unwrap_or_default())) } }
            td.number { a href=(address(row.page.as_bytes())) { (expression) } }
            td { (number.digits) }
            td.number {
                @for file in [&row.native].into_iter().chain(&row.other_forms) {
                    // The whole names would repeat the first column three times.
                    @let extension = &file[file.rfind('.').unwrap_or(0)..];
                    a href=(address(file.as_bytes())) download { (extension) } " "
                }
            }
        }
    }
}

pub fn index(rows: &[IndexRow], credits: &Credits) -> String {
    // A prime can have several proofs.
    let primes: HashSet<_> = rows.iter().map(|row| &row.number).collect();
    let count = format!("Proofs of {}", counted(primes.len(), "prime"));
    let has_names = rows.iter().any(|row| row.name.is_some());
    let facts = credits.rows();
    let body = html! {
        body {
            main {
                @if let Some(title) = &credits.title {
                    h1 { (prose(title)) }
                    p { (count) "." }
                } @else {
                    h1 { (count) }
                }
                @if !facts.0.is_empty() { dl { (facts) } }
                p {
                    "Each expression leads to a page that checks its proof in your browser, "
                    "and gives the commands for other programs. "
                    @if has_names { "The names are the publisher's own, and nothing checks them. " }
                    (download(INDEX_TABLE)) " has this table for a spreadsheet."
                }
                div.scrolling {
                    table.collection {
                        thead {
                            tr {
                                @if has_names { th.number { "Name" } }
                                th.number { "Expression" }
                                th { "Digits" }
                                th.number { "Certificate" }
                            }
                        }
                        @for each in rows { (row(each, has_names)) }
                    }
                }
                p {
                    "A certificate in .out has Primo's format, and one in .gp PARI/GP's. "
                    (link(CHECK_PAGE)) " checks any of them, and "
                    (download(PYTHON_CHECKER)) " those in .ecpp. "
                    (link(SUMS)) " has the SHA-256 of every file."
                }
            }
        }
    };
    document(&credits.title.as_deref().map_or(count.clone(), printable), body, Script::Inline(""))
}
