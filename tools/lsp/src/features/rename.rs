//! Renames what a word stands for, unless that would change what any word stands for.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, bail, ensure};
use lsp_types::{
    PrepareRenameParams, PrepareRenamePlaceholder, PrepareRenameResult, RenameParams, TextEdit, WorkspaceEdit,
};
use phiscript_checker::{Finding, Severity};
use phiscript_syntax::ast::{Definition, Expr, ExprKind, LinkKind, Member};
use phiscript_syntax::names::Target;
use phiscript_syntax::{KEYWORDS, Node, Span, is_identifier, quote};

use crate::script::Script;
use crate::text::Text;
use crate::usage::{Usage, WordId};
use crate::workspace::{Document, Workspace};

/// The methods that the language calls without their names being written.
const OPERATORS: [&str; 17] = [
    "add", "sub", "mul", "div", "rem", "radd", "rsub", "rmul", "rdiv", "rrem", "neg", "eq", "cmp", "at",
    "put", "contains", "iter",
];

pub fn prepare(
    workspace: &Workspace,
    params: PrepareRenameParams,
) -> anyhow::Result<Option<PrepareRenameResult>> {
    let (script, offset) = workspace.cursor(&params.text_document_position_params)?;
    let Some(word) = script.word_at(offset).map(|word| &script.words[word]) else { return Ok(None) };
    ensure!(!matches!(word.target, Target::Global(_)), "`{}` is not declared in a script", word.name);
    Ok(Some(PrepareRenamePlaceholder::new(script.text.range(word.span), word.name.to_string()).into()))
}

/// The edit, and a warning about places that may mean the same and are left as they are.
pub fn rename(
    workspace: &Workspace,
    params: RenameParams,
) -> anyhow::Result<(WorkspaceEdit, Option<String>)> {
    let new = params.new_name.as_str();
    ensure!(is_identifier(new) && !KEYWORDS.contains(&new) && new != "_", "{} cannot be a name", quote(new));
    let (script, offset) = workspace.cursor(&params.text_document_position_params)?;
    let word = script.word_at(offset).context("there is no name here")?;
    let old = script.words[word].name.clone();
    let usage = Usage::of(workspace, script, word)?;
    ensure!(
        !usage.is_foreign,
        "`{old}` may belong to the library, the host or data, which cannot be renamed"
    );

    let clash = || format!("`{new}` is in use: renaming `{old}` to it would change what the program means");
    let (mut changes, mut after) = (HashMap::new(), workspace.clone());
    for (file, script) in usage.scripts.iter().enumerate() {
        let words: BTreeSet<_> = usage.words.range((file, 0)..(file + 1, 0)).map(|&(_, word)| word).collect();
        if words.is_empty() {
            continue;
        }
        ensure!(!script.has_syntax_errors, "mend the syntax errors in {} first", file_name(script));
        let edits = edits(script, &words, new);
        let text = Rc::new(script.text.edited(edits.iter().map(|(span, new)| (*span, new.as_str()))));
        let renamed = Script::new(text.clone());
        ensure!(!renamed.has_syntax_errors && renamed.names.targets == script.names.targets, clash());

        let uri = workspace.uri(text.name());
        after.documents.insert(text.name().to_owned(), Document { uri: uri.clone(), version: 0, text });
        let edits = edits.into_iter().map(|(span, new)| TextEdit::new(script.text.range(span), new));
        changes.insert(uri, edits.collect());
    }
    // If the new name overrides another attribute or is overridden, its usage now has more words than before:
    // refuse that.
    let text = after.text(usage.scripts[0].text.name())?;
    let renamed = Usage::of(&after, Script::new(text), word)?;
    ensure!(!renamed.is_foreign && renamed.words.len() == usage.words.len(), clash());
    for script in &usage.scripts {
        let (before, now) =
            (errors(workspace, &script.text), errors(&after, &*after.text(script.text.name())?));
        if let Some(error) = first_gained(&before, &now) {
            bail!("renaming `{old}` to `{new}` would break {}: {}", file_name(script), error.message);
        }
    }
    Ok((WorkspaceEdit { changes: Some(changes), ..WorkspaceEdit::default() }, warning(&usage, &old, new)))
}

fn errors(workspace: &Workspace, text: &Text) -> Vec<Finding> {
    let mut findings = workspace.analyse(&workspace.program(text)).findings().to_vec();
    findings.retain(|finding| finding.severity == Severity::Error);
    findings
}

