//! The class numbers of discriminants, and from them what each would cost.

use super::sharing;
use super::tuning::Tuning;
use crate::Error;
use crate::arith::notes::{Key, Notebook};
use crate::field::class_number::class_numbers;
use crate::field::cost::class_number_time;
use crate::field::discriminant::Discriminant;
use crate::schedule::context::Context;
use crate::schedule::coordinator::Coordinator;
use crate::schedule::host::Host;
use crate::schedule::stage::{Judgement, Stage};
use crate::schedule::statistics::Activity;
use malachite::Natural;
use malachite::base::num::conversion::traits::PowerOf2Digits;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::iter::repeat;
use std::num::NonZeroU32;
use std::ops::ControlFlow;
use std::sync::RwLock;
use std::time::Duration;

/// A round can have many such stages, one after the other, so each should reach many workers.
const RATINGS_PER_TASK: (usize, usize) = (64, 512);
const MOST_CLASS_NUMBERS_KEPT: usize = 1 << 23;

/// Class numbers do not depend on N, so all steps share them.
#[derive(Default)]
struct KnownClassNumbers(RwLock<HashMap<Discriminant, u32>>);

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Unrated {
    pub discriminant: Discriminant,
    pub genera: u32,
    /// From an earlier run.
    pub class_number: Option<NonZeroU32>,
}

#[derive(Serialize, Deserialize)]
pub struct RateDiscriminants {
    pub discriminants: Vec<Unrated>,
    tuning: Tuning,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Rating {
    pub class_number: u32,
    /// The cost of phase 2, in bits of gain.
    pub penalty: f64,
    /// See [`Tuning::burden`].
    pub burden: f64,
}

impl Stage for RateDiscriminants {
    const NAME: &str = "a batch of class numbers";
    type Output = Vec<Rating>;

    fn run(&self, context: &Context<'_>) -> Vec<Rating> {
        let rate = |(&Unrated { discriminant: d, genera, .. }, class_number): (&Unrated, u32)| {
            let penalty =
                self.tuning.costs.total(d, class_number, genera) / self.tuning.time_per_bit;
            let burden = self.tuning.burden(penalty, d.expected_orders(class_number, genera));
            Rating { class_number, penalty, burden }
        };
        context.measure(Activity::Discriminants, || {
            self.discriminants.iter().zip(self.class_numbers(&context.table())).map(rate).collect()
        })
    }

    fn judge(&self, ratings: &Vec<Rating>) -> Judgement {
        let fits = |(unrated, rating): (&Unrated, &Rating)| {
            rating.class_number > 0
                && rating.class_number.is_multiple_of(unrated.genera)
                && (rating.penalty + rating.burden).is_finite()
        };
        let mut pairs = self.discriminants.iter().zip(ratings);
        Judgement::of(ratings.len() == self.discriminants.len() && pairs.all(fits))
    }
}

/// Discriminants whose class numbers share a note. It has h/g for each, in 32 bits.
pub struct Family {
    pub key: Key,
    pub members: Vec<Unrated>,
}

impl Family {
    fn recall(&mut self, notebook: &Notebook) {
        let Some(packed) = notebook.recall(&self.key).and_then(|note| note.values.first()) else {
            return;
        };
        let degrees: Vec<u32> = packed.to_power_of_2_digits_asc(32);
        for (member, degree) in self.members.iter_mut().zip(degrees) {
            member.class_number = degree.checked_mul(member.genera).and_then(NonZeroU32::new);
        }
    }

    fn note(&self, class_numbers: &[u32], workers: usize, notebook: &mut Notebook) {
        let Some(last) = self.members.last().filter(|last| last.class_number.is_none()) else {
            return;
        };
        let time = class_number_time(last.discriminant) * self.members.len() as f64;
        if notebook.is_worth_noting(Duration::from_secs_f64(time / 1e6 / workers as f64)) {
            let degrees =
                self.members.iter().zip(class_numbers).map(|(member, h)| h / member.genera);
            let packed = Natural::from_power_of_2_digits_asc(32, degrees);
            notebook.write(self.key, |note| note.values = packed.into_iter().collect());
        }
    }
}

/// Gives `take` each discriminant in order, with the index of its family and its rating.
pub fn rate(
    mut families: Vec<Family>,
    tuning: &Tuning,
    coordinator: &mut Coordinator<'_, impl Host>,
    mut take: impl FnMut(usize, &Unrated, Rating),
) -> Result<(), Error> {
    families.iter_mut().for_each(|family| family.recall(coordinator.host.notebook()));
    let indexed = families.iter().enumerate();
    let mut members = indexed.flat_map(|(index, family)| repeat(index).zip(&family.members));
    let all: Vec<_> = members.clone().map(|(_, &member)| member).collect();
    let ((fewest, most), workers) = (RATINGS_PER_TASK, coordinator.workers());
    let size = all.len().div_ceil(sharing(workers)).clamp(fewest, most);
    let task =
        |chunk: &[_]| RateDiscriminants { discriminants: chunk.to_vec(), tuning: tuning.clone() };
    let (tasks, mut class_numbers) = (all.chunks(size).map(task).collect(), Vec::new());
    drop(all);
    coordinator.run_each(tasks, |ratings, notebook| {
        for (rating, (index, member)) in ratings.into_iter().zip(&mut members) {
            take(index, member, rating);
            class_numbers.push(rating.class_number);
            if class_numbers.len() == families[index].members.len() {
                families[index].note(&class_numbers, workers, notebook);
                class_numbers.clear();
            }
        }
        ControlFlow::Continue(())
    })
}

impl RateDiscriminants {
    fn class_numbers(&self, KnownClassNumbers(known): &KnownClassNumbers) -> Vec<u32> {
        let all = || self.discriminants.iter().map(|unrated| unrated.discriminant);
        let kept: Vec<_> = {
            let known = known.read().expect("nothing panics under this lock");
            let kept = |unrated: &Unrated| {
                unrated
                    .class_number
                    .map(u32::from)
                    .or_else(|| known.get(&unrated.discriminant).copied())
            };
            self.discriminants.iter().map(kept).collect()
        };
        let new: Vec<_> = all().zip(&kept).filter(|(_, h)| h.is_none()).map(|(d, _)| d).collect();
        let computed = class_numbers(&new);
        if !new.is_empty() {
            let mut known = known.write().expect("nothing panics under this lock");
            if known.len() > MOST_CLASS_NUMBERS_KEPT {
                known.clear();
            }
            known.extend(new.into_iter().zip(computed.iter().copied()));
        }
        let mut computed = computed.into_iter();
        kept.into_iter().filter_map(|h| h.or_else(|| computed.next())).collect()
    }
}
