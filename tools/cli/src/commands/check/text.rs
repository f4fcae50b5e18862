//! The results of a check, for people.

use std::io::{self, Write};

use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};
use phiscript_checker::{Finding, Place, Severity};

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
    let level = match finding.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Unproven => Level::INFO.with_name("unproven"),
    };
    let related = [(&finding.definition, "defined here"), (&finding.reached_from, "reached from here")];
    let related = related.into_iter().filter_map(|(place, label)| Some((place.as_ref()?, label)));
    let (beside, apart): (Vec<_>, Vec<_>) = related.partition(|(place, _)| {
        place.source.name() == finding.place.source.name()
            && place.position().line == finding.place.position().line
    });
    let context = |(place, label): (&Place, &'static str)| mark(place, AnnotationKind::Context).label(label);
    let first = line(&finding.place)
        .annotation(mark(&finding.place, AnnotationKind::Primary))
        .annotations(beside.into_iter().map(context));
    let others = apart.into_iter().map(|related| line(related.0).annotation(context(related)));
    let group = level.primary_title(&finding.message).id(finding.code).element(first).elements(others);
    Renderer::styled().render(&[group])
}

/// The line on which a place starts.
fn line(place: &Place) -> Snippet<'_, Annotation<'_>> {
    let number = place.position().line;
    Snippet::source(place.source.line(number)).line_start(number as usize).path(place.source.name())
}

fn mark(place: &Place, kind: AnnotationKind) -> Annotation<'static> {
    let number = place.position().line;
    let start = place.source.line_starts()[number as usize - 1];
    let within = |offset: u32| ((offset - start) as usize).min(place.source.line(number).len());
    kind.span(within(place.span.start)..within(place.span.end))
}
