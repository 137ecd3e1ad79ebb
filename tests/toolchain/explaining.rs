//! `ecpp-cert show --step`, whose numbers and lines PARI/GP has to confirm.

use crate::fixtures::{fixture, read_fixture};
use crate::sandbox::Sandbox;
use crate::tools::{gp, is_installed, other_provers_files};
use serde_json::Value;
use std::collections::BTreeSet;
use std::path::Path;

fn explanation(sandbox: &Sandbox, file: &Path, step: usize) -> Value {
    let command = format!("ecpp-cert show {file:?} --step {step} --json");
    sandbox.run(&command).succeeds().json().remove(0)
}

fn lines_for_gp(sandbox: &Sandbox, file: &Path, step: usize) -> String {
    sandbox.run(&format!("ecpp-cert show {file:?} --step {step} --format gp")).succeeds().out
}

/// Has PARI/GP run our lines for a step, and find all that the explanation says of its curve by
/// means of its own. Returns the kind of the step.
fn confirm(sandbox: &Sandbox, file: &Path, step: usize) -> String {
    let object = explanation(sandbox, file, step);
    let lines = lines_for_gp(sandbox, file, step);
    let mut expected = String::new();
    for condition in object["conditions"].as_array().unwrap() {
        expected += &format!("{} holds\n", condition["name"].as_str().unwrap());
    }
    expected += &format!("step {step} holds\n");
    assert_eq!(gp(&lines), expected, "{file:?}");

    if object.get("trace").is_some() {
        let mut script = format!("N = {};", object["number"]["decimal"].as_str().unwrap());
        for key in ["a", "b", "x", "y", "order", "trace", "v"] {
            script += &format!("my_{key} = {};", object[key].as_str().unwrap());
        }
        // PARI/GP's core discriminant needs the factors, so the square is taken out first. If our V
        // were too small, it would find the rest of the square.
        script += "D = -coredisc((my_trace^2 - 4*N)/my_v^2); print(D); print(quadclassunit(-D).no);\
                   E = ellinit([my_a, my_b]*Mod(1, N)); P = [my_x, my_y]*Mod(1, N);\
                   print(ellisoncurve(E, P) && ellmul(E, P, my_order) == [0])";
        let expected = format!("{}\n{}\n1\n", object["discriminant"], object["class_number"]);
        assert_eq!(gp(&script), expected, "{file:?}, step {step}");
    }
    object["kind"].as_str().unwrap().into()
}

#[test]
fn pari_confirms_each_kind_of_step_in_each_format() {
    if !is_installed("gp", "the explanation of a step") {
        return;
    }
    let sandbox = Sandbox::new();
    let names = [
        "released/version-1",
        "conformance/valid-even-order",
        "conformance/valid-one-doubling",
        "conformance/valid-prime-order",
        "conformance/valid-prime-order-j",
        "conformance/valid-n-minus-1",
        "conformance/valid-n-plus-1",
    ];
    for (format, kinds) in [
        ("native", &["even-order", "n-minus-1", "n-plus-1", "prime-order"][..]),
        ("primo", &["n-minus-1", "n-plus-1", "prime-order"]),
        ("pari", &["prime-order"]),
    ] {
        let mut confirmed = BTreeSet::new();
        for name in names {
            let convert = format!("ecpp-cert convert $FIXTURES/{name}.ecpp --to {format} >p");
            // PARI/GP's format has no steps without a curve.
            if sandbox.run(&convert).status == Some(0) {
                confirmed.insert(confirm(&sandbox, &sandbox.path("p"), 1));
            }
        }
        assert_eq!(Vec::from_iter(confirmed), kinds, "{format}");
    }
}

#[test]
fn pari_confirms_the_first_step_of_each_kind_in_other_provers_files() {
    let Some(folder) = other_provers_files("the explanation of other provers' steps") else {
        return;
    };
    if !is_installed("gp", "the explanation of other provers' steps") {
        return;
    }
    let sandbox = Sandbox::new();
    for name in ["pari-2.15-100d.gp", "primo-4.0-f3-304d.out", "primo-4.3-f4-306d.out"] {
        let file = folder.join(name);
        let chain = sandbox.run(&format!("ecpp-cert convert {file:?} --to json")).succeeds().out;
        let chain: Value = serde_json::from_str(&chain).unwrap();
        let mut kinds = BTreeSet::new();
        for (index, step) in chain["steps"].as_array().unwrap().iter().enumerate() {
            if kinds.insert(step["kind"].as_str().unwrap()) {
                assert_eq!(confirm(&sandbox, &file, index + 1), step["kind"]);
            }
        }
    }
}

