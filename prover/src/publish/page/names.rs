//! The files of a published folder whose names do not depend on the certificates.

pub const INDEX: &str = "index.html";
pub const INDEX_TABLE: &str = "index.csv";
/// The pages of a collection share this script.
pub const SCRIPT: &str = "check.js";
pub const PYTHON_CHECKER: &str = "ecpp_verify.py";
pub const CHECK_PAGE: &str = "check.html";
pub const SUMS: &str = "SHA256SUMS";

/// One source file of the checker that Coq has proved.
pub struct CoqSource {
    /// This is the path within a published folder.
    pub path: &'static str,
    pub text: &'static str,
}

macro_rules! coq_source {
    ($name:literal) => {
        CoqSource {
            path: concat!("coq/", $name),
            text: include_str!(concat!("../../../checkers/coq/", $name)),
        }
    };
}

/// The file with the theorem comes first, since the page of a proof says so.
pub const COQ_CHECKER: &[CoqSource] = &[
    coq_source!("Checker.v"),
    coq_source!("Curve.v"),
    coq_source!("NMinusOne.v"),
    coq_source!("NPlusOne.v"),
    coq_source!("LastNumber.v"),
    coq_source!("Extract.v"),
    coq_source!("reader.ml"),
    coq_source!("main.ml"),
    coq_source!("Makefile"),
];
