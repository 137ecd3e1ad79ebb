//! The page that lists several proofs.

use super::html::{address, document, link};
use super::routes::{CHECK_PAGE, PYTHON_CHECKER, SUMS};
use super::{Credits, Files, Page};
use ecpp_cert_format::internal::counted;
use maud::{Markup, html};

pub const INDEX: &str = "index.html";

impl Page<'_> {
    /// This page's row in the index, under this file name.
    pub fn index_row(&self, file_name: &str) -> Markup {
        html! {
            tr {
                td.number { a href=(address(file_name.as_bytes())) { (self.title()) } }
                td { (self.summary.number.digits) }
                td {
                    @if let Files::Folder { native, primo, pari, .. } = self.files {
                        @for file in [Some(native), primo, pari].into_iter().flatten() {
                            (link(file)) " "
                        }
                    }
                }
            }
        }
    }
}

pub fn index(rows: &[Markup], credits: &Credits) -> String {
    let (title, credits) = (format!("Proofs of {}", counted(rows.len(), "prime")), credits.rows());
    let body = html! {
        body {
            main {
                h1 { (title) }
                @if !credits.0.is_empty() { dl { (credits) } }
                p {
                    "Each number has a page that checks its proof in your browser, and gives the commands for other programs. "
                    (link(CHECK_PAGE)) " checks any file that ends in .ecpp, and so does " (link(PYTHON_CHECKER)) ". "
                    (link(SUMS)) " has the SHA-256 of every file."
                }
                table {
                    thead { tr { th.number { "Number" } th { "Digits" } th { "Certificates" } } }
                    @for row in rows { (row) }
                }
            }
        }
    };
    document(&title, body)
}
