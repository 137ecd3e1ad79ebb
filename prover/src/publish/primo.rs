//! Primo's format 4, within what Primo's own checker insists on.

use super::{Refusal, survey};
use crate::arith::{balanced, residue};
use ecpp_cert_format::internal::{Dialect, evaluate_in, evaluates_to};
use ecpp_cert_format::{Certificate, Curve, Step};
use ecpp_verifier::{Link, links};
use malachite::Integer;
use malachite::base::num::arithmetic::traits::{JacobiSymbol, Square};

const NAME: &str = "Primo";

pub fn write(certificate: &Certificate) -> Result<String, Refusal> {
    if !survey(certificate, 2)? {
        return Err(Refusal::Incomplete(NAME));
    }
    let (count, version) = (certificate.steps.len(), env!("CARGO_PKG_VERSION"));
    let mut text = format!(
        "[PRIMO - Primality Certificate]\nFormat=4\nTestCount={count}\n\n\
         [Comments]\nWritten by ecpp-prover {version}\n\n[Candidate]\n"
    );
    if has_true_label(certificate) {
        text += &format!("Expression={}\n", certificate.label);
    }
    text += &line("N", &(&certificate.number).into());
    for link in links(certificate) {
        let link = link?;
        let fields = fields(&link).map_err(|reason| Refusal::CannotHold {
            format: NAME,
            step: link.position,
            reason,
        })?;
        text += &format!("\n[{}]\n", link.position);
        text.extend(fields.iter().map(|(key, value)| line(key, value)));
    }
    Ok(text)
}

/// Whether the label is one line that means N, by Primo's rules too.
fn has_true_label(Certificate { label, number, .. }: &Certificate) -> bool {
    let rules_differ = label.contains('^') || label.contains("**");
    label.bytes().all(|byte| byte.is_ascii_graphic() || byte == b' ')
        && !label.to_lowercase().contains("prime")
        && evaluates_to(label, number)
        && (!rules_differ || evaluate_in(label, Dialect::Primo).is_ok_and(|value| value == *number))
}

fn line(key: &str, value: &Integer) -> String {
    format!("{key}={}${:X}\n", if *value < 0 { "-" } else { "" }, value.unsigned_abs_ref())
}

fn fields(link: &Link<'_>) -> Result<Vec<(&'static str, Integer)>, &'static str> {
    let n = &link.number;
    Ok(match link.step {
        // If [c/2^k]P has order 2N', then [c]P has order N', as Primo asks.
        Step::EvenOrder { curve: step, .. } | Step::PrimeOrder(step) => {
            if (&step.trace).square() == n << 2u8 {
                return Err("W^2 must be below 4N");
            }
            let curve = match &step.curve {
                Curve::J(j)
                    if residue(j.clone(), n) == 0 || residue(j - Integer::from(1728), n) == 0 =>
                {
                    return Err("J must be neither 0 nor 1728");
                }
                Curve::J(j) => vec![("J", balanced(j.clone(), n))],
                Curve::Coefficients { a, b } => {
                    vec![("A", balanced(a.clone(), n)), ("B", balanced(b.clone(), n))]
                }
            };
            let order = vec![("S", (&step.cofactor).into()), ("W", step.trace.clone())];
            [order, curve, vec![("T", residue(step.abscissa.clone(), n).into())]].concat()
        }
        Step::NMinusOne { cofactor, base } => {
            vec![("S", cofactor.into()), ("B", residue(base.clone(), n).into())]
        }
        Step::NPlusOne { q, .. } if residue(q.clone(), n).jacobi_symbol(n) != -1 => {
            return Err("the Jacobi symbol (Q | N) must be -1");
        }
        Step::NPlusOne { cofactor, q } => vec![("S", cofactor.into()), ("Q", q.clone())],
    })
}
