//! `==`, `is` and `in`, and which way they can go.

use phiscript_syntax::ast::{self, BinaryOp};

use super::solver::Solver;
use crate::model::call::Operation;
use crate::model::check::{Fault, Mode, Role};
use crate::model::code::Visit;
use crate::model::facts::Test;
use crate::model::table::{ByAddress, ObjectId};
use crate::model::value::{Atom, Value, has_attributes};

/// Whether a test may hold, and whether it may not.
pub(super) type Outcomes = (bool, bool);

const EITHER: Outcomes = (true, true);

fn surely(holds: bool) -> Outcomes {
    (holds, !holds)
}

impl<'a> Solver<'a> {
    pub(super) fn equality(&mut self, operation: Operation<'a>, left: &Value, right: &Value) -> Value {
        let span = operation.span;
        let others = right.filter(|atom| atom != Atom::Null);
        if !others.is_never() {
            self.for_each_atom(left, (span, Role::Operator), |solver, atom, verdict| {
                let (answer, absent) =
                    solver.operator_method(atom, "eq", std::slice::from_ref(&others), span, verdict);
                solver.expect_at(&answer, span, None, "`eq` must give a Bool", |it| {
                    matches!(it, Atom::Bool(_))
                });
                verdict.passed |= absent || right.has(Atom::Null);
                if absent && atom.has_parts() && others.iter().any(|it| it.has_parts() || it == Atom::Unknown)
                {
                    let mut both = others.clone();
                    both.add(atom);
                    solver.in_mode(Mode::Possible, |solver| solver.visit(&both, Visit::Compare, span));
                }
                Value::Never
            });
        }
        let equal = self.test_value(left, &Test::Equals(right.clone()));
        if operation.op == BinaryOp::Eq {
            equal
        } else {
            Value::truth(equal.has(Atom::Bool(false)), equal.has(Atom::Bool(true)))
        }
    }

    pub(super) fn type_test(&mut self, operation: Operation<'a>, left: &Value, types: &Value) -> Value {
        self.for_each_atom(types, (operation.span, Role::Operator), |solver, found, verdict| {
            if has_attributes(found) {
                verdict.passed = true;
            } else {
                let definition = operation.right.and_then(|it| solver.origin(it));
                verdict.fail(Fault::Mismatch { needed: "`is` needs a type or an object", found, definition });
            }
            Value::Never
        });
        self.test_value(left, &Test::Is(types.clone()))
    }

    pub(super) fn containment(&mut self, operation: Operation<'a>, item: &Value, within: &Value) -> Value {
        let span = operation.span;
        self.for_each_atom(within, (span, Role::Operator), |solver, atom, verdict| {
            let (answer, absent) =
                solver.operator_method(atom, "contains", std::slice::from_ref(item), span, verdict);
            let mut value = if answer.is_never() { answer } else { Value::any_bool() };
            for core in solver.undecorated(&atom.into()).iter().filter(|_| absent) {
                let is_part = |it| match core {
                    Atom::Bytes => matches!(it, Atom::Bytes | Atom::Int(_) | Atom::Unknown),
                    _ => matches!(it, Atom::String(_) | Atom::Unknown),
                };
                let misfit = solver.undecorated(item);
                let misfit = misfit.iter().next().filter(|_| !misfit.iter().any(is_part));
                value.join(&match (core, misfit) {
                    (Atom::List(list), _) => {
                        let mut compared = solver.elements(list);
                        compared.join(item);
                        solver
                            .in_mode(Mode::Possible, |solver| solver.visit(&compared, Visit::Compare, span));
                        Value::any_bool()
                    }
                    (Atom::Map(_) | Atom::Range | Atom::Unknown, _)
                    | (Atom::String(_) | Atom::Bytes, None) => Value::any_bool(),
                    (_, None) if has_attributes(atom) => solver.has(&atom.into(), item),
                    (Atom::String(_) | Atom::Bytes | Atom::Object(_) | Atom::Sealed(_), Some(found)) => {
                        let needed = match core {
                            Atom::Bytes => "`in` needs Bytes or an Int on its left here",
                            _ => "`in` needs a String on its left here",
                        };
                        verdict.fail(Fault::Mismatch {
                            needed,
                            found,
                            definition: operation.left.and_then(|it| solver.origin(it)),
                        });
                        continue;
                    }
                    (found, _) => {
                        let needed = "`in` needs a collection or an object on its right";
                        verdict.fail(Fault::Mismatch {
                            needed,
                            found,
                            definition: operation.right.and_then(|it| solver.origin(it)),
                        });
                        continue;
                    }
                });
                verdict.passed = true;
            }
            value
        })
    }

