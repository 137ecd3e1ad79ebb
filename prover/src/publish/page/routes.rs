//! The ways in which a reader can check a proof, with their commands and their times.

use super::html::link;
use super::{Files, Page};
use crate::publish::pari;
use ecpp_cert_format::Format;
use ecpp_cert_format::internal::roughly;
use maud::{Markup, html};
use std::f64::consts::LOG2_10;

pub const PYTHON_CHECKER: &str = "ecpp_verify.py";
pub const CHECK_PAGE: &str = "check.html";
pub const SUMS: &str = "SHA256SUMS";

/// Coq's time grows steeply, to about 20 minutes here (`docs/publishing.md`).
const MOST_DIGITS_FOR_COQ: usize = 500;

/// A step of b bits takes b·(`overhead` + `at_1000_bits`·(b/1000)^`growth`) microseconds.
pub struct Speed {
    overhead: f64,
    at_1000_bits: f64,
    growth: f64,
}

// Fitted to `benches/run routes` on one Zen 5 core.
const VERIFIER: Speed = Speed { overhead: 1.0, at_1000_bits: 3.9, growth: 1.03 };
const PARI: Speed = Speed { overhead: 1.5, at_1000_bits: 6.3, growth: 1.5 };
pub const BROWSER: Speed = Speed { overhead: 8.0, at_1000_bits: 17.0, growth: 1.8 };
const PYTHON: Speed = Speed { overhead: 20.0, at_1000_bits: 135.0, growth: 1.85 };
/// From the table in `docs/publishing.md`.
const COQ: Speed = Speed { overhead: 100.0, at_1000_bits: 18_000.0, growth: 2.0 };

/// Readers paste the commands into a shell, where a name must stay one inert word. Only double
/// quotes serve in every shell, and they leave some characters active.
fn shell_word(text: &str) -> String {
    let has_only =
        |marks: &str| text.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c));
    if has_only("._-/") {
        text.to_owned()
    } else if has_only("._-/ +*^#(),<") {
        format!("\"{text}\"")
    } else {
        format!("'{}'", text.replace('\'', "'\\''"))
    }
}

impl Page<'_> {
    pub(super) fn time(&self, speed: &Speed) -> String {
        let microseconds = |bits: f64| {
            bits * (speed.overhead + speed.at_1000_bits * (bits / 1000.0).powf(speed.growth))
        };
        let steps = self.summary.rows.iter().map(|row| microseconds(row.digits as f64 * LOG2_10));
        match steps.sum::<f64>() / 1e6 {
            ..1.0 => "under a second".into(),
            seconds => format!("about {}", roughly(seconds)),
        }
    }

    fn route(&self, program: &str, speed: &Speed, text: Markup, commands: &str) -> Markup {
        html! {
            h3 { "With " (program) " " small { (self.time(speed)) } }
            p { (text) }
            pre { (commands) }
        }
    }

    pub(super) fn routes(&self) -> Markup {
        let name = self.file_name();
        let file = &shell_word(&format!("{}{name}", if name.starts_with('-') { "./" } else { "" }));
        html! {
            (self.with_verifier(file))
            (self.with_pari(file))
            @if let Files::Folder { .. } = self.files { (self.with_python(file)) }
            @if let Files::Folder { primo: Some(file), .. } = self.files { (self.in_primo_format(file)) }
            @if self.summary.number.digits <= MOST_DIGITS_FOR_COQ { (self.with_coq(file)) }
        }
    }

    fn verify_command(&self, file: &str) -> String {
        match self.short_expression() {
            Some(expression) => format!("ecpp-verify {file} --expect {}", shell_word(&expression)),
            None => format!("ecpp-verify {file}"),
        }
    }

    fn with_verifier(&self, file: &str) -> Markup {
        let (sums, meaning) = match self.files {
            Files::Alone { .. } => {
                (format!("sha256sum {file}"), html! { "prints the SHA-256 of the file" })
            }
            Files::Folder { .. } => (
                format!("sha256sum --check --ignore-missing {SUMS}"),
                html! { "compares the files with " (link(SUMS)) },
            ),
        };
        let text = html! {
            "This is the verifier of the ecpp toolchain, which is free software in Rust. In a copy of its source, "
            @if let Some(address) = &self.credits.source { "at " a href=(address) { (address) } ", " }
            code { "cargo install --locked --path verifier" } " installs it. Download " (self.file_link())
            ". The first command " (meaning) ". The second checks the proof, and prints the SHA-256 of the digits."
        };
        let commands = format!("{sums}\n{}", self.verify_command(file));
        self.route("ecpp-verify", &VERIFIER, text, &commands)
    }

    fn with_pari(&self, file: &str) -> Markup {
        let cannot = |why: &str| {
            html! { h3 { "With PARI/GP" } p { "It cannot check this certificate: " (why) "." } }
        };
        let (vector, prepare) = match self.files {
            _ if self
                .summary
                .certificate
                .steps
                .iter()
                .any(|step| pari::refusal(step).is_some()) =>
            {
                return cannot("its format has no N−1 or N+1 steps");
            }
            Files::Folder { pari: None, .. } => return cannot("the file would be too large"),
            Files::Folder { pari: Some(vector), .. } => (vector, String::new()),
            _ if self.summary.format == Format::Pari && !self.summary.is_gzipped => {
                ("for-pari.gp", format!("cp {file} for-pari.gp\n"))
            }
            _ => ("for-pari.gp", format!("ecpp-cert convert {file} --to pari -o for-pari.gp\n")),
        };
        let number = if self.summary.rows.is_empty() { "c" } else { "c[1][1]" };
        let check = format!("c = read(\"{vector}\"); print({number}); print(primecertisvalid(c))");
        let text = html! {
            @if let Files::Folder { .. } = self.files { "Download " (link(vector)) ". " }
            "PARI/GP shares no code with the ecpp toolchain. It prints the number, and then 1."
        };
        let commands = format!("{prepare}echo '{check}' | gp -q -D parisizemax=8G");
        self.route("PARI/GP", &PARI, text, &commands)
    }

    fn with_python(&self, file: &str) -> Markup {
        let text = html! {
            "Download " (self.file_link()) " and " (link(PYTHON_CHECKER)) ", which is short enough to read first. "
            "It needs Python 3.11 and nothing else, and prints the SHA-256 of the digits."
        };
        self.route("Python", &PYTHON, text, &format!("python3 {PYTHON_CHECKER} {file}"))
    }

    fn in_primo_format(&self, file: &str) -> Markup {
        let text = html! {
            (link(file)) " is the same proof for checkers that read Primo's format 4. One of them is ecpp-verify."
        };
        self.route("Primo's format", &VERIFIER, text, &self.verify_command(file))
    }

    fn with_coq(&self, file: &str) -> Markup {
        let text = html! {
            "Coq, with the library Coqprime, checks a formal proof of the theorem at the end of for_coq.v. "
            "It prints nothing if that holds. In the toolchain's source, "
            code { "cargo install --locked --path prover" } " installs the converter."
        };
        let commands = format!("ecpp-cert convert {file} --to coq -o for_coq.v\ncoqc for_coq.v");
        self.route("Coq", &COQ, text, &commands)
    }
}
