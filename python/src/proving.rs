//! A proof, or the estimate of one.

use crate::certificate::Certificate;
use crate::errors::{bad_value, raise_unproved};
use crate::integers::magnitude;
use crate::interruptible::{contained, interruptible};
use crate::relay::Relay;
use ecpp_prover::{EarlierWork, Natural, Options, Phase, Progress, Prover};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::SyncSender;
use std::time::{Duration, Instant};

/// What the caller has asked for, about one number.
#[pyclass(frozen, module = "ecpp._native")]
pub struct Job {
    number: Natural,
    options: Options,
    checkpoint: Option<PathBuf>,
    /// The first of these has given the number. The proof uses them up.
    earlier_work: Mutex<Vec<EarlierWork>>,
}

/// Earlier work as a caller gives it.
#[derive(FromPyObject)]
pub enum Source<'py> {
    Certificate(Bound<'py, Certificate>),
    File(PathBuf),
}

impl Source<'_> {
    fn read(&self, py: Python<'_>) -> PyResult<EarlierWork> {
        let work = match self {
            Self::Certificate(certificate) => {
                let Certificate(certificate) = certificate.get();
                contained(py, || EarlierWork::from_certificate(certificate))?
            }
            Self::File(path) => contained(py, || EarlierWork::read(path))?,
        };
        work.map_err(bad_value)
    }
}

/// What a proof sends to the thread that runs Python.
enum Event {
    Progress(Box<Progress>),
    Warning(String),
}

pub fn options(threads: Option<NonZeroUsize>, memory: Option<u64>, safe: bool) -> Options {
    let mut options = Options::default();
    options.threads = threads;
    options.memory = memory;
    options.safe = safe;
    options
}

#[pyfunction]
pub fn parse_size(text: &str) -> Option<u64> {
    ecpp_prover::parse_size(text)
}

#[pymethods]
impl Job {
    #[new]
    fn new(
        number: &Bound<'_, PyInt>,
        threads: Option<NonZeroUsize>,
        memory: Option<u64>,
        safe: bool,
        checkpoint: Option<PathBuf>,
    ) -> PyResult<Self> {
        if number.lt(2)? {
            return raise_unproved(number.py(), ecpp_prover::Error::BelowTwo, &Natural::default());
        }
        let options = options(threads, memory, safe);
        Ok(Self { number: magnitude(number)?, options, checkpoint, earlier_work: Mutex::default() })
    }

    /// Returns the job for the number of the first source, and the label that the source gives it.
    #[staticmethod]
    fn continuing(
        py: Python<'_>,
        sources: Vec<Source<'_>>,
        threads: Option<NonZeroUsize>,
        memory: Option<u64>,
        safe: bool,
        checkpoint: Option<PathBuf>,
    ) -> PyResult<(Self, String)> {
        let works = sources.iter().map(|source| source.read(py)).collect::<PyResult<Vec<_>>>()?;
        let first = works.first().ok_or_else(|| bad_value("there is no earlier work"))?;
        let label = contained(py, || first.label())?.unwrap_or_default();
        let number = first.number().clone();
        let options = options(threads, memory, safe);
        Ok((Self { number, options, checkpoint, earlier_work: works.into() }, label))
    }

    fn prove(
        &self,
        py: Python<'_>,
        label: String,
        seconds: f64,
        on_progress: Option<Py<PyAny>>,
        on_warning: Py<PyAny>,
        relay: Option<Py<Relay>>,
    ) -> PyResult<Certificate> {
        // A limit beyond the range of the clock counts as no limit.
        let limit = Duration::try_from_secs_f64(seconds).ok();
        let deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        let work = |must_stop: &AtomicBool, events: &SyncSender<Event>| {
            let send = |event| {
                // Nobody listens once the run has been told to stop.
                let _ = events.send(event);
            };
            let mut prover =
                self.prover(must_stop).on_warning(|text| send(Event::Warning(text.into())));
            if on_progress.is_some() {
                prover =
                    prover.on_progress(|progress| send(Event::Progress(progress.clone().into())));
            }
            if let Some(deadline) = deadline {
                prover = prover.deadline(deadline);
            }
            if let Some(relay) = &relay {
                prover = prover.relay(relay.get().0.clone());
            }
            prover.run()
        };
        let on_event = |py: Python<'_>, event| {
            match event {
                Event::Warning(text) => {
                    on_warning.call1(py, (text,))?;
                }
                Event::Progress(progress) => {
                    if let Some(callback) = &on_progress {
                        report_progress(py, callback, &progress)?;
                    }
                }
            }
            Ok(())
        };
        let proof = interruptible(py, work, on_event)?
            .or_else(|error| raise_unproved(py, error, &self.number))?;
        Ok(Certificate(ecpp_prover::Certificate { label, ..proof }))
    }

    /// Returns the fields of `ecpp.Estimate`.
    fn estimate<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let estimate =
            interruptible(py, |must_stop, _| self.prover(must_stop).estimate(), |_, ()| Ok(()))?
                .or_else(|error| raise_unproved(py, error, &self.number))?;
        let fields = PyDict::new(py);
        for (name, time) in
            [("cpu", estimate.cpu), ("wall", estimate.wall), ("check", estimate.check)]
        {
            fields.set_item(format!("{name}_seconds"), time.expected)?;
            fields.set_item(format!("{name}_seconds_range"), (time.least, time.most))?;
        }
        fields.set_item("threads", estimate.threads)?;
        fields.set_item("steps", estimate.steps)?;
        fields.set_item("memory_bytes", estimate.memory_bytes)?;
        fields.set_item("memory_needed", estimate.memory_needed)?;
        fields.set_item("checkpoint_bytes", estimate.checkpoint_bytes)?;
        fields.set_item("certificate_bytes", estimate.certificate_bytes)?;
        Ok(fields)
    }
}

impl Job {
    /// Makes the prover, and hands the earlier work over to it.
    fn prover<'a>(&'a self, must_stop: &'a AtomicBool) -> Prover<'a> {
        let works = std::mem::take(&mut *self.earlier_work.lock().expect("taking cannot panic"));
        let mut works = works.into_iter();
        let mut prover = match works.next() {
            Some(first) => Prover::going_on_from(first),
            None => Prover::new(&self.number),
        };
        for work in works {
            prover = prover.drawing_on(work);
        }
        let prover = prover.options(&self.options).cancel_on(must_stop);
        match &self.checkpoint {
            Some(path) => prover.checkpoint(path),
            None => prover,
        }
    }
}

/// Calls the callback with the fields of `ecpp.Progress`, in their order.
fn report_progress(py: Python<'_>, callback: &Py<PyAny>, progress: &Progress) -> PyResult<()> {
    let &Progress { phase, steps, curves, checked, bits_left, fraction, .. } = progress;
    let phase = match phase {
        Phase::Descent => "descent",
        Phase::Curves => "curves",
        _ => "checks",
    };
    callback.call1(py, (phase, steps, curves, checked, bits_left, fraction))?;
    Ok(())
}
