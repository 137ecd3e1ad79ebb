//! The publisher's own words on a page.

use super::html::prose;
use maud::{Markup, html};

/// What the publisher says. None of it is checked.
#[derive(Clone)]
pub struct Credits {
    /// The title is a name for the number, or for a collection.
    pub title: Option<String>,
    pub prover: Option<String>,
    pub date: Option<String>,
    pub note: Option<String>,
    /// This is the address of the toolchain's source, with http or https.
    pub source: Option<String>,
}

impl Credits {
    pub(super) fn rows(&self) -> Markup {
        self.rows_with("Proved by")
    }

    /// Returns the entries for a list of facts, with this heading for the prover.
    pub(super) fn rows_with(&self, heading: &str) -> Markup {
        html! {
            @if let Some(prover) = &self.prover { dt { (heading) } dd { (prose(prover)) } }
            @if let Some(date) = &self.date { dt { "Date" } dd { (prose(date)) } }
            @if let Some(note) = &self.note { dt { "Note" } dd { (prose(note)) } }
        }
    }
}
