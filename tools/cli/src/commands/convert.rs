//! `phi convert`

mod comments;
mod source;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::bail;
use phiscript::Engine;
use phiscript::tools::{Format, in_one_run};

use crate::input::{Input, Language};
use crate::{files, status};
use comments::Comments;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  phi convert values.yaml                  print it as Phi
  phi convert Cargo.toml -o cargo.phi      write it to a file
  cat data | phi convert - --from json     convert standard input")]
pub struct Args {
    /// A JSON, YAML or TOML file, or - for standard input
    file: PathBuf,
    /// What the input is written in [default: by its extension]
    #[arg(long, value_name = "LANGUAGE")]
    from: Option<Language>,
    /// Replace this file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let input = Input::file(&args.file, args.from)?;
    if input.format.is_none() {
        return Ok(status::fail(
            status::USAGE,
            "say what the input is written in, with --from json, yaml or toml",
        ));
    }
    let commented = if input.format == Some(Format::Json) { "" } else { input.source.text() }.to_owned();
    let draft = in_one_run(&mut Engine::new(), |tools| {
        let value = input.evaluate(tools)?;
        source::write(tools, &value, Comments::of(&commented))
    })?;
    let text = match phiscript_format::format(&draft) {
        Ok(formatted) => formatted,
        Err(phiscript_format::Error::Refused(_)) => draft,
        Err(phiscript_format::Error::Syntax(faults)) => {
            let why = faults.first().map_or("", |fault| &fault.message);
            bail!("{} cannot be Phi source: {why}; import it instead", args.file.display())
        }
    };
    match args.output.filter(|path| !files::is_stdin(path)) {
        Some(path) => files::replace(&path, text.as_bytes())?,
        None => io::stdout().lock().write_all(text.as_bytes())?,
    }
    Ok(ExitCode::SUCCESS)
}
