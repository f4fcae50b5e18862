//! The `phi` command.

mod commands;
mod status;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Runs and inspects Phi scripts.
#[derive(Parser)]
#[command(name = "phi", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Work with terms of the pure φ-calculus
    Calc(commands::calc::Args),
}

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Calc(args) => commands::calc::run(args),
    };
    outcome.unwrap_or_else(|error| status::report(&error))
}
