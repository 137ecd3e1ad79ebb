//! Lengths of time, for people.

const UNITS: [(&str, f64); 4] =
    [("year", 3.156e7), ("day", 86_400.0), ("hour", 3600.0), ("minute", 60.0)];

/// The largest of which there are at least one and a half.
fn unit_for(seconds: f64) -> (&'static str, f64) {
    UNITS.into_iter().find(|(_, length)| seconds >= 1.5 * length).unwrap_or(("second", 1.0))
}

/// To two significant digits, and no less than a thousandth.
fn figure(value: f64) -> String {
    let last_place = |value: f64| value.log10().floor().max(-2.0) as i32 - 1;
    let unit = 10f64.powi(last_place(value));
    let rounded = (value / unit).round() * unit;
    format!("{rounded:.0$}", (-last_place(rounded)).max(0) as usize)
}

/// Such as "3.5 hours".
pub fn roughly(seconds: f64) -> String {
    let (unit, length) = unit_for(seconds);
    format!("{} {unit}s", figure(seconds / length))
}

/// Such as "0.90 to 1.6 hours".
pub fn rough_range([low, high]: [f64; 2]) -> String {
    format!("{} to {}", figure(low / unit_for(high).1), roughly(high))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_has_two_digits_and_a_unit_that_suits_it() {
        let shown = [0.0, 0.0123, 1.0, 89.0, 100.0, 12_600.0, 5e6, 4e9].map(roughly).join(", ");
        assert_eq!(
            shown,
            "0.000 seconds, 0.012 seconds, 1.0 seconds, 89 seconds, 1.7 minutes, 3.5 hours, 58 days, 130 years"
        );
        assert_eq!(rough_range([3240.0, 5760.0]), "0.90 to 1.6 hours");
        assert_eq!(rough_range([0.999, 9.99]), "1.0 to 10 seconds");
    }
}
