//! The supply of discriminants for one N: products of the signed primes that are squares modulo N.

use super::rating::{Family, Rating, Unrated, rate};
use super::squares::square_signed_primes;
use super::tuning::Tuning;
use crate::arith::notes::Key;
use crate::arith::prime_factors;
use crate::field::discriminant::Discriminant;
use crate::schedule::coordinator::Coordinator;
use crate::schedule::host::Host;
use crate::{Error, Method, Options};
use malachite::Natural;
use std::collections::VecDeque;
use std::iter::Peekable;
use std::ops::Range;

/// Whether the user's bounds allow a discriminant.
pub fn is_allowed(discriminant: Discriminant, class_number: u32, options: &Options) -> bool {
    let is_smooth = |bound: u32| prime_factors(class_number.into()).all(|p| p <= u64::from(bound));
    options.max_discriminant.is_none_or(|bound| discriminant.0 <= bound)
        && options.max_class_number.is_none_or(|bound| class_number <= bound)
        && options.max_class_prime.is_none_or(is_smooth)
}

/// A discriminant, with what decides when it is tried.
#[derive(Clone, Copy)]
pub struct Rated {
    pub discriminant: Discriminant,
    pub class_number: u32,
    pub genera: u32,
    /// The cost of its phase 2, in bits of gain.
    pub penalty: f64,
    burden: f64,
    /// Its place in the enumeration, where neighbours share their largest primes.
    pub sequence: usize,
}

impl Rated {
    /// The paper's order: (h/g, h, D).
    pub fn rank(&self) -> (u32, u32, Discriminant) {
        (self.class_number / self.genera, self.class_number, self.discriminant)
    }

    fn expected_orders(&self) -> f64 {
        self.discriminant.expected_orders(self.class_number, self.genera)
    }
}

pub struct Pool<'a> {
    options: &'a Options,
    supply: Peekable<Box<dyn Iterator<Item = i64> + 'a>>,
    /// The signed primes that have been drawn from the supply, and how many of them are in use.
    primes: Vec<i64>,
    used: usize,
    /// All products of the primes in use up to this have been enumerated.
    bound: u64,
    enumerated: usize,
    waiting: Vec<Rated>,
}

impl<'a> Pool<'a> {
    pub fn new(n: &'a Natural, options: &'a Options) -> Self {
        let supply: Box<dyn Iterator<Item = i64>> = Box::new(square_signed_primes(n));
        Self {
            options,
            supply: supply.peekable(),
            primes: Vec::new(),
            used: 0,
            bound: 0,
            enumerated: 0,
            waiting: Vec::new(),
        }
    }

    /// Whether the user's limits leave nothing more to try.
    pub fn is_exhausted(&mut self, tuning: &Tuning) -> bool {
        let beyond =
            |prime: &i64| prime % 2 != 0 && prime.unsigned_abs() > tuning.discriminant_limit;
        self.bound == tuning.discriminant_limit
            && self.waiting.is_empty()
            && self.used == self.primes.len()
            && self.supply.peek().is_none_or(beyond)
    }

    pub fn primes_in_use(&self) -> &[i64] {
        &self.primes[..self.used]
    }

    /// The first `count` signed primes, or all that are within the bound on D.
    pub fn draw(&mut self, count: usize, tuning: &Tuning) -> &[i64] {
        let is_useful =
            |prime: &i64| prime % 2 == 0 || prime.unsigned_abs() <= tuning.discriminant_bound;
        let more = std::iter::from_fn(|| self.supply.next_if(is_useful));
        self.primes.extend(more.take(count.saturating_sub(self.primes.len())));
        &self.primes[..count.min(self.primes.len())]
    }

