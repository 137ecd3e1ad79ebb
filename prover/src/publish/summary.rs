//! What `show` and `report` say about a certificate, and the plain text of `show`.

use super::run_record::RunRecord;
use crate::arith::log2;
use crate::field::discriminant::Discriminant;
use ecpp_cert_format::internal::{Fingerprint, Label, counted, excerpt, judge_label, sha256_hex};
use ecpp_cert_format::{Certificate, Format, Natural, Step};
use ecpp_verifier::{Link, Rejection, links};
use malachite::base::num::arithmetic::traits::FloorLogBase;
use malachite::base::num::logic::traits::SignificantBits;
use std::f64::consts::LOG10_2;

/// The facts about a certificate and its file. Only the cheap conditions are checked for them.
pub struct Summary<'a> {
    pub certificate: &'a Certificate,
    pub format: Format,
    pub is_gzipped: bool,
    pub file_size: usize,
    pub file_sha256: String,
    pub number: Fingerprint,
    /// This is the label in the standard dialect, if it evaluates to N and is more than N's digits.
    pub expression: Option<String>,
    /// This says what is wrong with the label, or unknown about it.
    label_remark: Option<&'static str>,
    pub rows: Vec<StepSummary>,
    /// The rows lead to this number.
    pub last: Natural,
    /// If a cheap condition fails, the rows end early and this says why.
    pub rejection: Option<Rejection>,
    /// The record of the run that has made this very file, if there is one.
    pub run_record: Option<RunRecord>,
}

/// One row in the table of steps.
pub struct StepSummary {
    pub position: usize,
    pub kind: &'static str,
    pub digits: u64,
    /// The step's N has so many more bits than its N'.
    pub gain: f64,
    pub cofactor: String,
    /// This is D in decimal. It is `?` if D has not been found, and `-` for a step without a curve.
    pub discriminant: String,
}

/// Each failed search for D is charged the bits of its N, and the table stops searching at this total.
/// That is a few seconds of work. Without a limit, a forged file could keep the program busy for hours.
const MOST_BITS_OF_FAILED_SEARCHES: u64 = 200_000;
/// A failed search is charged at least so many bits, since listing its primes takes time for any N.
const LEAST_BITS_OF_A_SEARCH: u64 = 2000;

/// Finds the discriminants for one table.
#[derive(Default)]
struct DiscriminantSearch {
    failed_bits: u64,
}

impl DiscriminantSearch {
    fn cell(&mut self, link: &Link<'_>) -> String {
        let (Step::EvenOrder { curve, .. } | Step::PrimeOrder(curve)) = link.step else {
            return "-".into();
        };
        if self.failed_bits < MOST_BITS_OF_FAILED_SEARCHES
            && let Some(Discriminant(d)) = Discriminant::behind(&link.number, &curve.trace)
        {
            return d.to_string();
        }
        self.failed_bits += link.number.significant_bits().max(LEAST_BITS_OF_A_SEARCH);
        "?".into()
    }
}

pub const UNKNOWN_DISCRIMINANT: &str =
    "A ? stands where a bounded search has not found D. The proof does not need D.";

/// A floating-point logarithm decides the count of digits unless it is this close to an integer. The
/// margin is far above its rounding error, and few numbers fall within it.
const LOGARITHM_MARGIN: f64 = 1e-6;

/// A gzip file starts with these bytes (RFC 1952).
const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];

/// Counts the decimal digits. An exact logarithm is taken only near a power of 10, since a chain may
/// hold very many huge numbers.
pub fn digits(n: &Natural) -> u64 {
    if *n == 0 {
        return 1;
    }
    let estimate = log2(n) * LOG10_2;
    if (estimate - estimate.round()).abs() > LOGARITHM_MARGIN {
        return estimate as u64 + 1;
    }
    n.floor_log_base(&Natural::from(10u8)) + 1
}

/// A search for a prime of this size takes a fraction of a second.
pub const QUICK_SEARCH_BITS: u64 = 1700;

/// What can be shown of a label. At most one of the two fields has a value.
#[derive(Default)]
pub struct JudgedLabel {
    /// This is the label in the standard dialect, if it evaluates to N and is more than N's digits.
    pub expression: Option<String>,
    /// This says what is wrong with the label or unknown about it, after the word "which".
    pub remark: Option<&'static str>,
}

impl JudgedLabel {
    /// Evaluates a label, which may search for primes of up to `search_bits`.
    pub fn new(label: &str, number: &Natural, search_bits: u64) -> Self {
        let with_remark = |remark| Self { expression: None, remark: Some(remark) };
        match judge_label(label, number, search_bits) {
            Label::True(text) if text.bytes().all(|byte| byte.is_ascii_digit()) => Self::default(),
            Label::True(text) => Self { expression: Some(text), remark: None },
            Label::False => with_remark("does not evaluate to the number"),
            Label::Unreadable if label.is_empty() => Self::default(),
            Label::Unreadable => with_remark("we cannot evaluate"),
            Label::Unknown => {
                with_remark("was not evaluated, since its search for a prime would take long")
            }
        }
    }
}

