//! Two habits of Open MPI's launcher that do not suit a proof, and what a rank on Linux does about them.

use rustix::process::{Pid, Signal, getppid, kill_process};
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};
use std::time::Duration;

/// Open MPI sets this for each rank.
const OF_A_RANK: &str = "OMPI_COMM_WORLD_SIZE";
/// Either is set if the user has chosen a binding.
const CHOICES: [&str; 2] =
    ["OMPI_MCA_hwloc_base_binding_policy", "PRTE_MCA_hwloc_default_binding_policy"];
const NAMES: [&str; 4] = ["mpirun", "mpiexec", "orterun", "prterun"];
/// For the launcher to pass on what the rank has printed.
const LAST_WORDS: Duration = Duration::from_secs(1);

/// Unasked, it binds a rank to one core or one socket, as suits programs without threads. The rank
/// then takes the cores of its launcher. Returns those that it has.
pub fn unbind() -> Option<Vec<usize>> {
    if !CHOICES.into_iter().any(|name| std::env::var_os(name).is_some())
        && let Some(cores) = launcher().and_then(|launcher| sched_getaffinity(Some(launcher)).ok())
    {
        let _ = sched_setaffinity(None, &cores);
    }
    let own = sched_getaffinity(None).ok()?;
    Some((0..CpuSet::MAX_CPU).filter(|&core| own.is_set(core)).collect())
}

/// Even after an abort, it waits for a machine that is cut off. The ranks end when it is gone.
pub fn stop_waiting() {
    let is_mpirun = |&pid: &Pid| {
        read(pid, "comm").is_some_and(|name| NAMES.iter().any(|known| name.starts_with(known)))
    };
    if let Some(launcher) = launcher().filter(is_mpirun) {
        std::thread::sleep(LAST_WORDS);
        let _ = kill_process(launcher, Signal::KILL);
    }
}

/// A script between the two has the environment of a rank, and its binding.
fn launcher() -> Option<Pid> {
    std::env::var_os(OF_A_RANK)?;
    let parent = |&pid: &Pid| {
        let status = read(pid, "status")?;
        let number = status.lines().find_map(|line| line.strip_prefix("PPid:"))?;
        Pid::from_raw(number.trim().parse().ok()?)
    };
    let is_of_a_rank = |pid| read(pid, "environ").is_some_and(|text| text.contains(OF_A_RANK));
    std::iter::successors(getppid(), parent).find(|&pid| !is_of_a_rank(pid))
}

fn read(pid: Pid, file: &str) -> Option<String> {
    let bytes = std::fs::read(format!("/proc/{}/{file}", pid.as_raw_nonzero())).ok()?;
    Some(String::from_utf8_lossy(&bytes).into_owned())
}
