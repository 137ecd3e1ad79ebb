//! The end of a proof's page: a plot of the descent, and a table of the steps.

use super::plot::{Line, Plot, Point};
use crate::publish::summary::{Summary, UNKNOWN_DISCRIMINANT, digits};
use maud::{Markup, html};

pub fn descent(summary: &Summary<'_>) -> Markup {
    html! {
        h2 { "The descent" }
        p {
            "Each step shows that its number is prime if the next one is. "
            "The last is below 2" sup { "64" } ", where a deterministic test decides."
        }
        (digits_against_steps(summary))
        h2 { "The steps" }
        p {
            "The curve of a step has complex multiplication by the discriminant −D. "
            code { "ecpp-cert show FILE --step 1" } " explains a step. "
            @if summary.lacks_a_discriminant() { (UNKNOWN_DISCRIMINANT) }
        }
        div.scrolling { (table(summary)) }
    }
}

fn digits_against_steps(summary: &Summary<'_>) -> Markup {
    let last_size = digits(&summary.last);
    let mut sizes: Vec<_> = summary.rows.iter().map(|row| row.digits).collect();
    sizes.push(last_size);
    let mut points = Vec::new();
    for (step, &size) in sizes.iter().enumerate() {
        points.push(Point { x: step as f64, y: size as f64 });
    }
    let steps = summary.rows.len();
    let plot = Plot {
        lines: &[Line { class: "measured", points }],
        x_unit: "steps",
        y_unit: "digits",
        end_label: None,
        description: &format!("From {} digits down to {last_size} in {steps} steps", sizes[0]),
    };
    plot.svg()
}

fn table(summary: &Summary<'_>) -> Markup {
    html! {
        table {
            thead {
                tr {
                    th { "Step" }
                    th.kind { "Kind" }
                    th { "Digits" }
                    th { "Gain (bits)" }
                    th { "D" }
                    th { "Cofactor" }
                }
            }
            @for row in &summary.rows {
                tr {
                    td { (row.position) }
                    td.kind { (row.kind) }
                    td { (row.digits) }
                    td { (format!("{:.1}", row.gain)) }
                    td { (row.discriminant) }
                    td.cofactor { (row.cofactor) }
                }
            }
        }
    }
}
