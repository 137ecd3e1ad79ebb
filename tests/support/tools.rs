//! Programs and files that a test can do without.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// Says what a test leaves out, past the capture of the test harness.
fn say_left_out(what: &str, reason: &str) {
    let _ = writeln!(std::io::stderr(), "LEFT OUT: {what}, since {reason}");
}

/// For lack of a program. With `ECPP_TEST_ALL` set, that fails the test.
pub fn leave_out(what: &str, reason: &str) {
    assert!(std::env::var_os("ECPP_TEST_ALL").is_none(), "{what} cannot run: {reason}");
    say_left_out(what, reason);
}

/// The folder of other provers' certificates, which is no part of this project.
pub fn other_provers_files(what: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("ECPP_CERTIFICATES").map(PathBuf::from);
    if folder.is_none() {
        say_left_out(what, "ECPP_CERTIFICATES names no folder");
    }
    folder
}

pub fn is_installed(program: &str, what: &str) -> bool {
    let found = Command::new(program).arg("--version").output().is_ok();
    if !found {
        leave_out(what, &format!("{program} is not installed"));
    }
    found
}

/// What PARI/GP prints for a script.
pub fn gp(script: &str) -> String {
    let mut command = Command::new("gp");
    command.args(["-q", "-f", "-D", "parisize=400M"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        scope.spawn(move || writeln!(input, "{script}").unwrap());
        String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap()
    })
}

/// The size for a long test: the full one with `ECPP_TEST_ALL` set, and else the quick one.
pub fn quick_or_full<T>(quick: T, full: T) -> T {
    if std::env::var_os("ECPP_TEST_ALL").is_some() { full } else { quick }
}
