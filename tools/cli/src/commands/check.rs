//! `phi check`: finds mistakes before the run.

mod json;
mod text;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use phiscript_checker::api::Api;
use phiscript_checker::{Analysis, Finding, Import, Options, Program, Severity, Symbol};

use crate::{files, status};

const EXAMPLES: &str = "\
Examples:
  phi check                              check every .phi file under the current folder
  phi check --api game.api plugin.phi    check a plugin against its host's API
  phi check --strict app.phi             also list what cannot be shown to be safe
  phi check --types app.phi              print the type of each top-level name
  phi check --format json .              write the findings for another program

The status is 1 if there is an error, or with --strict an unproven place. Warnings leave it 0.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files, folders to search for `.phi` files, or `-` for standard input
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// Also list each place that cannot be shown to find its attribute
    #[arg(long)]
    strict: bool,
    /// A file that describes a host's globals, types and entry points; may be repeated
    #[arg(long, value_name = "FILE")]
    api: Vec<PathBuf>,
    /// Print the inferred type of each top-level name
    #[arg(long)]
    types: bool,
    /// How to write the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// Findings with their source lines, on standard error
    Text,
    /// One JSON object, on standard output
    Json,
}

/// What was found in all the files.
#[derive(Default)]
struct Results {
    findings: Vec<Finding>,
    /// For `--types`: each file's name and top-level names.
    types: Vec<(String, Vec<Symbol>)>,
    /// The error for each file that could not be read.
    unread: Vec<anyhow::Error>,
}

impl Results {
    fn count(&self, severity: Severity) -> usize {
        self.findings.iter().filter(|finding| finding.severity == severity).count()
    }
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let api = crate::api::load(&args.api)?;
    let mut results = Results::default();
    for path in &args.paths {
        for script in files::scripts(path)? {
            // One bad file does not keep the others from being checked.
            if let Err(error) = check(&script, &api, &args, &mut results) {
                results.unread.push(error);
            }
        }
    }
    // A file that is both named and imported is checked twice, perhaps under two spellings.
    let mut seen = HashSet::new();
    results.findings.retain(|finding| {
        let name = Path::new(finding.place.source.name());
        let from = finding.reached_from.as_ref().map(ToString::to_string);
        let file = name.canonicalize().unwrap_or_else(|_| name.to_owned());
        seen.insert((file, finding.place.span, finding.severity as u8, finding.message.clone(), from))
    });
    let failed = !results.unread.is_empty() || results.findings.len() > results.count(Severity::Warning);
    let written = match args.format {
        Format::Text => text::write(&results),
        Format::Json => json::write(&results),
    };
    // A mistake outranks a failed write: a closed pipe alone would exit with 0.
    if failed { Ok(ExitCode::from(status::ERROR)) } else { Ok(written.map(|()| ExitCode::SUCCESS)?) }
}

fn check(path: &Path, api: &Api, args: &Args, results: &mut Results) -> anyhow::Result<()> {
    let source = Arc::new(files::source(path)?);
    let program = Program::load(source.clone(), Import::from_disk);
    let mut analysis = Analysis::new(&program, api, Options { strict: args.strict, queries: false });
    results.findings.extend_from_slice(analysis.findings());
    if args.types {
        results.types.push((source.name().to_owned(), analysis.top_level()));
    }
    Ok(())
}
