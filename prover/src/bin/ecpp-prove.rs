fn main() -> std::process::ExitCode {
    ecpp_prover::internal::prove_main()
}