/// A rename moves columns and changes messages, so errors are matched by their kind and line.
fn first_gained<'a>(before: &[Finding], now: &'a [Finding]) -> Option<&'a Finding> {
    let key = |it: &Finding| (it.code, it.place.source.name().to_owned(), it.place.position().line);
    let known: BTreeSet<_> = before.iter().map(key).collect();
    now.iter().find(|error| !known.contains(&key(error)))
}

fn edits(script: &Script, words: &BTreeSet<usize>, new: &str) -> Vec<(Span, String)> {
    let edit = |&index: &usize| {
        let span = script.words[index].span;
        let old = &script.text.as_str()[span.range()];
        let twin = |other: usize| {
            script.words.get(other).filter(|word| word.span == span).map(|_| words.contains(&other))
        };
        // The short form `{ a }` is spelt out, unless both of its words are renamed.
        let text = match (twin(index.wrapping_sub(1)), twin(index + 1)) {
            (Some(true), _) => return None,
            (Some(false), _) => format!("{old}: {new}"),
            (_, Some(false)) => format!("{new}: {old}"),
            _ if old.ends_with(['"', '#']) => quote(new),
            _ => new.to_owned(),
        };
        Some((span, text))
    };
    words.iter().filter_map(edit).collect()
}

fn warning(usage: &Usage, old: &str, new: &str) -> Option<String> {
    let is_method = |&(file, word): &WordId| {
        let script = &usage.scripts[file];
        let member = script.path(script.words[word].span.start).pop();
        matches!(member, Some(Node::Member(Member::Attribute(it))) if matches!(it.definition, Definition::Method(_)) && it.key.span() == script.words[word].span)
    };
    let operator =
        [old, new].into_iter().find(|name| OPERATORS.contains(name) && usage.words.iter().any(is_method));
    let operator =
        operator.map(|name| format!("a method named `{name}` is also called by an operator or a loop"));
    let warnings: Vec<_> = operator.into_iter().chain(places_left(usage, old)).collect();
    (!warnings.is_empty()).then(|| warnings.join("; "))
}

fn places_left(usage: &Usage, old: &str) -> Option<String> {
    const SHOWN: usize = 5;
    let untraced = usage.untraced.iter().map(|&(file, word)| (file, usage.scripts[file].words[word].span));
    let mut doubtful: BTreeSet<_> = untraced.collect();
    if usage.words.iter().any(|&(file, word)| usage.scripts[file].is_attribute(word)) {
        for (file, script) in usage.scripts.iter().enumerate() {
            doubtful.extend(computed_names(script, old).into_iter().map(|span| (file, span)));
        }
    }
    let places = doubtful.iter().take(SHOWN).map(|&(file, span)| {
        let at = usage.scripts[file].text.source.position(span.start);
        format!("{}:{}:{}", file_name(&usage.scripts[file]), at.line, at.column)
    });
    let places = places.collect::<Vec<_>>().join(", ");
    let more =
        if doubtful.len() > SHOWN { format!(" and {} more", doubtful.len() - SHOWN) } else { String::new() };
    (!doubtful.is_empty())
        .then(|| format!("`{old}` was left where it may mean something else: {places}{more}"))
}

/// The strings that spell `name` as an index or an argument, as in `o["a"]` and `has(o, "a")`.
fn computed_names(script: &Script, name: &str) -> Vec<Span> {
    let (mut found, mut pending) = (Vec::new(), vec![Node::Block(&script.tree.body)]);
    let mut consider = |expr: &Expr| {
        if matches!(&expr.kind, ExprKind::String(text) if **text == *name) {
            found.push(expr.span);
        }
    };
    while let Some(node) = pending.pop() {
        if let Node::Expr(Expr { kind: ExprKind::Chain(_, links), .. }) = node {
            for link in links {
                match &link.kind {
                    LinkKind::Index(index) => consider(index),
                    LinkKind::Call(args) => args.iter().skip(1).for_each(|arg| consider(&arg.value)),
                    LinkKind::Attr { .. } | LinkKind::Decoratee { .. } => {}
                }
            }
        }
        pending.extend(node.children());
    }
    found
}

fn file_name(script: &Script) -> String {
    Path::new(script.text.name()).file_name().unwrap_or_default().to_string_lossy().into_owned()
}
