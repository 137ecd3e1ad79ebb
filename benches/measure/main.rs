//! The measurements that need the prover's insides. `benches/run` builds and starts them.

mod arithmetic;
mod bits;
mod call;
mod ends;
mod network;
#[allow(dead_code)]
#[path = "../../tests/support/numbers.rs"]
mod numbers;
mod record;
mod replay;
mod script;
mod simulate;
mod smooth;
mod soak;
mod stopwatch;
mod trace;

use clap::Parser;

type Outcome = Result<(), Box<dyn std::error::Error>>;

#[derive(Parser)]
enum Command {
    Time(arithmetic::Arguments),
    Bits(bits::Arguments),
    Call(call::Arguments),
    Record(record::Arguments),
    Replay(replay::Arguments),
    Smooth(smooth::Arguments),
    Simulate(simulate::Arguments),
    Soak(soak::Arguments),
}

fn main() -> Outcome {
    ecpp_prover::internal::backend::Setting::from_environment()?;
    match Command::parse() {
        Command::Time(arguments) => arithmetic::run(arguments),
        Command::Bits(arguments) => bits::run(arguments)?,
        Command::Call(arguments) => call::run(arguments)?,
        Command::Record(arguments) => record::run(arguments)?,
        Command::Replay(arguments) => replay::run(arguments)?,
        Command::Simulate(arguments) => simulate::run(arguments)?,
        Command::Smooth(arguments) => smooth::run(arguments)?,
        Command::Soak(arguments) => soak::run(arguments),
    }
    Ok(())
}
