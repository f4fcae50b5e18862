//! The declarations that a bare name could mean at one place.

use phiscript_syntax::ast::{Definition, Expr, ExprKind, File, Key, LinkKind, Member, Stmt, StmtKind};
use phiscript_syntax::names::{Binding, BindingId, BindingKind, Names};
use phiscript_syntax::{Node, Span};

pub(super) fn touches(span: Span, offset: u32) -> bool {
    span.start <= offset && offset <= span.end
}

/// What can be seen at `offset`, innermost first. Shadowed names are listed too.
pub(super) fn visible<'a>(tree: &File, names: &'a Names, offset: u32) -> Vec<(BindingId, &'a Binding)> {
    let inner = |node: &Node<'_>| touches(node.span(), offset);
    let root = Node::Block(&tree.body);
    let path: Vec<_> =
        std::iter::successors(Some(root), |node| node.children().into_iter().find(inner)).collect();
    let mut found: Vec<_> = (0..).map(BindingId).zip(&names.bindings).collect();
    found.retain(|(_, it)| touches(it.scope, offset) && !it.name.is_empty() && is_ready(it, &path, offset));
    found.sort_by_key(|(_, binding)| binding.scope.end - binding.scope.start);
    found
}

fn is_ready(binding: &Binding, path: &[Node], offset: u32) -> bool {
    let mut inside = path.iter().copied().skip_while(|node| node.span().start < binding.scope.start);
    match binding.kind {
        BindingKind::Function | BindingKind::Parameter => true,
        BindingKind::Attribute(_) | BindingKind::Private(_) => inside
            .find(|node| matches!(node, Node::Member(_)))
            .is_some_and(|member| runs_later(member, offset)),
        BindingKind::Let | BindingKind::Var => {
            let statement = inside.clone().find(|node| matches!(node, Node::Stmt(_)));
            binding.span.start < statement.map_or(offset, |statement| statement.span().start)
                || inside.any(|node| runs_later(node, offset))
        }
    }
}

/// Whether the code at `offset` in a node runs apart from the code around the node.
fn runs_later(node: Node, offset: u32) -> bool {
    match node {
        Node::Member(Member::Attribute(attribute)) => {
            let in_key = matches!(&attribute.key, Key::Computed(key) if touches(key.span, offset));
            !in_key && !matches!(attribute.definition, Definition::Value(_))
        }
        Node::Expr(Expr { kind: ExprKind::Chain(_, links), .. }) => {
            links.iter().any(|link| match &link.kind {
                LinkKind::Call(args) => args.iter().any(|arg| arg.lazy && touches(arg.value.span, offset)),
                _ => false,
            })
        }
        Node::Member(_)
        | Node::Stmt(Stmt { kind: StmtKind::Fn { .. }, .. })
        | Node::Expr(Expr { kind: ExprKind::Function(_), .. }) => true,
        _ => false,
    }
}
