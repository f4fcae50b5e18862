//! `phi explain`

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use phiscript::tools::in_one_run;

use super::eval::overrides::{self, Override};
use crate::engine::EngineOptions;
use crate::input::Input;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  phi explain app.phi services.web.port      which definition won, and what it read
  phi explain app.phi 'labels[\"a.b\"]'        a name that holds a dot")]
pub struct Args {
    /// A script, a JSON, YAML or TOML file, or - for standard input
    file: PathBuf,
    /// The attribute, such as services.web.ports[0].name
    path: String,
    /// Override a value first, as `phi eval` does
    #[arg(long, value_name = "PATH=VALUE")]
    set: Vec<Override>,
    #[command(flatten)]
    options: EngineOptions,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (input, mut engine) = (Input::file(&args.file, None)?, args.options.engine()?);
    engine.on_print(|line| _ = writeln!(io::stderr(), "{line}"));
    engine.keep_history();
    let value = in_one_run(&mut engine, |tools| {
        let value = input.evaluate(tools)?;
        overrides::apply(tools, value, &args.set)
    })?;
    let explanation = engine.explain(&value, &args.path)?;
    writeln!(io::stdout(), "{explanation}")?;
    explanation.value().map_err(Clone::clone)?;
    Ok(ExitCode::SUCCESS)
}
