//! A script of Phi's kernel, as a term.

use anyhow::anyhow;
use phiscript_calculus::extended::Term;
use phiscript_syntax::{DiagnosticKind, Position, Source, decode};

pub struct Script {
    pub term: Term,
}

impl Script {
    pub fn new(name: &str, bytes: &[u8]) -> anyhow::Result<Script> {
        let source = Source::new(name, decode(bytes).map_err(|error| anyhow!("{name}:{error}"))?);
        match phiscript_kernel::translate(source.text()) {
            Ok(term) => Ok(Script { term }),
            Err(mistake) => {
                let limited = mistake.kind == DiagnosticKind::Limit;
                Err(located(&source, mistake.span.start, &mistake.message, limited))
            }
        }
    }
}

fn located(source: &Source, offset: u32, message: &str, limited: bool) -> anyhow::Error {
    let Position { line, column } = source.position(offset);
    let message = format!("{}:{line}:{column}: {message}", source.name());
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
