//! Runs the same work on Phi and its peers, checks every result, and reports the ratios.

mod cargo;
mod engine;
mod footprint;
mod report;
mod results;
mod runner;
mod statistics;
mod table;
mod targets;

use std::process::ExitCode;

use anyhow::{Result, ensure};
use bench_protocol::{Clock, WORKLOADS, Workload};
use clap::{Parser, Subcommand, ValueEnum};

use engine::Engine;

const EXAMPLES: &str = "Examples:
  bench                                  everything
  bench --peers lua54 --clock cpu        Phi against Lua 5.4, on a busy machine
  bench --quick boundary fib             one round of a group and a workload
  bench --markdown                       the tables for docs/performance.md
  bench footprint                        binary size and clean build time";

/// Runs the same work on Phi and its peers, checks every result, and reports the ratios.
///
/// Exits with 1 if a run fails or gives a wrong answer. A missed target is only reported.
#[derive(Parser)]
#[command(after_help = EXAMPLES)]
struct Options {
    #[command(subcommand)]
    command: Option<Command>,
    /// Workloads or groups (plugin, unseen, script, boundary, engine, configuration, collector, growth) [default: all]
    workloads: Vec<String>,
    /// The peers to run beside Phi; with no value, none [default: all]
    #[arg(long, global = true, value_delimiter = ',', num_args = 0..=1)]
    peers: Option<Vec<Engine>>,
    /// Run the peers alone
    #[arg(long, global = true)]
    no_phi: bool,
    /// How many times each engine runs each workload
    #[arg(long, default_value_t = 11, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// One round
    #[arg(long, conflicts_with = "rounds")]
    quick: bool,
    /// `wall` for elapsed time, or `cpu` for the process's own, which is steadier on a busy machine
    #[arg(long, global = true, default_value = "wall")]
    clock: Clock,
    /// Print Markdown tables
    #[arg(long, global = true)]
    markdown: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Binary size and clean build time of a minimal host, for Phi, Lua 5.4 and Rhai
    Footprint,
}

impl Options {
    fn engines(&self) -> Vec<Engine> {
        let chosen = |engine: &Engine| match engine {
            Engine::Phi => !self.no_phi,
            peer => self.peers.as_ref().is_none_or(|peers| peers.contains(peer)),
        };
        Engine::value_variants().iter().copied().filter(chosen).collect()
    }

    fn workloads(&self) -> Result<Vec<&'static Workload>> {
        let matches = |workload: &Workload, filter: &str| {
            workload.name == filter || format!("{:?}", workload.group).eq_ignore_ascii_case(filter)
        };
        for filter in &self.workloads {
            ensure!(
                WORKLOADS.iter().any(|workload| matches(workload, filter)),
                "no workload or group is called `{filter}`; the workloads are {}",
                WORKLOADS.iter().map(|workload| workload.name).collect::<Vec<_>>().join(", ")
            );
        }
        let chosen = |workload: &&Workload| {
            self.workloads.is_empty() || self.workloads.iter().any(|filter| matches(workload, filter))
        };
        Ok(WORKLOADS.iter().filter(chosen).collect())
    }
}

fn main() -> Result<ExitCode> {
    let options = Options::parse();
    if let Some(Command::Footprint) = options.command {
        print!("{}", footprint::measure(&options.engines(), options.clock)?.render(options.markdown));
        return Ok(ExitCode::SUCCESS);
    }
    let rounds = if options.quick { 1 } else { options.rounds.into() };
    let results = runner::run(&options.workloads()?, &options.engines(), rounds, options.clock)?;
    println!("{}", report::method(rounds, options.clock));
    for table in report::tables(&results).iter().filter(|table| !table.is_empty()) {
        print!("\n{}", table.render(options.markdown));
    }
    Ok(if results.any_failed() { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
