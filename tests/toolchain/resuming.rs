//! Kills inside a step, and checkpoints whose sealed records are wrong.

use crate::checkpoints::facts;
use crate::fixtures::read_fixture;
use crate::numbers::number;
use crate::sandbox::{Sandbox, finish};
use crate::serial::Serial;
use ecpp_prover::internal::records::{self, Fact, Life};
use ecpp_prover::internal::{Chain, Checkpoint, Nobody, Phases, Plan, complete};
use ecpp_prover::{Method, Options};
use std::collections::BTreeSet;
use std::time::Duration;

const NUMBER: &str = "10^599+2161";
const PROVE: &str = "exec ecpp-prove 10^599+2161 -o p --no-verify";

pub fn encoded(facts: &[Fact], expression: &str) -> Vec<u8> {
    let owner = records::owner(&number(expression));
    facts.iter().flat_map(|fact| records::encode(&owner, fact)).collect()
}

/// The sizes and the rounds of the notes that no later record has ended or replaced.
fn live_notes(facts: &[Fact]) -> Vec<(usize, u64)> {
    let live = facts.iter().enumerate().filter_map(|(index, fact)| {
        let Fact::Note { scope, key, note } = fact else { return None };
        let outdates = |later: &Fact| match later.life() {
            Life::Lasting { ends } => ends == Some(*scope),
            Life::Note { scope: same, key: other } => (same, other) == (*scope, *key),
        };
        (!facts[index + 1..].iter().any(outdates)).then_some((note.values.len(), note.done))
    });
    live.collect()
}

/// Kills runs until one leaves such notes.
fn kill_with(
    sandbox: &Sandbox,
    flags: &str,
    is_wanted: impl Fn(&[(usize, u64)]) -> bool,
) -> Vec<Fact> {
    let start = sandbox.read("p.checkpoint");
    // A run that ends removes its checkpoint.
    let saved = || facts(&std::fs::read(sandbox.path("p.checkpoint")).unwrap_or_default(), NUMBER);
    let has_them = || is_wanted(&live_notes(&saved()));
    for _ in 0..30 {
        sandbox.write("p.checkpoint", &start);
        let mut child =
            sandbox.start(&format!("{PROVE} --force --save-every 1ms --threads 1 {flags}"));
        while child.try_wait().unwrap().is_none() && !has_them() {
            std::thread::sleep(Duration::from_millis(1));
        }
        child.kill().unwrap();
        if finish(child).status.is_none() && has_them() {
            return saved();
        }
    }
    panic!("no kill came at the right time");
}

/// The rounds of long loops that the rest of the proof takes.
fn rounds_left(expression: &str, facts: &[Fact], phases: Phases) -> u64 {
    let (sandbox, n) = (Sandbox::new(), number(expression));
    sandbox.write("copy", encoded(facts, expression));
    let opened = Checkpoint::open(&sandbox.path("copy"), &n, Duration::from_millis(1));
    let (checkpoint, facts) = opened.unwrap();
    let (chain, mut workers) =
        (&mut Chain::new(n, Method::Fast, checkpoint, facts), Serial::new(|_| None));
    // More workers would cut fewer tests into smaller batches.
    workers.count = 1;
    let plan = Plan { options: &Options::default(), phases, verifies: false };
    let ended = complete(chain, &plan, &mut workers, &mut Nobody);
    assert!(chain.is_grounded() && ended.is_ok() == (phases != Phases::First));
    workers.rounds.count.get()
}

#[test]
fn kills_inside_a_search_and_inside_a_root_resume_there() {
    let sandbox = Sandbox::new();
    sandbox.run(PROVE).succeeds();
    let unbroken = sandbox.read("p");
    sandbox.run(&format!("{PROVE} --force --time-limit 0")).says(3, "time limit");

    // A root has a note of one value, the tests one of none, and a power of X one for each degree.
    let in_tests = |notes: &[_]| {
        notes.contains(&(1, 0)) && notes.iter().any(|&(size, done)| size == 0 && done >= 8)
    };
    let in_a_root = |notes: &[_]| {
        notes.iter().any(|&(size, done): &(usize, u64)| {
            size % 2 == 1 && size > 2 && (1..1000).contains(&done)
        })
    };
    for phases in [Phases::First, Phases::Second] {
        let saved = match phases {
            Phases::First => kill_with(&sandbox, "--phase 1", in_tests),
            _ => kill_with(&sandbox, "--phase 2", in_a_root),
        };
        // Without the notes on tests, or on powers of X, more is left to do.
        let is_kept = |fact: &&Fact| match (fact, phases) {
            (Fact::Note { note, .. }, Phases::First) => !note.values.is_empty(),
            (Fact::Note { note, .. }, _) => note.values.len() % 2 == 0 || note.values.len() == 1,
            _ => true,
        };
        let fewer: Vec<_> = saved.iter().filter(is_kept).cloned().collect();
        assert!(rounds_left(NUMBER, &saved, phases) < rounds_left(NUMBER, &fewer, phases));
        if phases == Phases::First {
            sandbox.run(&format!("{PROVE} --force --phase 1 --threads 3")).says(3, "resuming");
        }
    }
    sandbox.run(&format!("{PROVE} --force")).says(0, "resuming");
    assert!(sandbox.read("p") == unbroken);
}

