//! One self-contained HTML page for a verified certificate, which checks the proof itself.

mod html;
mod index;
mod plot;
mod routes;

pub use html::check_page;
pub use index::{INDEX, index};
pub use routes::{CHECK_PAGE, PYTHON_CHECKER, SUMS};

use super::summary::{Row, Summary, digits};
use crate::files::shown;
use base64::prelude::{BASE64_STANDARD, Engine};
use ecpp_cert_format::Format;
use ecpp_cert_format::internal::{counted, printable};
use html::{address, checker, document, escaped, link, prose};
use std::ffi::OsStr;

/// A longer expression makes a poor title, and a poor command.
const LONGEST_TITLE: usize = 80;
/// A certificate of about 20,000 digits. A larger one would make the page slow to load.
const MOST_BYTES_EMBEDDED: usize = 8_000_000;

/// What the publisher says. None of it is checked.
pub struct Credits {
    pub prover: Option<String>,
    pub date: Option<String>,
    pub note: Option<String>,
    /// The address of this toolchain's source, with http or https.
    pub source: Option<String>,
}

/// What stands beside the page.
#[derive(Clone, Copy)]
pub enum Files<'a> {
    /// The certificate, in whatever format it came.
    Alone {
        name: &'a OsStr,
    },
    Folder {
        native: &'a str,
        primo: Option<&'a str>,
        pari: Option<&'a str>,
        has_index: bool,
    },
}

pub struct Page<'a> {
    /// Of a certificate that has been verified.
    pub summary: &'a Summary<'a>,
    pub files: Files<'a>,
    pub credits: &'a Credits,
}

impl Credits {
    fn rows(&self) -> String {
        let row = |term, text: &Option<String>| {
            Some(format!("<dt>{term}</dt><dd>{}</dd>\n", prose(text.as_ref()?)))
        };
        let rows =
            [row("Proved by", &self.prover), row("Date", &self.date), row("Note", &self.note)];
        rows.into_iter().flatten().collect()
    }
}

impl Page<'_> {
    fn short_expression(&self) -> Option<String> {
        self.summary.expression.as_deref().map(printable).filter(|text| text.len() <= LONGEST_TITLE)
    }

    fn title(&self) -> String {
        self.short_expression().unwrap_or_else(|| self.summary.number.abbreviation())
    }

    fn file_name(&self) -> String {
        match self.files {
            Files::Alone { name } => shown(name.as_ref()),
            Files::Folder { native, .. } => native.into(),
        }
    }

    fn file_link(&self) -> String {
        match self.files {
            Files::Alone { name } => {
                format!(
                    "<a href=\"{}\">{}</a>",
                    address(name.as_encoded_bytes()),
                    escaped(&self.file_name())
                )
            }
            Files::Folder { native, .. } => link(native),
        }
    }

    pub fn html(&self) -> String {
        let Summary { number, file_size, file_sha256, last, .. } = self.summary;
        let title = format!("{} is prime", self.title());
        let expression = self.summary.expression.as_ref().map_or(String::new(), |text| {
            format!("<dt>Expression</dt><dd><code>{}</code></dd>\n", escaped(&printable(text)))
        });
        let navigation = match self.files {
            Files::Folder { has_index: true, .. } => {
                format!("<nav><a href=\"{INDEX}\">All the proofs</a></nav>\n")
            }
            _ => String::new(),
        };
        let native = self.summary.certificate.to_bytes().ok();
        let embedded = native.filter(|bytes| bytes.len() <= MOST_BYTES_EMBEDDED).map(|bytes| {
            let text = BASE64_STANDARD.encode(bytes);
            format!(
                "<script id=\"certificate\" type=\"application/octet-stream\">{text}</script>\n"
            )
        });
        let body = format!(
            r#"<body data-number-sha256="{number_sha256}">
{navigation}<main>
<h1>{heading}</h1>
<p>This number has {digit_count}. Its certificate was verified by ecpp-verifier {version} before this page was written.</p>
<dl>
{credits}{expression}<dt>SHA-256 of the digits</dt><dd><code>{number_sha256}</code></dd>
<dt>Certificate</dt><dd>{file}, {format} format, {file_size} bytes</dd>
<dt>SHA-256 of the file</dt><dd><code>{file_sha256}</code></dd>
<dt>Proof</dt><dd>{step_counts}, ending on the prime {last}</dd>
</dl>
<h2>The digits</h2>
<pre class="digits" tabindex="0">{decimal}</pre>
<h2>Check it yourself</h2>
<p>The times are estimates for one recent core.</p>
{in_browser}{routes}{descent}</main>
{embedded}"#,
            heading = escaped(&title),
            digit_count = counted(number.digits, "digit"),
            version = env!("CARGO_PKG_VERSION"),
            credits = self.credits.rows(),
            number_sha256 = number.sha256,
            file = self.file_link(),
            format = self.summary.format.name(),
            step_counts = self.summary.step_counts(),
            decimal = self.summary.certificate.number,
            in_browser = self.in_browser(embedded.is_some()),
            routes = self.routes(),
            descent = descent(self.summary),
            embedded = embedded.unwrap_or_default(),
        );
        document(&title, &body)
    }

    fn in_browser(&self, is_embedded: bool) -> String {
        let file = self.file_link();
        let certificate = match self.summary.format {
            _ if is_embedded => {
                "This page holds a copy of the certificate, and checks it on all your cores.".into()
            }
            Format::Native if !self.summary.is_gzipped => {
                format!(
                    "The certificate is too large for this page. Download {file}, and drop it here."
                )
            }
            _ => format!(
                "The certificate is too large for this page. Download {file}, convert it with \
                 <code>ecpp-cert convert --to native</code>, and drop the result here."
            ),
        };
        let copy = match self.files {
            Files::Alone { .. } => String::new(),
            Files::Folder { .. } => {
                format!(" The publisher's copy of that is {}.", link(CHECK_PAGE))
            }
        };
        format!(
            "<h3>In this browser <small>{}</small></h3>\n<p>{certificate}</p>\n{}\n\
             <p>This check guards against mistakes, not against the publisher, whose page can show any verdict. \
             For more, read the script at the end of this page's source, or take a checker from somewhere else: \
             one of the programs below, or <code>prover/checkers/check.html</code> from the source of the ecpp toolchain.{copy}</p>\n",
            self.time(&routes::BROWSER),
            checker(),
        )
    }
}

fn descent(summary: &Summary<'_>) -> String {
    if summary.rows.is_empty() {
        return String::new();
    }
    let sizes: Vec<_> =
        summary.rows.iter().map(|row| row.digits).chain([digits(&summary.last)]).collect();
    let row = |Row { position, kind, digits, gain, cofactor }: &Row| {
        format!(
            "<tr><td>{position}<td class=\"kind\">{kind}<td>{digits}<td>{gain:.1}<td class=\"cofactor\">{cofactor}\n"
        )
    };
    format!(
        "<h2>The descent</h2>\n\
         <p>Each step shows that its number is prime if the next one is. The last is below 2<sup>64</sup>, \
         where a deterministic test decides.</p>\n{}\n\
         <h2>The steps</h2>\n<table>\n\
         <thead><tr><th>Step<th class=\"kind\">Kind<th>Digits<th>Gain (bits)<th>Cofactor</thead>\n{}</table>\n",
        plot::descent(&sizes),
        summary.rows.iter().map(row).collect::<String>()
    )
}
