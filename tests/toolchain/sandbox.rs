//! A scratch directory in which the programs run.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    /// `None` after a fatal signal.
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let [out, err] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self { status: output.status.code(), out, err }
    }
}

impl Ran {
    /// Asserts the exit status, and that one of the two streams has the text.
    #[track_caller]
    pub fn says(self, status: i32, text: &str) -> Self {
        assert!(
            self.status == Some(status) && (self.out.contains(text) || self.err.contains(text)),
            "wanted {status} '{text}': {self:?}"
        );
        self
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.says(0, "")
    }

    pub fn json(&self) -> Vec<serde_json::Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn size(&self, name: &str) -> u64 {
        self.path(name).metadata().map_or(0, |metadata| metadata.len())
    }

    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Starts a shell command with our programs first in the path.
    pub fn start(&self, script: &str) -> Child {
        let programs = Path::new(env!("CARGO_BIN_EXE_ecpp-prove")).parent().unwrap();
        assert!(
            programs.join("ecpp-verify").exists(),
            "these tests need ecpp-verify: run cargo test --workspace"
        );
        let mut command = Command::new("sh");
        command.args(["-c", script]).current_dir(self.0.path());
        let mut path = vec![programs.to_owned()];
        path.extend(std::env::split_paths(&std::env::var_os("PATH").unwrap()));
        command.env("PATH", std::env::join_paths(path).unwrap());
        command.env("FIXTURES", crate::fixtures::fixture(""));
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    pub fn run(&self, script: &str) -> Ran {
        finish(self.start(script))
    }

    /// Waits until the file has this size. False if the program ends first.
    pub fn grows_to(&self, name: &str, size: u64, child: &mut Child) -> bool {
        let start = Instant::now();
        while self.size(name) < size {
            if child.try_wait().unwrap().is_some() {
                return false;
            }
            assert!(start.elapsed() < Duration::from_secs(600), "the program hangs");
            std::thread::sleep(Duration::from_millis(1));
        }
        true
    }
}

pub fn finish(child: Child) -> Ran {
    child.wait_with_output().unwrap().into()
}

/// Waits until the program has done something. The test fails if the program ends first.
#[track_caller]
pub fn wait_until(child: &mut Child, mut is_done: impl FnMut() -> bool) {
    while !is_done() {
        assert!(child.try_wait().unwrap().is_none(), "the program has ended");
        std::thread::sleep(Duration::from_millis(200));
    }
}
