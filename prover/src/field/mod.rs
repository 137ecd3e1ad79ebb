//! Imaginary quadratic fields: discriminants, forms, class numbers, class invariants and their
//! costs. Nothing here computes modulo N.

pub mod class_group;
pub mod class_number;
pub mod cost;
pub mod discriminant;
mod eta;
mod form;
pub mod invariant;
pub mod memory;
pub mod modular_polynomial;
pub mod tower;
