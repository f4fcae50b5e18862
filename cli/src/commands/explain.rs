//! `phi explain`

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use crate::engine::EngineOptions;
use crate::files;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  phi explain app.phi services.web.port      which definition won, and what it read
  phi explain app.phi 'labels[\"a.b\"]'        a name that holds a dot")]
pub struct Args {
    /// The script, or - for standard input
    file: PathBuf,
    /// The attribute, such as services.web.ports[0].name
    path: String,
    #[command(flatten)]
    options: EngineOptions,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (source, mut engine) = (files::source(&args.file)?, args.options.engine()?);
    engine.keep_history();
    let value = engine.load_source(source.name(), source.text())?;
    let explanation = engine.explain(&value, &args.path)?;
    writeln!(io::stdout(), "{explanation}")?;
    explanation.value().map_err(Clone::clone)?;
    Ok(ExitCode::SUCCESS)
}
