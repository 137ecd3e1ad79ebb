//! The numbers to prove, from the command line or from files of numbers.

use super::advice;
use super::flags::Flags;
use crate::cli::note;
use crate::input::batch::Batch;
use crate::input::{self, Entry, Item, Layout};
use ecpp_cert_format::internal::{Dialect, counted};
use std::path::{Path, PathBuf};

const MOST_WARNINGS: usize = 20;

/// With the files that were read. In a folder, `is_output` tells those that the run itself writes.
pub fn read(
    flags: &Flags,
    is_output: &dyn Fn(&Path) -> bool,
) -> Result<(Vec<Item>, Vec<PathBuf>), String> {
    let paths = match flags.number.as_deref() {
        None => flags.input.clone(),
        Some("-") => vec![PathBuf::from("-")],
        Some(text) => return Ok((from_text(text, flags)?, Vec::new())),
    };
    let Batch { items, warnings, files, .. } =
        Batch::read(&paths, flags.layout(), flags.pfgw, is_output)?;
    for warning in warnings.iter().take(MOST_WARNINGS) {
        note(format_args!("ecpp-prove: {warning}"));
    }
    if let Some(more @ 1..) = warnings.len().checked_sub(MOST_WARNINGS) {
        note(format_args!("ecpp-prove: and {}", counted(more, "more warning")));
    }
    Ok((items, files))
}

fn from_text(text: &str, flags: &Flags) -> Result<Vec<Item>, String> {
    let (layout, dialect) =
        (flags.layout(), if flags.pfgw { Dialect::Pfgw } else { Dialect::Standard });
    if layout == Layout::Hex || layout != Layout::Unstated && text.contains(',') {
        return input::parse(text.as_bytes(), layout, dialect, &mut Vec::new());
    }
    let hint = if Path::new(text).exists() {
        "; to read a file, use --input"
    } else if text.starts_with('\'') {
        "; use double quotes, since cmd.exe passes single ones on"
    } else {
        ""
    };
    let (entry, mut warnings) =
        Entry::new(text, dialect).map_err(|error| format!("{error}{hint}"))?;
    if cfg!(windows) && advice::may_lack_a_caret(text) {
        warnings.push("the expression has no ^, which cmd.exe drops outside double quotes");
    }
    for warning in warnings {
        note(format_args!("ecpp-prove: warning: {warning}"));
    }
    Ok(vec![Ok(entry)])
}