impl StepSummary {
    fn new(link: &Link<'_>, search: &mut DiscriminantSearch) -> Self {
        let cofactor = match link.step {
            Step::EvenOrder { curve, .. } | Step::PrimeOrder(curve) => &curve.cofactor,
            Step::NMinusOne { cofactor, .. } | Step::NPlusOne { cofactor, .. } => cofactor,
        };
        Self {
            position: link.position,
            kind: link.step.kind(),
            digits: digits(&link.number),
            gain: log2(&link.number) - log2(&link.next),
            cofactor: Fingerprint::of(cofactor).abbreviation(),
            discriminant: search.cell(link),
        }
    }
}

impl<'a> Summary<'a> {
    /// The bytes are those of the file. The label may search for primes of up to `search_bits`.
    pub fn new(
        bytes: &[u8],
        certificate: &'a Certificate,
        format: Format,
        search_bits: u64,
    ) -> Self {
        let mut rows = Vec::new();
        let mut last = certificate.number.clone();
        let mut rejection = None;
        let search = &mut DiscriminantSearch::default();
        for link in links(certificate) {
            match link {
                Ok(link) => {
                    rows.push(StepSummary::new(&link, search));
                    last = link.next;
                }
                Err(failure) => {
                    rejection = Some(failure);
                    break;
                }
            }
        }
        let label = JudgedLabel::new(&certificate.label, &certificate.number, search_bits);
        Self {
            certificate,
            format,
            is_gzipped: bytes.starts_with(&GZIP_MAGIC),
            file_size: bytes.len(),
            file_sha256: sha256_hex(bytes),
            number: Fingerprint::of(&certificate.number),
            expression: label.expression,
            label_remark: label.remark,
            rows,
            last,
            rejection,
            run_record: None,
        }
    }

    /// Returns a text such as "3 steps (2 prime-order, 1 n-minus-1)".
    pub fn step_counts(&self) -> String {
        let steps = &self.certificate.steps;
        let mut kinds = Vec::new();
        for &kind in Step::KINDS {
            let count = steps.iter().filter(|step| step.kind() == kind).count();
            if count > 0 {
                kinds.push(format!("{count} {kind}"));
            }
        }
        if kinds.is_empty() {
            "no steps".into()
        } else {
            format!("{} ({})", counted(steps.len(), "step"), kinds.join(", "))
        }
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::json!({
            "format": self.format.name(),
            "bytes": self.file_size,
            "sha256": self.file_sha256,
            "number": super::json::number(&self.certificate.number),
            "expression": self.expression,
            "steps": self.certificate.steps.len(),
            "bits_left": self.last.significant_bits(),
            "run_record": self.run_record,
        })
    }

    /// Whether the table lacks the D of a step with a curve.
    pub fn lacks_a_discriminant(&self) -> bool {
        self.rows.iter().any(|row| row.discriminant == "?")
    }

    /// `with_stages` adds the tables of the run's record, if there is one.
    pub fn text(&self, with_stages: bool) -> String {
        let mut text = format!("number      {}\nits SHA-256 {}\n", self.number, self.number.sha256);
        if let Some(expression) = &self.expression {
            text += &format!("expression  {}\n", excerpt(expression));
        } else if let Some(remark) = self.label_remark {
            text +=
                &format!("label       '{}', which {remark}\n", excerpt(&self.certificate.label));
        }
        text += &format!(
            "file        {} format, {} bytes, SHA-256 {}\n",
            self.format.name(),
            self.file_size,
            self.file_sha256,
        );
        text += &format!("chain       {}\n", self.step_counts());
        text += "verdict     none: ecpp-verify checks the proof\n\n";
        if let Some(record) = &self.run_record {
            text += &record.text(with_stages);
        }
        text += " step  kind         digits  gain in bits             D  cofactor\n";
        for StepSummary { position, kind, digits, gain, cofactor, discriminant } in &self.rows {
            text += &format!(
                "{position:>5}  {kind:<11} {digits:>7}  {gain:>12.1}  {discriminant:>12}  {cofactor}\n"
            );
        }
        let size = if self.last.significant_bits() > 64 { "above" } else { "below" };
        text += &format!("  end  {}, {size} 2^64\n", Fingerprint::of(&self.last).abbreviation());
        if self.lacks_a_discriminant() {
            text += &format!("{UNKNOWN_DISCRIMINANT}\n");
        }
        text
    }
}
