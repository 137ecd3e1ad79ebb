//! `--input`.

use crate::sandbox::{Ran, Sandbox};

const MERSENNE_521: &str = "2^521-1";

fn prove(content: impl AsRef<[u8]>, flags: &str) -> Ran {
    let sandbox = Sandbox::new();
    sandbox.write("in", content);
    sandbox.run(&format!("ecpp-prove --input in --json {flags}"))
}

fn numbers(ran: &Ran) -> Vec<String> {
    ran.json().iter().map(|line| line["number"]["decimal"].as_str().unwrap().to_owned()).collect()
}

/// The same text as other systems save it. `comment` starts a comment in its format.
pub fn spellings(text: &str, comment: &str) -> Vec<Vec<u8>> {
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes).collect()
    };
    vec![
        format!("\u{FEFF}{text}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \t\n\n  ").replace('=', " = ").into(),
        text.to_uppercase().into(),
        text.to_lowercase().into(),
        text.trim_end().into(),
        [comment.as_bytes(), b" Fran\xE7ois\n", text.as_bytes()].concat(),
    ]
}

#[test]
fn primo_files_follow_primos_rules() {
    for (line, value) in [
        ("N=2^3^2+3", "67"),
        ("N=23/2", "11"),
        ("N$=1F", "31"),
        ("N=$1f+0x6", "37"),
        ("N=7!!3+1", "29"),
    ] {
        assert_eq!(
            numbers(&prove(format!("; a comment\n[Candidate]\n{line}\n"), "").succeeds()),
            [value]
        );
    }
    prove("[Candidate]\nN=7\nN=11\n", "").says(2, "line 3: N is given twice");
    prove("[Candidate]\n", "").says(2, "has no N=");
}

#[test]
fn the_way_a_file_is_saved_changes_no_byte() {
    for text in ["[Candidate]\nN=nextprime(0xab^11)\n", "nextprime(0xab^11)\n"] {
        let sandbox = Sandbox::new();
        sandbox.run("ecpp-prove 'nextprime(0xab^11)' -o wanted").succeeds();
        for spelling in spellings(text, ";") {
            sandbox.write("in", spelling);
            sandbox.run("ecpp-prove --input in -o found --force && cmp wanted found").succeeds();
        }
    }
}

#[test]
fn a_list_goes_on_after_a_composite_and_resumes() {
    let sandbox = Sandbox::new();
    sandbox.write("list", "# candidates\n2^89-1 # Mersenne\n91\n\n11# + 1 ; primorial\n2^89-1\n");
    let ran = sandbox.run("ecpp-prove --input list -o out/ --json").says(1, "");
    let verdicts: Vec<_> = ran.json().iter().map(|line| line["verdict"].clone()).collect();
    assert_eq!(verdicts, ["prime", "composite", "prime", "prime"]);
    assert_eq!(sandbox.run("ecpp-verify out/*").succeeds().out.lines().count(), 2);
    sandbox.run("ecpp-prove --input list -o out").says(1, "kept out/prime-4d-");
    sandbox.run("ecpp-prove --input list -o one.ecpp").says(2, "must be a directory");
    sandbox.run("ecpp-prove list").says(2, "use --input");
    prove("7\n11+\n", "").says(2, "line 2: expected a number");
    prove("; nothing\n", "").says(2, "no number");
}

#[test]
fn a_list_reports_a_certificate_that_cannot_be_written_in_its_turn() {
    for threads in [1, 2] {
        let sandbox = Sandbox::new();
        sandbox.write("list", format!("101\n{MERSENNE_521}\n103\n{MERSENNE_521}+2\n107\n"));
        let flags = format!("--input list -o out/ --json --no-checkpoint --threads {threads}");
        let ran = sandbox.run(&format!("ulimit -f 1; ecpp-prove {flags}")).says(2, "cannot write");
        let verdicts: Vec<_> = ran.json().iter().map(|line| line["verdict"].clone()).collect();
        assert_eq!(verdicts, ["prime", "error", "prime", "composite", "prime"]);
        assert_eq!(sandbox.run("ls -A out").out.lines().count(), 3);
        sandbox.run("ecpp-verify out/*").succeeds();
    }
}

#[test]
fn wrapped_digits_are_joined_only_when_that_is_certain() {
    let digits = crate::numbers::number(MERSENNE_521).to_string();
    let rows: Vec<_> =
        digits.as_bytes().chunks(60).map(|row| str::from_utf8(row).unwrap()).collect();
    assert_eq!(numbers(&prove(rows.join("\\\r\n"), "").succeeds()), [&*digits]);
    prove(rows.join("\n"), "").says(2, "--wrapped or --list");
    assert_eq!(numbers(&prove(rows.join("\n"), "--wrapped").succeeds()), [&*digits]);
    assert_eq!(numbers(&prove(rows.join("\n"), "--list")).len(), rows.len());
    assert_eq!(numbers(&prove("101\n103\n107\n", "").succeeds()), ["101", "103", "107"]);
    prove("12345\\\n", "").says(2, "ends after a backslash");
}
