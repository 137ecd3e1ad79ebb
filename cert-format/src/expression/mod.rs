//! Numbers as people write them: a recursive-descent evaluator with bounded work.

mod functions;
mod prime_search;

use crate::text::excerpt;
use crate::{Error, Limit};
use malachite::base::num::arithmetic::traits::DivMod;
use malachite::base::num::conversion::traits::FromStringBase;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};

/// The two sets of rules for `^` and `/`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// `a^b^c` is `a^(b^c)`, and a division with a remainder is an error.
    Standard,
    /// `a^b^c` is `(a^b)^c`, and a division rounds down.
    Primo,
}

/// The value of an expression such as `(10^317-1)/9` or `nextprime(2^300)`.
///
/// `^` associates to the right and a division with a remainder is an error.
///
/// ```
/// assert_eq!(ecpp_cert_format::evaluate("11# + 0x10 - 3!")?, 2320);
/// assert!(ecpp_cert_format::evaluate("7/2").is_err());
/// # Ok::<(), ecpp_cert_format::Error>(())
/// ```
pub fn evaluate(text: &str) -> Result<Integer, Error> {
    evaluate_in(text, Dialect::Standard)
}

pub fn evaluate_in(text: &str, dialect: Dialect) -> Result<Integer, Error> {
    evaluate_within(text, dialect, Limit::PrimeSearch.maximum())
}

/// Whether a label from a file, read by the standard rules, is `number`. A label may not search
/// for primes much longer than `number`, so the work stays in proportion to the certificate.
pub fn evaluates_to(label: &str, number: &Natural) -> bool {
    evaluates_within(label, number, Limit::PrimeSearch.maximum()) == Some(true)
}

/// [`evaluates_to`], or `None` if the label searches for primes of more than `search_bits` in all.
pub fn evaluates_within(label: &str, number: &Natural, search_bits: u64) -> Option<bool> {
    let in_proportion = (number.significant_bits() + 256).min(Limit::PrimeSearch.maximum());
    match evaluate_within(label, Dialect::Standard, in_proportion.min(search_bits)) {
        Err(Error::Limit(Limit::PrimeSearch)) if search_bits < in_proportion => None,
        result => Some(result.is_ok_and(|value| value == *number)),
    }
}

fn evaluate_within(text: &str, dialect: Dialect, search_bits: u64) -> Result<Integer, Error> {
    Limit::TextLength.check(text.len() as u64)?;
    let start = Evaluator {
        text,
        rest: text,
        dialect,
        depth: 0,
        work: 0,
        search_bits_left: search_bits,
        rehearsing: true,
        skipped_a_search: false,
    };
    // A search can take minutes, so a rehearsal without searches finds mistakes and limits first.
    let mut rehearsal = start.clone();
    let value = rehearsal.whole()?;
    if rehearsal.skipped_a_search {
        Evaluator { rehearsing: false, ..start }.whole()
    } else {
        Ok(value)
    }
}

#[derive(Clone)]
struct Evaluator<'a> {
    text: &'a str,
    rest: &'a str,
    dialect: Dialect,
    depth: u64,
    work: u64,
    search_bits_left: u64,
    rehearsing: bool,
    skipped_a_search: bool,
}

impl<'a> Evaluator<'a> {
    fn whole(&mut self) -> Result<Integer, Error> {
        let value = self.sum()?;
        if self.rest.trim().is_empty() { Ok(value) } else { Err(self.expected("an operator")) }
    }

    fn sum(&mut self) -> Result<Integer, Error> {
        let mut value = self.product()?;
        loop {
            if self.eat(&["+"]) {
                value += self.product()?;
            } else if self.eat(&["-", "−"]) {
                value -= self.product()?;
            } else {
                return Ok(value);
            }
            value = self.account(Ok(value))?;
        }
    }

    fn product(&mut self) -> Result<Integer, Error> {
        let mut value = self.signed(Self::power)?;
        loop {
            // A quotient may be short although the division was long.
            let work = value.significant_bits();
            let result = if self.eat(&["*", "×", "·"]) {
                Ok(value * self.signed(Self::power)?)
            } else if self.eat(&["/"]) {
                let divisor = self.signed(Self::power)?;
                self.work += work;
                self.divide(value, divisor)
            } else {
                return Ok(value);
            };
            value = self.account(result)?;
        }
    }

    fn divide(&self, dividend: Integer, divisor: Integer) -> Result<Integer, Error> {
        if divisor == 0 {
            return Err(Error::Expression("division by zero".into()));
        }
        let (quotient, remainder) = dividend.div_mod(divisor);
        if remainder != 0 && self.dialect == Dialect::Standard {
            let remainder = excerpt(&remainder.to_string());
            return Err(Error::Expression(format!("a division leaves the remainder {remainder}")));
        }
        Ok(quotient)
    }

