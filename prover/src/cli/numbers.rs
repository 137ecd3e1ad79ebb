//! The numbers that `ecpp-prove` and `ecpp-cert eval` read, from an argument or from files.

use super::note;
use crate::input::batch::Batch;
use crate::input::{self, Item, Layout};
use crate::memory::Budget;
use clap::Args;
use ecpp_cert_format::internal::{Dialect, counted, read_argument};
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
    #[arg(long, value_name = "N", group = "layout")]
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

    pub fn read_argument(&self, text: &str) -> Result<Vec<Item>, String> {
        let layout = self.layout();
        if matches!(layout, Layout::Hex | Layout::Scan)
            || layout != Layout::Unstated && text.contains(',')
        {
            let mut notes = Vec::new();
            return input::parse(text.as_bytes(), layout, self.dialect(), &mut notes)
                .inspect(|_| show(&notes));
        }
        let hint = if Path::new(text).exists() { "; to read a file, use --input" } else { "" };
        let mut reading =
            read_argument(text, self.dialect()).map_err(|error| format!("{error}{hint}"))?;
        reading.name = None;
        Ok(vec![Ok(reading)])
    }
}

fn show(notes: &[String]) {
    notes.iter().take(MOST_NOTES).for_each(note);
    if let Some(more @ 1..) = notes.len().checked_sub(MOST_NOTES) {
        note(format_args!("and {}", counted(more, "more note")));
    }
}
