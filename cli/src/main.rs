//! The `phi` command.

mod commands;
mod files;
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
    /// Lay scripts out in the one style
    Fmt(commands::fmt::Args),
    /// Work with terms of the pure φ-calculus
    Calc(commands::calc::Args),
}

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Fmt(args) => commands::fmt::run(args),
        Command::Calc(args) => commands::calc::run(args),
    };
    outcome.unwrap_or_else(|error| status::report(&error))
}
