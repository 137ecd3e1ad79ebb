//! Everything on which the verdict of the library rests. It uses nothing outside this folder but
//! malachite, the types of a certificate and the system's randomness.
#![forbid(clippy::float_arithmetic)]

pub mod arithmetic;
pub mod chain;
pub mod checked;
pub mod condition;
mod curve;
mod foreign_steps;
mod small_prime;
pub mod step;
