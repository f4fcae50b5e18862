//! What can be written at the cursor.
//!
//! A stand-in name is put at the cursor first. Where the parser puts that name tells what is wanted,
//! and an unfinished `o.` does not take the first word of the next line for its attribute.

use std::rc::Rc;

use lsp_types::{CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, TextEdit};
use phiscript_checker::{Symbol, SymbolKind};
use phiscript_syntax::ast::{Arg, Expr, ExprKind, Key, LinkKind};
use phiscript_syntax::names::BindingKind;
use phiscript_syntax::{KEYWORDS, Node, Span, is_identifier, quote};

use crate::markdown::markdown;
use crate::script::{Script, spelling};
use crate::text::Text;
use crate::workspace::Workspace;

const STAND_IN: &str = "_here";
const RESERVED: [&str; 3] = ["async", "await", "yield"];

/// What the name at the cursor is.
enum Role<'a> {
    /// It follows a dot.
    Attribute {
        optional: bool,
    },
    /// It stands in `let { … } = o`.
    Part,
    /// It starts a member of the literal with this span.
    Key(Span),
    /// It starts one of these arguments.
    Argument(&'a [Arg]),
    Other,
}

pub fn complete(
    workspace: &Workspace,
    params: CompletionParams,
) -> anyhow::Result<Option<CompletionResponse>> {
    let at = params.text_document_position_params;
    let text = workspace.text_at(&at.text_document.uri)?;
    let offset = text.offset(at.position);
    let script = Script::new(Rc::new(text.edited([(Span { start: offset, end: offset }, STAND_IN)])));
    // A quoted key is a word too.
    let is_plain = |&word: &usize| is_identifier(&script.text.as_str()[script.words[word].span.range()]);
    let Some(word) = script.word_at(offset + 1).filter(is_plain) else { return Ok(None) };
    let span = script.words[word].span;
    let typed = Span { start: span.start, end: span.end - STAND_IN.len() as u32 };
    let mut list = List { text: &text, typed, items: Vec::new() };
    let mut is_value = script.binding(word).is_none_or(|_| script.declaration(word) != Some(word));

    let program = workspace.program(&script.text);
    let mut analysis = workspace.analyse(&program);
    match role(&script, word) {
        Role::Attribute { optional } => {
            analysis
                .attributes_at(offset)
                .into_iter()
                .for_each(|symbol| list.add_attribute(symbol, optional));
            is_value = false;
        }
        Role::Part => analysis.attributes_at(offset).into_iter().for_each(|symbol| list.add_name(symbol)),
        Role::Key(literal) => {
            let written: Vec<_> = script.names.bindings.iter().filter(|it| it.scope == literal).collect();
            let mut overridable = analysis.attributes_at(offset);
            overridable.retain(|symbol| !written.iter().any(|it| *it.name == symbol.name));
            // In the literal of a `with` or an `extend`, an override is likelier than the short form `{ a }`,
            // so offer no variables.
            is_value &= overridable.is_empty();
            overridable.into_iter().for_each(|symbol| list.add_name(symbol));
        }
        Role::Argument(args) => {
            let keys = || {
                args.iter()
                    .filter_map(|arg| if let Some(Key::Name(key)) = &arg.name { Some(key) } else { None })
            };
            is_value = keys().all(|key| key.span != span);
            for symbol in analysis.call_at(offset).into_iter().flat_map(|callee| callee.parameters) {
                // Only what a script declares takes named arguments.
                if !symbol.definitions.is_empty() && keys().all(|key| *key.text != symbol.name) {
                    let name = spelling(&symbol.name);
                    let colon = if is_value { ": " } else { "" };
                    list.add(symbol, format!("{name}:"), typed, format!("{name}{colon}"));
                }
            }
        }
        Role::Other => {}
    }
    if is_value {
        list.add_values(analysis.names_at(offset));
    }
    Ok(Some(list.items.into()))
}

