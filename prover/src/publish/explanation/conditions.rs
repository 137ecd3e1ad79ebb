//! The conditions of each kind of step, in words and for PARI/GP. They follow section 2 of `SPEC.md`.

use ecpp_cert_format::Step;
use ecpp_verifier::Condition;

pub struct StepCondition {
    pub condition: Condition,
    pub is_cheap: bool,
    /// This says what the condition asks, and what follows from it.
    pub words: &'static str,
    /// In the script of `gp.rs`, this expression is true if the condition holds.
    pub test: &'static str,
}

const fn cheap(condition: Condition, test: &'static str, words: &'static str) -> StepCondition {
    StepCondition { condition, is_cheap: true, words, test }
}

const fn costly(condition: Condition, test: &'static str, words: &'static str) -> StepCondition {
    StepCondition { condition, is_cheap: false, words, test }
}

const MODULUS: StepCondition = cheap(
    Condition::Modulus,
    "N > 1 && gcd(N, 6) == 1",
    "N is above 1 and coprime to 6. So each prime factor p of N is at least 5.",
);
const COFACTOR: StepCondition = cheap(
    Condition::Cofactor,
    "c > 0 && (N + 1 - t) % c == 0",
    "c divides m. So N' is an integer.",
);
const NEXT_ODD: StepCondition =
    cheap(Condition::NextOdd, "N1 % 2 == 1", "N' is odd. So, if it is prime, it is an odd prime.");

const WITH_A_CURVE: &[StepCondition] = &[
    MODULUS,
    cheap(
        Condition::Hasse,
        "t^2 <= 4*N",
        "t^2 <= 4N. So m is within Hasse's bound on the order of a curve modulo a prime N.",
    ),
    COFACTOR,
    NEXT_ODD,
    cheap(
        Condition::NextSize,
        "my(u = N1^2 + 6*N1 + 1 - N); u > 0 && u^2 > 16*N1*(N1 + 1)^2",
        "N' > (N^(1/4) + 1)^2. So a curve modulo a prime p <= sqrt(N) has fewer than N' points.",
    ),
];
const DISCRIMINANT: StepCondition = costly(
    Condition::Discriminant,
    "is_unit(4*a^3 + 27*b^2)",
    "4a^3 + 27b^2 is coprime to N. So the curve is an elliptic curve modulo each p.",
);
const POINT: StepCondition = costly(
    Condition::Point,
    "Q = multiple(k, P); is_unit(Q[2])",
    "Q is finite, and its y is coprime to N. So modulo each p, Q has neither order 1 nor order 2.",
);
const EVEN_ORDER: &[StepCondition] = &[
    cheap(
        Condition::Doublings,
        "c % 2^(e + 1) == 0",
        "2k divides c. So m has room for a point of order 2N'.",
    ),
    DISCRIMINANT,
    POINT,
    costly(
        Condition::PsiInvertible,
        "R = multiple(N1, Q); 1",
        "The division polynomial psi_N' is coprime to N at Q. So [N']Q is finite modulo each p.",
    ),
    costly(
        Condition::PsiVanishes,
        "R[2] == 0",
        "psi_2N' is 0 modulo N at Q, which means that the y of [N']Q is 0. So [N']Q has order 2.",
    ),
];
const PRIME_ORDER: &[StepCondition] = &[
    DISCRIMINANT,
    POINT,
    costly(
        Condition::MultipleFinite,
        "R = multiple(N1 - 1, Q); 1",
        "[N' - 1]Q is finite. So it has coordinates modulo N, which can be compared.",
    ),
    costly(
        Condition::PrimeOrder,
        "R == [Q[1], -Q[2]]",
        "[N' - 1]Q = -Q. So [N']Q is the neutral element modulo each p.",
    ),
];

const WITHOUT_A_CURVE: &[StepCondition] = &[
    MODULUS,
    COFACTOR,
    NEXT_ODD,
    cheap(Condition::NextSize, "N1 > c", "N' > c. So N' is at least sqrt(N)."),
];
const N_MINUS_ONE: &[StepCondition] = &[
    costly(
        Condition::Fermat,
        "B^(N - 1) == 1",
        "B^(N-1) is 1 modulo N. So the order of B^c divides N' modulo each p.",
    ),
    costly(
        Condition::Pocklington,
        "is_unit(B^c - 1)",
        "B^c - 1 is coprime to N. So B^c is not 1 modulo any p.",
    ),
];
const N_PLUS_ONE: &[StepCondition] = &[
    costly(
        Condition::Jacobi,
        "kronecker(P^2 - 4*Q, N) == -1",
        "The Jacobi symbol of P^2 - 4Q over N is -1. So, if N is prime, the quotient r of the \
         two roots of x^2 - P*x + Q lies in a group of order N + 1.",
    ),
    costly(
        Condition::LucasVanishes,
        "V((N + 1)/2) == 0",
        "V((N+1)/2) is 0 modulo N. So the order of -r^(c/2) divides N' modulo each p.",
    ),
    costly(
        Condition::LucasInvertible,
        "is_unit(V(c/2))",
        "V(c/2) is coprime to N. So -r^(c/2) is not 1 modulo any p.",
    ),
];

/// Lists the conditions of a step in the order in which the verifier checks them. Hasse's bound is left out
/// where there is no curve, since it then always holds.
pub fn conditions(step: &Step) -> impl Iterator<Item = &'static StepCondition> {
    let (common, own) = match step {
        Step::EvenOrder { .. } => (WITH_A_CURVE, EVEN_ORDER),
        Step::PrimeOrder(_) => (WITH_A_CURVE, PRIME_ORDER),
        Step::NMinusOne { .. } => (WITHOUT_A_CURVE, N_MINUS_ONE),
        Step::NPlusOne { .. } => (WITHOUT_A_CURVE, N_PLUS_ONE),
    };
    common.iter().chain(own)
}

/// Returns what follows from all the conditions together, as section 3 of `SPEC.md` proves it.
pub fn conclusion(step: &Step) -> &'static str {
    match step {
        Step::EvenOrder { .. } => {
            "If N' is prime, Q has order 2N' modulo each prime factor p of N. A curve modulo a \
             p <= sqrt(N) has too few points for that. So N has no such factor, and is prime."
        }
        Step::PrimeOrder(_) => {
            "If N' is prime, Q has order N' modulo each prime factor p of N. A curve modulo a \
             p <= sqrt(N) has too few points for that. So N has no such factor, and is prime."
        }
        Step::NMinusOne { .. } => {
            "If N' is prime, B^c has order N' modulo each prime factor p of N. So N' divides \
             p - 1, each p is above sqrt(N), and N is prime."
        }
        Step::NPlusOne { .. } => {
            "If N' is prime, -r^(c/2) has order N' modulo each prime factor p of N. So N' \
             divides p - 1 or p + 1, each p is above sqrt(N), and N is prime."
        }
    }
}
