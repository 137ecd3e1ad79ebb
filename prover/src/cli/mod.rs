//! The commands `ecpp-prove` and `ecpp-cert`.

mod cert;
mod cert_arguments;
mod output;
mod progress;
mod prove;
mod prove_arguments;
mod results;

pub use cert::main as cert_main;
pub use prove::main as prove_main;

use ecpp_cert_format::internal::printable;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

/// Exit statuses. Of several, the highest is returned.
mod status {
    pub const SUCCESS: u8 = 0;
    pub const NOT_PRIME: u8 = 1;
    pub const BAD_INPUT: u8 = 2;
    pub const GAVE_UP: u8 = 3;
    pub const INTERRUPTED: u8 = 130;
}

/// Writes to standard error. If that is closed, there is nobody to tell.
fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}
