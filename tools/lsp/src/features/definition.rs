//! Go to definition.

use std::path::Path;

use lsp_types::{Definition, DefinitionParams, DefinitionResponse, Location, Range};
use phiscript_syntax::Node;
use phiscript_syntax::ast::{Expr, ExprKind};

use crate::script::Script;
use crate::workspace::Workspace;

pub fn find(workspace: &Workspace, params: DefinitionParams) -> anyhow::Result<Option<DefinitionResponse>> {
    let (script, offset) = workspace.cursor(&params.text_document_position_params)?;
    let locations = match script.word_at(offset) {
        Some(word) => of_word(workspace, &script, word),
        None => imported_file(workspace, &script, offset).into_iter().collect(),
    };
    Ok((!locations.is_empty()).then(|| Definition::LocationList(locations).into()))
}

/// From a use, the declaration. From a declaration, what it overrides or takes apart, else itself.
fn of_word(workspace: &Workspace, script: &Script, index: usize) -> Vec<Location> {
    let (word, declaration) = (&script.words[index], script.declaration(index));
    let mut locations = Vec::new();
    if declaration.is_none_or(|declaration| declaration == index) {
        let ties = workspace.analyse(&workspace.program(&script.text)).ties(&word.name);
        let own = ties
            .into_iter()
            .filter(|(used, _)| used.span == word.span && used.source.name() == script.text.name());
        let mut locate = workspace.locator();
        locations.extend(own.filter_map(|(_, declared)| Some(locate(&declared?))));
    }
    if locations.is_empty() {
        locations.extend(declaration.map(|word| workspace.location(&script.text, script.words[word].span)));
    }
    locations
}

fn imported_file(workspace: &Workspace, script: &Script, offset: u32) -> Option<Location> {
    let Node::Expr(Expr { kind: ExprKind::Import(path), .. }) = script.path(offset).pop()? else {
        return None;
    };
    let name = Workspace::locate(&script.text.source, path);
    let exists = workspace.documents.contains_key(&name) || Path::new(&name).is_file();
    exists.then(|| Location::new(workspace.uri(&name), Range::default()))
}
