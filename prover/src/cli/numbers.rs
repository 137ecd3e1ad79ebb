//! The numbers that `ecpp-prove` and `ecpp-cert eval` read, from an argument or from files.

use super::note;
use crate::files::shown;
use crate::input::batch::Batch;
use crate::input::{self, Item, Layout};
use crate::memory::Budget;
use clap::Args;
use ecpp_cert_format::Format;
use ecpp_cert_format::internal::{
    Dialect, Reading, counted, excerpt, packing, read_argument, read_start,
};
use ecpp_verifier::internal::arguments::{QUOTES, count, is_piece};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

const MOST_NOTES: usize = 20;

#[derive(Args)]
#[command(next_help_heading = "Input that could be read in two ways")]
pub struct InputFlags {
    /// Each line of the input is a number, or several
    #[arg(long, group = "layout")]
    list: bool,

    /// All lines of the input together are one number
    #[arg(long, group = "layout")]
    wrapped: bool,

    /// All lines of the input together are one number in hexadecimal
    #[arg(long, group = "layout")]
    hex: bool,

    /// Each line of the input is an index and a number
    #[arg(long, group = "layout")]
    b_file: bool,

    /// The input is a table, with the numbers in this column, counted from 1
    #[arg(long, value_name = "N", group = "layout", value_parser = count)]
    column: Option<NonZeroUsize>,

    /// The input is any text: take each integer of 20 digits or more that stands alone in it
    #[arg(long, group = "layout")]
    scan: bool,

    /// Read expressions as PFGW does [default for its output, pfgw.log and pfgw-prime.log]
    #[arg(long)]
    pfgw: bool,
}

impl InputFlags {
    fn layout(&self) -> Layout {
        let flags = [
            (self.list, Layout::List),
            (self.wrapped, Layout::Wrapped),
            (self.hex, Layout::Hex),
            (self.b_file, Layout::BFile),
            (self.scan, Layout::Scan),
        ];
        let stated = flags.into_iter().find(|&(is_set, _)| is_set).map(|(_, layout)| layout);
        stated.or(self.column.map(Layout::Column)).unwrap_or(Layout::Unstated)
    }

    fn dialect(&self) -> Dialect {
        if self.pfgw { Dialect::Pfgw } else { Dialect::Standard }
    }

    /// With the files that were read. In a folder, `is_output` tells those that the run itself writes.
    pub fn read_files(
        &self,
        paths: &[PathBuf],
        memory: Option<u64>,
        is_output: &dyn Fn(&Path) -> bool,
    ) -> Result<(Vec<Item>, Vec<PathBuf>), String> {
        let mut batch = Batch::new(self.layout(), self.dialect(), Budget::new(memory, 1).total());
        batch.read(paths, is_output)?;
        show(&batch.notes);
        Ok((batch.items, batch.files))
    }

    /// Each is a number, unless the shell may have split one.
    pub fn read_arguments(&self, texts: &[String]) -> Result<Vec<Item>, String> {
        let layout = self.layout();
        let has_parts = texts.len() > 1 && layout == Layout::Wrapped || texts[0].contains(',');
        if matches!(layout, Layout::Hex | Layout::Scan) || layout != Layout::Unstated && has_parts {
            let mut notes = Vec::new();
            let items =
                input::parse(texts.join("\n").as_bytes(), layout, self.dialect(), &mut notes);
            return items.inspect(|_| show(&notes));
        }
        if texts.len() > 1 && texts.iter().any(|text| is_piece(text)) {
            return Err(format!("'{}' may be one expression; {QUOTES}", excerpt(&texts.join(" "))));
        } else if layout != Layout::List && could_be_thousands(texts) {
            return Err(format!(
                "'{}' could be one number in groups of digits; say --wrapped or --list",
                excerpt(&texts.join(" "))
            ));
        }
        let read = |text: &String| match read_argument(text, self.dialect()) {
            Ok(reading) => Ok(Ok(Reading { name: None, ..reading })),
            Err(error) => Err(as_a_file(text).unwrap_or_else(|| match texts.len() {
                1 => error.to_string(),
                _ => format!("'{}': {error}", excerpt(text)),
            })),
        };
        texts.iter().map(read).collect()
    }
}

/// Such as `1 009` or `12 345 679`, but not `101 103`.
fn could_be_thousands(texts: &[String]) -> bool {
    let [first, others @ ..] = texts else { return false };
    let is_padded = others.iter().any(|text| text.starts_with('0'));
    !others.is_empty()
        && texts.concat().bytes().all(|byte| byte.is_ascii_digit())
        && (is_padded || first.len() < 3 && others.iter().all(|text| text.len() == 3))
}

/// What to say of an argument that is no number, if it is meant as a file.
fn as_a_file(text: &str) -> Option<String> {
    let (path, name) = (Path::new(text), shown(Path::new(text)));
    let is_word = |extension: &std::ffi::OsStr| {
        extension.len() > 1 && extension.as_encoded_bytes().iter().all(u8::is_ascii_alphabetic)
    };
    if !path.exists() {
        return path
            .extension()
            .is_some_and(is_word)
            .then(|| format!("{name} is no number, and there is no such file for --input"));
    }
    let start =
        path.is_file().then(|| read_start(path, 1 << 26).ok()).flatten().unwrap_or_default();
    Some(match (ecpp_cert_format::parse(&start), packing(&start)) {
        (Ok((proof, format)), _) if !proof.steps.is_empty() || format != Format::Pari => {
            format!("{name} is a certificate; to check it, use ecpp-verify")
        }
        (_, Some(kind)) if !kind.contains("zip archive") => format!("{name} is {kind}"),
        _ => format!("{name} is a file; to read the numbers in it, use --input"),
    })
}

fn show(notes: &[String]) {
    notes.iter().take(MOST_NOTES).for_each(note);
    if let Some(more @ 1..) = notes.len().checked_sub(MOST_NOTES) {
        note(format_args!("and {}", counted(more, "more note")));
    }
}
