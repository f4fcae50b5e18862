//! `phi test`

mod difference;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Arc, Mutex};

use anyhow::bail;
use phiscript::tools::{Declarations, Kind, Scope, in_one_run, watch_comparisons};
use phiscript::{Engine, Error, ErrorKind};
use phiscript_syntax::ast::StmtKind;
use phiscript_syntax::report::visible_line;
use phiscript_syntax::{Source, parse};

use crate::engine::EngineOptions;
use crate::{files, status};

/// How much of what a failed test printed is shown.
const MOST_PRINTED_BYTES: usize = 1 << 16;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  phi test                       run every *_test.phi under this folder
  phi test app_test.phi          run one file
  phi test --filter port         run the tests whose file or name holds `port`
  phi test --timeout 5s          give each test five seconds

A test is a top-level `fn test_NAME()`. A file that has none is one test.")]
pub struct Args {
    /// Scripts, and folders to search for *_test.phi
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// Run only the tests whose file or name holds this text
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    filter: String,
    #[command(flatten)]
    options: EngineOptions,
}

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    /// How many of the failed tests reached a limit.
    limited: usize,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (mut tally, mut out) = (Tally::default(), anstream::stdout());
    for path in test_files(&args.paths)? {
        let source = files::source(&path);
        let names = source.as_ref().map_or_else(|_| vec![None], |source| test_names(source.text()));
        let mut program = None;
        for name in names {
            let title = format!(
                "{}{}",
                path.display(),
                name.as_ref().map_or(String::new(), |name| format!(" {name}"))
            );
            if !title.contains(&args.filter) {
                continue;
            }
            let failure = match &source {
                Ok(source) => attempt(args.options.engine()?, source, &mut program, name.as_deref()),
                Err(error) => Some(Failure { report: format!("{error:#}"), is_limit: false }),
            };
            let title = visible_line(&title);
            let Some(Failure { report, is_limit }) = failure else {
                tally.passed += 1;
                writeln!(out, "\x1b[32mok\x1b[0m      {title}")?;
                continue;
            };
            tally.failed += 1;
            tally.limited += usize::from(is_limit);
            writeln!(out, "\x1b[1;31mFAILED\x1b[0m  {title}")?;
            report.lines().try_for_each(|line| writeln!(out, "  {}", visible_line(line)))?;
        }
    }
    if tally.passed + tally.failed == 0 {
        bail!("no tests were found: they are the `fn test_NAME()` of files named *_test.phi");
    }
    writeln!(out, "{} passed, {} failed", tally.passed, tally.failed)?;
    Ok(match tally.failed {
        0 => ExitCode::SUCCESS,
        failed if failed == tally.limited => status::LIMIT.into(),
        _ => status::ERROR.into(),
    })
}

fn test_files(paths: &[PathBuf]) -> anyhow::Result<Vec<PathBuf>> {
    let is_test = |file: &Path| file.as_os_str().as_encoded_bytes().ends_with(b"_test.phi");
    let mut found = Vec::new();
    for path in paths {
        found.extend(files::scripts(path)?.into_iter().filter(|file| file == path || is_test(file)));
    }
    Ok(found)
}

/// The test functions of a file. If it has none or does not parse, one `None`: the whole file is the test.
fn test_names(text: &str) -> Vec<Option<Box<str>>> {
    let parsed = parse(text);
    let functions = parsed.file.body.statements.iter().filter_map(|statement| match &statement.kind {
        StmtKind::Fn { name, .. } if name.text.starts_with("test_") => Some(Some(name.text.clone())),
        _ => None,
    });
    let names: Vec<_> = functions.collect();
    if names.is_empty() || !parsed.errors.is_empty() { vec![None] } else { names }
}

struct Failure {
    report: String,
    is_limit: bool,
}

/// Runs the file and then its function `name`. Each test has an engine of its own, so none can disturb
/// another; `program` keeps the file compiled between them.
fn attempt(
    mut engine: Engine,
    source: &Source,
    program: &mut Option<Declarations>,
    name: Option<&str>,
) -> Option<Failure> {
    let printed = Arc::new(Mutex::new(String::new()));
    let sink = printed.clone();
    engine.on_print(move |line| {
        if let Some(mut text) = sink.lock().ok().filter(|text| text.len() < MOST_PRINTED_BYTES) {
            line.lines().for_each(|line| text.extend(["\nprinted: ", line]));
        }
    });
    watch_comparisons(&mut engine);
    let outcome = in_one_run(&mut engine, |tools| {
        let program = match program {
            Some(program) => program,
            None => program.insert(tools.compile(Source::new(source.name(), source.text()))?),
        };
        tools.declare(&Scope::MAIN, program)?;
        let Some(name) = name else { return Ok(()) };
        let Some(test) = tools.global(&Scope::MAIN, name)? else {
            return Err(Error::new(ErrorKind::Name, format!("the file ends before `{name}` is declared")));
        };
        let result = tools.context().invoke(&test, ())?;
        if tools.kind(&result)? == Kind::Bool(false) {
            return Err(Error::new(
                ErrorKind::Assertion,
                "the test gives `false`: write `assert(…)` to see why",
            ));
        }
        Ok(())
    });
    let error: Error = outcome.err()?;
    let mut report = error.report();
    report.extend(difference::lines(&mut engine, &error).iter().flat_map(|line| ["\n", line]));
    report.extend(printed.lock().ok().as_deref().map(String::as_str));
    Some(Failure { report, is_limit: error.kind().is_limit() })
}
