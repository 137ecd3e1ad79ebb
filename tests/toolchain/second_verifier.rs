//! The Python verifier and the pages' script agree with ours.

use crate::fixtures::{cases, in_repository};
use crate::foreign::{FORMAT_3, FORMAT_4, PARI};
use crate::numbers::{Seeded, seeded_prime};
use crate::sandbox::Sandbox;
use crate::tools::{is_installed, other_provers_files, quick_or_full};
use ecpp_cert_format::{Certificate, Curve, Integer, Natural, Step};
use sha2::{Digest, Sha256};

/// The commands of the other verifiers that are installed.
fn others(what: &str) -> Vec<String> {
    let scripts =
        [("python3", "prover/checkers/ecpp_verify.py"), ("node", "tests/web/verdicts.mjs")];
    let installed = scripts
        .iter()
        .filter(|(program, script)| is_installed(program, &format!("{script} on {what}")));
    installed.map(|(program, script)| format!("{program} {:?}", in_repository(script))).collect()
}

/// For each file of the sandbox, what the two say: "prime", "error", or the condition that fails.
fn verdicts(sandbox: &Sandbox, other: &str) -> Vec<(String, String)> {
    let (ours, theirs) =
        (sandbox.run("ecpp-verify --json --plain *").json(), sandbox.run(&format!("{other} *")));
    assert_eq!(
        (ours.len(), theirs.out.lines().count()),
        (sandbox.files().len(), sandbox.files().len()),
        "{}",
        theirs.err
    );
    let verdict =
        |json: &serde_json::Value| ["verdict", "step", "condition"].map(|name| json[name].clone());
    for flag in ["", "--force-fast"] {
        let fast = sandbox.run(&format!("ecpp-verify --json {flag} *")).json();
        assert!(fast.iter().map(verdict).eq(ours.iter().map(verdict)));
        assert!(fast.iter().any(|json| json["arithmetic"]["fast"].as_u64() > Some(0)));
        assert!(fast.iter().all(|json| json["arithmetic"]["repeated"].as_u64() <= Some(0)));
    }
    let pair = |(ours, theirs): (&serde_json::Value, &str)| {
        let parts: Vec<_> = theirs.split(": ").collect();
        if ours["verdict"] == "prime" {
            assert!(theirs.ends_with(ours["number"]["sha256"].as_str().unwrap()), "{theirs}");
        }
        let ours = ours["condition"].as_str().or(ours["verdict"].as_str()).unwrap();
        (ours.to_owned(), parts[if parts[1] == "not proved" { 2 } else { 1 }].to_owned())
    };
    ours.iter().zip(theirs.out.lines()).map(pair).collect()
}

fn native_cases() -> impl Iterator<Item = Vec<u8>> {
    cases()
        .into_iter()
        .filter(|case| case.path.extension().unwrap() == "ecpp")
        .map(|case| std::fs::read(case.path).unwrap())
}

#[test]
fn on_the_conformance_suite() {
    for other in others("the fixtures") {
        let sandbox = Sandbox::new();
        native_cases()
            .enumerate()
            .for_each(|(index, bytes)| sandbox.write(&index.to_string(), bytes));
        let (ours, theirs): (Vec<_>, Vec<_>) = verdicts(&sandbox, &other).into_iter().unzip();
        assert_eq!(ours, theirs);
    }
}

#[test]
fn the_script_agrees_on_other_provers_formats_whole_and_damaged() {
    if !is_installed("node", "the script on other provers' formats") {
        return;
    }
    let (sandbox, mut seeded) = (Sandbox::new(), Seeded(40));
    let forgeries = cases().into_iter().filter(|case| case.path.extension().unwrap() == "out");
    let mut texts: Vec<_> =
        forgeries.map(|case| std::fs::read_to_string(case.path).unwrap()).collect();
    texts.extend([FORMAT_3, FORMAT_4, PARI].map(String::from));
    for (index, text) in texts.iter().enumerate() {
        sandbox.write(&format!("{index}"), text);
        sandbox.write(&format!("{index}-crlf"), format!("\u{FEFF}{}", text.replace('\n', "\r\n")));
        sandbox.run(&format!("gzip -k {index}")).succeeds();
        for round in 0..60 {
            let mut bytes = text.clone().into_bytes();
            bytes[seeded.below(text.len())] = b"0123456789ABS-=\n,"[seeded.below(17)];
            sandbox.write(&format!("{index}-{round}"), bytes);
        }
    }
    let folder = other_provers_files("the script on other provers' certificates");
    for entry in folder.iter().flat_map(|folder| folder.read_dir().unwrap()).map(Result::unwrap) {
        let bytes = std::fs::read(entry.path()).unwrap();
        if ecpp_cert_format::parse(&bytes).unwrap().0.number.to_string().len()
            <= quick_or_full(320, 520)
        {
            sandbox.write(entry.file_name().to_str().unwrap(), bytes);
        }
    }
    let verdicts =
        verdicts(&sandbox, &format!("node {:?}", in_repository("tests/web/verdicts.mjs")));
    for (name, (ours, theirs)) in sandbox.run("ls -d *").out.lines().zip(&verdicts) {
        // Of two faults in a damaged file, each may name another.
        let is_damaged =
            name.rsplit_once('-').is_some_and(|(_, round)| round.parse::<u8>().is_ok());
        let agrees = (ours == "prime") == (theirs == "prime")
            && (is_damaged || (ours == "error") == (theirs == "error"));
        assert!(agrees, "{name}: {ours}, {theirs}");
    }
    assert!(verdicts.iter().filter(|(ours, _)| ours == "prime").count() >= 9);
}

