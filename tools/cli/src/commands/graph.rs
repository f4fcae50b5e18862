//! `phi graph`

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use phiscript::tools::{Approximation, in_one_run};

use crate::engine::EngineOptions;
use crate::files;
use crate::input::Input;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  phi graph app.phi -o app.svg           draw the file's value as it is
  phi graph app.phi --approx 3 --to svg  run the formulas of three levels first
  phi graph app.phi | dot -Tpdf > a.pdf  let Graphviz lay it out")]
pub struct Args {
    /// A script, a JSON, YAML or TOML file, or - for standard input
    file: PathBuf,
    /// What to write [default: by the extension of the output, else dot]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Picture>,
    /// Replace this file, whole or not at all
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    /// First evaluate N levels deep, passing over what fails or does not end
    #[arg(long, value_name = "N")]
    approx: Option<usize>,
    #[command(flatten)]
    options: EngineOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Picture {
    Dot,
    Svg,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (input, mut engine) = (Input::file(&args.file, None)?, args.options.engine()?);
    engine.on_print(|line| _ = writeln!(io::stderr(), "{line}"));
    engine.keep_history();
    let value = in_one_run(&mut engine, |tools| {
        let value = input.evaluate(tools)?;
        if let Some(depth) = args.approx {
            // The text is not needed, but making it runs the formulas.
            tools.approximate(
                &value,
                Approximation { depth, lazy_depth: usize::MAX, ..Approximation::PRINT },
            )?;
        }
        Ok(value)
    })?;
    let graph = engine.graph(&value)?;
    let is_named_svg = args.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    let text = match args.to.unwrap_or(if is_named_svg { Picture::Svg } else { Picture::Dot }) {
        Picture::Dot => graph.to_dot(),
        Picture::Svg => graph.to_svg(),
    };
    if files::is_stdin(&args.output) {
        io::stdout().write_all(text.as_bytes())?;
    } else {
        files::replace(&args.output, text.as_bytes())?;
    }
    Ok(ExitCode::SUCCESS)
}
