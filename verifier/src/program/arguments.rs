//! The command line of `ecpp-verify`. `ecpp-cert` makes its manual page and completions from it.

use clap::Parser;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

const AFTER_HELP: &str = "\
Examples:
  ecpp-verify p.ecpp
  ecpp-verify p.ecpp --expect \"10^999+7\"
  ecpp-verify certificates/ --expect-file primes.txt
  ecpp-verify --json primo.out.gz pari.gp
  ecpp-verify record.ecpp --steps 1..200
  gunzip -c p.ecpp.gz | ecpp-verify -

Exit status, the highest over all files:
  0  the number is prime
  1  the proof does not hold, stops early, or shows no safe prime, or an expected number is not proved
  2  bad usage, unreadable or malformed input, or a limit exceeded
  3  the time limit ran out, or 130 interrupted; the result names the steps that hold
  4  the steps of --steps hold, and nothing else went wrong; the others were not checked";

/// Check primality certificates
#[derive(Parser)]
#[command(name = "ecpp-verify", version, after_help = AFTER_HELP)]
pub struct Arguments {
    /// Native, Primo or PARI/GP certificates, plain or gzipped, or folders of them; - is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Fail unless the certificate is for this number or expression
    #[arg(long, value_name = "NUMBER", allow_hyphen_values = true)]
    pub expect: Option<String>,

    /// Fail unless each number of this list is proved by one of the files; - is standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["expect", "steps"])]
    pub expect_file: Option<PathBuf>,

    /// Fail unless the certificate shows (N - 1)/2 to be prime too
    #[arg(long, conflicts_with = "steps")]
    pub safe: bool,

    /// Number of threads [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,

    /// Use only malachite's arithmetic: no fast products and no randomness
    #[arg(long)]
    pub plain: bool,

    /// Use the FFT at sizes where it is slower too, to test it
    #[arg(long, hide = true, conflicts_with = "plain")]
    pub force_fast: bool,

    /// Check only these steps, counted from 1 with both ends, and the cheap conditions of all
    #[arg(long, value_name = "A..B", value_parser = steps)]
    pub steps: Option<Steps>,

    /// Give up after this long, such as 90, 15m or '2h 30m'
    #[arg(long, value_name = "TIME", value_parser = duration)]
    pub time_limit: Option<Duration>,

    /// Print one JSON object a line, one for each file
    #[arg(long)]
    pub json: bool,

    /// Print no progress, and no line for a valid certificate
    #[arg(long, short)]
    pub quiet: bool,
}

/// The first step and the last, if one was given.
#[derive(Clone, Copy)]
pub struct Steps(pub usize, pub Option<usize>);

fn steps(text: &str) -> Result<Steps, &'static str> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let end = |end: &str| {
        Some(end.trim())
            .filter(|end| !end.is_empty())
            .map(str::parse)
            .transpose()
    };
    match (end(first), end(last)) {
        (Ok(None), Ok(None)) | (Err(_), _) | (_, Err(_)) => Err("write it as 5..9, 5.., ..9 or 5"),
        (Ok(Some(0)), _) | (_, Ok(Some(0))) => Err("steps are counted from 1"),
        (Ok(Some(first)), Ok(Some(last))) if first > last => {
            Err("the first step is after the last")
        }
        (Ok(first), Ok(last)) => Ok(Steps(first.unwrap_or(1), last)),
    }
}

/// Seconds, or a time with units.
pub fn duration(text: &str) -> Result<Duration, String> {
    match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).map_err(|error| error.to_string()),
        Err(_) => humantime::parse_duration(text).map_err(|error| error.to_string()),
    }
}
