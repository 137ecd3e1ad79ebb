//! The proofs that a command asks for, and the changes of flags that would shorten them.

use crate::api::Planned;
use crate::cli::prove::arguments::Arguments;
use crate::cli::prove::list::MOST_BITS_SIDE_BY_SIDE;
use crate::cli::prove::paths;
use crate::downrun::tuning::{LARGEST_SMOOTH_BOUND, Tuning};
use crate::forecast::steps::{Forecast, Steps};
use crate::forecast::{Machine, Model};
use crate::input::Entry;
use crate::memory::Size;
use crate::proof::checkpoint::records::Record;
use crate::{Error, Natural, Options};
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::{BTreeMap, HashSet};

/// A change of flags is named if it saves this share of the time.
const LEAST_SAVING: f64 = 0.1;

/// The proofs of one start of the program.
pub struct Work<'a> {
    pub longest: Planned<'a>,
    /// How many other numbers there are of each size.
    others: BTreeMap<u64, usize>,
}

impl<'a> Work<'a> {
    pub fn read(
        arguments: &Arguments,
        options: &'a Options,
        entries: &[Entry],
        imported: &[Record],
    ) -> Result<Self, Error> {
        let entry = entries.iter().max_by_key(|entry| &entry.value).expect("there is at least one");
        let number = Natural::try_from(&entry.value).map_err(|_| Error::BelowTwo)?;
        let checkpoint = paths::usual_checkpoint(arguments, &number, entry.name.as_deref())
            .map_err(Error::Usage)?;
        let mut others = BTreeMap::new();
        let distinct: HashSet<_> = entries.iter().map(|entry| &entry.value).collect();
        for value in distinct.into_iter().filter(|&value| *value > 1 && *value != number) {
            *others.entry(value.significant_bits()).or_default() += 1;
        }
        let mut longest = Planned::new(number, options, imported.to_vec(), checkpoint.as_deref())?;
        longest.parts = arguments.phases().parts(!arguments.no_verify);
        longest.target = arguments.format;
        Ok(Self { longest, others })
    }

    pub fn forecast(&self, steps: &Steps, workers: usize) -> Forecast {
        let Planned { ref chain, parts, .. } = self.longest;
        let mut sum = steps.of_chain(chain, parts);
        for (&bits, &count) in &self.others {
            let mut one = steps.of_number(bits, parts);
            if bits <= MOST_BITS_SIDE_BY_SIDE {
                one.wall = one.cpu / workers as f64;
            }
            for _ in 0..count {
                sum += one;
            }
        }
        sum
    }
}

/// The changes of flags that would save time, each with what it saves.
pub fn suggestions(work: &Work, model: &Model) -> Vec<String> {
    let Planned { ref chain, options, machine, .. } = work.longest;
    let time = |options: &Options, machine: Machine| {
        work.forecast(&model.steps(options, machine), machine.workers).cpu
    };
    let now = time(options, machine);
    let saving = |options: &Options, machine| 1.0 - time(options, machine) / now;
    let larger = (1..=6).map(|doublings| Machine {
        memory: machine.memory.saturating_mul(1 << doublings),
        ..machine
    });
    let more_memory: Vec<_> = larger
        .map(|machine| (format!("--memory {}", Size(machine.memory)), saving(options, machine)))
        .collect();
    let default = Tuning::new(chain.tip(), &Options::default()).smooth_bound;
    let bounds = (-2..=4).map(|doublings| {
        ((default as f64 * f64::exp2(doublings.into())) as u64).min(LARGEST_SMOOTH_BOUND)
    });
    let other_bounds = [None].into_iter().chain(bounds.map(Some)).map(|smooth_bound| {
        let flag = smooth_bound.map_or("the default --smooth-bound".into(), |bound| {
            format!("--smooth-bound 2^{}", bound.ilog2())
        });
        (flag, saving(&Options { smooth_bound, ..options.clone() }, machine))
    });
    // The first that saves nearly as much as any.
    let choose = |changes: Vec<(String, f64)>| {
        let best = changes.iter().map(|(_, saving)| *saving).fold(0.0, f64::max);
        let (flag, saving) =
            changes.into_iter().find(|&(_, saving)| saving >= LEAST_SAVING.max(0.9 * best))?;
        Some(format!("{flag} would save about {:.0}% of the time", 100.0 * saving))
    };
    [more_memory, other_bounds.collect()].into_iter().filter_map(choose).collect()
}
