//! The functions by their names.

use super::grammar::Evaluator;
use super::lucas::Sequences;
use super::{Dialect, functions, prime_search};
use crate::text::excerpt;
use crate::{Error, Limit};
use malachite::Integer;
use malachite::base::num::basic::traits::{One, Two};
use malachite::base::num::logic::traits::SignificantBits;
use std::ops::Range;

/// Beyond this index nobody could mean a Fermat number.
const LAST_FERMAT_INDEX: u64 = 32;

const FUNCTIONS: &str = "nextprime, prevprime, fibonacci, lucas, cyclotomic, R, M, F, L, U, V, \
                         primU, primV, lucasU, lucasV";

/// Functions that we lack, with how PARI/GP writes them.
const IN_GP: [(&[&str], &str); 9] = [
    (&["p", "part", "partition", "partitions", "partitionsp", "numbpart"], "numbpart(n)"),
    (&["b", "bern", "bernoulli", "bernoullib", "bernfrac"], "numerator(bernfrac(n))"),
    (&["e", "euler", "eulere", "eulerfrac"], "abs(eulerfrac(n))"),
    (&["c", "binomial"], "binomial(n, k)"),
    (&["tau", "ramanujantau"], "abs(ramanujantau(n))"),
    (&["phi", "eulerphi"], "eulerphi(n)"),
    (&["prime"], "prime(n)"),
    (&["gcd"], "gcd(a, b)"),
    (&["sigma"], "sigma(n)"),
];

type Term = fn(&Sequences, u64, &mut u64) -> Result<Integer, Error>;

impl Evaluator<'_> {
    pub fn call(&mut self) -> Result<Integer, Error> {
        let start = self.position();
        let written = self.take_while(|c| c.is_ascii_alphabetic());
        let (name, place) = (written.to_ascii_lowercase(), start..self.position());
        let digits = self.take_while(|c| c.is_ascii_digit());
        let arguments = match (name.as_str(), digits.parse()) {
            ("m" | "r" | "l" | "i", Ok(index)) => vec![index],
            ("f", Ok(_)) => {
                let n = excerpt(digits);
                return Err(Error::Expression(fermat_or_fibonacci(&format!("F{n}"), &n)));
            }
            (_, Err(_)) if self.eat(&["("]) => self.arguments()?,
            _ => return Err(unknown(&self.text[start..place.end + digits.len()], None)),
        };
        let is_pfgw = self.dialect == Dialect::Pfgw;
        let result = match (name.as_str(), &arguments[..]) {
            ("nextprime", [start]) => self.search(start, prime_search::next_prime, Some(1)),
            ("prevprime", [start]) => self.search(start, prime_search::previous_prime, Some(-1)),
            ("precprime", [start]) => self.search(start, prime_search::previous_prime, None),
            ("cyclotomic" | "polcyclo" | "phi", [n, x]) => {
                functions::cyclotomic(n, x, &mut self.work)
            }
            ("r", [n]) => functions::power(&10.into(), n).map(|power| power / Integer::from(9)),
            ("m", [n]) => functions::power(&Integer::TWO, n).map(|power| power - Integer::ONE),
            ("p", [n]) if is_pfgw => functions::nth_prime(n, &mut self.work).inspect(|prime| {
                self.spelling.replace(start..self.position(), prime.to_string());
            }),
            ("f", [n]) => {
                if *n <= LAST_FERMAT_INDEX {
                    self.doubt = Some(fermat_or_fibonacci(&format!("F({n})"), &n.to_string()));
                    self.spelling.append(place.end, "ibonacci");
                }
                self.term(Sequences::u, &arguments)
            }
            ("fibonacci" | "fib" | "i" | "lucasu", [_]) | ("u" | "lucasu", [_, _, _]) => {
                self.term(Sequences::u, &arguments)
            }
            ("lucas" | "luc" | "l" | "lucasv", [_]) | ("v" | "lucasv", [_, _, _]) => {
                self.term(Sequences::v, &arguments)
            }
            ("u", [n]) => self.whole_or_primitive(n, [Sequences::u, Sequences::primitive_u], place),
            ("v", [n]) => self.whole_or_primitive(n, [Sequences::v, Sequences::primitive_v], place),
            ("primu", [_] | [_, _, _]) => self.term(Sequences::primitive_u, &arguments),
            ("primv", [_] | [_, _, _]) => self.term(Sequences::primitive_v, &arguments),
            _ => return Err(unknown(written, Some(arguments.len()))),
        };
        self.account(result)
    }

    fn arguments(&mut self) -> Result<Vec<Integer>, Error> {
        let mut arguments = vec![self.expression()?];
        while self.eat(&[","]) {
            arguments.push(self.expression()?);
        }
        self.require(")").map(|()| arguments)
    }

    /// For the arguments n, or P, Q and n.
    fn term(&mut self, term: Term, arguments: &[Integer]) -> Result<Integer, Error> {
        let sequences = match arguments {
            [p, q, _] => Sequences { p: p.clone(), q: q.clone() },
            _ => Sequences::FIBONACCI,
        };
        term(&sequences, sequences.index(&arguments[arguments.len() - 1])?, &mut self.work)
    }

    /// The record lists mean the whole term by U(n) and V(n), and PFGW its primitive part.
    fn whole_or_primitive(
        &mut self,
        n: &Integer,
        [whole, primitive]: [Term; 2],
        name: Range<usize>,
    ) -> Result<Integer, Error> {
        let arguments = std::slice::from_ref(n);
        if self.dialect == Dialect::Pfgw {
            self.spelling.prepend(name.start, "prim");
            return self.term(primitive, arguments);
        }
        self.term(whole, arguments)
    }

    /// PFGW starts its search `beyond` the argument, if it knows the name.
    fn search(
        &mut self,
        start: &Integer,
        find: fn(Integer) -> Result<Integer, Error>,
        beyond: Option<i8>,
    ) -> Result<Integer, Error> {
        let mut start = start.clone();
        if let (Dialect::Pfgw, Some(step)) = (self.dialect, beyond) {
            start += Integer::from(step);
            self.spelling.append(self.position() - 1, &format!("{step:+}"));
        }
        let bits = start.significant_bits();
        self.search_bits_left =
            self.search_bits_left.checked_sub(bits).ok_or(Error::Limit(Limit::PrimeSearch))?;
        if self.is_rehearsing && bits > 64 {
            self.is_guessing = true;
            return Ok(start);
        }
        find(start)
    }
}

