//! The kinds of records, how long each is needed, and the scopes of unfinished work.

use super::frame::{LARGEST_PAYLOAD, NumberHash};
use crate::checkpoint::history::{Health, Search, Spent, Warned};
use crate::checkpoint::job::SavedJob;
use crate::checkpoint::presence::{Machines, Presence};
use crate::curve::CurvePoint;
use crate::downrun::Link;
use crate::store::{Key, State};
use bincode::config::{Config, standard};
use malachite::{Integer, Natural};
use serde::{Deserialize, Serialize};

/// One fact that a checkpoint holds.
///
/// The order of the variants and of all their fields is fixed. Version 1 has the first four,
/// version 2 the first nine, version 3 the first fourteen, and version 4 the first nineteen.
/// A new kind goes at the end and needs a new `VERSION`, or older readers would count it as damage. Unless
/// the methods below say otherwise, it is lasting work without a seal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Record {
    /// The mark by which a file of version 1 was reserved for its number.
    Opened,
    Link(Link),
    /// The curve for the link with this N and this trace. It replaces any earlier curve for that link.
    Curve {
        number: Natural,
        trace: Integer,
        curve: CurvePoint,
    },
    /// A dead end of version 1. It has no witness, so it is not believed.
    Suspect(Natural),
    /// The number to be proved, or 0 in the checkpoint of a list.
    Number(Natural),
    /// A number with a confirmed witness.
    Composite(Natural),
    /// A step from another certificate, as a certificate of its own.
    Given(#[serde(with = "serde_bytes")] Vec<u8>),
    /// The SHA-256 of such a certificate of one step, which the verifier has passed.
    Checked([u8; 32]),
    /// The state of a long loop. It replaces any earlier state with the same scope and key.
    State {
        scope: Key,
        key: Key,
        state: State,
    },
    /// The results of a stage for a list of items, from the one at `start` on.
    Results {
        scope: Key,
        list: Key,
        start: u64,
        #[serde(with = "serde_bytes")]
        bytes: Vec<u8>,
    },
    /// The states and results of this scope so far are not to be trusted.
    Discarded(Key),
    /// A base that shows a number of a list to be composite, after the [`NumberHash`] for that number.
    Witness(NumberHash, u32),
    /// The expression for the number, as it was given.
    Label(String),
    /// The time of all runs so far. It replaces any earlier record of its kind.
    Spent(Spent),
    /// What the user has asked for. The last such record counts.
    Job(SavedJob),
    /// The SHA-256 of a certificate that a list has written in place of an older one.
    Replacement([u8; 32]),
    /// This replaces any earlier record of its kind.
    Health(Health),
    Search(Search),
    Warned(Warned),
    /// A sign of life. It replaces any earlier record of its kind.
    Presence(Presence),
    /// The workers of the last run. This replaces any earlier record of its kind.
    Machines(Machines),
}

/// How long a record is needed.
#[derive(Clone, Copy)]
pub enum Lifetime {
    /// The record is needed for good. It may end the unfinished work of a scope.
    Lasting { ends: Option<Key> },
    /// The record is needed until its scope ends, or until another record has its scope and its key.
    Unfinished { scope: Key, key: Key },
}

/// Returns the scope of the search from `n`. It ends with a link from `n`, or when `n` is found composite.
pub fn search_scope(n: &Natural) -> Key {
    Key::of_numbers("search", [n])
}

/// Returns the scope of all strong tests, which never ends. They have a scope of their own because a verdict
/// can rest on their results, so that their records need a seal.
pub fn witness_scope() -> Key {
    Key::of("witnesses", [])
}

/// Returns the scope of phase 2 for a link from `n`, which ends with the curve.
pub fn curve_scope(n: &Natural) -> Key {
    Key::of_numbers("curve", [n])
}

/// Returns the scope of the check of the step with this digest, which ends when the step has passed.
pub fn check_scope(digest: &[u8; 32]) -> Key {
    Key::of("check", digest.map(u64::from))
}

impl Record {
    pub fn is_work(&self) -> bool {
        !self.is_description() && !self.is_history()
    }

    /// Whether the record says what the checkpoint is for.
    pub fn is_description(&self) -> bool {
        matches!(self, Self::Opened | Self::Number(_) | Self::Label(_) | Self::Job(_))
    }

    /// Whether the record only tells how the runs so far have gone.
    pub fn is_history(&self) -> bool {
        matches!(
            self,
            Self::Spent(_)
                | Self::Health(_)
                | Self::Search(_)
                | Self::Warned(_)
                | Self::Presence(_)
                | Self::Machines(_)
        )
    }

    /// Whether a verdict would rest on the record. All other records only suggest work, which is checked.
    /// `Composite` is believed without a check, but a false one costs only steps, and never a verdict.
    pub fn vouches(&self) -> bool {
        match self {
            Self::Checked(_) | Self::Witness(..) => true,
            Self::State { scope, .. } | Self::Results { scope, .. } => *scope == witness_scope(),
            _ => false,
        }
    }

    pub fn lifetime(&self) -> Lifetime {
        let until_replaced = |key| Lifetime::Unfinished { scope: key, key };
        let ending = |scope| Lifetime::Lasting { ends: Some(scope) };
        match self {
            &Self::State { scope, key, .. } => Lifetime::Unfinished { scope, key },
            &Self::Results { scope, list, start, .. } => {
                Lifetime::Unfinished { scope, key: list.part(start) }
            }
            Self::Spent(_) => until_replaced(Key::of("spent", [])),
            Self::Health(_) => until_replaced(Key::of("health", [])),
            Self::Presence(_) => until_replaced(Key::of("presence", [])),
            Self::Machines(_) => until_replaced(Key::of("machines", [])),
            Self::Search(search) => until_replaced(search.key),
            Self::Warned(warned) => until_replaced(Key::of("warning", [warned.index])),
            &Self::Discarded(scope) => ending(scope),
            Self::Link(Link { number, .. }) | Self::Composite(number) => {
                ending(search_scope(number))
            }
            Self::Curve { number, .. } => ending(curve_scope(number)),
            Self::Checked(digest) => ending(check_scope(digest)),
            _ => Lifetime::Lasting { ends: None },
        }
    }
}

/// Returns the last expression that was given for the number. Nothing has checked that its value is N.
pub fn last_label(records: &[Record]) -> Option<&str> {
    records.iter().rev().find_map(|record| match record {
        Record::Label(label) => Some(label.as_str()),
        _ => None,
    })
}

pub fn last_job(records: &[Record]) -> Option<&SavedJob> {
    records.iter().rev().find_map(|record| match record {
        Record::Job(job) => Some(job),
        _ => None,
    })
}

pub fn last_spent(records: &[Record]) -> Option<&Spent> {
    records.iter().rev().find_map(|record| match record {
        Record::Spent(spent) => Some(spent),
        _ => None,
    })
}

pub fn last_presence(records: &[Record]) -> Option<&Presence> {
    records.iter().rev().find_map(|record| match record {
        Record::Presence(presence) => Some(presence),
        _ => None,
    })
}

pub fn last_machines(records: &[Record]) -> Option<Machines> {
    records.iter().rev().find_map(|record| match record {
        Record::Machines(machines) => Some(*machines),
        _ => None,
    })
}

/// Returns the settings of bincode for a payload.
pub fn configuration() -> impl Config {
    standard().with_limit::<LARGEST_PAYLOAD>()
}

/// Returns the encoded record, without a seal or a frame.
pub fn payload(record: &Record) -> Vec<u8> {
    bincode::serde::encode_to_vec(record, configuration()).expect("plain data")
}
