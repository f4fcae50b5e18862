//! `phi fmt`: lays scripts out in the one style.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::anyhow;
use phiscript_format::Error;
use phiscript_syntax::Source;
use phiscript_syntax::report::{Place, visible_line};

use crate::files::{self, is_stdin};
use crate::status;

const EXAMPLES: &str = "\
Examples:
  phi fmt                  rewrite every .phi file under the current folder
  phi fmt app.phi lib      rewrite one file and one folder
  phi fmt --check          list the files that would change
  phi fmt - < app.phi      print the result";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files, folders to search for `.phi` files, or `-` for standard input
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// Change nothing: list what is not formatted, and exit with status 1 if anything is
    #[arg(long)]
    check: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut exit = ExitCode::SUCCESS;
    for path in &args.paths {
        for script in files::scripts(path)? {
            // One bad file does not keep the others from being formatted.
            let outcome = format_script(&script, args.check);
            if !outcome.unwrap_or_else(|error| status::report(&error) == ExitCode::SUCCESS) {
                exit = ExitCode::from(status::ERROR);
            }
        }
    }
    Ok(exit)
}

/// Whether the script is formatted afterwards.
fn format_script(path: &Path, check: bool) -> anyhow::Result<bool> {
    let source = files::source(path)?;
    let name = visible_line(source.name());
    let formatted = phiscript_format::format(source.text()).map_err(|error| describe(&source, error))?;
    let changed = formatted != source.text();
    if check && changed {
        let same = formatted.bytes().zip(source.text().bytes()).take_while(|(new, old)| new == old).count();
        // Ignore a closed pipe: passing that error on would exit with 0, though the file is not formatted.
        let _ = writeln!(io::stdout(), "{name}:{}: not formatted", source.position(same as u32).line);
    } else if !check && is_stdin(path) {
        io::stdout().write_all(formatted.as_bytes())?;
    } else if changed {
        files::replace(path, formatted.as_bytes())?;
    }
    Ok(!(check && changed))
}

fn describe(source: &Source, error: Error) -> anyhow::Error {
    let name = source.name();
    match error {
        Error::Syntax(errors) => {
            let lines = errors
                .iter()
                .map(|error| format!("{}: {}", Place { source, span: error.span }, error.message));
            anyhow!(lines.collect::<Vec<_>>().join("\nerror: "))
        }
        Error::Refused(reason) => {
            anyhow!("{name} is left as it is, since {reason}; this is a bug in `phi fmt`")
        }
    }
}
