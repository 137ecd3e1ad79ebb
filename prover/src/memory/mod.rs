//! The memory that a process may use, and who has how much of it.

mod budget;
mod size;
mod system;

pub use budget::{Budget, Lease};
pub use size::Size;
pub use system::{limit_arenas, release_free_pages, with_huge_pages};
