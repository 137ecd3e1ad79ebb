//! A folder of certificates, published with an index.

use crate::sandbox::Sandbox;

fn prove_named(sandbox: &Sandbox, primes: &[(&str, &str)]) {
    sandbox.run("mkdir primes").succeeds();
    for (name, expression) in primes {
        sandbox.run(&format!("ecpp-prove '{expression}' -o './primes/{name}.ecpp'")).succeeds();
    }
}

#[test]
fn the_index_has_the_names_in_their_natural_order() {
    let sandbox = Sandbox::new();
    prove_named(&sandbox, &[("a(10)", "2^89-1"), ("a(9)", "2^107-1"), ("A(100)", "2^127-1")]);
    sandbox.run("ecpp-prove 10^30+57 -o primes/").succeeds();
    sandbox.run("ecpp-cert publish primes -o site --title 'My <primes>'").succeeds();

    let table = sandbox.text("site/index.csv");
    let rows: Vec<_> = table.lines().collect();
    assert_eq!(
        rows[..4],
        [
            "\u{FEFF}name,expression,digits,certificate",
            "'a(9),'2^107-1,33,a_9.ecpp",
            "'a(10),'2^89-1,27,a_10.ecpp",
            "'A(100),'2^127-1,39,A_100.ecpp",
        ]
    );
    assert!(rows[4].starts_with(",'10^30+57,31,prime-31d-") && rows.len() == 5);

    let index = sandbox.text("site/index.html");
    let places = ["<h1><bdi>My &lt;primes&gt;", "a(9)", "a(10)", "A(100)", "10^30+57"]
        .map(|text| index.find(text).expect(text));
    assert!(places.is_sorted());
    let page = sandbox.text("site/a_9.html");
    assert!(page.contains("<h1>2^107-1 is prime") && page.contains("<bdi>a(9)</bdi>"));
    sandbox.run("cd site && sha256sum --check SHA256SUMS && ecpp-verify .").succeeds();
}

#[test]
fn the_pages_of_a_collection_share_one_script() {
    let sandbox = Sandbox::new();
    prove_named(&sandbox, &[("a", "2^89-1"), ("b", "2^107-1")]);
    sandbox.run("ecpp-cert publish primes -o site").succeeds();
    let holders = sandbox.run("cd site; grep -rl 'function wholeScript' . | LC_ALL=C sort").out;
    assert_eq!(holders, "./check.html\n./check.js\n");
    assert!(sandbox.text("site/a.html").contains("src=\"check.js\""));
}

#[test]
fn each_cell_stays_text_in_a_spreadsheet() {
    let sandbox = Sandbox::new();
    let digits = "618970019642690137449562111";
    prove_named(&sandbox, &[("=1+2,\"x\"", "-1+2^107"), ("1-2", digits), ("@a\tb", "2^127-1")]);
    sandbox.run("ecpp-cert publish primes -o site").succeeds();
    let mut table = csv::Reader::from_path(sandbox.path("site/index.csv")).unwrap();
    let rows: Vec<_> = table.records().map(Result::unwrap).collect();
    assert_eq!(rows[0], *["'1-2", &format!("'{digits}"), "27", "1-2.ecpp"].as_slice());
    assert_eq!([&rows[1][0], &rows[1][1]], ["'=1+2,\"x\"", "'-1+2^107"]);
    assert!(rows[2][0].starts_with("'@a") && !rows[2][0].contains('\t'));
    assert!(rows.iter().all(|row| row[3].starts_with(|first: char| first.is_ascii_alphanumeric())));
}

#[test]
fn a_folder_is_published_whole_or_not_at_all() {
    let sandbox = Sandbox::new();
    prove_named(&sandbox, &[("a", "2^89-1")]);
    sandbox.run("mkdir empty; ecpp-cert publish empty -o site").says(2, "has no files");
    sandbox.run("echo hello >primes/notes; ecpp-cert publish primes -o site").says(2, "notes");
    sandbox.run("ecpp-cert publish primes/a.ecpp -o site --title ' '").says(2, "it is empty");
    assert_eq!(sandbox.files(), ["empty", "primes"]);

    // A checkpoint is passed over with a note, and an earlier site within the folder is no input.
    sandbox.run("mv primes/notes .; cp $FIXTURES/released/version-5.checkpoint primes").succeeds();
    for _ in 0..2 {
        sandbox
            .run("ecpp-cert publish primes -o primes/site --force")
            .says(0, "passed over 1 file");
        assert_eq!(sandbox.text("primes/site/index.csv").lines().count(), 2);
    }
}