    /// The booleans that a test of a value may give.
    pub(super) fn test_value(&mut self, value: &Value, test: &Test) -> Value {
        let (mut may_hold, mut may_not) = (false, false);
        for atom in value.iter() {
            let (holds, not) = self.outcomes(atom, test);
            (may_hold, may_not) = (may_hold || holds, may_not || not);
        }
        Value::truth(may_hold, may_not)
    }

    pub(super) fn outcomes(&mut self, atom: Atom, test: &Test) -> Outcomes {
        let either = |(a, b): Outcomes, (c, d): Outcomes| (a || c, b || d);
        match test {
            Test::Anything => surely(true),
            Test::Undecided => EITHER,
            Test::Equals(others) => {
                self.budget.spend(others.len() / 8);
                others.iter().map(|other| equal(atom, other)).fold((false, false), either)
            }
            Test::Is(types) => types.iter().map(|ty| self.is_instance(atom, ty)).fold((false, false), either),
            Test::Has(name) => {
                let search = self.find(atom, *name);
                (!search.hits.is_empty(), search.may_be_absent())
            }
        }
    }

    fn is_instance(&mut self, atom: Atom, ty: Atom) -> Outcomes {
        let chain = self.with_decoratees(atom);
        let vague =
            |solver: &Self, it: Atom| it.object().map_or(it == Atom::Unknown, |it| solver.recipe(it).open);
        // The value of an interface may be any that has its methods.
        let is_interface = |it| self.library.interface_of(it).is_some();
        let anything = chain.iter().any(|&it| vague(self, it) || is_interface(it));
        match ty {
            Atom::Type(name) => {
                let is = |it| self.library.types_of(it).contains(&Some(name));
                let unclear =
                    has_attributes(atom) && self.text(name) == "Object" || matches!(atom, Atom::Type(_));
                if is(atom) && !is_interface(atom) {
                    surely(true)
                } else {
                    (anything || unclear || chain.into_iter().any(is), true)
                }
            }
            Atom::Object(template) | Atom::Sealed(template) if !vague(self, ty) => {
                let wanted = self.literals(template);
                let own = atom.object().map_or(Vec::new(), |object| self.literals(object));
                if !wanted.is_empty() && wanted.iter().all(|it| own.contains(it)) {
                    return surely(true);
                }
                let all: Vec<_> =
                    chain.into_iter().filter_map(Atom::object).flat_map(|it| self.literals(it)).collect();
                (anything || wanted.iter().all(|it| all.contains(it)), true)
            }
            _ => EITHER,
        }
    }

    fn literals(&self, object: ObjectId) -> Vec<ByAddress<'a, ast::Object>> {
        self.recipe(object).layers.iter().filter_map(|&layer| Some(self.row(layer).literal?.0)).collect()
    }
}

fn equal(left: Atom, right: Atom) -> Outcomes {
    use Atom::{Bool, Bytes, Float, Int, Null, String, Unknown};
    match (left, right) {
        (Unknown, _) | (_, Unknown) => EITHER,
        (Null, _)
        | (_, Null)
        | (Bool(_), Bool(_))
        | (Int(Some(_)), Int(Some(_)))
        | (String(Some(_)), String(Some(_))) => surely(left == right),
        (Int(_) | Float, Int(_) | Float) | (String(_), String(_)) | (Bytes, Bytes) => EITHER,
        (Bool(_) | Int(_) | Float | String(_) | Bytes, Bool(_) | Int(_) | Float | String(_) | Bytes) => {
            surely(false)
        }
        _ => EITHER,
    }
}