fn fermat_or_fibonacci(written: &str, n: &str) -> String {
    format!(
        "{written} could be the Fermat number 2^2^{n}+1 or the Fibonacci number fibonacci({n}); write one of these"
    )
}

fn unknown(name: &str, arguments: Option<usize>) -> Error {
    let lower = name.to_ascii_lowercase();
    if let ("e" | "pi", None) = (&*lower, arguments) {
        return Error::Expression(format!(
            "{lower} is no integer; for a group of an RFC, give its hexadecimal digits to --input"
        ));
    }
    let aliases = ["precprime", "polcyclo", "phi", "fib", "luc", "I"];
    let in_gp = IN_GP.iter().find(|(names, _)| names.contains(&lower.as_str()));
    let name = excerpt(name);
    let problem = match arguments {
        _ if lower == "p" => {
            "p(n) is a partition number in the record lists, and the n-th prime with --pfgw".into()
        }
        _ if !FUNCTIONS
            .split(", ")
            .chain(aliases)
            .any(|known| known.eq_ignore_ascii_case(&lower)) =>
        {
            format!("unknown name '{name}'; the functions are {FUNCTIONS}")
        }
        Some(count) => format!("{name} does not take {}", crate::text::counted(count, "argument")),
        None => return Error::Expression(format!("expected '(' after {name}")),
    };
    let example = in_gp.map_or("EXPRESSION", |(_, call)| call);
    Error::Expression(format!(
        "{problem}. For other functions, pipe the value in: echo 'print({example})' | gp -q -f -D parisizemax=8G | ecpp-prove -"
    ))
}