fn role(script: &Script, word: usize) -> Role<'_> {
    let span = script.words[word].span;
    let declared = script.word_of(span).and_then(|first| script.binding(first)).filter(|it| it.span == span);
    match declared {
        Some(key) if matches!(key.kind, BindingKind::Attribute(_)) => return Role::Key(key.scope),
        Some(_) if script.is_destructured(word) => return Role::Part,
        _ => {}
    }
    let links = script.path(span.start).into_iter().flat_map(|node| match node {
        Node::Expr(Expr { kind: ExprKind::Chain(_, links), .. }) => links.as_slice(),
        _ => &[],
    });
    let start = |arg: &Arg| arg.name.as_ref().map_or(arg.value.span, Key::span);
    let mut roles = links.filter_map(|link| match &link.kind {
        LinkKind::Attr { name, optional } if name.span == span => {
            Some(Role::Attribute { optional: *optional })
        }
        LinkKind::Call(args) if args.iter().any(|arg| start(arg) == span) => Some(Role::Argument(args)),
        _ => None,
    });
    roles.next().unwrap_or(Role::Other)
}

struct List<'a> {
    text: &'a Text,
    /// The word around the cursor, which may be empty.
    typed: Span,
    items: Vec<CompletionItem>,
}

impl List<'_> {
    fn add(&mut self, symbol: Symbol, label: String, replaced: Span, written: String) {
        let kind = match symbol.kind {
            SymbolKind::Variable => CompletionItemKind::Variable,
            SymbolKind::Function => CompletionItemKind::Function,
            SymbolKind::Method => CompletionItemKind::Method,
            SymbolKind::Attribute | SymbolKind::Void => CompletionItemKind::Field,
            SymbolKind::Type => CompletionItemKind::Class,
            SymbolKind::Module => CompletionItemKind::Module,
        };
        // Editors match the whole text that an item replaces against its filter text, so that must include
        // the dot if the item replaces it.
        let dot = &self.text.as_str()[replaced.start as usize..self.typed.start as usize];
        self.items.push(CompletionItem {
            label,
            kind: Some(kind),
            detail: Some(symbol.ty),
            documentation: (!symbol.doc.is_empty()).then(|| markdown(symbol.doc).into()),
            sort_text: Some(format!("{:06}", self.items.len())),
            filter_text: Some(format!("{dot}{}", symbol.name)),
            text_edit: Some(TextEdit::new(self.text.range(replaced), written).into()),
            ..CompletionItem::default()
        });
    }

    fn add_name(&mut self, symbol: Symbol) {
        let name = spelling(&symbol.name);
        self.add(symbol, name.clone(), self.typed, name);
    }

    /// A name that cannot follow a dot is written as an index in the dot's place.
    fn add_attribute(&mut self, symbol: Symbol, optional: bool) {
        let before = &self.text.as_str()[..self.typed.start as usize];
        if is_identifier(&symbol.name) {
            self.add_name(symbol);
        } else if !optional
            && before.strip_suffix('.').is_some_and(|rest| !rest.ends_with(char::is_whitespace))
        {
            let (label, index) = (quote(&symbol.name), format!("[{}]", quote(&symbol.name)));
            self.add(symbol, label, Span { start: self.typed.start - 1, ..self.typed }, index);
        }
    }

    /// Those of `names` that can stand bare, and then the keywords.
    fn add_values(&mut self, names: Vec<Symbol>) {
        let is_bare =
            |name: &str| is_identifier(name) && !KEYWORDS.contains(&name) && !name.contains(STAND_IN);
        names.into_iter().filter(|symbol| is_bare(&symbol.name)).for_each(|symbol| self.add_name(symbol));
        self.items.extend(KEYWORDS.iter().filter(|word| !RESERVED.contains(word)).map(|&word| {
            CompletionItem {
                label: word.to_owned(),
                kind: Some(CompletionItemKind::Keyword),
                ..CompletionItem::default()
            }
        }));
    }
}