#[test]
fn the_checkpoint_of_version_2_opens_whole_and_wrong_notes_do_no_harm() {
    let (sandbox, expression) = (Sandbox::new(), "10^199+153");
    let bytes = read_fixture("released/version-2.checkpoint");
    let saved = facts(&bytes, expression);
    assert!(
        encoded(&saved, expression) == bytes && saved.contains(&Fact::Composite(number("2^67-1")))
    );
    sandbox.write("p.checkpoint", bytes);
    sandbox
        .run("ecpp-cert show p.checkpoint")
        .says(0, "4 steps, 564 bits left of 662\nphase 2     3 curves, 2 checked");
    let lasting: Vec<_> =
        saved.iter().filter(|fact| !matches!(fact, Fact::Note { .. })).cloned().collect();
    assert!(
        rounds_left(expression, &saved, Phases::Both)
            < rounds_left(expression, &lasting, Phases::Both)
    );
    assert_wrong_notes_do_no_harm(expression, &saved);
}

/// It has notes on a check, on a class polynomial and on a search.
#[test]
fn the_checkpoint_from_within_tasks_saves_work_in_each_and_wrong_notes_do_no_harm() {
    let expression = "10^199+153";
    let saved = facts(&read_fixture("released/version-2-within-tasks.checkpoint"), expression);
    let scope = |fact: &Fact| match fact {
        Fact::Note { scope, .. } => Some(*scope),
        _ => None,
    };
    let scopes: BTreeSet<_> = saved.iter().filter_map(scope).collect();
    assert_eq!(scopes.len(), 3);
    let with_all = rounds_left(expression, &saved, Phases::Both);
    for missing in scopes {
        let fewer: Vec<_> = saved.iter().filter(|f| scope(f) != Some(missing)).cloned().collect();
        assert!(with_all < rounds_left(expression, &fewer, Phases::Both));
    }
    assert_wrong_notes_do_no_harm(expression, &saved);
}

fn assert_wrong_notes_do_no_harm(expression: &str, saved: &[Fact]) {
    let sandbox = Sandbox::new();
    for round in 0..6u8 {
        let mut wrong = saved.to_vec();
        for fact in &mut wrong {
            let Fact::Note { note, .. } = fact else { continue };
            match round {
                0 => note.done = u64::MAX,
                1 => note.done /= 2,
                2 => note.values.extend(note.values.clone()),
                3 => note.values.reverse(),
                _ => note.values.fill((round - 4).into()),
            }
        }
        sandbox.write("p.checkpoint", encoded(&wrong, expression));
        let prove = format!("ecpp-prove {expression} -o p --force --threads 2 --save-every 1ms");
        sandbox.run(&format!("{prove} && ecpp-verify p")).says(0, ", verified");
    }
}

fn released_facts() -> Vec<Fact> {
    facts(&read_fixture("released/version-1.checkpoint"), "10^99+289")
}

#[test]
fn a_wrong_curve_in_a_sealed_record_is_found_again_even_without_verification() {
    let mut saved = released_facts();
    let mut curves = saved.iter_mut().filter_map(|fact| match fact {
        Fact::Curve { curve, .. } => Some(curve),
        _ => None,
    });
    curves.nth(3).unwrap().doublings += 1;
    let sandbox = Sandbox::new();
    sandbox.write("p.checkpoint", encoded(&saved, "10^99+289"));
    sandbox
        .run("ecpp-prove 10^99+289 -o p --no-verify && ecpp-verify p")
        .says(0, "from a file fails");
}

#[test]
fn neither_a_dead_end_of_version_1_nor_tight_bounds_cost_a_step() {
    let mut saved = released_facts();
    saved.retain(|fact| !matches!(fact, Fact::Curve { .. }));
    let Some(Fact::Link(first)) = saved.get(1) else {
        panic!("the first link follows the opening")
    };
    let dead_end = Fact::Suspect(first.next());
    saved.truncate(4);
    saved.push(dead_end);
    let sandbox = Sandbox::new();
    sandbox.write("p.checkpoint", encoded(&saved, "10^99+289"));
    let ran =
        sandbox.run("ecpp-prove 10^99+289 -o p --max-discriminant 3 --json").says(3, ": 3 steps");
    assert_eq!(ran.json()[0]["reason"], "bounds-exhausted");
    sandbox.run("ecpp-cert show p.checkpoint").says(0, "phase 1     3 steps");
    sandbox.run("ecpp-prove 10^99+289 -o p").says(0, ": 3 steps of phase 1");
}

