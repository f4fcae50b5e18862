//! Formatting, as `phi fmt` does it.

use anyhow::bail;
use lsp_types::{DocumentFormattingParams, TextEdit};
use phiscript_format::Error;
use phiscript_syntax::Span;

use crate::workspace::Workspace;

pub fn format(
    workspace: &Workspace,
    params: DocumentFormattingParams,
) -> anyhow::Result<Option<Vec<TextEdit>>> {
    let text = workspace.text_at(&params.text_document.uri)?;
    let old = text.as_str();
    let new = match phiscript_format::format(old) {
        Ok(new) => new,
        // The syntax errors are shown as diagnostics already, and formatting on save should not add a pop-up.
        Err(Error::Syntax(_)) => return Ok(None),
        Err(Error::Refused(reason)) => bail!("the file is left as it is, since {reason}"),
    };
    if new == old {
        return Ok(Some(Vec::new()));
    }
    // The edit leaves out the unchanged lines at the start and end, so that bookmarks and the cursor there do
    // not move.
    let lines = |text| str::split_inclusive(text, '\n');
    let head = common_length(lines(old).zip(lines(&new)));
    let tail = common_length(lines(&old[head..]).rev().zip(lines(&new[head..]).rev()));
    let span = Span { start: head as u32, end: (old.len() - tail) as u32 };
    Ok(Some(vec![TextEdit::new(text.range(span), new[head..new.len() - tail].to_owned())]))
}

fn common_length<'a>(pairs: impl Iterator<Item = (&'a str, &'a str)>) -> usize {
    pairs.take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
