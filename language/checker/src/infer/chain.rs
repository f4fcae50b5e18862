//! Evaluates a base and its postfix links.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{Expr, ExprKind, Link, LinkKind};

use super::solver::Solver;
use crate::model::check::Mode;
use crate::model::table::{DECORATEE, Name};
use crate::model::value::{Atom, Value};

impl<'a> Solver<'a> {
    pub(super) fn chain(&mut self, base: &'a Expr, links: &'a [Link]) -> Value {
        let (mut value, skipped) = match (&base.kind, links.first()) {
            (ExprKind::Super, Some(first)) => (self.super_link(first), 1),
            (ExprKind::SelfRef, Some(Link { kind: LinkKind::Attr { name, optional: false }, .. }))
                if self.live.is_some() && self.enclosing_member(0).0.is_empty() =>
            {
                let key = self.name(&name.text);
                (self.live_attribute(|it| &it.receiver, key, name.span), 1)
            }
            _ => (self.evaluate(base), 0),
        };
        let mut cut = false;
        for (index, link) in links.iter().enumerate().skip(skipped) {
            if cut && value.is_never() {
                break;
            }
            // The span of a call starts at the name that is called, so that a report underlines `f(x)` and
            // not `(x)`.
            let span = match (index.checked_sub(1).map(|before| &links[before].kind), &base.kind) {
                (Some(LinkKind::Attr { name, .. }), _) | (None, ExprKind::Name(name)) => {
                    name.span.to(link.span)
                }
                _ => link.span,
            };
            let facts = (cut && matches!(link.kind, LinkKind::Call(_) | LinkKind::Index(_)))
                .then(|| self.frame.facts.clone());
            value = self.conditionally(cut, |solver| solver.link(&value, link, span, &mut cut));
            if let Some(facts) = facts {
                self.frame.facts.merge(&facts);
                self.frame.live = true;
            }
            if index == 0
                && let Some(narrowed) = self.path(base, link).and_then(|path| self.frame.facts.get(path))
            {
                value = narrowed;
            }
        }
        if cut {
            value.add(Atom::Null);
        }
        value
    }

    fn link(&mut self, on: &Value, link: &'a Link, call_span: Span, cut: &mut bool) -> Value {
        match &link.kind {
            LinkKind::Attr { name, optional } => {
                self.observe_subject(name.span, on);
                if name.text.is_empty() && name.span.start == name.span.end {
                    return Value::UNKNOWN;
                }
                let key = self.name(&name.text);
                self.named_link(on, key, name.span, *optional, cut)
            }
            LinkKind::Decoratee { optional } => self.named_link(on, DECORATEE, link.span, *optional, cut),
            LinkKind::Index(index) => {
                let key = self.evaluate(index);
                self.index(on, &key, index, link.span)
            }
            LinkKind::Call(arguments) => {
                self.observe_callee(link.span, on);
                self.call_written(on, arguments, call_span)
            }
        }
    }

    fn named_link(&mut self, on: &Value, name: Name, span: Span, optional: bool, cut: &mut bool) -> Value {
        if !optional {
            return self.attribute(on, name, span);
        }
        let (value, absent) = self.optional_attribute(on, name, span);
        *cut |= absent;
        value
    }

    fn super_link(&mut self, link: &'a Link) -> Value {
        let name = match &link.kind {
            LinkKind::Attr { name, optional } => {
                self.observe_super(name.span);
                let key = self.name(&name.text);
                if *optional {
                    let mut value = self.in_mode(Mode::Possible, |solver| solver.inherited(key, name.span));
                    value.add(Atom::Unknown);
                    return value;
                }
                Some(key)
            }
            LinkKind::Decoratee { .. } => Some(DECORATEE),
            LinkKind::Index(index) => match self.evaluate(index) {
                Value::One(Atom::String(name)) => name,
                _ => None,
            },
            LinkKind::Call(_) => None,
        };
        match name {
            Some(name) => self.inherited(name, name_span(link)),
            None => self.inherited_by_computed_name(link.span),
        }
    }
}

/// The name in `.name`, or else the whole link.
fn name_span(link: &Link) -> Span {
    if let LinkKind::Attr { name, .. } = &link.kind { name.span } else { link.span }
}
