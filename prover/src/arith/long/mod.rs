//! Integers of thousands to millions of words, as the smooth parts need them.

mod divisor;
mod product;
mod tree;

pub use divisor::Divisor;
pub use product::{Multiplier, Multipliers};
pub use tree::Tree;