#[test]
fn the_lines_for_pari_fail_on_the_condition_that_the_verifier_names() {
    if !is_installed("gp", "the lines for PARI/GP on false steps") {
        return;
    }
    let sandbox = Sandbox::new();
    let manifest = String::from_utf8(read_fixture("manifest.tsv")).unwrap();
    let mut failures = BTreeSet::new();
    for row in manifest.lines().filter(|row| row.starts_with("conformance/")) {
        let [name, "1", condition, ..] = row.split('\t').collect::<Vec<_>>()[..] else { continue };
        let ran = sandbox.run(&format!("ecpp-cert show {:?} --step 1 --format gp", fixture(name)));
        // A step that fails a cheap condition has no N', and so cannot be explained.
        if ran.status != Some(0) || condition.starts_with("last-") {
            continue;
        }
        let printed = gp(&ran.out);
        let first_failure = printed.lines().find(|line| line.ends_with("FAILS"));
        assert_eq!(first_failure, Some(&*format!("{condition} FAILS")), "{name}");
        assert!(printed.ends_with("step 1 FAILS\n"));
        failures.insert(condition);
    }
    assert_eq!(failures.len(), 11, "{failures:?}");
}

#[test]
fn the_text_shortens_long_numbers_and_says_what_it_has_not_checked() {
    let sandbox = Sandbox::new();
    let file = fixture("large/3000-digits.ecpp");
    let text = sandbox.run(&format!("ecpp-cert show {file:?} --step 2")).succeeds().out;
    assert!(text.lines().all(|line| line.len() <= 80), "{text}");
    assert!(text.contains("ecpp-verify --steps 2 checks them"));
    let object = explanation(&sandbox, &file, 2);
    assert!(text.contains(&format!("-D = -{}, with class number", object["discriminant"])));
    assert!(object["x"].as_str().unwrap().len() > 2900);
    assert_eq!(object["number"], explanation(&sandbox, &file, 1)["next"]);

    let table = sandbox.run(&format!("ecpp-cert show {file:?}")).succeeds().out;
    let row = table.lines().find(|line| line.starts_with("    2 ")).unwrap();
    assert_eq!(row.split_whitespace().nth(4).unwrap(), object["discriminant"].to_string());
}

#[test]
fn a_discriminant_that_is_not_found_is_said_to_be_unknown() {
    let mut certificate =
        ecpp_cert_format::Certificate::from_bytes(&read_fixture("released/version-1.ecpp"))
            .unwrap();
    certificate.steps.truncate(1);
    let ecpp_cert_format::Step::EvenOrder { curve, .. } = &mut certificate.steps[0] else {
        panic!("the prover writes such steps")
    };
    // The cheap conditions still hold for this trace, but it belongs to no small D.
    curve.trace += ecpp_cert_format::Integer::from(&curve.cofactor << 1u8);
    let sandbox = Sandbox::new();
    sandbox.write("p", certificate.to_bytes().unwrap());
    sandbox.run("ecpp-cert show p --step 1").says(0, "discriminant      not found");
    sandbox.run("ecpp-cert show p").says(0, "A ? stands where");
    assert_eq!(explanation(&sandbox, &sandbox.path("p"), 1)["discriminant"], Value::Null);
}

#[test]
fn a_step_that_cannot_be_explained_is_an_error() {
    let sandbox = Sandbox::new();
    for (arguments, status, complaint) in [
        ("released/version-1.ecpp --step 16", 2, "has 15 steps, and so no step 16"),
        ("released/version-1.ecpp --step 0", 2, "--step"),
        ("released/version-1.ecpp --format gp", 2, "--step"),
        ("conformance/hasse-even-order.ecpp --step 1", 1, "condition hasse"),
    ] {
        sandbox.run(&format!("ecpp-cert show $FIXTURES/{arguments}")).says(status, complaint);
    }
}
