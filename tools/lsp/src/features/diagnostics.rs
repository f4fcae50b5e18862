//! Syntax errors and the checker's findings.

use lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag};
use phiscript_checker::{Place, Severity};

use crate::text::Text;
use crate::workspace::Workspace;

pub fn of(workspace: &Workspace, text: &Text) -> Vec<Diagnostic> {
    let mut locate = workspace.locator();
    let mut related =
        |place: &Place, role: &str| DiagnosticRelatedInformation::new(locate(place), role.to_owned());
    let mut diagnostics = Vec::new();
    for finding in workspace.analyse(&workspace.program(text)).findings() {
        let places = [
            (Some(&finding.place), "it fails here"),
            (finding.reached_from.as_ref(), "reached from here"),
            (finding.definition.as_ref(), "defined here"),
        ];
        let places: Vec<_> = places.into_iter().filter_map(|(place, role)| Some((place?, role))).collect();
        // A fault in an imported file is shown where this file brings it about.
        let Some(&(shown, _)) = places.iter().find(|(place, _)| place.source.name() == text.name()) else {
            continue;
        };
        let others = places.iter().filter(|(place, _)| *place != shown);
        diagnostics.push(Diagnostic {
            range: text.range(shown.span),
            severity: Some(match finding.severity {
                Severity::Error => DiagnosticSeverity::Error,
                Severity::Warning => DiagnosticSeverity::Warning,
                Severity::Unproven => DiagnosticSeverity::Hint,
            }),
            code: Some(finding.code.to_owned().into()),
            code_description: None,
            source: Some("phi".to_owned()),
            message: finding.message.clone().into(),
            tags: finding.code.starts_with("unused").then(|| vec![DiagnosticTag::Unnecessary]),
            related_information: Some(others.map(|(place, role)| related(place, role)).collect()),
            data: None,
        });
    }
    diagnostics
}
