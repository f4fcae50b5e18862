//! The results of a check, for people.

use std::io::{self, Write};

use phiscript_checker::{Finding, Severity};
use phiscript_syntax::report::{Colour, Place, Report};
use unicode_width::UnicodeWidthChar;

use super::Results;
use crate::status;

pub fn write(results: &Results) -> io::Result<()> {
    for error in &results.unread {
        status::report(error);
    }
    let mut errors = anstream::stderr().lock();
    for finding in &results.findings {
        writeln!(errors, "{}\n", render(finding))?;
    }
    let nouns =
        [(Severity::Error, "error"), (Severity::Warning, "warning"), (Severity::Unproven, "unproven place")];
    let counts =
        nouns.map(|(severity, noun)| (results.count(severity), noun)).into_iter().filter(|it| it.0 > 0);
    let counts: Vec<_> =
        counts.map(|(count, noun)| format!("{count} {noun}{}", if count == 1 { "" } else { "s" })).collect();
    if !counts.is_empty() {
        writeln!(errors, "{}", counts.join(", "))?;
    }

    let mut output = io::stdout().lock();
    for (file, symbols) in &results.types {
        if results.types.len() > 1 {
            writeln!(output, "// {}", file.escape_debug())?;
        }
        symbols.iter().try_for_each(|symbol| writeln!(output, "{}: {}", symbol.name, symbol.ty))?;
    }
    Ok(())
}

fn render(finding: &Finding) -> String {
    let colour = match finding.severity {
        Severity::Error => Colour::Red,
        Severity::Warning => Colour::Yellow,
        Severity::Unproven => Colour::Blue,
    };
    let related = [(&finding.definition, "defined here"), (&finding.reached_from, "reached from here")];
    let related: Vec<_> =
        related.into_iter().filter_map(|(at, label)| Some((place(at.as_ref()?), label))).collect();
    let heading = format!("{}[{}]", finding.severity, finding.code);
    Report {
        heading: &heading,
        colour,
        message: &finding.message,
        place: place(&finding.place),
        related: &related,
    }
    .render(|c| c.width().unwrap_or(1))
}

fn place(at: &phiscript_checker::Place) -> Place<'_> {
    Place { source: &at.source, span: at.span }
}
