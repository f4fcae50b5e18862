//! Helpers for looking through a tree.

use phiscript_syntax::Node;
use phiscript_syntax::ast::{Definition, Expr};

/// `roots` and every node inside them, parents first and in source order.
pub(crate) fn descendants<'a>(roots: impl IntoIterator<Item = Node<'a>>) -> impl Iterator<Item = Node<'a>> {
    let mut pending: Vec<Node> = roots.into_iter().collect();
    pending.reverse();
    std::iter::from_fn(move || {
        let node = pending.pop()?;
        pending.extend(node.children().into_iter().rev());
        Some(node)
    })
}

/// The expression in a definition that is not a method.
pub(crate) fn text_of(definition: &Definition) -> Option<&Expr> {
    match definition {
        Definition::Void(default) => default.as_ref(),
        Definition::Method(_) => None,
        Definition::Formula(text)
        | Definition::Value(text)
        | Definition::Getter(text)
        | Definition::With(text)
        | Definition::Add(text) => Some(text),
    }
}
