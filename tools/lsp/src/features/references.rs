//! Finds the uses of a name.

use lsp_types::{Location, ReferenceParams};

use crate::usage::Usage;
use crate::workspace::Workspace;

pub fn find(workspace: &Workspace, params: ReferenceParams) -> anyhow::Result<Option<Vec<Location>>> {
    let (script, offset) = workspace.cursor(&params.text_document_position_params)?;
    let Some(word) = script.word_at(offset) else { return Ok(None) };
    let usage = Usage::of(workspace, script, word)?;
    let words = usage.words.iter().map(|&(file, word)| (&usage.scripts[file], word));
    let mut locations: Vec<_> = words
        .filter(|&(script, word)| {
            params.context.include_declaration || script.declaration(word) != Some(word)
        })
        .map(|(script, word)| workspace.location(&script.text, script.words[word].span))
        .collect();
    locations.dedup();
    Ok(Some(locations))
}
