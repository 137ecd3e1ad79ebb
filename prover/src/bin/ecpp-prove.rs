//! The program `ecpp-prove`. Its code is in `cli/prove/`.

#[path = "common/before_main.rs"]
mod before_main;

fn main() -> std::process::ExitCode {
    ecpp_prover::internal::prove_main(std::env::args_os().collect(), None).into()
}
