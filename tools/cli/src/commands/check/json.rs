//! The results of a check, for programs.

use std::io::{self, Write};

use phiscript_checker::{Finding, Place, Severity};
use serde_json::{Value, json};

use super::Results;

pub fn write(results: &Results) -> io::Result<()> {
    let unread = results.unread.iter().map(|error| {
        json!({
            "severity": "error", "code": "unreadable", "message": format!("{error:#}"),
            "place": null, "definition": null, "reached_from": null,
        })
    });
    let types = results.types.iter().flat_map(|(file, symbols)| {
        symbols.iter().map(move |symbol| json!({ "file": file, "name": symbol.name, "type": symbol.ty }))
    });
    let report = json!({
        "errors": results.count(Severity::Error) + results.unread.len(),
        "warnings": results.count(Severity::Warning),
        "unproven": results.count(Severity::Unproven),
        "findings": unread.chain(results.findings.iter().map(finding)).collect::<Value>(),
        "types": types.collect::<Value>(),
    });
    writeln!(io::stdout(), "{report:#}")
}

fn finding(finding: &Finding) -> Value {
    json!({
        "severity": finding.severity.to_string(),
        "code": finding.code,
        "message": finding.message,
        "place": place(&finding.place),
        "definition": finding.definition.as_ref().map(place),
        "reached_from": finding.reached_from.as_ref().map(place),
    })
}

fn place(place: &Place) -> Value {
    let (start, end) = (place.position(), place.source.position(place.span.end));
    json!({
        "file": place.source.name(),
        "line": start.line, "column": start.column,
        "end_line": end.line, "end_column": end.column,
    })
}
