//! A list that was cut off, or has a number twice, finds some of its certificates done.
//!
//! Each is checked again. Its checkpoint stays until the list ends, or every job would do that.

use super::arguments::Arguments;
use super::paths;
use super::progress::Progress;
use super::results::Proved;
use crate::proof::chain::Chain;
use crate::proof::checkpoint::Checkpoint;
use crate::proof::tying::{Waiter, tie};
use crate::schedule::workers::Workers;
use crate::{Error, Method, publish};
use ecpp_cert_format::Natural;
use ecpp_cert_format::internal::read_file;
use malachite::base::num::logic::traits::SignificantBits;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};
use std::time::Instant;

pub struct EarlierProofs<'a> {
    arguments: &'a Arguments,
    started: Instant,
    /// Of the certificates that have passed.
    checkpoints: Mutex<Vec<PathBuf>>,
}

impl<'a> EarlierProofs<'a> {
    pub fn new(arguments: &'a Arguments) -> Self {
        Self { arguments, started: Instant::now(), checkpoints: Mutex::default() }
    }

    /// The proof of `number` in this file, if it has one.
    pub fn find(
        &self,
        path: &Path,
        number: &Natural,
        workers: &mut dyn Workers,
        progress: &mut Progress<'_>,
    ) -> Result<Option<Proved>, Error> {
        let Ok(bytes) = read_file(path) else { return Ok(None) };
        let kept = |steps, verified| Proved {
            file: path.into(),
            steps,
            bytes: bytes.len(),
            verified,
            statistics: None,
        };
        let Some(certificate) = publish::read_back(&bytes, self.arguments.format) else {
            return Ok(None);
        };
        let native = certificate.to_bytes()?;
        let checked = match self.check_with_checkpoint(&native, path, number, workers, progress) {
            // The certificate is no worse for a checkpoint that cannot be used.
            None | Some(Err(Error::File(_))) => {
                tie(&native, &mut Chain::unsaved(number.clone()), workers, progress).map(drop)
            }
            Some(checked) => checked,
        };
        match checked {
            Ok(()) => Ok(Some(kept(certificate.steps.len(), true))),
            Err(stop @ Error::Stopped(_)) => Err(stop),
            Err(_) => Ok(None),
        }
    }

    fn check_with_checkpoint(
        &self,
        bytes: &[u8],
        certificate: &Path,
        number: &Natural,
        workers: &mut dyn Workers,
        progress: &mut Progress<'_>,
    ) -> Option<Result<(), Error>> {
        let path =
            (!self.arguments.no_checkpoint).then(|| paths::checkpoint_beside(certificate))?;
        let interval = self.arguments.save_interval(number.significant_bits());
        let (checkpoint, facts) = Checkpoint::open(&path, number, interval).ok()?;
        let chain = &mut Chain::new(number.clone(), Method::Fast, checkpoint, facts);
        let checked = tie(bytes, chain, workers, progress).map(drop);
        // A short check leaves no file by itself, but many of them add up.
        let is_late = self.started.elapsed() >= self.arguments.save_interval(u64::MAX);
        if chain.checkpoint.has_file() || is_late && checked.is_ok() {
            // Steps in it are from another proof of the number, which the user may want to finish.
            let can_go = chain.save().is_ok() && checked.is_ok() && chain.rungs.is_empty();
            self.checkpoints().extend(can_go.then_some(path));
        }
        chain.checkpoint.take_warnings().iter().for_each(|warning| progress.warn(warning));
        Some(checked)
    }

    fn checkpoints(&self) -> MutexGuard<'_, Vec<PathBuf>> {
        self.checkpoints.lock().expect("a panic ends the program")
    }

    /// For when the list has ended. One that stays does no harm.
    pub fn remove_checkpoints(&self) {
        self.checkpoints().drain(..).for_each(|path| drop(std::fs::remove_file(path)));
    }
}
