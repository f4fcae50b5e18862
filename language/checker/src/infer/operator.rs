//! Arithmetic, and the methods that stand for operators.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{BinaryOp, Expr};

use super::solver::Solver;
use crate::api::ItemKind;
use crate::model::call::{Argument, Call, Operation};
use crate::model::check::{Fault, Role, Verdict};
use crate::model::row::MemberKind;
use crate::model::search::Hit;
use crate::model::value::{Atom, Value, has_attributes};

impl<'a> Solver<'a> {
    pub(super) fn operate(&mut self, operation: Operation<'a>, left: &Value, right: &Value) -> Value {
        match operation.op {
            BinaryOp::With => self.combine(operation, left, right),
            BinaryOp::Eq | BinaryOp::Ne => self.equality(operation, left, right),
            BinaryOp::Is => self.type_test(operation, left, right),
            BinaryOp::In => self.containment(operation, left, right),
            _ => self.calculate(operation, left, right),
        }
    }

    fn calculate(&mut self, operation: Operation<'a>, left: &Value, right: &Value) -> Value {
        let (span, (_, method)) = (operation.span, operation.spelling());
        self.for_each_atom(left, (span, Role::Operator), |solver, atom, verdict| {
            let arguments = std::slice::from_ref(right);
            let (mut value, absent) = method.map_or((Value::Never, true), |name| {
                solver.operator_method(atom, name, arguments, span, verdict)
            });
            if method == Some("cmp") && !value.is_never() {
                solver
                    .expect_at(&value, span, None, "`cmp` must give an Int", |it| matches!(it, Atom::Int(_)));
                value = Value::any_bool();
            }
            if !absent {
                return value;
            }
            for other in right.iter() {
                value.join(&solver.without_left_method(operation, atom, other, verdict));
            }
            value
        })
    }

    /// The built-in operator on what the operands decorate, or else the reflected method of the right one.
    fn without_left_method(
        &mut self,
        operation: Operation<'a>,
        a: Atom,
        b: Atom,
        verdict: &mut Verdict<'a>,
    ) -> Value {
        let (mut value, mut refused, rights) = (Value::Never, Vec::new(), self.undecorated(&b.into()));
        for left in self.undecorated(&a.into()).iter() {
            for right in rights.iter() {
                match self.primitive(operation, left, right) {
                    Some(result) => {
                        verdict.passed = true;
                        value.join(&result);
                    }
                    None => refused.push((left, right)),
                }
            }
        }
        // Where no reflected method is in sight, an unknown value is taken to have none, so that `2 * x` is a number.
        let is_in_sight = self.program.has_reflected_method || self.library.has_reflected_method;
        if let Some(name) = operation.reflected_method()
            && is_in_sight
            && (!refused.is_empty() || rights.has(Atom::Unknown))
        {
            let (result, absent) = self.operator_method(b, name, &[a.into()], operation.span, verdict);
            value.join(&result);
            if !absent {
                return value;
            }
        }
        for (left, right) in refused {
            let definition =
                [operation.left, operation.right].into_iter().flatten().find_map(|it| self.origin(it));
            verdict.fail(Fault::Operator {
                symbol: operation.spelling().0,
                left,
                right: Some(right),
                definition,
            });
        }
        value
    }

