//! The command line of `ecpp-verify`. It is in the library so that `ecpp-cert` can generate its
//! manual page and completions. Not public API.

use clap::Parser;
use std::num::NonZeroUsize;
use std::path::PathBuf;

const AFTER_HELP: &str = "\
Examples:
  ecpp-verify p.ecpp
  ecpp-verify p.ecpp --expect '10^999+7'
  ecpp-verify --json primo.out.gz pari.gp
  gunzip -c p.ecpp.gz | ecpp-verify -

Exit status, the highest over all files:
  0  the number is prime
  1  the proof does not hold, stops early, or is not for the expected number
  2  bad usage, unreadable or malformed input, or a limit exceeded";

/// Check primality certificates
#[derive(Parser)]
#[command(name = "ecpp-verify", version, after_help = AFTER_HELP)]
pub struct Arguments {
    /// Native, Primo or PARI/GP certificates, plain or gzipped; - is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Fail unless the certificate is for this number or expression
    #[arg(long, value_name = "NUMBER", allow_negative_numbers = true)]
    pub expect: Option<String>,

    /// Number of threads [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,

    /// Print one JSON object a line, one for each file
    #[arg(long)]
    pub json: bool,

    /// Print no progress, and no line for a valid certificate
    #[arg(long, short)]
    pub quiet: bool,
}
