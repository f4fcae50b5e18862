//! What a condition tells about the names in it.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{BinaryOp, Expr, ExprKind, Link, LinkKind, Operand, UnaryOp};
use phiscript_syntax::names::BindingKind;

use super::intrinsic::is_intrinsic;
use super::solver::Solver;
use crate::model::call::Operation;
use crate::model::facts::{Branch, Fork, Path, Test};
use crate::model::value::{Atom, Value};

fn swapped_if(swap: bool, (yes, no): Fork) -> Fork {
    if swap { (no, yes) } else { (yes, no) }
}

impl<'a> Solver<'a> {
    /// Forgets what is known of `var`s, before code that may run after they have changed.
    pub(super) fn forget_vars(&mut self) {
        let names = &self.program.file(self.frame.file).names;
        self.frame.facts.forget(|it| names.binding(it).kind == BindingKind::Var);
    }

    /// The value of `&&`, `||` or `!`.
    pub(super) fn boolean(&mut self, expr: &'a Expr) -> Value {
        let (mut yes, no) = self.condition(expr);
        let value = Value::truth(yes.possible, no.possible);
        yes.merge(no);
        self.frame.facts = yes.facts;
        value
    }

    pub(super) fn condition(&mut self, expr: &'a Expr) -> Fork {
        self.depth += 1;
        let fork = match &expr.kind {
            ExprKind::Paren(inner) => self.condition(inner),
            ExprKind::Unary(UnaryOp::Not, inner) => swapped_if(true, self.condition(inner)),
            ExprKind::Binary(first, rest) => match rest[..] {
                [Operand { op: op @ (BinaryOp::And | BinaryOp::Or), .. }, ..] => {
                    self.connective(first, rest, op == BinaryOp::Or)
                }
                [
                    ref only @ Operand {
                        op: BinaryOp::Eq | BinaryOp::Ne | BinaryOp::Is | BinaryOp::In, ..
                    },
                ] => self.comparison(first, only),
                _ => self.plain_condition(expr),
            },
            _ => self.plain_condition(expr),
        };
        self.depth -= 1;
        fork
    }

    /// `a && b && …`. With `or` it is `a || b || …`, which is the same with true and false swapped.
    fn connective(&mut self, first: &'a Expr, rest: &'a [Operand], or: bool) -> Fork {
        let (mut going, mut stopped) = swapped_if(or, self.condition(first));
        for operand in rest {
            if !going.possible {
                break;
            }
            self.frame.facts = going.facts;
            let live = self.frame.live;
            let (on, off) = swapped_if(
                or,
                self.conditionally(stopped.possible, |solver| solver.condition(&operand.value)),
            );
            self.frame.live = live;
            going = on;
            stopped.merge(off);
        }
        swapped_if(or, (going, stopped))
    }

    fn comparison(&mut self, first: &'a Expr, operand: &'a Operand) -> Fork {
        let (left, right) = (self.evaluate(first), self.evaluate(&operand.value));
        let truth = self.operate(Operation::written(Some(first), operand), &left, &right);
        let mut fork = swapped_if(operand.op == BinaryOp::Ne, self.fork(&truth));
        let plain =
            |expr: &Expr| !matches!(expr.kind, ExprKind::Chain(..) | ExprKind::Block(_) | ExprKind::Paren(_));
        match (operand.op, &left) {
            (BinaryOp::In, &Value::One(Atom::String(Some(name)))) if self.is_plain_object(&right) => {
                self.narrow(&operand.value, &Test::Has(name), &mut fork);
            }
            (BinaryOp::In, _) => {}
            (BinaryOp::Is, _) => self.narrow(first, &Test::Is(right), &mut fork),
            _ if matches!(first.kind, ExprKind::Null | ExprKind::String(_)) => {
                self.narrow(&operand.value, &Test::Equals(left), &mut fork);
            }
            // Narrow the left side only if the right side, which ran after it, cannot have assigned to it.
            _ if plain(&operand.value) || right.len() == 1 && !left.iter().any(Atom::has_parts) => {
                self.narrow(first, &Test::Equals(right), &mut fork);
            }
            _ => {}
        }
        swapped_if(operand.op == BinaryOp::Ne, fork)
    }

    /// Whether `in` means `has` for all of a value.
    fn is_plain_object(&mut self, value: &Value) -> bool {
        let contains = self.name("contains");
        value.iter().all(|atom| atom.object().is_some() && self.find(atom, contains).hits.is_empty())
    }

