//! The three programs, which the package installs as scripts. Each function takes the words of the command
//! line, and returns the exit status.

use crate::relay::Relay;
use ecpp_prover::internal::{self, cert_main};
use pyo3::prelude::*;
use std::ffi::OsString;
use std::io::{self, Write};

// The exit status of `ecpp-verify` is decided by the audited file itself, and not by a copy of it.
#[allow(dead_code)]
#[path = "../../verifier/src/trusted/main.rs"]
mod verifier;

/// Runs a program without the interpreter's lock. Only Rust's own `main` flushes the output by itself.
fn run(py: Python<'_>, program: impl FnOnce() -> u8 + Send) -> u8 {
    let status = py.detach(program);
    let _ = io::stdout().flush();
    status
}

#[pyfunction]
pub fn note_closed_output() {
    internal::note_closed_output();
}

/// `connect` takes the address of `--dask`, whether the network is trusted, and a relay. It returns why
/// it cannot connect the relay, or `None`.
#[pyfunction]
pub fn run_prove(py: Python<'_>, words: Vec<OsString>, connect: Py<PyAny>) -> u8 {
    let connect = |address: &str, trusts_network: bool, relay| {
        let refusal = Python::attach(|py| {
            let arguments = (address, trusts_network, Relay(relay));
            connect.call1(py, arguments)?.extract::<Option<String>>(py)
        });
        match refusal {
            Ok(None) => Ok(()),
            Ok(Some(why)) => Err(why),
            Err(error) => Err(error.to_string()),
        }
    };
    run(py, || internal::prove_main(words, Some(&connect)))
}

#[pyfunction]
pub fn run_cert(py: Python<'_>, words: Vec<OsString>) -> u8 {
    run(py, || cert_main(words))
}

#[pyfunction]
pub fn run_verify(py: Python<'_>, words: Vec<OsString>) -> u8 {
    run(py, || match verifier::run(words) {
        Ok(()) => 0,
        Err(status) => status.get(),
    })
}
