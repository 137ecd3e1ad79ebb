//! The bytes of a checkpoint: records that each stand alone, so damage costs only those it hits.
//!
//! A record is the magic, the version (2 bytes), the SHA-256 of N in hexadecimal, the length of the
//! payload (4 bytes), the payload in bincode, and the SHA-256 of all that. Integers are big-endian.

use crate::curve::CurvePoint;
use crate::downrun::Link;
use bincode::config::{Config, standard};
use malachite::{Integer, Natural};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

const MAGIC: &[u8; 8] = b"ECPPCKPT";
const VERSION: u16 = 1;
/// A link for the largest N takes a few megabytes.
const LARGEST_PAYLOAD: usize = 1 << 24;

pub type Owner = [u8; 32];

/// Something that stays true whatever the run does next. Version 1 fixes the order of the
/// variants and of all their fields.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fact {
    /// Claims the file for its number.
    Opened,
    Link(Link),
    Curve {
        number: Natural,
        trace: Integer,
        curve: CurvePoint,
    },
    DeadEnd(Natural),
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("it belongs to another number")]
    OtherNumber,
    #[error("it has version {0}, which a later release may read")]
    UnknownVersion(u16),
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Contents {
    pub facts: Vec<Fact>,
    pub damaged_bytes: usize,
}

fn configuration() -> impl Config {
    standard().with_limit::<LARGEST_PAYLOAD>()
}

pub fn owner(number: &Natural) -> Owner {
    Sha256::digest(format!("{number:x}")).into()
}

pub fn encode(owner: &Owner, fact: &Fact) -> Vec<u8> {
    seal(owner, &bincode::serde::encode_to_vec(fact, configuration()).expect("plain data"))
}

pub fn seal(owner: &Owner, payload: &[u8]) -> Vec<u8> {
    let length = (payload.len() as u32).to_be_bytes();
    let mut record = [MAGIC, &VERSION.to_be_bytes()[..], owner, &length, payload].concat();
    record.extend(Sha256::digest(&record));
    record
}

pub fn decode(owner: &Owner, mut bytes: &[u8]) -> Result<Contents, Refusal> {
    let mut contents = Contents::default();
    while !bytes.is_empty() {
        let Some((record, rest)) = split_record(bytes) else {
            bytes = &bytes[1..];
            contents.damaged_bytes += 1;
            continue;
        };
        if record.version != VERSION {
            return Err(Refusal::UnknownVersion(record.version));
        }
        if record.owner != owner {
            return Err(Refusal::OtherNumber);
        }
        match bincode::serde::borrow_decode_from_slice(record.payload, configuration()) {
            Ok((Fact::Link(link), _)) if !link.is_consistent() => {
                contents.damaged_bytes += bytes.len() - rest.len()
            }
            Ok((fact, _)) => contents.facts.push(fact),
            Err(_) => contents.damaged_bytes += bytes.len() - rest.len(),
        }
        bytes = rest;
    }
    Ok(contents)
}

struct Record<'a> {
    version: u16,
    owner: &'a Owner,
    payload: &'a [u8],
}

/// The record at the start of `bytes`, if it is whole.
fn split_record(bytes: &[u8]) -> Option<(Record<'_>, &[u8])> {
    let (&version, rest) = bytes.strip_prefix(MAGIC)?.split_first_chunk()?;
    let (owner, rest) = rest.split_first_chunk()?;
    let (&length, rest) = rest.split_first_chunk()?;
    let length =
        Some(u32::from_be_bytes(length) as usize).filter(|&length| length <= LARGEST_PAYLOAD)?;
    let (payload, rest) = rest.split_at_checked(length)?;
    let rest = rest.strip_prefix(&Sha256::digest(&bytes[..bytes.len() - rest.len()])[..])?;
    Some((Record { version: u16::from_be_bytes(version), owner, payload }, rest))
}
