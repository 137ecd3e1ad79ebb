//! Writes the lines that repeat the check of one step in PARI/GP.
//!
//! They start from the numbers that the certificate holds, and derive all others themselves.

use super::conditions::{StepCondition, conditions};
use ecpp_cert_format::{Curve, CurveStep, Step};
use ecpp_verifier::Link;

const CHECKING: &str = r#"
\\ A test that cannot be computed, as for a denominator that is not invertible, has failed.
failures = 0;
check(name, test) =
{
  my(holds = iferr(test(), problem, 0));
  print(name, if(holds, " holds", " FAILS"));
  failures += !holds;
}
is_unit(value) = gcd(lift(value), N) == 1;
"#;

const CURVE_ARITHMETIC: &str = r#"L = Mod(T^3 + A*T + B, N);
a = A*L^2;
b = B*L^3;
P = [T*L, L^2];
\\ PARI's own ellmul takes N to be prime. These formulas have no special cases.
sum_along(U, W, slope) = my(x3 = slope^2 - U[1] - W[1]); [x3, slope*(U[1] - x3) - U[2]];
multiple(count, U) =
{
  my(W = U);
  forstep(place = logint(count, 2) - 1, 0, -1,
    W = sum_along(W, W, (3*W[1]^2 + a)/(2*W[2]));
    if(bittest(count, place), W = sum_along(W, U, (U[2] - W[2])/(U[1] - W[1]))));
  W;
}
"#;

pub fn script(link: &Link<'_>) -> String {
    let Link { position, step, number, .. } = link;
    let mut script = format!(
        "\\\\ Step {position}, {}: N is prime if N1 is prime.\nN = {number};\n",
        step.kind()
    );
    script += &match step {
        Step::EvenOrder { curve, doublings } => {
            format!("{}e = {doublings};\nk = 2^e * (c >> valuation(c, 2));\n", of_a_curve(curve))
        }
        Step::PrimeOrder(curve) => format!("{}k = c;\n", of_a_curve(curve)),
        Step::NMinusOne { cofactor, base } => {
            format!("t = 2;\nc = {cofactor};\nB = Mod({base}, N);\n")
        }
        Step::NPlusOne { cofactor, q } => format!(
            "t = 0;\nc = {cofactor};\nQ = {q};\nP = 1 + Q % 2;\n\
             V(index) = trace(Mod([P, -Q; 1, 0], N)^index);\n"
        ),
    };
    script += "N1 = (N + 1 - t)/c;\n";
    script += CHECKING;
    for StepCondition { condition, test, .. } in conditions(step) {
        script += &format!("check(\"{}\", () -> {test});\n", condition.name());
    }
    script + &format!("print(\"step {position}\", if(failures, \" FAILS\", \" holds\"));\n")
}

fn of_a_curve(CurveStep { trace, cofactor, curve, abscissa }: &CurveStep) -> String {
    let coefficients = match curve {
        Curve::J(j) => format!("j = {j};\nA = 3*j*(1728 - j);\nB = 2*j*(1728 - j)^2;"),
        Curve::Coefficients { a, b } => format!("A = {a};\nB = {b};"),
    };
    format!("t = {trace};\nc = {cofactor};\n{coefficients}\nT = {abscissa};\n{CURVE_ARITHMETIC}")
}
