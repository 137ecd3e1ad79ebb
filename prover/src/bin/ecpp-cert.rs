//! The program `ecpp-cert`. Its code is in `cli/cert/`.

#[path = "common/before_main.rs"]
mod before_main;

fn main() -> std::process::ExitCode {
    ecpp_prover::internal::cert_main(std::env::args_os().collect()).into()
}
