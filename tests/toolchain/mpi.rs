//! Three ranks on this machine, over shared memory or loopback.

use crate::sandbox::{Sandbox, finish};

const PROVE: &str = "ecpp-prove 10^499+153 --threads 1";

fn mpirun(ranks: u32) -> String {
    mpirun_over("vader", ranks)
}

fn mpirun_over(transport: &str, ranks: u32) -> String {
    format!(
        "exec mpirun -np {ranks} --allow-run-as-root --oversubscribe --bind-to none --host localhost:{ranks} \
         --mca pml ob1 --mca btl self,{transport} --mca oob_tcp_if_include lo"
    )
}

#[test]
fn two_workers_write_what_threads_write() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{PROVE} -o threads")).succeeds();
    let ran = sandbox.run(&format!("{} {PROVE} --mpi -o ranks", mpirun(3))).says(0, ", verified");
    assert_eq!(ran.out.matches("is prime").count(), 1);
    assert_eq!(sandbox.read("threads"), sandbox.read("ranks"));
    sandbox.run(&format!("{} ecpp-prove --mpi 2^1277-1", mpirun(3))).says(1, "is composite");
    sandbox.run(&format!("{} ecpp-prove --mpi 2^127-1 -o alone", mpirun(1))).succeeds();
    assert_eq!(sandbox.files(), ["alone", "ranks", "threads"]);
}

/// Over TCP a long message moves only while both of its ranks poll. Here 256 bytes are long.
#[test]
fn ranks_of_several_threads_prove_over_tcp() {
    let sandbox = Sandbox::new();
    let mpirun = mpirun_over("tcp", 3);
    let tcp = "--mca btl_tcp_if_include lo --mca btl_tcp_eager_limit 256 \
               --mca btl_tcp_rndv_eager_limit 256";
    let prove = "ecpp-prove 10^499+153 --threads 2 --mpi -o p";
    sandbox.run(&format!("{mpirun} {tcp} {prove}")).says(0, ", verified");
}

#[test]
fn a_lost_rank_ends_the_job_and_the_checkpoint_resumes_it() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{} {PROVE} --mpi -o p --time-limit 0", mpirun(3))).says(3, "time limit");
    let mut job = sandbox.start(&format!("{} {PROVE} --mpi -o p", mpirun(3)));
    assert!(sandbox.grows_to("p.checkpoint", 2000, &mut job));
    sandbox.run(&format!("pkill -KILL --newest --parent {}", job.id())).succeeds();
    assert!(finish(job).status != Some(0) && sandbox.files() == ["p.checkpoint"]);
    sandbox.run(&format!("{} {PROVE} --mpi -o p", mpirun(4))).says(0, "resuming from p.checkpoint");
    sandbox.run("ecpp-verify p --expect 10^499+153").succeeds();
}
