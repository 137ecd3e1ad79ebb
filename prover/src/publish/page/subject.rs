//! What the page of a proof is about, and how the page names the number and its file.

use super::credits::Credits;
use super::html::{address, download};
use crate::files::shown;
use crate::publish::summary::Summary;
use ecpp_cert_format::internal::printable;
use maud::{Markup, html};
use std::ffi::OsStr;

/// An expression that is longer than a terminal's line makes a poor title, and a poor command.
pub const LONGEST_TITLE: usize = 80;

/// A file that has the same proof in another format.
pub struct Form {
    pub name: String,
    pub sha256: String,
}

/// What stands beside the page.
#[derive(Clone, Copy)]
pub enum Files<'a> {
    /// Only the certificate stands there, in whatever format it came.
    Alone { name: &'a OsStr },
    /// The page is part of a published folder. A form is `None` if it cannot be written.
    Folder {
        native: &'a str,
        primo: Option<&'a Form>,
        pari: Option<&'a Form>,
        collection: Option<Collection<'a>>,
    },
}

/// The place of a page in a collection, in the publisher's own words.
#[derive(Clone, Copy)]
pub struct Collection<'a> {
    pub title: Option<&'a str>,
    /// The collection has this name for the page's prime.
    pub name: Option<&'a str>,
}

/// All that the page of a proof is made from. `proof.rs` writes the page.
pub struct Page<'a> {
    /// The page says that the number is prime, so the certificate must have been verified.
    pub summary: &'a Summary<'a>,
    pub files: Files<'a>,
    pub credits: &'a Credits,
    /// This is true if the page takes the place of the page of a run.
    pub ends_a_run: bool,
}

impl Page<'_> {
    pub(super) fn collection(&self) -> Option<Collection<'_>> {
        match self.files {
            Files::Alone { .. } => None,
            Files::Folder { collection, .. } => collection,
        }
    }

    pub(super) fn short_expression(&self) -> Option<String> {
        self.summary.expression.as_deref().map(printable).filter(|text| text.len() <= LONGEST_TITLE)
    }

    pub(super) fn title(&self) -> String {
        self.short_expression().unwrap_or_else(|| self.summary.number.abbreviation())
    }

    pub(super) fn file_link(&self) -> Markup {
        match self.files {
            Files::Alone { name } => {
                let address = address(name.as_encoded_bytes());
                html! { a href=(address) download { (shown(name.as_ref())) } }
            }
            Files::Folder { native, .. } => download(native),
        }
    }
}
