//! The outline of a file, and the search for a declaration in all files.

use lsp_types::{
    BaseSymbolInformation, DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, Location,
    SymbolInformation, SymbolKind, WorkspaceSymbolParams, WorkspaceSymbolResponse,
};
use phiscript_syntax::ast::{Definition, Expr, ExprKind, Ident, Key, Member, StmtKind};
use phiscript_syntax::{Node, Span, parse};

use crate::script::spelling;
use crate::text::Text;
use crate::workspace::Workspace;

/// Deeper symbols are left out: clients refuse JSON that nests more than about 128 levels.
const MAX_DEPTH: usize = 32;
/// Editors ask again as the query grows.
const MAX_MATCHES: usize = 1000;

pub fn of_document(
    workspace: &Workspace,
    params: DocumentSymbolParams,
) -> anyhow::Result<Option<DocumentSymbolResponse>> {
    Ok(Some(outline(&*workspace.text_at(&params.text_document.uri)?).into()))
}

pub fn of_workspace(
    workspace: &Workspace,
    params: WorkspaceSymbolParams,
) -> anyhow::Result<Option<WorkspaceSymbolResponse>> {
    let mut found = Vec::new();
    for text in workspace.texts()? {
        let uri = workspace.uri(text.name());
        let mut pending: Vec<_> = outline(&text).into_iter().rev().map(|symbol| (symbol, None)).collect();
        while let Some((symbol, container)) = pending.pop().filter(|_| found.len() < MAX_MATCHES) {
            let DocumentSymbol { name, kind, selection_range, children, .. } = symbol;
            pending.extend(children.into_iter().flatten().rev().map(|child| (child, Some(name.clone()))));
            if has_in_order(&name, &params.query) {
                let location = Location::new(uri.clone(), selection_range);
                found.push(SymbolInformation::new(
                    None,
                    location,
                    BaseSymbolInformation::new(name, kind, None, container),
                ));
            }
        }
    }
    Ok(Some(found.into()))
}

fn has_in_order(name: &str, query: &str) -> bool {
    let mut letters = name.chars().flat_map(char::to_lowercase);
    query.chars().flat_map(char::to_lowercase).all(|wanted| letters.any(|letter| letter == wanted))
}

fn outline(text: &Text) -> Vec<DocumentSymbol> {
    let mut symbols = Vec::new();
    collect(text, Node::Block(&parse(text.as_str()).file.body), 0, &mut symbols);
    symbols
}

fn collect(text: &Text, node: Node, depth: usize, symbols: &mut Vec<DocumentSymbol>) {
    let mut declared = declared(text, node).into_iter().peekable();
    if declared.peek().is_none() {
        return node.children().into_iter().for_each(|child| collect(text, child, depth, symbols));
    }
    let mut children = Vec::new();
    if depth < MAX_DEPTH {
        node.children().into_iter().for_each(|child| collect(text, child, depth + 1, &mut children));
    }
    let mut children = Some(children).filter(|children| !children.is_empty());
    symbols.extend(declared.map(|(name, span, kind)| {
        let (whole, selection) = (text.range(node.span()), text.range(span));
        DocumentSymbol::new(name, None, kind, None, None, whole, selection, children.take())
    }));
}

/// The names that a node itself declares.
fn declared(text: &Text, node: Node) -> Vec<(String, Span, SymbolKind)> {
    let named = |names: &[Ident], kind| {
        let written = names.iter().filter(|name| name.span.start < name.span.end && &*name.text != "_");
        written.map(|name| (spelling(&name.text), name.span, kind)).collect()
    };
    let one = std::slice::from_ref;
    match node {
        Node::Stmt(statement) => match &statement.kind {
            StmtKind::Let { mutable: true, binder, .. } => named(binder.names(), SymbolKind::Variable),
            StmtKind::Let { binder, value, .. } => named(binder.names(), kind_of_let(value)),
            StmtKind::Fn { name, .. } => named(one(name), SymbolKind::Function),
            StmtKind::Extend { target, .. } => {
                let written = text.as_str()[target.span.range()].lines().next().unwrap_or("");
                vec![(format!("extend {written}"), statement.span.to(target.span), SymbolKind::Interface)]
            }
            _ => Vec::new(),
        },
        Node::Member(Member::Private { name, value, .. }) => named(one(name), kind_of_let(value)),
        Node::Member(Member::Attribute(attribute)) => {
            let kind = match attribute.definition {
                Definition::Method(_) => SymbolKind::Method,
                Definition::Getter(_) => SymbolKind::Property,
                _ => SymbolKind::Field,
            };
            match &attribute.key {
                Key::Name(name) => named(one(name), kind),
                Key::Decoratee(span) => vec![("@".to_owned(), *span, kind)],
                Key::Computed(_) => Vec::new(),
            }
        }
        _ => Vec::new(),
    }
}

fn kind_of_let(value: &Expr) -> SymbolKind {
    match value.kind {
        ExprKind::Object(_) => SymbolKind::Object,
        ExprKind::Function(_) => SymbolKind::Function,
        ExprKind::Import(_) => SymbolKind::Module,
        _ => SymbolKind::Constant,
    }
}
