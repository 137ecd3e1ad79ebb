//! Proofs in which the result of one task is corrupted.

use crate::numbers::{Seeded, next_prime, seeded_prime};
use ecpp_prover::internal::context::Tables;
use ecpp_prover::internal::stage::Kind;
use ecpp_prover::internal::threads::Threads;
use ecpp_prover::internal::workers::{Job, News, Order, Report, Workers};
use ecpp_prover::internal::{Chain, Checkpoint, Observer, Phases, Plan, STAGES, complete};
use ecpp_prover::{Error, Method, Natural, Options};
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::time::Duration;

/// Flips one bit in an output of one stage, or loses an output that has none.
struct Saboteur<'a> {
    workers: &'a mut dyn Workers,
    stage: &'static str,
    /// The outputs of that stage to let pass first. `None` after the flip.
    patience: Option<usize>,
    seeded: &'a mut Seeded,
    kinds: HashMap<u64, Kind>,
}

impl Workers for Saboteur<'_> {
    fn count(&self) -> usize {
        self.workers.count()
    }

    fn processes(&self) -> usize {
        self.workers.processes()
    }

    fn most_bits_in_place(&self, _tasks: usize) -> u64 {
        0
    }

    fn tables(&self) -> &Tables {
        self.workers.tables()
    }

    fn submit(&mut self, orders: Vec<Order>) -> Result<(), Error> {
        self.kinds.extend(orders.iter().map(|order| (order.id, order.task.kind())));
        self.workers.submit(orders)
    }

    fn abandon(&mut self, ids: Range<u64>) {
        self.kinds.retain(|id, _| !ids.contains(id));
        self.workers.abandon(ids);
    }

    fn wait(&mut self, timeout: Duration) -> Option<Report> {
        let mut report = self.workers.wait(timeout)?;
        if let Some(kind) = self.kinds.get(&report.id).filter(|kind| kind.name == self.stage)
            && let (News::Ended(output @ Some(_), _), Some(patience)) =
                (&mut report.news, self.patience)
        {
            self.patience = patience.checked_sub(1);
            if patience == 0 {
                let mut bytes = (kind.encode_output)(output.as_ref()?);
                if bytes.is_empty() {
                    *output = None;
                    return Some(report);
                }
                // The lowest bits of the first bytes turn a "no" into a "yes", and back.
                let is_early = self.seeded.below(3) == 0;
                let at = self.seeded.below(if is_early { bytes.len().min(2) } else { bytes.len() });
                bytes[at] ^= 1 << self.seeded.below(if is_early { 1 } else { 3 });
                bytes.extend([2; 8]);
                *output = (kind.decode_output)(&bytes);
            }
        }
        Some(report)
    }

    fn side_by_side(&mut self, _copies: usize, job: Job<'_>) {
        job(self);
    }
}

#[derive(Default)]
struct Memory {
    steps: HashSet<(Natural, Natural)>,
    warnings: Vec<String>,
}

impl Observer for Memory {
    fn look(&mut self, chain: &Chain) -> Result<(), Error> {
        self.steps.extend(chain.rungs.last().map(|rung| (rung.number.clone(), rung.next.clone())));
        Ok(())
    }

    fn warn(&mut self, message: &str) {
        self.warnings.push(message.into());
    }
}

/// Returns the warnings.
pub fn corrupt_every_stage(workers: &mut dyn Workers, runs: usize) -> Vec<String> {
    let (seeded, mut warnings) = (&mut Seeded(1), Vec::new());
    let plan = &Plan { options: &Options::default(), phases: Phases::Both, verifies: true };
    for stage in STAGES.map(|kind| kind.name) {
        let warnings_before = warnings.len();
        for run in 0..runs {
            let n = seeded_prime(250, run as u64);
            let chain = &mut Chain::new(n.clone(), Method::Fast, Checkpoint::default(), vec![]);
            // A proof has one strong test, few products, and one search for each eight curves.
            let is_rare = ["strong", "product", "curve"].iter().any(|word| stage.contains(word));
            let patience = Some(seeded.below(if is_rare { 1 } else { 5 }));
            let saboteur =
                &mut Saboteur { workers, stage, patience, seeded, kinds: HashMap::new() };
            let mut memory = Memory::default();
            let (certificate, _) = complete(chain, plan, saboteur, &mut memory)
                .unwrap_or_else(|error| panic!("{stage}, run {run}: {error}"));
            assert_eq!((saboteur.patience, &certificate.number), (None, &n), "{stage}");
            assert_eq!(ecpp_verifier::verify(&certificate), Ok(()));
            for rung in &chain.rungs {
                memory.steps.remove(&(rung.number.clone(), rung.next.clone()));
            }
            let is_good =
                |(n, next): &(Natural, Natural)| next_prime(n) == *n && next_prime(next) == *next;
            assert!(
                !memory.steps.iter().any(is_good),
                "{stage}, run {run}: a good step was dropped"
            );
            warnings.extend(memory.warnings);
        }
        assert!(warnings.len() > warnings_before, "no fault in {stage} was noticed");
    }
    warnings
}

#[test]
fn a_corrupted_result_of_any_stage_costs_no_step_and_no_proof() {
    let mut warnings = corrupt_every_stage(&mut Threads::new(2.try_into().unwrap()), 60);
    // So many start the square roots early.
    warnings.extend(corrupt_every_stage(&mut Threads::new(40.try_into().unwrap()), 12));
    for wanted in [
        "went wrong on rank 0",
        "but not so when computed again",
        "from rank 0 (this process) fails condition",
        "in the chain is composite",
    ] {
        assert!(warnings.iter().any(|warning| warning.contains(wanted)), "{wanted}");
    }
}
