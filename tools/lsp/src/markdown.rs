//! Text for the editor's pop-ups.

use lsp_types::{MarkupContent, MarkupKind};

pub fn markdown(value: String) -> MarkupContent {
    MarkupContent::new(MarkupKind::Markdown, value)
}

/// A block of Phi code, in a fence that no name in the code can close.
pub fn code_block(code: &str) -> String {
    let longest = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}phi\n{code}\n{fence}")
}
