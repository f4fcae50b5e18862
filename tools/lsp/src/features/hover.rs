//! The type and documentation of the name under the cursor.

use lsp_types::{Hover, HoverParams};

use crate::markdown::{code_block, markdown};
use crate::script::spelling;
use crate::workspace::Workspace;

pub fn hover(workspace: &Workspace, params: HoverParams) -> anyhow::Result<Option<Hover>> {
    let at = params.text_document_position_params;
    let text = workspace.text_at(&at.text_document.uri)?;
    let found = workspace.analyse(&workspace.program(&text)).symbol_at(text.offset(at.position));
    Ok(found.filter(|(span, _)| span.start < span.end).map(|(span, symbol)| {
        let heading = code_block(&format!("{}: {}", spelling(&symbol.name), symbol.ty));
        let shown = if symbol.doc.is_empty() { heading } else { format!("{heading}\n\n{}", symbol.doc) };
        Hover::new(markdown(shown).into(), Some(text.range(span)))
    }))
}
