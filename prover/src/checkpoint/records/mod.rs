//! The bytes of a checkpoint: records that each stand alone, so damage costs only those it hits.

mod frame;
mod reading;
mod record;

pub use frame::{MAGIC, NumberHash, framed, number_hash};
pub use reading::{
    Contents, Snapshot, decode, is_checkpoint, number_hash_of_file, read_any, read_own,
};
pub use record::{
    Lifetime, Record, check_scope, curve_scope, last_job, last_label, last_machines, last_presence,
    last_spent, payload, search_scope, witness_scope,
};
