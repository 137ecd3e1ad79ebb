//! The record that a run leaves beside its certificate, and the commands that show it.

use crate::sandbox::Sandbox;
use serde_json::Value;

const PROVE: &str = "ecpp-prove 10^99+289 -o p.ecpp";
const RECORD: &str = "p.ecpp.run.json";
const HEADING: &str = "own account, which nothing checks";

fn record(sandbox: &Sandbox) -> Value {
    serde_json::from_slice(&sandbox.read(RECORD)).unwrap()
}

#[test]
fn a_short_proof_leaves_a_record_only_when_asked_and_its_bytes_stay_the_same() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{PROVE} && mv p.ecpp plain")).succeeds();
    assert_eq!(sandbox.files(), ["plain"]);
    sandbox.run(&format!("{PROVE} --verbose")).says(0, RECORD);
    assert_eq!(sandbox.files(), ["p.ecpp", RECORD, "plain"]);
    assert_eq!(sandbox.read("p.ecpp"), sandbox.read("plain"));
    sandbox.run("ecpp-prove 10^99+289 --verbose -o - | cmp - plain").succeeds();
    assert_eq!(sandbox.files().len(), 3);
}

#[test]
fn the_record_covers_all_runs_and_names_no_host_user_or_path() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{PROVE} --phase 1 --threads 1 --min-gain 5")).says(3, "");
    sandbox.run("ecpp-prove --continue \"$PWD/p.ecpp.checkpoint\" --verbose").succeeds();
    let record = record(&sandbox);
    let shown = sandbox.run("ecpp-cert show p.ecpp --json").succeeds().json().remove(0);
    assert_eq!(record["certificate_sha256"], shown["sha256"]);
    assert_eq!(record["release"], env!("CARGO_PKG_VERSION"));
    assert_eq!(record["jobs"], 2);
    assert_eq!(record["options"]["min_gain"], 5);
    assert_eq!(record["log"].as_array().unwrap().len(), shown["steps"]);
    assert!(record["started_at"].as_str() <= record["log"][0]["found_at"].as_str());
    assert!(record["started_at"].as_str() <= record["finished_at"].as_str());
    assert!(record["started_at"].as_str().unwrap() > "2025");
    for member in ["cpu_seconds", "elapsed_seconds", "most_cores"] {
        assert!(record[member].as_f64().unwrap() > 0.0, "{member}");
    }
    assert_eq!(shown["run_record"]["log"], record["log"]);

    // Its only texts are the format, the hash, the release and dates.
    let text = sandbox.text(RECORD);
    let strings = text.split('"').collect::<Vec<_>>();
    for pair in strings[1..].chunks(2).filter(|pair| !pair[1].starts_with(':')) {
        let is_plain = pair[0].chars().all(|c| c.is_ascii_hexdigit() || "-.:TZ".contains(c));
        assert!(is_plain || pair[0] == "ecpp-run-record", "{}", pair[0]);
    }
}

#[test]
fn show_report_and_publish_use_a_record_only_if_it_fits() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{PROVE} --verbose")).succeeds();
    let commands = [
        "ecpp-cert show p.ecpp",
        "ecpp-cert report p.ecpp",
        "ecpp-cert publish p.ecpp -o site --force && cat site/index.html",
    ];
    for command in commands {
        sandbox.run(command).says(0, HEADING).says(0, " in 1 run");
    }
    sandbox.run("ecpp-cert show p.ecpp --stats").says(0, "Z step 1: ").says(0, "PRP");

    let fitting = sandbox.text(RECORD);
    let hash = record(&sandbox)["certificate_sha256"].as_str().unwrap().to_owned();
    for (text, cause) in [
        (fitting.replace(&hash, &"0".repeat(64)), "it is for another certificate"),
        (fitting.replace("\"version\": 1", "\"version\": 2"), "it has version 2"),
        (fitting[..200].to_owned(), "it is no record of a run"),
    ] {
        sandbox.write(RECORD, text);
        for command in commands {
            assert!(!sandbox.run(command).says(0, cause).out.contains(HEADING));
        }
    }
}

#[test]
fn an_edited_record_stays_text() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{PROVE} --verbose")).succeeds();
    let mut record = record(&sandbox);
    record["release"] = "<b>\x1b[2J".into();
    record["cpu_seconds"] = (-1e300).into();
    record["elapsed_seconds"] = 1e300.into();
    record["seconds"]["prp"] = 1e300.into();
    sandbox.write(RECORD, record.to_string());
    let shown = sandbox.run("ecpp-cert show p.ecpp --stats; ecpp-cert show p.ecpp --json");
    assert!(!shown.says(0, HEADING).out.contains('\x1b'));
    assert!(!sandbox.run("ecpp-cert report p.ecpp").says(0, HEADING).out.contains("<b>"));
}

#[test]
fn another_file_in_the_records_place_is_kept_and_so_is_the_checkpoint() {
    let sandbox = Sandbox::new();
    sandbox.write(RECORD, "my notes");
    sandbox.run(&format!("{PROVE} --phase 1; {PROVE} --verbose --force")).says(0, "is not written");
    assert_eq!(sandbox.text(RECORD), "my notes");
    assert_eq!(sandbox.files(), ["p.ecpp", "p.ecpp.checkpoint", RECORD]);
    sandbox.run(&format!("rm {RECORD}; {PROVE} --verbose --force")).succeeds();
    assert_eq!(sandbox.files(), ["p.ecpp", RECORD]);
    assert_eq!(record(&sandbox)["jobs"], 3);
}

#[test]
fn a_record_does_not_disturb_the_commands_that_read_a_folder() {
    let sandbox = Sandbox::new();
    let queue = "ecpp-prove --input queue -o queue/ --verbose";
    sandbox.run(&format!("mkdir queue; echo 10^99+289 >queue/a.in; {queue} && {queue}")).succeeds();
    sandbox.run("rm queue/a.in; test -e queue/a.ecpp.run.json && ecpp-verify queue").succeeds();
    sandbox.run("ecpp-cert convert queue --to primo -o upload && ls upload").says(0, "a.out");
    sandbox.run("ecpp-cert publish queue -o site && cat site/a.html").says(0, HEADING);
    sandbox.run("ecpp-verify queue/a.ecpp.run.json").says(2, "the record of a run");
}
