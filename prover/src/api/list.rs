//! Proves many numbers at once, for a user of the library.

use crate::options::Options;
use crate::problems::{Error, Warning};
use crate::run::{Event, GivenWork, Job, ListObserver, Outcome, Runner, Stopper};
use ecpp_cert_format::{Certificate, Natural};
use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;

/// Proves the numbers as `ecpp-prove` does a list, the short ones side by side. `on_result` gets
/// each result with its index, in the order of the numbers and on any thread. Once `cancelled` is
/// set, some results are left out.
///
/// ```
/// use ecpp_prover::{Natural, Options, prove_all};
/// use std::sync::{Mutex, atomic::AtomicBool};
///
/// let numbers = [101u8, 91, 103].map(Natural::from);
/// let verdicts = Mutex::new(Vec::new());
/// let on_result = |_, proof: Result<_, _>| verdicts.lock().unwrap().push(proof.is_ok());
/// prove_all(&numbers, &Options::default(), &AtomicBool::new(false), &on_result, &|_| {});
/// assert_eq!(*verdicts.lock().unwrap(), [true, false, true]);
/// ```
pub fn prove_all(
    numbers: &[Natural],
    options: &Options,
    cancelled: &AtomicBool,
    on_result: &(dyn Fn(usize, Result<Certificate, Error>) + Sync),
    on_warning: &(dyn Fn(&str) + Sync),
) {
    let job = |number: &Natural| Job { options: options.clone(), ..Job::new(number.clone()) };
    let jobs: Vec<_> = numbers.iter().map(job).collect();
    let stopper = Stopper { interrupted: Some(cancelled), deadline: None };
    let callbacks = Callbacks { on_result, on_warning };
    Runner::in_library(options, None, stopper, |runner| {
        runner.prove_all(&jobs, GivenWork::default(), &callbacks)
    });
}

/// Passes the outcomes and the warnings of a list to the caller of `prove_all`.
struct Callbacks<'a> {
    on_result: &'a (dyn Fn(usize, Result<Certificate, Error>) + Sync),
    on_warning: &'a (dyn Fn(&str) + Sync),
}

impl ListObserver for Callbacks<'_> {
    fn watch<'j>(&'j self, _job: &'j Job, _is_alone: bool) -> impl FnMut(Event<'_>) {
        |event| {
            if let Event::Warning(warning) = event {
                self.warn(warning);
            }
        }
    }

    fn warn(&self, warning: Warning) {
        (self.on_warning)(&warning.to_string());
    }

    fn report(&self, index: usize, outcome: Outcome) -> ControlFlow<()> {
        (self.on_result)(index, outcome.into_result());
        ControlFlow::Continue(())
    }
}