    /// Adds signed primes until the sum of g/h suffices, and hands out the best discriminants.
    pub fn next_round(
        &mut self,
        tuning: &Tuning,
        coordinator: &mut Coordinator<'_, impl Host>,
    ) -> Result<Vec<Rated>, Error> {
        let is_affordable = |rated: &Rated| rated.burden <= tuning.largest_burden;
        let orders = |all: &[Rated]| {
            all.iter().filter(|r| is_affordable(r)).map(Rated::expected_orders).sum::<f64>()
        };
        let (old_primes, old_bound) = (self.used, self.bound);
        self.bound = tuning.discriminant_bound;
        let most_primes = self.used.saturating_add(tuning.primes_per_round);
        let mut expected = orders(&self.waiting);
        // The discriminants of each prime from `first_new` on, as far as they have been rated.
        let (mut first_new, mut rated) = (0, VecDeque::new());
        loop {
            if first_new + rated.len() < self.used {
                // Primes that were drawn early share the stage, which saves waiting for many.
                let early = tuning.primes_after_round(old_primes, self.primes.len());
                let indices = first_new + rated.len()..early.max(self.used);
                let above = |index| if index < old_primes { old_bound } else { 0 };
                rated.extend(self.rate(indices, above, tuning, coordinator)?);
            }
            let start = self.waiting.len();
            for new in rated.drain(..self.used - first_new).flatten() {
                self.enumerated += 1;
                self.waiting.push(Rated { sequence: self.enumerated, ..new });
            }
            expected += orders(&self.waiting[start..]);
            first_new = self.used;
            if expected >= tuning.orders_per_round || first_new >= most_primes {
                break;
            }
            self.used = self.draw(tuning.primes_after(first_new), tuning).len();
            if self.used == first_new {
                break;
            }
        }

        let (mut round, waiting): (Vec<_>, _) = self.waiting.drain(..).partition(is_affordable);
        self.waiting = waiting;
        // The square roots are paid for, so a round may run somewhat over.
        let mut budget = 1.25 * tuning.orders_per_round;
        if expected <= budget {
            return Ok(round);
        }
        round.sort_unstable_by_key(Rated::rank);
        let end = round.iter().position(|rated| {
            budget -= rated.expected_orders();
            budget < 0.0
        });
        self.waiting.extend(round.drain(end.map_or(round.len(), |last| last + 1)..));
        Ok(round)
    }

    /// For each index, the allowed D in `above` < D ≤ `self.bound` whose last prime is that one.
    fn rate(
        &self,
        indices: Range<usize>,
        above: impl Fn(usize) -> u64,
        tuning: &Tuning,
        coordinator: &mut Coordinator<'_, impl Host>,
    ) -> Result<Vec<Vec<Rated>>, Error> {
        let family = |index: usize| {
            let (prime, above, mut members) = (self.primes[index], above(index), Vec::new());
            products(&self.primes[..index], prime, 1, self.bound, &mut |d, genera| {
                // Only an even D gives an order that is twice an odd number.
                if d > above && (self.options.method == Method::Fast || d.is_multiple_of(4)) {
                    members.push(Unrated {
                        discriminant: Discriminant(d),
                        genera,
                        class_number: None,
                    });
                }
            });
            let key =
                Key::of("class numbers", [prime as u64, above, self.bound, members.len() as u64]);
            Family { key, members }
        };
        let mut all = vec![Vec::new(); indices.len()];
        rate(indices.map(family).collect(), tuning, coordinator, |place, unrated, rating| {
            let (&Unrated { discriminant, genera, .. }, Rating { class_number, penalty, burden }) =
                (unrated, rating);
            if is_allowed(discriminant, class_number, self.options) {
                all[place].push(Rated {
                    discriminant,
                    class_number,
                    genera,
                    penalty,
                    burden,
                    sequence: 0,
                });
            }
        })?;
        Ok(all)
    }
}

/// Visits (D, g) for each −D ≥ −`bound` that is `product` times a subset of `primes`.
fn products(
    primes: &[i64],
    product: i64,
    genera: u32,
    bound: u64,
    visit: &mut impl FnMut(u64, u32),
) {
    let Some(room @ 1..) = bound.checked_div(product.unsigned_abs()) else { return };
    if product < 0 {
        visit(product.unsigned_abs(), genera);
    }
    for (index, &prime) in primes.iter().enumerate() {
        if prime % 2 != 0 && prime.unsigned_abs() > room {
            break;
        }
        if prime % 2 != 0 || product % 2 != 0 {
            products(&primes[..index], product * prime, 2 * genera, bound, visit);
        }
    }
}
