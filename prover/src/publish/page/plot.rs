//! The descent as an SVG picture: digits against steps.

use maud::{Markup, html};

const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 300.0;
const LEFT: f64 = 84.0;
const RIGHT: f64 = WIDTH - 24.0;
const TOP: f64 = 32.0;
const BOTTOM: f64 = HEIGHT - 56.0;

/// Multiples of 1, 2 or 5 times a power of 10, up to `largest`.
fn ticks(largest: u64) -> impl Iterator<Item = u64> {
    let strides = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u64.pow(power)));
    let stride = strides.into_iter().find(|stride| largest / stride <= 6).expect("strides grow");
    (0..=largest).step_by(stride as usize)
}

/// `digits` has an entry for N and one for each N'.
pub fn descent(digits: &[u64]) -> Markup {
    let (steps, highest) = (digits.len() as u64 - 1, digits.iter().copied().max().unwrap_or(1));
    let x = |step: u64| LEFT + (RIGHT - LEFT) * step as f64 / steps.max(1) as f64;
    let y = |digits: u64| BOTTOM - (BOTTOM - TOP) * digits as f64 / highest as f64;
    let label = |x: f64, y: f64, anchor: &str, text: &dyn ToString| {
        html! { text x=(format!("{x:.1}")) y=(format!("{y:.1}")) text-anchor=(anchor) { (text.to_string()) } }
    };
    let point = |(step, &digits)| format!("{:.1},{:.1}", x(step), y(digits));
    let points: Vec<_> = (0..).zip(digits).map(point).collect();
    let (first, last) = (digits[0], digits[digits.len() - 1]);
    html! {
        svg viewBox={ "0 0 " (WIDTH) " " (HEIGHT) } role="img"
            aria-label={ "From " (first) " digits down to " (last) " in " (steps) " steps" } {
            @for tick in ticks(highest) {
                path.grid d=(format!("M{LEFT} {:.1}H{RIGHT}", y(tick))) {}
                (label(LEFT - 8.0, y(tick) + 5.0, "end", &tick))
            }
            @for tick in ticks(steps) { (label(x(tick), BOTTOM + 24.0, "middle", &tick)) }
            (label(LEFT - 8.0, TOP - 17.0, "end", &"digits"))
            (label((LEFT + RIGHT) / 2.0, HEIGHT - 8.0, "middle", &"steps"))
            polyline points=(points.join(" ")) {}
        }
    }
}
