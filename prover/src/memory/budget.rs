//! The memory budget of one process. Whatever takes much memory holds a lease on it.
//!
//! An eighth of the budget is set aside, and so are the bytes of the program itself. The proofs lease
//! what they need of the rest. What they leave is the workspace, which tasks and caches share.

use super::system::Limits;
use crate::problems::Failure;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, MutexGuard};

/// The program's code, its stacks and its small tables take about so many bytes.
const FIXED_BYTES: u64 = 12 << 20;
/// A budget bears one thread for each so many bytes. It is at most three quarters of what `ulimit` allows,
/// and the stacks of so many threads fit in the rest.
const LEAST_FOR_A_THREAD: u64 = 16 << 20;
/// One of so many parts of a budget is never leased. It is for the cache of class numbers, which holds no
/// lease, and for what the allocator does not hand back.
const PARTS: u64 = 8;

/// The kinds of things that hold leases.
#[derive(Clone, Copy)]
enum Holder {
    Proofs,
    Tasks,
    Caches,
}

/// The bytes that each kind of holder has leased.
#[derive(Default)]
struct Leased {
    proofs: u64,
    tasks: u64,
    caches: u64,
}

impl Leased {
    fn by(&mut self, holder: Holder) -> &mut u64 {
        match holder {
            Holder::Proofs => &mut self.proofs,
            Holder::Tasks => &mut self.tasks,
            Holder::Caches => &mut self.caches,
        }
    }
}

/// The memory that a process may use. All clones of a budget count the same leases.
#[derive(Clone)]
pub struct Budget {
    total: u64,
    /// Whether the user has left the total open. Then the workspace shrinks if other programs take
    /// more memory during the run.
    is_default: bool,
    leased: Arc<Mutex<Leased>>,
}

/// A part of the budget. Dropping the lease gives that part back.
pub struct Lease {
    budget: Budget,
    holder: Holder,
    bytes: u64,
}

/// Returns three quarters of the memory that other programs leave. The result is rounded down to its
/// five leading bits, so that the runs of one job mostly get the same value and cut their work alike.
fn default_total() -> u64 {
    let bytes = Limits::get().left_by_others() / 4 * 3;
    let unit: u64 = 1 << bytes.max(16).ilog2().saturating_sub(4);
    bytes - bytes % unit
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(None, 1)
    }
}

impl Budget {
    /// Returns the budget that the user has asked for, as far as the system allows it. If the user has
    /// not asked, so many processes share the default.
    pub fn new(asked: Option<u64>, processes: usize) -> Self {
        let limits = Limits::get();
        let wanted = asked.unwrap_or_else(|| default_total() / processes as u64);
        let total = wanted.min(limits.machine).min(limits.process / 4 * 3);
        Self { is_default: asked.is_none(), ..Self::of(total) }
    }

    /// Returns the default budget, but of no more than so many bytes.
    pub fn at_most(bytes: u64) -> Self {
        let default = Self::default();
        Self { total: default.total.min(bytes), ..default }
    }

    /// Returns a budget of exactly so many bytes, whatever the system allows.
    pub fn of(total: u64) -> Self {
        Self { total, is_default: false, leased: Arc::default() }
    }

    /// Returns the part of a workspace that the caches may have.
    pub fn for_caches(workspace: u64) -> u64 {
        workspace / 2
    }

    pub fn total(&self) -> u64 {
        self.total
    }

    /// Returns how many of the wanted threads the budget can bear, which is at least one.
    pub fn threads(&self, wanted: NonZeroUsize) -> usize {
        (self.total / LEAST_FOR_A_THREAD).clamp(1, wanted.get() as u64) as usize
    }

    /// Returns the bytes that the proofs leave for tasks and caches.
    pub fn workspace(&self) -> u64 {
        self.workspace_beside(self.leased().proofs)
    }

    /// Returns the smallest total that leaves so many bytes for proofs and tasks. This is the inverse
    /// of `workspace_beside`.
    pub fn least_for(bytes: u64) -> u64 {
        (FIXED_BYTES + bytes).div_ceil(PARTS - 1) * PARTS
    }

    /// Fails if a task of so many bytes cannot run even alone.
    pub fn check(&self, task: u64) -> Result<(), Failure> {
        let needed = Self::least_for(self.leased().proofs + task);
        if needed <= self.total {
            Ok(())
        } else {
            Err(Failure::Memory { needed, budget: self.total })
        }
    }

    /// Leases memory for the chain or the lists of a proof. They cannot wait, so this never refuses.
    pub fn lease_for_proof(&self, bytes: u64) -> Lease {
        self.lease(&mut self.leased(), Holder::Proofs, bytes)
    }

    /// Returns `None` if the task must wait for others to end. If no task holds any memory, there is
    /// nothing to wait for, and the task always gets its lease.
    pub fn lease_for_task(&self, bytes: u64) -> Option<Lease> {
        let mut leased = self.leased();
        if leased.tasks > 0 && !self.has_room(&leased, bytes) {
            return None;
        }
        Some(self.lease(&mut leased, Holder::Tasks, bytes))
    }

    /// Returns `None` if the caches would pass their part of the workspace, or the workspace is full.
    pub fn lease_for_cache(&self, bytes: u64) -> Option<Lease> {
        let mut leased = self.leased();
        let for_caches = Self::for_caches(self.workspace_beside(leased.proofs));
        if leased.caches + bytes > for_caches || !self.has_room(&leased, bytes) {
            return None;
        }
        Some(self.lease(&mut leased, Holder::Caches, bytes))
    }

    /// Returns the bytes that the caches hold.
    pub fn cached(&self) -> u64 {
        self.leased().caches
    }

    /// Whether the workspace is overfull, and the caches have something to give back.
    pub fn has_too_much_cached(&self) -> bool {
        let leased = self.leased();
        leased.caches > 0 && !self.has_room(&leased, 0)
    }

    /// Returns the workspace if the proofs hold so many bytes.
    fn workspace_beside(&self, proofs: u64) -> u64 {
        let total = if self.is_default { self.total.min(default_total()) } else { self.total };
        (total / PARTS * (PARTS - 1)).saturating_sub(FIXED_BYTES + proofs)
    }

    fn has_room(&self, leased: &Leased, bytes: u64) -> bool {
        leased.tasks + leased.caches + bytes <= self.workspace_beside(leased.proofs)
    }

    fn lease(&self, leased: &mut Leased, holder: Holder, bytes: u64) -> Lease {
        *leased.by(holder) += bytes;
        Lease { budget: self.clone(), holder, bytes }
    }

    fn leased(&self) -> MutexGuard<'_, Leased> {
        self.leased.lock().expect("nothing panics under this lock")
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        *self.budget.leased().by(self.holder) -= self.bytes;
    }
}
