//! Reads and writes with `[]`.

use phiscript_syntax::Span;
use phiscript_syntax::ast::Expr;

use super::solver::Solver;
use crate::model::cell::CellKey;
use crate::model::check::{Doubt, Fault, Role, Verdict};
use crate::model::value::{Atom, Value, has_attributes};

const NOT_INDEXABLE: &str = "`[]` needs a list, a map or an object";
const LIST_INDEX: &str = "an index must be an Int";
const NAME: &str = "the name of an attribute must be a String";

impl<'a> Solver<'a> {
    /// `on[key]`
    pub(super) fn index(&mut self, on: &Value, key: &Value, text: &'a Expr, span: Span) -> Value {
        let keys = self.undecorated(key);
        self.for_each_atom(on, (span, Role::Read), |solver, atom, verdict| {
            let (mut value, absent) =
                solver.operator_method(atom, "at", std::slice::from_ref(key), span, verdict);
            if absent {
                for core in solver.undecorated(&atom.into()).iter() {
                    for key in keys.iter() {
                        value.join(&solver.plain_index((atom, core), key, text, span, verdict));
                    }
                }
            }
            value
        })
    }

    fn plain_index(
        &mut self,
        (whole, core): (Atom, Atom),
        key: Atom,
        text: &Expr,
        span: Span,
        verdict: &mut Verdict<'a>,
    ) -> Value {
        let value = match (core, key) {
            (Atom::Unknown, _) => return verdict.unknown(),
            (Atom::Map(map), _) => self.elements(map),
            (Atom::List(list), Atom::Int(index)) => {
                self.element_at(list, index.and_then(|it| it.try_into().ok()))
            }
            (Atom::List(list), Atom::Range | Atom::Unknown) => {
                let mut elements = self.elements(list);
                let slice = self.list_of(span, &elements);
                if key == Atom::Range {
                    elements = slice;
                }
                elements
            }
            (Atom::String(_), Atom::Int(_) | Atom::Range | Atom::Unknown) => Value::STRING,
            (Atom::Range, Atom::Int(_) | Atom::Unknown) | (Atom::Bytes, Atom::Int(_)) => Value::INT,
            (Atom::Bytes, Atom::Range) => Atom::Bytes.into(),
            (Atom::Bytes, Atom::Unknown) => Value::UNKNOWN,
            (Atom::List(_) | Atom::String(_) | Atom::Bytes, found) => {
                return verdict.refuse(self.mismatch(LIST_INDEX, found, text));
            }
            _ if !has_attributes(whole) => {
                return verdict.refuse(Fault::Mismatch {
                    needed: NOT_INDEXABLE,
                    found: whole,
                    definition: None,
                });
            }
            (_, Atom::String(Some(name))) => {
                let search = self.find_from_outside(whole, name, span);
                return self.read_found(
                    &search,
                    Fault::Missing { on: whole, name, below: false },
                    span,
                    verdict,
                );
            }
            (_, Atom::String(None) | Atom::Unknown) => {
                verdict.doubt(Doubt::ComputedName);
                let reachable = self.every_attribute(whole, span);
                self.escape(&reachable, span);
                Value::UNKNOWN
            }
            (_, found) => return verdict.refuse(self.mismatch(NAME, found, text)),
        };
        verdict.passed = true;
        value
    }

    /// `on[key] = value`
    pub(super) fn put(&mut self, on: &Value, key: &Value, value: &Value, text: &'a Expr, span: Span) {
        let keys = self.undecorated(key);
        self.for_each_atom(on, (span, Role::Write), |solver, atom, verdict| {
            if solver.operator_method(atom, "put", &[key.clone(), value.clone()], span, verdict).1 {
                for core in solver.undecorated(&atom.into()).iter() {
                    keys.iter()
                        .for_each(|key| solver.plain_put((atom, core), (key, text), value, span, verdict));
                }
            }
            Value::Never
        });
    }

    fn plain_put(
        &mut self,
        (whole, core): (Atom, Atom),
        (key, text): (Atom, &Expr),
        value: &Value,
        span: Span,
        verdict: &mut Verdict<'a>,
    ) {
        match (core, key) {
            (Atom::Map(_), found) if found.has_parts() => {
                verdict.fail(self.mismatch("a key must be a scalar, a String or Bytes", found, text));
            }
            (Atom::Map(collection), _) | (Atom::List(collection), Atom::Int(_) | Atom::Unknown) => {
                verdict.passed = true;
                self.write(self.collections.table[collection].keys(), &key.into());
                self.store(collection, value, text.span);
            }
            (Atom::List(_), found) => verdict.fail(self.mismatch(LIST_INDEX, found, text)),
            _ if !has_attributes(whole) => {
                verdict.fail(Fault::Mismatch { needed: NOT_INDEXABLE, found: whole, definition: None });
            }
            (_, Atom::String(Some(name))) => self.write_attribute(whole, name, value, span, verdict),
            (Atom::Unknown, _) | (_, Atom::String(None) | Atom::Unknown) => {
                verdict.doubt(Doubt::ComputedName);
                self.escape(value, span);
                self.make_vars_unknown(whole);
            }
            (_, found) => verdict.fail(self.mismatch(NAME, found, text)),
        }
    }

    /// Notes that any `var` of a value may be given anything.
    pub(super) fn make_vars_unknown(&mut self, atom: Atom) {
        for object in self.with_decoratees(atom).into_iter().filter_map(Atom::object) {
            for membership in self.memberships(object) {
                for &name in &self.row(membership.layer).clone().vars {
                    self.objects.assigned.insert(name);
                    self.write_keyed(CellKey::Var(object, name), &Value::UNKNOWN);
                }
            }
        }
    }

    pub(super) fn mismatch(&self, needed: &'static str, found: Atom, text: &Expr) -> Fault<'a> {
        Fault::Mismatch { needed, found, definition: self.origin(text) }
    }
}
