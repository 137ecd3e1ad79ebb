//! What `show` says about a checkpoint.

use crate::Method;
use crate::proof::chain::Chain;
use crate::proof::checkpoint::Checkpoint;
use crate::proof::checkpoint::records::{self, Record, Refusal};
use ecpp_cert_format::internal::{Fingerprint, counted};
use malachite::base::num::logic::traits::SignificantBits;

pub fn text(bytes: &[u8]) -> Result<String, Refusal> {
    let (number, contents) = records::decode_any(bytes)?;
    let mut file = format!("file        checkpoint, {} bytes", bytes.len());
    if contents.damaged_bytes > 0 {
        file +=
            &format!(", of which {} are damaged or still being written", contents.damaged_bytes);
    }
    let Some(number) = number else {
        return Ok(format!("{file}\nphase 1     0 steps; the file does not say of which number\n"));
    };
    if number == 0 {
        let count =
            |is_wanted: fn(&&Record) -> bool| contents.records.iter().filter(is_wanted).count();
        let composites = count(|record| matches!(record, Record::Witness(..)));
        let checks = count(|record| matches!(record, Record::Checked(_)));
        return Ok(format!(
            "{file}\nlist        {}, {} checked again\nverdict     none: ecpp-prove resumes the list\n",
            counted(composites, "composite"),
            counted(checks, "step"),
        ));
    }
    let chain = Chain::new(number, Method::Fast, Checkpoint::default(), contents.records);
    let left = match chain.has_ended_phase_one() {
        true => "done".to_owned(),
        false => format!("{} bits left of {}", chain.bits_left(), chain.number.significant_bits()),
    };
    let checked = chain.checked_count();
    Ok(format!(
        "number      {}\n{file}\nphase 1     {}, {left}\nphase 2     {}, {checked} checked\n\
         verdict     none: ecpp-prove resumes the proof\n",
        Fingerprint::of(&chain.number),
        counted(chain.drafts.len(), "step"),
        counted(chain.curve_count(), "curve"),
    ))
}
