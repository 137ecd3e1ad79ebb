//! The part of a proof's page that tells how the proof was found, from the record of its run.

use crate::publish::health::{Fact, LogEntry};
use crate::publish::run_record::{HEADING, RunRecord};
use ecpp_cert_format::internal::roughly;
use maud::{Markup, html};

pub fn account(record: &RunRecord) -> Markup {
    let log: Vec<_> = record.log.iter().map(LogEntry::dated_line).collect();
    html! {
        h2 { "How it was proved" }
        p.caveat { (HEADING) "." }
        dl {
            @for Fact { heading, text } in record.facts() { dt { (heading) } dd { (text) } }
        }
        details {
            summary { "The processor time of each stage" }
            dl {
                @for stage in record.stage_times() {
                    @if let Some(time) = stage.time {
                        dt { (stage.meaning) }
                        dd { (roughly(time.as_secs_f64())) }
                    }
                }
            }
        }
        details {
            summary { "The log of the steps" }
            pre.digits tabindex="0" { (log.join("\n")) }
        }
    }
}
