//! What one step of a certificate claims, for `ecpp-cert show --step`.
//!
//! Nothing here verifies the step. Only its cheap conditions are known to hold, since they define its N'.

mod conditions;
mod gp;
mod values;

use super::json::number;
use crate::field::class_number::class_numbers;
use crate::field::discriminant::{Discriminant, LARGEST_PRIME_OF_D};
use conditions::{StepCondition, conclusion, conditions};
use ecpp_cert_format::internal::Fingerprint;
use ecpp_cert_format::{Integer, Step};
use ecpp_verifier::Link;
use malachite::base::num::arithmetic::traits::{FloorSqrt, Square};
use serde_json::{Value, json};
use values::{Group, groups};

/// The text is wrapped to fit a terminal of this width.
const COLUMNS: usize = 80;
/// The headings of the lines take so many columns.
const INDENT: usize = 18;

pub struct Explanation<'a> {
    link: Link<'a>,
    /// The certificate has so many steps.
    steps: usize,
    /// This is `None` for a step without a curve, and if the search for D fails.
    field: Option<Field>,
}

/// The solution of 4N = t² + DV², and the class number of −D.
struct Field {
    d: u64,
    v: Integer,
    class_number: u32,
}

impl Field {
    fn of(link: &Link<'_>) -> Option<Self> {
        let (Step::EvenOrder { curve, .. } | Step::PrimeOrder(curve)) = link.step else {
            return None;
        };
        let discriminant = Discriminant::behind(&link.number, &curve.trace)?;
        let difference = Integer::from(&link.number << 2u8) - (&curve.trace).square();
        let v = (difference / Integer::from(discriminant.0)).floor_sqrt();
        Some(Self { d: discriminant.0, v, class_number: class_numbers(&[discriminant])[0] })
    }
}

fn shortened(value: &Integer) -> String {
    let sign = if *value < 0 { "-" } else { "" };
    format!("{sign}{}", Fingerprint::of(value.unsigned_abs_ref()))
}

/// Returns a heading with its text, which is wrapped at spaces.
fn paragraph(heading: &str, text: &str) -> String {
    let mut lines = Vec::new();
    let mut line = String::new();
    for word in text.split(' ') {
        if !line.is_empty() && INDENT + line.len() + word.len() > COLUMNS {
            lines.push(std::mem::take(&mut line));
        }
        line += word;
        line += " ";
    }
    lines.push(line);
    let lines: Vec<_> = lines.iter().map(|line| line.trim_end()).collect();
    format!("{heading:<INDENT$}{}\n", lines.join(&format!("\n{:INDENT$}", "")))
}

fn value_line(symbol: &str, value: &Integer) -> String {
    format!("{:INDENT$}{symbol} = {}\n", "", shortened(value))
}

fn condition_json(StepCondition { condition, words, is_cheap, .. }: &StepCondition) -> Value {
    json!({"name": condition.name(), "statement": words, "checked": is_cheap})
}

impl<'a> Explanation<'a> {
    pub fn new(link: Link<'a>, steps: usize) -> Self {
        Self { field: Field::of(&link), link, steps }
    }

    fn has_curve(&self) -> bool {
        matches!(self.link.step, Step::EvenOrder { .. } | Step::PrimeOrder(_))
    }

    fn discriminant_text(&self) -> String {
        let Some(Field { d, v, class_number }) = &self.field else {
            let text = format!(
                "not found: a search among the products of the primes below {LARGEST_PRIME_OF_D} \
                 gives no D with 4N - t^2 = D*V^2. The proof does not need D."
            );
            return paragraph("discriminant", &text);
        };
        let text = format!("-D = -{d}, with class number {class_number}, from 4N - t^2 = D*V^2");
        paragraph("discriminant", &text) + &value_line("V", v)
    }

    pub fn text(&self) -> String {
        let Link { position, step, .. } = self.link;
        let mut text = paragraph("step", &format!("{position} of {}, {}", self.steps, step.kind()));
        for Group { heading, words, values } in groups(&self.link) {
            text += &paragraph(heading, &words);
            for value in values {
                text += &value_line(value.symbol, &value.value);
            }
        }
        if self.has_curve() {
            text += &self.discriminant_text();
        }
        let (cheap, costly): (Vec<_>, _) = conditions(step).partition(|each| each.is_cheap);
        let introductions = [
            "These conditions hold:".to_owned(),
            format!("These are not checked here; ecpp-verify --steps {position} checks them:"),
        ];
        for (introduction, list) in introductions.into_iter().zip([cheap, costly]) {
            text += &format!("\n{introduction}\n");
            for StepCondition { condition, words, .. } in list {
                text += &paragraph(condition.name(), words);
            }
        }
        text + "\n" + &paragraph("if all hold", conclusion(step))
    }

    pub fn json(&self) -> Value {
        let Link { position, step, .. } = self.link;
        let mut object = json!({"step": position, "steps": self.steps, "kind": step.kind()});
        for value in groups(&self.link).into_iter().flat_map(|group| group.values) {
            object[value.key] = value.value.to_string().into();
        }
        // N and N' are objects with their digits and their SHA-256, as in the JSON of the other commands.
        object["number"] = number(&self.link.number);
        object["next"] = number(&self.link.next);
        if self.has_curve() {
            let field = self.field.as_ref();
            object["discriminant"] = json!(field.map(|field| field.d));
            object["class_number"] = json!(field.map(|field| field.class_number));
            object["v"] = json!(field.map(|field| field.v.to_string()));
        }
        object["conditions"] = conditions(step).map(condition_json).collect();
        object["conclusion"] = conclusion(step).into();
        object
    }

    pub fn for_gp(&self) -> String {
        gp::script(&self.link)
    }
}