#[test]
fn a_list_keeps_the_checks_of_its_earlier_certificates_until_it_ends() {
    let sandbox = Sandbox::new();
    sandbox.write("short", "10^99+289\n2^89-1\n");
    sandbox.write("long", "10^99+289\n10^999+7\n");
    let prove = "ecpp-prove --list --threads 1 --save-every 0 --json --input";
    let first = &sandbox.run(&format!("{prove} short")).succeeds().json()[0];
    let (files, checkpoint) =
        (sandbox.files(), format!("{}.checkpoint", first["file"].as_str().unwrap()));

    let mut job = sandbox.start(&format!("exec {prove} long"));
    let is_at_second = || sandbox.files().iter().any(|name| name.starts_with("prime-1000d"));
    while job.try_wait().unwrap().is_none() && !is_at_second() {
        std::thread::sleep(Duration::from_millis(1));
    }
    sandbox.run(&format!("kill {}", job.id())).succeeds();
    finish(job).says(130, "interrupted");
    let saved = facts(&sandbox.read(&checkpoint), "10^99+289");
    assert_eq!(
        saved.iter().filter(|fact| matches!(fact, Fact::Checked(_))).count(),
        first["steps"]
    );

    sandbox.run(&format!("rm prime-1000d* && {prove} short")).succeeds();
    assert_eq!(sandbox.files(), files);

    sandbox.run("ecpp-prove 10^99+289 --force --phase 1").says(3, &checkpoint);
    sandbox.run(&format!("{prove} short && ecpp-cert show {checkpoint}")).says(0, "steps, done");
    let blocked = format!("rm {checkpoint} && mkdir {checkpoint} && {prove} short");
    sandbox.run(&blocked).says(0, "\"verified\":true");
}

#[test]
fn show_tells_how_far_a_checkpoint_has_come() {
    let sandbox = Sandbox::new();
    let shown = sandbox
        .run("ecpp-cert show $FIXTURES/released/version-1.checkpoint")
        .says(0, "(100 digits");
    assert!(shown.out.contains("15 steps, done") && shown.out.contains("15 curves, 0 checked"));
    let ran = sandbox.run("ecpp-prove 10^999+7 -o p --time-limit 0 --json").says(3, "");
    assert_eq!(ran.json()[0]["reason"], "time-limit");
    sandbox.run("ecpp-cert show p.checkpoint").says(0, "0 steps, 3319 bits left of 3319");

    let mut child = sandbox.start("exec ecpp-prove 10^999+7 -o p");
    assert!(sandbox.grows_to("p.checkpoint", 10_000, &mut child));
    let during = sandbox.run("ecpp-cert show - < p.checkpoint");
    child.kill().unwrap();
    assert!(
        finish(child).status.is_none() && !during.says(0, "left of 3319").out.contains(" 0 steps")
    );

    let ran = sandbox.run("ecpp-prove 2^127-1 --phase 1 --json -o q").says(3, "");
    assert_eq!(ran.json()[0]["reason"], "phase-1-done");
    sandbox.run("head -c 30 q.checkpoint | ecpp-cert show -").says(2, "no whole record");
}

#[test]
fn a_file_system_without_locks_gets_a_warning() {
    if !crate::tools::is_installed("cc", "a lock that fails") {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.write(
        "lock.c",
        "#include <errno.h>\nint flock(int f, int o) { errno = ENOLCK; return -1; }",
    );
    sandbox.write("p.checkpoint", read_fixture("released/version-1.checkpoint"));
    let prove = "LD_PRELOAD=./lock.so ecpp-prove 10^99+289 -o p";
    sandbox.run(&format!("cc -shared -fPIC lock.c -o lock.so && {prove}")).says(0, "cannot lock");
}

/// The script runs with stand-ins for `mpirun` and `sbatch`.
#[test]
fn the_slurm_script_submits_itself_only_after_a_time_limit() {
    let sandbox = Sandbox::new();
    let script = include_str!("../../docs/prove.sbatch");
    sandbox.write("mpirun", "#!/bin/sh\nshift 4\nexec ecpp-prove \"$@\" $FLAGS");
    sandbox.write("sbatch", "#!/bin/sh\necho submitted");
    sandbox.write("big.in", "10^199+153");
    for (limit, flags, status) in
        [("0", "", 0), ("1h", "--max-discriminant 3", 3), ("1h", "--phase 1", 3), ("1h", "", 0)]
    {
        sandbox.write("job", script.replace("47h 50m", limit));
        let ran = sandbox.run(&format!(
            "chmod +x mpirun sbatch; PATH=.:$PATH SLURM_CPUS_PER_TASK=2 FLAGS='{flags}' bash job"
        ));
        assert_eq!(ran.says(status, "verdict").out.contains("submitted"), limit == "0");
    }
    sandbox.run("ecpp-verify big.ecpp --expect 10^199+153").succeeds();
}
