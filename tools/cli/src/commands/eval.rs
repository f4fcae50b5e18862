//! `phi eval`

mod multi;
pub mod overrides;
mod target;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use phiscript::tools::{Approximation, in_one_run};
use phiscript_syntax::Source;

use crate::engine::EngineOptions;
use crate::input::{Input, Language};
use crate::{files, status};
use overrides::Override;
use target::{Rendering, Target};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  phi eval app.phi                             print it as JSON
  phi eval -e '{ a: 1, b = a + 1 }' --to yaml  evaluate an expression
  phi eval app.phi --set db.pool=16            override one value; formulas follow
  phi eval app.phi -o app.toml --check         fail if app.toml is out of date
  phi eval app.phi --to yaml --multi out       write one file for each attribute
  phi eval Cargo.toml --to yaml                turn one format into another")]
pub struct Args {
    /// A script, a JSON, YAML or TOML file, or - for standard input
    #[arg(required_unless_present = "expression", conflicts_with = "expression")]
    file: Option<PathBuf>,
    /// Evaluate this text, and not a file
    #[arg(short, long, value_name = "SOURCE", allow_hyphen_values = true)]
    expression: Option<String>,
    /// What the input is written in [default: by its extension, else phi]
    #[arg(long, value_name = "LANGUAGE")]
    from: Option<Language>,
    /// What to write [default: by the extension of the output, else json]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Target>,
    /// Write JSON on one line
    #[arg(long)]
    compact: bool,
    /// Override a value, as in db.hosts[0]=a. VALUE is JSON if it can be, and else a string
    #[arg(long, value_name = "PATH=VALUE")]
    set: Vec<Override>,
    /// Replace this file, whole or not at all
    #[arg(short, long, value_name = "FILE", group = "destination")]
    output: Option<PathBuf>,
    /// Write each attribute to a file of that name in this folder
    #[arg(long, value_name = "DIR", group = "destination")]
    multi: Option<PathBuf>,
    /// Write nothing, and fail if the files of -o or --multi are out of date
    #[arg(long, requires = "destination")]
    check: bool,
    /// Evaluate N levels deep, and write ⊥ for the rest and for what fails or does not end
    #[arg(long, value_name = "N", conflicts_with = "multi")]
    approx: Option<usize>,
    /// The fuel that each attribute gets in an approximation
    #[arg(long, value_name = "N", requires = "approx", default_value_t = 10_000_000)]
    approx_fuel: u64,
    #[command(flatten)]
    options: EngineOptions,
}

impl Args {
    fn input(&self) -> anyhow::Result<Input> {
        match &self.file {
            Some(path) => Input::file(path, self.from),
            None => Ok(Input::new(
                Source::new("<expression>", self.expression.clone().unwrap_or_default()),
                self.from,
            )),
        }
    }

    fn rendering(&self) -> Rendering {
        let approximation = self.approx.map(|depth| {
            // No limit on the total: with one, a greater depth could spend on one attribute the fuel that a later
            // one needs, and so turn a value into `⊥`.
            let (fuel, total_fuel) = (self.approx_fuel, u64::MAX);
            Approximation { depth, lazy_depth: usize::MAX, fuel, total_fuel }
        });
        let target = self.to.or_else(|| self.output.as_deref().and_then(Target::of)).unwrap_or(Target::Json);
        Rendering { target, compact: self.compact, approximation }
    }
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (input, rendering, mut engine) = (args.input()?, args.rendering(), args.options.engine()?);
    // Standard output is for the data alone.
    engine.on_print(|line| _ = writeln!(io::stderr(), "{line}"));
    // All is evaluated before anything is written, so an error leaves every file as it was.
    let documents = in_one_run(&mut engine, |tools| {
        let value = input.evaluate(tools)?;
        let value = overrides::apply(tools, value, &args.set)?;
        match &args.multi {
            Some(folder) => multi::render(tools, &value, rendering, folder),
            None => Ok(vec![(
                args.output.clone().unwrap_or_else(|| "-".into()),
                rendering.render(tools, &value)?,
            )]),
        }
    });
    let documents = documents.map_err(|error| overrides::without_generated_source(error, &args.set))?;
    if let Some(folder) = &args.multi {
        documents.iter().try_for_each(|(path, _)| multi::check_way(folder, path))?;
    }
    if args.check {
        return Ok(check(&documents));
    }
    for (path, text) in &documents {
        if args.multi.is_some() {
            multi::write(path, text)?;
        } else if files::is_stdin(path) {
            io::stdout().lock().write_all(text.as_bytes())?;
        } else {
            files::replace(path, text.as_bytes())?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn check(documents: &[(PathBuf, String)]) -> ExitCode {
    let mut code = ExitCode::SUCCESS;
    for (path, text) in documents {
        let fault = match std::fs::read(path) {
            // Git on Windows checks files out with CRLF.
            Ok(old)
                if str::from_utf8(&old)
                    .is_ok_and(|old| old == text || old.replace("\r\n", "\n") == *text) =>
            {
                continue;
            }
            Ok(_) => "is out of date".to_owned(),
            Err(error) if error.kind() == io::ErrorKind::NotFound => "is missing".to_owned(),
            Err(error) => format!("cannot be read: {error}"),
        };
        code = status::fail(status::ERROR, format_args!("{} {fault}", path.display()));
    }
    code
}