fn mutate_field(certificate: &mut Certificate, seeded: &mut Seeded) {
    let n = Integer::from(&certificate.number);
    let (choice, field, position) =
        (seeded.below(8), seeded.below(6), seeded.below(certificate.steps.len()));
    let small = Integer::from(seeded.below(200));
    let change = |value: &mut Integer| {
        *value = match choice {
            0 => -&*value,
            1 => &*value + &n,
            2 => &*value << 1u8,
            3 => small.clone(),
            4 => &*value + Integer::from(1),
            _ => &*value - &small * Integer::from(2),
        }
    };
    let change_natural = |value: &mut Natural| {
        let mut signed = Integer::from(&*value);
        change(&mut signed);
        value.clone_from(signed.unsigned_abs_ref());
    };
    match (&mut certificate.steps[position], field) {
        (_, 0) => change_natural(&mut certificate.number),
        (Step::EvenOrder { doublings, .. }, 1) => *doublings = choice as u64 % 4,
        (Step::EvenOrder { curve, .. } | Step::PrimeOrder(curve), _) => {
            match (field, &mut curve.curve) {
                (2, _) => change(&mut curve.trace),
                (3, _) => change_natural(&mut curve.cofactor),
                (4, Curve::J(value) | Curve::Coefficients { a: value, .. }) => change(value),
                _ => change(&mut curve.abscissa),
            }
        }
        (Step::NMinusOne { cofactor, .. } | Step::NPlusOne { cofactor, .. }, 1) => {
            change_natural(cofactor)
        }
        (Step::NMinusOne { base: value, .. } | Step::NPlusOne { q: value, .. }, _) => change(value),
    }
}

/// Seeded changes of valid and invalid certificates, each with a right digest.
pub fn mutations() -> Sandbox {
    let (sandbox, mut seeded) = (Sandbox::new(), Seeded(1));
    let proved = (70..110)
        .step_by(4)
        .map(|bits| ecpp_prover::prove(&seeded_prime(bits, 3), &Default::default()).unwrap());
    let mut originals: Vec<_> = native_cases()
        .filter_map(|bytes| Certificate::from_bytes(&bytes).ok())
        .chain(proved)
        .collect();
    originals.retain(|certificate| (1..10).contains(&certificate.steps.len()));
    for index in 0..4000 {
        let mut certificate = originals[index % originals.len()].clone();
        mutate_field(&mut certificate, &mut seeded);
        let mut bytes = certificate.to_bytes().unwrap();
        if seeded.below(4) == 0 {
            bytes.truncate(bytes.len() - 32);
            let at = 10 + seeded.below(bytes.len() - 10);
            bytes[at] ^= 1 << seeded.below(8);
            bytes.extend(Sha256::digest(&bytes));
        }
        sandbox.write(&index.to_string(), bytes);
    }
    sandbox
}

#[test]
fn on_mutations_with_a_right_digest() {
    let sandbox = mutations();
    // Which of these a small order breaks first depends on the addition chain (SPEC.md, section 4).
    let is_chain_dependent = |name: &str| {
        ["point", "psi-invertible", "psi-vanishes", "multiple-finite", "prime-order"]
            .contains(&name)
    };
    for other in others("mutations") {
        let verdicts = verdicts(&sandbox, &other);
        for (ours, theirs) in &verdicts {
            assert!(
                ours == theirs || is_chain_dependent(ours) && is_chain_dependent(theirs),
                "{ours}, {theirs}"
            );
        }
        for wanted in ["prime", "error", "cofactor", "psi-vanishes"] {
            assert!(verdicts.iter().filter(|(ours, _)| ours == wanted).count() > 20, "{wanted}");
        }
    }
}

#[test]
fn the_python_function_is_true_for_a_prime() {
    if is_installed("python3", "the Python verifier as a module") {
        let script = "import sys; from ecpp_verify import *; print(verify(*decode(sys.stdin.buffer.read())))";
        let (folder, file) =
            (in_repository("prover/checkers"), "$FIXTURES/released/version-1.ecpp");
        Sandbox::new()
            .run(&format!("PYTHONPATH={folder:?} python3 -B -c '{script}' < {file}"))
            .says(0, "True");
    }
}
