//! Integers of thousands to millions of words, as the smooth parts need them.

mod divisor;
mod primorial;
mod product;
mod tree;

pub use divisor::Divisor;
pub use primorial::{PrimeRange, Primorials};
pub use product::{LongProducts, SpareTransforms};
pub use tree::Tree;