    fn primitive(&mut self, operation: Operation<'a>, left: Atom, right: Atom) -> Option<Value> {
        use Atom::{Bytes, Float, Int, List, String, Unknown};
        use BinaryOp::{Add, Div, Ge, Gt, Le, Lt, Mul, Range, RangeInclusive, Rem, Sub};
        self.budget.spend(1);
        // An enum's constants can be compared with all that their names can.
        let is_ordering = matches!(operation.op, Lt | Le | Gt | Ge);
        let [left, right] = [left, right]
            .map(|atom| if is_ordering && self.may_be_enum_constant(atom) { Atom::STRING } else { atom });
        Some(match (operation.op, left, right) {
            (Lt | Le | Gt | Ge, Int(_) | Float, Int(_) | Float | Unknown)
            | (Lt | Le | Gt | Ge, String(_), String(_) | Unknown)
            | (Lt | Le | Gt | Ge, Bytes, Bytes | Unknown)
            | (Lt | Le | Gt | Ge, List(_), List(_) | Unknown)
            | (Lt | Le | Gt | Ge, Atom::Bool(_), Atom::Bool(_) | Unknown)
            | (Lt | Le | Gt | Ge, Unknown, _) => Value::any_bool(),
            (Lt | Le | Gt | Ge, ..) => return None,
            (Range | RangeInclusive, Int(_) | Unknown, Int(_) | Unknown) => Atom::Range.into(),
            (Add | Sub | Mul | Div | Rem, Unknown, _) => Value::UNKNOWN,
            (Add | Sub | Mul | Div | Rem, Int(_), Unknown) => [Atom::INT, Float].into_iter().collect(),
            (_, Int(_) | Unknown, Int(_) | Unknown) => Value::INT,
            (Add | Sub | Mul | Div | Rem, Int(_) | Float, Int(_) | Float | Unknown) => Float.into(),
            (Add, String(_), String(_) | Unknown) => Value::STRING,
            (Add, Bytes, Bytes | Unknown) => Bytes.into(),
            (Add, List(first), List(_) | Unknown) => {
                let mut elements = self.elements(first);
                elements.join(&if let List(second) = right { self.elements(second) } else { Value::UNKNOWN });
                self.list_of(operation.span, &elements)
            }
            _ => return None,
        })
    }

    /// Whether it is of a host's enum that has variants without fields.
    fn may_be_enum_constant(&self, atom: Atom) -> bool {
        let Atom::Host(name) = atom else { return false };
        self.library.type_named(name).is_some_and(|ty| {
            ty.members.iter().any(|member| member.name == "variant")
                && ty.statics.iter().any(|item| matches!(item.kind, ItemKind::Value { .. }))
        })
    }

    pub(super) fn negate(&mut self, operand: &'a Expr, span: Span) -> Value {
        let operands = self.evaluate(operand);
        self.for_each_atom(&operands, (span, Role::Operator), |solver, atom, verdict| {
            let (mut value, absent) = solver.operator_method(atom, "neg", &[], span, verdict);
            for core in solver.undecorated(&atom.into()).iter().filter(|_| absent) {
                if matches!(core, Atom::Int(_) | Atom::Float | Atom::Unknown) {
                    verdict.passed = true;
                    value.add(core.widened());
                } else {
                    verdict.fail(Fault::Operator {
                        symbol: "-",
                        left: core,
                        right: None,
                        definition: solver.origin(operand),
                    });
                }
            }
            value
        })
    }

    /// Calls the method that a script or the host has for an operator. Also tells whether there may be none.
    pub(super) fn operator_method(
        &mut self,
        on: Atom,
        name: &'static str,
        arguments: &[Value],
        span: Span,
        verdict: &mut Verdict<'a>,
    ) -> (Value, bool) {
        let extended = self.program.extends_any_name || self.program.extended_names.contains(name);
        if !extended && !matches!(on, Atom::Object(_) | Atom::Sealed(_) | Atom::Host(_) | Atom::Unknown) {
            return (Value::Never, true);
        }
        let key = self.name(name);
        let mut search = self.find_from_outside(on, key, span);
        let found = search.hits.len();
        search.hits.retain(|hit| match hit {
            Hit::Script { defined, .. } => matches!(defined.member.kind, MemberKind::Method(_)),
            Hit::Native { item, holder } => {
                matches!((holder, &item.kind), (Atom::Host(_), ItemKind::Function(_)))
            }
            Hit::Unknown => true,
        });
        // These operators also work on a value without the method, so its absence is not a missing attribute.
        let optional = matches!(name, "eq" | "iter" | "contains" | "at" | "put");
        // An operator may act on a built-in value directly, without asking its type's extensions.
        let unsure = !search.doubts.is_empty() || !search.ends.iter().all(has_attributes);
        let absent = search.missing || search.hits.len() < found || optional && unsure;
        if !optional {
            search.doubts.iter().for_each(|&doubt| verdict.doubt(doubt));
        }
        let arguments: Vec<Argument> =
            arguments.iter().map(|it| Argument::positional(it.clone(), span)).collect();
        let mut value = Value::Never;
        for method in self.read_hits(&search.hits, span, &mut Verdict::default()).iter() {
            if method == Atom::Unknown {
                verdict.passed = true;
                arguments.iter().for_each(|argument| self.give_up_argument(argument));
                value.add(Atom::Unknown);
            } else {
                value.join(&self.call(method, &Call { span, arguments: &arguments }, verdict));
            }
        }
        (value, absent)
    }
}
