//! The `phi` command.

mod api;
mod commands;
mod engine;
mod files;
mod input;
mod reference;
mod status;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  phi run script.phi       run a script
  phi eval app.phi         print a configuration as JSON
  phi convert data.yaml    print a data file as Phi
  phi check app.phi        find mistakes without running
  phi explain app.phi port show where a value came from
  phi graph app.phi        draw its objects, with what they share
  phi repl                 try expressions at a prompt
  phi test                 run every *_test.phi
  phi fmt --check          list the scripts that are not formatted
  phi help fmt             show a command's options and examples

Exit status: 0 for success, 1 for an error in a script, 2 for wrong usage, 3 for a limit reached.
Colour is used only on a terminal, and not if NO_COLOR is set.";

/// Runs and inspects Phi scripts.
#[derive(Parser)]
#[command(name = "phi", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a script
    Run(commands::run::Args),
    /// Print the value of a script or a data file as JSON, YAML or TOML
    Eval(commands::eval::Args),
    /// Show where a value came from
    Explain(commands::explain::Args),
    /// Draw the objects that can be reached from a value
    Graph(commands::graph::Args),
    /// Turn a JSON, YAML or TOML file into Phi
    Convert(commands::convert::Args),
    /// Try expressions at a prompt
    Repl(commands::repl::Args),
    /// Run the tests that are written in Phi
    Test(commands::test::Args),
    /// Find mistakes in scripts without running them
    Check(commands::check::Args),
    /// Lay scripts out in the one style
    Fmt(commands::fmt::Args),
    /// Serve an editor, over standard input and output
    Lsp(commands::lsp::Args),
    /// Work with terms of the pure φ-calculus
    Calc(commands::calc::Args),
    /// Print a script that completes this command in a shell
    Completions(commands::completions::Args),
}

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Run(args) => commands::run::run(args),
        Command::Eval(args) => commands::eval::run(args),
        Command::Explain(args) => commands::explain::run(args),
        Command::Graph(args) => commands::graph::run(args),
        Command::Convert(args) => commands::convert::run(args),
        Command::Repl(args) => commands::repl::run(args),
        Command::Test(args) => commands::test::run(args),
        Command::Check(args) => commands::check::run(args),
        Command::Fmt(args) => commands::fmt::run(args),
        Command::Lsp(args) => commands::lsp::run(args),
        Command::Calc(args) => commands::calc::run(args),
        Command::Completions(args) => commands::completions::run(args, Cli::command()),
    };
    outcome.unwrap_or_else(|error| status::report(&error))
}
