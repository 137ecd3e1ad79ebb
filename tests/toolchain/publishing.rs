//! The commands of `ecpp-cert` that write for people: `show`, `report`, `publish` and the manuals.

use crate::fixtures::{in_repository, read_fixture};
use crate::sandbox::Sandbox;
use crate::tools::is_installed;
use ecpp_cert_format::Certificate;

/// Returns a certificate for 10^99 + 289 that has this label.
fn with_label(label: &str) -> Vec<u8> {
    let certificate = Certificate::from_bytes(&read_fixture("released/version-1.ecpp")).unwrap();
    Certificate { label: label.into(), ..certificate }.to_bytes().unwrap()
}

fn unescape(html: &str) -> String {
    html.replace("&lt;", "<")
        .replace("&gt;", ">")
        .replace("&quot;", "\"")
        .replace("&#39;", "'")
        .replace("&amp;", "&")
}

/// Returns the blocks of commands that a reader would copy from the page.
fn commands(page: &str) -> Vec<String> {
    page.split("<pre>").skip(1).map(|rest| unescape(rest.split("</pre>").next().unwrap())).collect()
}

fn links(page: &str) -> Vec<&str> {
    page.split("href=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect()
}

/// Returns the script that checks a proof.
fn script_of(page: &str) -> &str {
    let (_, rest) = page.split_once("<script>").unwrap();
    rest.split_once("</script>").unwrap().0
}

fn files_in(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let listing = format!("cd {folder} && find . -type f | cut -c3- | LC_ALL=C sort");
    sandbox.run(&listing).succeeds().out.lines().map(str::to_owned).collect()
}

#[test]
fn a_published_folder_links_all_its_files_and_its_commands_work() {
    let sandbox = Sandbox::new();
    sandbox.write("p.ecpp", with_label("10^99+289"));
    sandbox
        .run("ecpp-cert publish p.ecpp -o www/site --source https://example.org/ecpp")
        .succeeds();
    let files = files_in(&sandbox, "www/site");
    let beside: Vec<_> = files.iter().filter(|file| !file.starts_with("coq/")).collect();
    assert_eq!(
        beside,
        ["SHA256SUMS", "check.html", "ecpp_verify.py", "index.html", "p.ecpp", "p.gp", "p.out"]
    );
    let page = sandbox.text("www/site/index.html");
    let mut linked = [links(&page), vec!["index.html"]].concat();
    linked.sort();
    linked.dedup();
    assert_eq!(linked.extract_if(.., |link| *link == "https://example.org/ecpp").count(), 1);
    assert_eq!(linked, files);
    assert_eq!(sandbox.read("www/site/p.ecpp"), sandbox.read("p.ecpp"));
    assert_eq!(script_of(&page), script_of(&sandbox.text("www/site/check.html")));

    let [with_verifier, with_pari, with_python, with_proved_checker, in_primo_format, _] =
        &commands(&page)[..]
    else {
        panic!("six routes")
    };
    let run = |commands: &str| sandbox.run(&format!("set -e; cd www/site; {commands}"));
    run(with_verifier).says(0, "p.ecpp: prime: ");
    assert_eq!(run("sha256sum --check SHA256SUMS").out.matches(": OK").count(), files.len() - 1);
    if crate::coq_checker::can_be_built("the folder's commands for the proved checker") {
        run(with_proved_checker).says(0, "p.ecpp: prime: 100 digits");
    }
    run(in_primo_format).says(0, "primo-4 format");
    if is_installed("gp", "the folder's commands for PARI/GP") {
        run(with_pari).says(0, "0000289\n1\n");
    }
    if is_installed("python3", "the folder's commands for Python") {
        run(with_python).says(0, "p.ecpp: prime: 100 digits");
    }
}

#[test]
fn the_script_of_a_page_has_each_module_after_those_that_it_imports() {
    let sandbox = Sandbox::new();
    let page = sandbox.run("ecpp-cert report $FIXTURES/released/version-1.ecpp").succeeds().out;
    let script = script_of(&page);
    let folder = in_repository("prover/checkers/browser");

    let mut earlier_modules = Vec::new();
    for part in script.split("\n// ======== ").skip(1) {
        let (name, joined) = part.split_once('\n').unwrap();
        let path = folder.join(name).canonicalize().unwrap();
        let source = std::fs::read_to_string(&path).unwrap();
        // This finds the imports of types too, which stand in comments.
        for import in source.split("} from \"").skip(1) {
            let (imported, _) = import.split_once('"').unwrap();
            let imported = path.with_file_name(imported).canonicalize().unwrap();
            assert!(earlier_modules.contains(&imported), "{name} imports {imported:?}");
        }
        if name == "mathematics.mjs" {
            assert!(earlier_modules.is_empty());
            assert_eq!(joined.trim(), source.replace("\nexport ", "\n").trim());
        }
        earlier_modules.push(path);
    }
    let modules = sandbox.run(&format!("find {folder:?} -name '*.mjs'")).succeeds().out;
    assert_eq!(earlier_modules.len(), modules.lines().count());

    // A name that two modules define is a syntax error.
    if is_installed("node", "the syntax of the joined script") {
        sandbox.write("joined.js", script);
        sandbox.run("node --check joined.js").succeeds();
    }
}

#[test]
fn a_forced_folder_keeps_no_form_of_an_older_proof() {
    let sandbox = Sandbox::new();
    sandbox.write("p.ecpp", with_label(""));
    sandbox.run("ecpp-cert publish p.ecpp -o site && test -e site/p.gp").succeeds();
    sandbox.write("p.ecpp", read_fixture("conformance/valid-n-minus-1.ecpp"));
    sandbox
        .run("ecpp-cert publish p.ecpp -o site --force && test ! -e site/p.gp")
        .says(0, "left out");
}

#[test]
fn several_certificates_get_an_index_and_names_that_do_not_collide() {
    let sandbox = Sandbox::new();
    for name in ["P.ecpp", "p.cert", "index.ecpp", ".<b> $(x).ecpp"] {
        sandbox.write(name, with_label(""));
    }
    let foreign = "$FIXTURES/conformance/valid-n-minus-1.ecpp";
    sandbox
        .run(&format!(
            "ecpp-cert publish P.ecpp p.cert index.ecpp .*.ecpp {foreign} -o site --note '<i>'"
        ))
        .says(0, "valid-n-minus-1.gp is left out");
    let files = files_in(&sandbox, "site");
    let index = sandbox.text("site/index.html");
    let pages: Vec<_> = links(&index).into_iter().filter(|name| name.ends_with(".html")).collect();
    assert_eq!(
        pages,
        ["b____x.html", "index-2.html", "P.html", "p-2.html", "valid-n-minus-1.html", "check.html"]
    );
    assert_eq!(
        links(&index).len(),
        files.iter().filter(|file| !file.starts_with("coq/")).count()
            - ["index.html", "check.js"].len()
    );
    assert!(index.contains("Proofs of 2 primes"));
    for page in pages.into_iter().chain(["index.html"]) {
        let text = sandbox.text(&format!("site/{page}"));
        assert!(links(&text).iter().all(|link| files.iter().any(|file| file == link)), "{page}");
        assert_eq!(text.contains("<bdi>&lt;i&gt;</bdi>"), page != "check.html");
    }
}

#[test]
fn publishing_loses_nothing_and_leaves_nothing_after_a_failure() {
    let sandbox = Sandbox::new();
    sandbox.write("p.ecpp", with_label(""));
    for (arguments, status, complaint) in [
        ("$FIXTURES/forgeries/point-of-order-seven.out -o site", 1, "seven.out: not proved"),
        ("missing -o site", 2, "missing"),
        ("-o site --source javascript:alert", 2, "https://"),
        ("-o . --force", 2, "is an input too"),
        ("-o p.ecpp", 2, "cannot make the folder"),
        ("-o -", 2, "writes a folder"),
    ] {
        sandbox.run(&format!("ecpp-cert publish p.ecpp {arguments}")).says(status, complaint);
        assert_eq!(sandbox.files(), ["p.ecpp"]);
    }
    sandbox
        .run("mkdir site; echo mine > site/index.html; ecpp-cert publish p.ecpp -o site")
        .says(2, "--force");
    assert_eq!(files_in(&sandbox, "site"), ["index.html"]);
    sandbox.run("ecpp-cert publish - -o site --force < p.ecpp").succeeds();
    assert_eq!(sandbox.read("site/certificate.ecpp"), sandbox.read("p.ecpp"));
}

#[test]
fn show_lists_the_chain_and_claims_nothing() {
    let sandbox = Sandbox::new();
    let ran = sandbox
        .run("ecpp-cert show $FIXTURES/conformance/valid-worked-example.ecpp")
        .says(0, "verdict     none");
    assert!(
        ran.out.contains(
            "    1  even-order        4           4.3            24  20\n  end  53, below 2^64"
        ),
        "{}",
        ran.out
    );
    sandbox
        .run("ecpp-cert show $FIXTURES/released/version-1.ecpp")
        .says(0, "expression  10^99+289");
    sandbox
        .run("ecpp-cert show $FIXTURES/conformance/hasse-even-order.ecpp")
        .says(1, "condition hasse");
    assert_eq!(sandbox.run("ecpp-cert eval '-2^70'").succeeds().out, "-1180591620717411303424\n");
}

#[test]
fn the_page_stands_alone_and_its_commands_work() {
    let sandbox = Sandbox::new();
    let name = "-<b> it's $(touch hacked).ecpp";
    sandbox.write(name, with_label("10^99 + 289"));
    sandbox.run("ecpp-cert report ./*.ecpp -o page.html").succeeds();
    let page = sandbox.text("page.html");
    assert!(page.contains("<h1>10^99+289 is prime</h1>"));
    assert!(page.contains(&crate::numbers::number("10^99+289").to_string()));
    assert!(page.contains("<polyline"));
    for text in ["<b>", "src=", "url(", "http:", "https:", "Proved by", "<dt>Date", "<dt>Note"] {
        assert!(!page.contains(text), "{text}");
    }
    assert_eq!(
        page.matches("<tr><td>").count(),
        Certificate::from_bytes(&sandbox.read(name)).unwrap().steps.len()
    );

    assert_eq!(links(&page), ["-%3Cb%3E%20it%27s%20%24%28touch%20hacked%29.ecpp"; 2]);

    let [with_verifier, with_pari, with_coq] = &commands(&page)[..] else {
        panic!("three blocks of commands")
    };
    sandbox.run(with_verifier).says(0, ": OK").says(0, ": prime: ");
    let hash = sandbox.run("cat ./*.ecpp | sha256sum").out;
    assert!(page.contains(&format!("<code>{}</code>", &hash[..64])));
    if is_installed("gp", "the page's commands for PARI/GP") {
        sandbox.run(with_pari).says(0, "0000289\n1\n");
    }
    if is_installed("coqc", "the page's commands for Coq") {
        sandbox.run(with_coq).succeeds();
    }
    assert!(!sandbox.path("hacked").exists());
}

#[test]
fn the_commands_of_two_pages_in_one_folder_each_check_their_own_prime() {
    if !is_installed("gp", "two pages' commands") || !is_installed("coqc", "two pages' commands") {
        return;
    }
    let sandbox = Sandbox::new();
    let mut first_commands = None;
    for (name, expression) in [("a", "-1+2^89"), ("b", "2^107-1")] {
        let prove =
            format!("ecpp-prove '{expression}' -o {name}.ecpp && ecpp-cert report {name}.ecpp");
        let blocks = commands(&sandbox.run(&prove).succeeds().out);
        let digits = crate::numbers::number(expression).to_string();
        sandbox.run(&blocks[0]).says(0, &digits[digits.len() - 16..]);
        sandbox.run(&blocks[1]).says(0, &digits);
        sandbox.run(&format!("{} && cat $(ls -t *.v | head -n 1)", blocks[2])).says(0, &digits);
        first_commands.get_or_insert(blocks);
    }
    // If both certificates had one name, the first page's commands would meet the second's file.
    sandbox.run("cp b.ecpp a.ecpp").succeeds();
    for block in first_commands.unwrap() {
        sandbox.run(&block).says(1, "FAILED");
    }
}

#[test]
fn a_page_tells_of_a_safe_prime_and_keeps_the_publishers_words() {
    let sandbox = Sandbox::new();
    let page =
        sandbox.run("ecpp-prove 2^64+3103 --safe -o p -q && ecpp-cert report p").succeeds().out;
    assert!(page.contains("It is a safe prime") && commands(&page)[0].contains(" --safe "));
    let page = sandbox.run("ecpp-prove 'U(131)' -o u -q && ecpp-cert report u").succeeds().out;
    assert!(page.contains("<h1>U(131) is prime") && !page.contains("It is a safe prime"));
    let page = sandbox.run("ecpp-cert report u --title 'P(<b>)'").succeeds().out;
    assert!(
        page.contains("<bdi>P(&lt;b&gt;)</bdi>” is prime")
            && page.contains("publisher's own words")
    );
}

#[test]
fn a_false_label_is_not_published_and_stays_text() {
    let sandbox = Sandbox::new();
    for (label, remark) in [
        ("10^99+291", "does not evaluate"),
        ("<script>alert(1)</script>\x1b[2J\u{9b}\u{202E}\n[1]", "we cannot evaluate"),
    ] {
        sandbox.write("p", with_label(label));
        let page = sandbox.run("ecpp-cert report p").succeeds().out;
        assert!(!page.contains("Expression") && !page.contains(label) && !page.contains("alert("));
        let shown = sandbox
            .run("ecpp-cert show p; ecpp-cert convert p --to json; ecpp-cert convert p --to primo")
            .says(0, remark);
        assert!(shown.out.chars().all(|c| c == '\n' || c == ' ' || c.is_ascii_graphic()));
    }
    sandbox.write("a\x1b[2J", "junk");
    let ran = sandbox
        .run("ecpp-verify a*; ecpp-verify --json a*; ecpp-cert show a*; ecpp-prove --input a*");
    assert!(!(ran.out + &ran.err).contains('\x1b'));
}

#[test]
fn no_page_is_written_for_a_proof_that_fails() {
    let sandbox = Sandbox::new();
    sandbox
        .run("ecpp-cert report $FIXTURES/forgeries/point-of-order-seven.out -o page.html")
        .says(1, "not proved");
    assert_eq!(sandbox.files(), [""; 0]);
}

#[test]
fn every_program_has_help_completions_and_a_manual() {
    let sandbox = Sandbox::new();
    for (program, flag) in
        [("ecpp-prove", "force"), ("ecpp-verify", "expect"), ("ecpp-cert", "force")]
    {
        sandbox.run(&format!("{program} --help")).says(0, &format!("Examples:\n  {program} "));
        sandbox
            .run(&format!("ecpp-cert man {program}"))
            .says(0, &format!(".TH {program} 1"))
            .says(0, flag);
        for shell in ["bash", "zsh", "fish"] {
            sandbox.run(&format!("ecpp-cert completions {shell} {program}")).says(0, flag);
        }
    }
    sandbox.run("ecpp-prove --dask 127.0.0.1:1 7").says(2, "pip install \".[dask]\"");
    if !cfg!(feature = "mpi") {
        sandbox.run("ecpp-prove --mpi 7").says(2, "--features mpi");
    }
}

#[test]
fn show_does_not_search_for_a_long_prime() {
    let ran = Sandbox::new().run("ecpp-cert show $FIXTURES/inputs/slow-label.out.gz");
    ran.says(0, "'nextprime(2^65000)', which was not evaluated");
}
