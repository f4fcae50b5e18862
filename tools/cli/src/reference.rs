//! Translates a script that keeps to Phi's kernel into a term of the calculus, and runs it by the rules.

use std::io::{self, Write};

use anyhow::anyhow;
use phiscript_calculus::extended::{FaultKind, Machine, Term};
use phiscript_syntax::report::Place;
use phiscript_syntax::{DiagnosticKind, Source, Span};

const DEFAULT_STEPS: usize = 100_000_000;

pub fn translate(source: &Source) -> anyhow::Result<Term> {
    phiscript_kernel::translate(source.text()).map_err(|mistake| {
        located(source, mistake.span.start, &mistake.message, mistake.kind == DiagnosticKind::Limit)
    })
}

pub fn run(source: &Source, max_steps: Option<u64>) -> anyhow::Result<()> {
    let term = translate(source)?;
    let max_steps = max_steps.map_or(DEFAULT_STEPS, |steps| steps.try_into().unwrap_or(usize::MAX));
    let mut written = Ok(());
    let mut print = |line: &str| {
        if written.is_ok() {
            written = writeln!(io::stdout(), "{line}");
        }
    };
    let outcome = Machine::new(max_steps, &mut print).run(&term);
    written?;
    outcome.map(drop).map_err(|fault| {
        located(source, fault.origin.unwrap_or(0), &fault.message, matches!(fault.kind, FaultKind::Limit(_)))
    })
}

fn located(source: &Source, offset: u32, message: &str, limited: bool) -> anyhow::Error {
    let message = format!("{}: {message}", Place { source, span: Span { start: offset, end: offset } });
    if limited { Limited(message).into() } else { anyhow!(message) }
}

/// A limit that a script reached, with its position.
#[derive(Debug)]
pub struct Limited(String);

impl std::fmt::Display for Limited {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Limited {}
