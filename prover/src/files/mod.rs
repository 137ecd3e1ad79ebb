//! What the input, the output and the checkpoint need from the file system.

mod archive;
mod locks;
mod names;
mod output;
mod paths;
mod shell;
mod sync;
mod temporary;

pub use archive::{for_each_entry, is_zip};
pub use locks::{LockedFile, Opened, is_locked, open_locked};
pub use names::{file_name, generated_stem, looks_generated, safe_stem};
pub use output::{Existing, Output, OutputError, note_closed_output};
pub use paths::{directory_of, is_same, is_standard, shown};
pub use shell::{path_in_command, shell_word};
pub use sync::{sync, sync_name};
pub use temporary::{remove_leftovers, temporary_in};
