//! A file in which Coq, with the library Coqprime, proves `prime N`. Each step is one lemma.

mod fitting;
mod reading;
mod small;

pub use fitting::refusal;
pub use reading::read;

use super::{ExportError, affine, survey};
use crate::arith::residue;
use ecpp_cert_format::{Certificate, Natural, Step};
use ecpp_verifier::links;
use malachite::base::num::factorization::traits::IsPrime;

pub const NAME: &str = "Coq";
const HEADER: &str = "\
From Coq Require Import ZArith Znumtheory List.
From Coqprime Require Import PocklingtonCertificat.
From Coqprime Require Import Pock.
Import ListNotations.
Local Open Scope positive_scope.
";
/// The kernel computes the test once, at `Qed`.
const BY_COMPUTATION: &str = "vm_cast_no_check (eq_refl true).";

/// `number` is prime if `next` is.
struct Lemma {
    number: Natural,
    next: Natural,
    evidence: Evidence,
}

enum Evidence {
    /// The cofactor, and a, b, x and y for a point on y² = x³ + ax + b.
    Curve(Natural, [Natural; 4]),
    /// For Pocklington's test.
    Base(Natural),
}

pub fn write(certificate: &Certificate) -> Result<String, ExportError> {
    if !survey(certificate, 9)? {
        return Err(ExportError::Incomplete(NAME));
    }
    let certificate = &fitting::for_coqprime(certificate)?;
    let mut lemmas = Vec::new();
    for link in links(certificate) {
        let link = link?;
        let evidence = match link.step {
            Step::EvenOrder { curve, .. } | Step::PrimeOrder(curve) => {
                Evidence::Curve(curve.cofactor.clone(), affine(curve, &link.number))
            }
            // 0 is no `positive`, and Coq should be the one to reject it.
            Step::NMinusOne { base, .. } => {
                Evidence::Base(residue(base.clone(), &link.number).max(1u8.into()))
            }
            Step::NPlusOne { .. } => unreachable!("it has been replaced by a curve"),
        };
        lemmas.push(Lemma { number: link.number, next: link.next, evidence });
    }
    text(env!("CARGO_PKG_VERSION"), &certificate.number, &lemmas)
}

fn text(version: &str, n: &Natural, lemmas: &[Lemma]) -> Result<String, ExportError> {
    let last = lemmas.last().map_or(n, |lemma| &lemma.next);
    let Some(small) = u64::try_from(last).ok().filter(|small| small.is_prime()) else {
        return Err(ExportError::LastComposite(last.clone()));
    };
    let mut text =
        format!("(* Written by ecpp-prover {version}. To check it, run coqc on it. *)\n{HEADER}");
    let mut proof = String::new();
    for (position, lemma) in (1..).zip(lemmas) {
        text += &lemma.text(position);
        proof += &format!("  apply step_{position}.\n");
    }
    text += &small::lemmas(small);
    Ok(format!(
        "{text}\nTheorem is_prime : prime {n}.\nProof.\n{proof}  exact prime_{small}.\nQed.\n"
    ))
}

impl Lemma {
    fn text(&self, position: usize) -> String {
        let Self { number: n, next, evidence } = self;
        let evidence = match evidence {
            Evidence::Curve(cofactor, [a, b, x, y]) => {
                format!("Ell_certif {n} {cofactor} [({next}, 1)]\n      {a} {b}\n      {x} {y}")
            }
            Evidence::Base(base) => format!("SPock_certif {n} {base} [({next}, 1)]"),
        };
        format!(
            "\nLemma step_{position} : prime {next} -> prime {n}.\nProof.\n  intro next.\n  \
             apply (Pocklington_refl\n    ({evidence})\n    [Proof_certif _ next]).\n  \
             {BY_COMPUTATION}\nQed.\n"
        )
    }
}