    /// Every recursion passes through here, so this is where nesting is counted.
    fn signed(
        &mut self,
        operand: fn(&mut Self) -> Result<Integer, Error>,
    ) -> Result<Integer, Error> {
        Limit::Nesting.check(self.depth)?;
        self.depth += 1;
        let value = if self.eat(&["-", "−"]) {
            -self.signed(operand)?
        } else if self.eat(&["+"]) {
            self.signed(operand)?
        } else {
            operand(self)?
        };
        self.depth -= 1;
        Ok(value)
    }

    fn power(&mut self) -> Result<Integer, Error> {
        let mut value = self.postfix()?;
        while self.eat(&["^", "**"]) {
            let exponent = match self.dialect {
                Dialect::Standard => self.signed(Self::power)?,
                Dialect::Primo => self.signed(Self::postfix)?,
            };
            value = self.account(functions::power(&value, &exponent))?;
        }
        Ok(value)
    }

    fn postfix(&mut self) -> Result<Integer, Error> {
        let mut value = self.atom()?;
        loop {
            self.rest = self.rest.trim_start();
            let marks = self.take_while(|c| c == '!').len();
            let result = if marks == 2 && self.rest.trim_start().starts_with(starts_atom) {
                functions::multifactorial(&value, &self.signed(Self::atom)?)
            } else if marks > 0 {
                functions::multifactorial(&value, &Integer::from(marks))
            } else if self.eat(&["#"]) {
                functions::primorial(&value)
            } else {
                return Ok(value);
            };
            value = self.account(result)?;
        }
    }

    fn atom(&mut self) -> Result<Integer, Error> {
        for (open, close) in [("(", ")"), ("[", "]"), ("{", "}")] {
            if self.eat(&[open]) {
                let value = self.sum()?;
                self.require(close)?;
                return Ok(value);
            }
        }
        if self.rest.starts_with(|c: char| c.is_ascii_alphabetic()) {
            return self.call();
        }
        let base = if self.eat(&["0x", "0X", "$"]) { 16 } else { 10 };
        let digits = self.take_while(|c| c.is_digit(base.into()));
        match Natural::from_string_base(base, digits) {
            Some(value) if !digits.is_empty() => self.account(Ok(value.into())),
            _ => Err(self.expected("a number")),
        }
    }

    fn call(&mut self) -> Result<Integer, Error> {
        let name = self.take_while(|c| c.is_ascii_alphanumeric());
        let result = match name.to_ascii_lowercase().as_str() {
            "nextprime" => return self.search(prime_search::next_prime),
            "prevprime" | "precprime" => return self.search(prime_search::previous_prime),
            "fibonacci" | "fib" => functions::fibonacci(&self.last_argument("(")?),
            "lucas" | "luc" => functions::lucas(&self.last_argument("(")?),
            "cyclotomic" | "polcyclo" | "phi" => {
                self.require("(")?;
                let (index, x) = (self.sum()?, self.last_argument(",")?);
                functions::cyclotomic(&index, &x, &mut self.work)
            }
            _ => {
                return Err(Error::Expression(format!(
                    "unknown name '{}'; the functions are nextprime, prevprime, fibonacci, lucas \
                     and cyclotomic",
                    excerpt(name)
                )));
            }
        };
        self.account(result)
    }

    fn search(&mut self, find: fn(Integer) -> Result<Integer, Error>) -> Result<Integer, Error> {
        let start = self.last_argument("(")?;
        let bits = start.significant_bits();
        self.search_bits_left =
            self.search_bits_left.checked_sub(bits).ok_or(Error::Limit(Limit::PrimeSearch))?;
        if self.rehearsing && bits > 64 {
            self.skipped_a_search = true;
            return Ok(start);
        }
        self.account(find(start))
    }

    fn last_argument(&mut self, opener: &str) -> Result<Integer, Error> {
        self.require(opener)?;
        let value = self.sum()?;
        self.require(")")?;
        Ok(value)
    }

    /// Counts an intermediate value against the limits.
    fn account(&mut self, result: Result<Integer, Error>) -> Result<Integer, Error> {
        let value = match result {
            // After a skipped search values are not the true ones, nor are complaints about them.
            Err(Error::Expression(_)) if self.skipped_a_search => Integer::from(1),
            result => result?,
        };
        self.work += value.significant_bits();
        Limit::ExpressionValue.check(value.significant_bits())?;
        Limit::ExpressionWork.check(self.work)?;
        Ok(value)
    }

    fn eat(&mut self, spellings: &[&str]) -> bool {
        self.rest = self.rest.trim_start();
        let rest = spellings.iter().find_map(|spelling| self.rest.strip_prefix(spelling));
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn require(&mut self, token: &str) -> Result<(), Error> {
        if self.eat(&[token]) { Ok(()) } else { Err(self.expected(&format!("'{token}'"))) }
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let end = self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }

    fn expected(&self, wanted: &str) -> Error {
        let position = self.text.chars().count() - self.rest.chars().count() + 1;
        Error::Expression(match self.rest.trim() {
            "" => format!("expected {wanted} at the end of the expression"),
            rest => format!("expected {wanted} at character {position}, found '{}'", excerpt(rest)),
        })
    }
}

fn starts_atom(character: char) -> bool {
    character.is_ascii_digit() || matches!(character, '(' | '[' | '{' | '$')
}
