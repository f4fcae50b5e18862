//! `phi run`

use std::path::PathBuf;
use std::process::ExitCode;

use crate::engine::EngineOptions;
use crate::{files, reference};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  phi run script.phi one two             run it with `args` as [\"one\", \"two\"]
  phi run --timeout 2s script.phi        stop it after two seconds
  echo 'print(1 + 2)' | phi run -        run standard input")]
pub struct Args {
    /// The script, or - for standard input
    file: PathBuf,
    /// Strings for the script's global `args`. Put -- before any that start with a dash
    args: Vec<String>,
    /// Run it by the rules of the calculus: slowly, and only if it keeps to the kernel. --fuel counts rules
    #[arg(long, conflicts_with_all = ["args", "max_memory", "max_depth", "timeout"])]
    reference: bool,
    #[command(flatten)]
    options: EngineOptions,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    if args.reference {
        return reference::run(&files::source(&args.file)?, args.options.fuel).map(|()| ExitCode::SUCCESS);
    }
    let (source, mut engine) = (files::source(&args.file)?, args.options.engine()?);
    engine.set("args", args.args)?;
    engine.load_source(source.name(), source.text())?;
    Ok(ExitCode::SUCCESS)
}
