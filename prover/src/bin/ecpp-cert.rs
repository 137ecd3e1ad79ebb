fn main() -> std::process::ExitCode {
    ecpp_prover::internal::cert_main()
}
