//! `phi repl`

use std::env;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use phiscript_repl::Repl;

use crate::engine::EngineOptions;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  phi repl                      try expressions; :help lists the commands
  phi repl app.phi              start with the file's declarations
  phi repl --timeout 2s         give each entry two seconds

History is kept in the file that PHI_HISTORY names, else in ~/.phi_history. An empty PHI_HISTORY keeps none.")]
pub struct Args {
    /// Scripts to load first
    files: Vec<String>,
    #[command(flatten)]
    options: EngineOptions,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut engine = args.options.engine()?;
    engine.keep_history();
    let mut repl = Repl::new(&mut engine)?;
    let file =
        env::var_os("PHI_HISTORY").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".phi_history")));
    if let Some(file) = file.filter(|file| !file.as_os_str().is_empty()) {
        repl = repl.history_file(file);
    }
    for file in &args.files {
        repl.enter(&format!(":load {file}"))?;
    }
    if io::stdin().is_terminal() {
        writeln!(
            io::stderr(),
            "Phi {}. :help lists the commands, Ctrl-D leaves.",
            env!("CARGO_PKG_VERSION")
        )?;
    }
    repl.run()?;
    Ok(ExitCode::SUCCESS)
}
