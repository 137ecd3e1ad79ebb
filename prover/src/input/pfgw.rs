//! PFGW's output, and the remarks of its kind that people write after a number.

use super::lines::Line;
use ecpp_cert_format::internal::{Dialect, counted, is_expression};

/// How its other lines start, in lower case and without spaces.
const PROGRESS: &str = "pfgwversion prp: n-1: n+1: f: primalitytesting runningn callingbrillhart \
    calling genericmodular specialmodular recognized outputlogging nofactoring factoringnumbers \
    readingfactors switchingto resuming";
/// What it and LLR say of a number, with a 0 for each figure.
const MAY_BE_PRIME: &str = "isprime isaprime isprp isaprp isaprobableprime is0-prp isfermatprp \
    islucasprp isfermatandlucasprp factorsprime!:0 triviallyfactorsprime!:0";
const COMPOSITE: &str = "iscomposite isnotprime hasfactor hasasmallfactor triviallyfactorsas";

struct Verdict<'a> {
    number: &'a str,
    may_be_prime: bool,
    /// It ends in the two times that PFGW prints.
    is_timed: bool,
}

fn verdict(line: &Line) -> Option<Verdict<'_>> {
    let lower = line.text.to_ascii_lowercase().replace('\t', " ");
    let marks = [" is ", " has ", " trivially ", " factors "];
    let end = marks.iter().filter_map(|mark| lower.find(mark)).min()?;
    let mut said: Vec<_> = lower[end..]
        .chars()
        .filter(|c| !" .".contains(*c))
        .map(|c| if c.is_ascii_digit() { '0' } else { c })
        .collect();
    said.dedup_by(|next, last| *next == '0' && *last == '0');
    let said = String::from_iter(said);
    let endings = ["(0s+0s)", "time:0ms", "time:0sec", "(0decimaldigits)", "!"];
    let bare = endings.iter().fold(&*said, |said, ending| said.trim_end_matches(ending));
    let may_be_prime = MAY_BE_PRIME.split(' ').any(|form| form == bare);
    let (number, is_timed) = (line.text[..end].trim_end(), said.ends_with(endings[0]));
    (may_be_prime || COMPOSITE.split(' ').any(|form| said.starts_with(form))).then_some(Verdict {
        number,
        may_be_prime,
        is_timed,
    })
}

/// Such as its banner, or `- Twin -` after the numbers that this is about.
pub fn is_progress(line: &Line) -> bool {
    let inner = line.text.strip_prefix("- ").and_then(|rest| rest.strip_suffix(" -"));
    let dense = line.dense();
    inner.is_some_and(|words| words.starts_with(char::is_alphabetic))
        || !dense.contains('=') && PROGRESS.split(' ').any(|start| dense.starts_with(start))
}

/// Lines are skipped only in a file that is all PFGW's. In any other, a verdict is a remark after
/// a number.
pub fn without_verdicts(lines: Vec<Line>, notes: &mut Vec<String>) -> Result<Vec<Line>, String> {
    let is_sign = |line: &Line| {
        is_progress(line)
            || verdict(line).is_some_and(|said| said.is_timed || line.dense().contains("res64"))
    };
    let fits = |line: &Line| {
        is_progress(line) || verdict(line).is_some() || is_expression(&line.text, Dialect::Pfgw)
    };
    let is_stated = lines[0].dialect == Dialect::Pfgw;
    let is_output = is_stated || lines.iter().any(is_sign) && lines.iter().all(fits);
    let has_banner = lines[0].dense().starts_with("pfgwversion");
    // A bare number may have been added by anybody.
    let is_own = is_output && lines.iter().all(|line| is_progress(line) || verdict(line).is_some());
    let (mut found, mut composites) = (Vec::new(), 0);
    for line in lines.iter().filter(|line| !(is_output && is_progress(line))) {
        match verdict(line) {
            Some(said) if is_output && !said.may_be_prime => composites += 1,
            Some(said) if said.number.contains("..") => {
                return Err(line.error("PFGW has shortened this number; pfgw.log has it in full"));
            }
            Some(said) if is_stated || is_own && (has_banner || said.is_timed) => {
                found.push(Line::new(line.number, said.number, Dialect::Pfgw));
            }
            Some(said) => found.push(Line { may_be_pfgws: true, ..line.with(said.number) }),
            None => found.push(Line { may_be_pfgws: is_output && !is_stated, ..line.clone() }),
        }
    }
    let skipped = counted(composites, "composite");
    notes.extend((composites > 0).then(|| format!("skipped {skipped} that PFGW reports")));
    match found.is_empty() {
        true => Err(format!("this output of PFGW reports {skipped} and no probable prime")),
        false => Ok(found),
    }
}