    fn plain_condition(&mut self, expr: &'a Expr) -> Fork {
        let value = self.evaluate(expr);
        let truth =
            self.expect(&value, expr, "a condition must be a Bool", |atom| matches!(atom, Atom::Bool(_)));
        let mut fork = self.fork(&truth);
        if let ExprKind::Chain(callee, links) = &expr.kind
            && let (ExprKind::Name(function), [Link { kind: LinkKind::Call(arguments), .. }]) =
                (&callee.kind, &links[..])
            && let [object, name] = &arguments[..]
            && let ExprKind::String(name) = &name.value.kind
            && &*function.text == "has"
            && self.binding_of(function).is_none()
            && self.library.global("has").is_some_and(is_intrinsic)
        {
            let name = self.name(name);
            self.narrow(&object.value, &Test::Has(name), &mut fork);
        } else {
            self.narrow(expr, &Test::Equals(Atom::Bool(true).into()), &mut fork);
        }
        fork
    }

    pub(super) fn fork(&self, truth: &Value) -> Fork {
        let way = |holds| Branch {
            possible: truth.has(Atom::Bool(holds)) || truth.has(Atom::Unknown),
            facts: self.frame.facts.clone(),
        };
        (way(true), way(false))
    }

    /// Adds to each way what the test says of `subject`, and of the object whose attribute it is.
    pub(super) fn narrow(&mut self, subject: &'a Expr, test: &Test, fork: &mut Fork) {
        let (base, link) = match &subject.kind {
            ExprKind::Chain(base, links) if links.len() == 1 => (&**base, links.first()),
            _ => (subject, None),
        };
        let Some(root) = self.root(base) else { return };
        let path = link.and_then(|link| self.path(base, link));
        if link.is_some() && path.is_none() {
            return;
        }
        let reads = self.frame.changeable_reads;
        let roots = self.quietly(|solver| solver.evaluate(base));
        let stable = |solver: &Self| solver.frame.changeable_reads == reads || solver.branches.exploring;
        if !stable(self) {
            return;
        }
        let (mut wholes, mut parts): ([Vec<Atom>; 2], [Vec<Atom>; 2]) = Default::default();
        for whole in roots.iter() {
            let (values, cut) = match path.and_then(|path| path.attribute) {
                Some(name) => {
                    self.quietly(|solver| solver.optional_attribute(&whole.into(), name, Span::default()))
                }
                None => (whole.into(), false),
            };
            for (present, part) in
                values.iter().map(|it| (true, it)).chain(cut.then_some((false, Atom::Null)))
            {
                let (holds, not) = self.outcomes(part, test);
                for way in [(0, holds), (1, not)].into_iter().filter(|it| it.1).map(|it| it.0) {
                    wholes[way].push(whole);
                    parts[way].extend(present.then_some(part));
                }
            }
        }
        let stable = stable(self);
        for ((way, wholes), parts) in [&mut fork.0, &mut fork.1].into_iter().zip(wholes).zip(parts) {
            way.facts.set(root, wholes.into_iter().collect());
            if let Some(path) = path.filter(|_| stable) {
                let known = way.facts.get(path);
                let parts: Value = parts.into_iter().collect();
                way.facts.set(
                    path,
                    known.map_or(parts.clone(), |known| {
                        known.filter(|it| parts.covers(it) || !it.has_parts() && it != Atom::Null)
                    }),
                );
            }
        }
    }

    fn root(&self, base: &Expr) -> Option<Path> {
        match &base.kind {
            ExprKind::SelfRef => Some(Path { root: None, attribute: None }),
            ExprKind::Name(name) => self.binding_of(name).map(|(id, _)| Path::of(id)),
            _ => None,
        }
    }

    /// The path of a base and one link, if they are one.
    pub(super) fn path(&mut self, base: &Expr, link: &'a Link) -> Option<Path> {
        let LinkKind::Attr { name, .. } = &link.kind else { return None };
        Some(Path { attribute: Some(self.name(&name.text)), ..self.root(base)? })
    }

    /// `self`, as far as conditions have narrowed it.
    pub(super) fn narrowed_receiver(&mut self) -> Value {
        self.frame.facts.get(Path { root: None, attribute: None }).unwrap_or_else(|| self.receiver())
    }
}
