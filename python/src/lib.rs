//! `ecpp._native`: the public Rust API, for the Python code in `python/ecpp`. That code checks the
//! arguments and has the documentation. `_native.pyi` declares what is here.
#![forbid(unsafe_code)]

mod certificate;
mod errors;
mod exceptions;
mod integers;
mod interruptible;
mod list;
mod programs;
mod proving;
mod relay;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::certificate::{Certificate, evaluate, parse};
    #[pymodule_export]
    use crate::exceptions::{Composite, Error, NotSafe, Rejected};
    #[pymodule_export]
    use crate::integers::decimal;
    #[pymodule_export]
    use crate::list::Proofs;
    #[pymodule_export]
    use crate::programs::{note_closed_output, run_cert, run_prove, run_verify};
    #[pymodule_export]
    use crate::proving::{Job, parse_size};
    #[pymodule_export]
    use crate::relay::Relay;

    #[pymodule_export]
    const LARGEST_FILE: u64 = ecpp_cert_format::Limit::FileSize.maximum();
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
