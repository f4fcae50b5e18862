//! Operators on any values. For an object or a host value, an operator is a method.

use std::cell::Cell;
use std::cmp::Ordering;

use crate::data::Known;
use crate::native::Callable;
use crate::object::Query;
use crate::{Operator, Outcome, Range, Value, Vm, advice, fail};

impl Vm {
    /// The method for an operator, unless a built-in type supplies it.
    pub(crate) fn operator(&mut self, value: Value, known: Known) -> Outcome<Option<Callable>> {
        if !value.is_object() && value.as_host().is_none() {
            return Ok(None);
        }
        self.any_operator(value, known)
    }

    fn any_operator(&mut self, value: Value, known: Known) -> Outcome<Option<Callable>> {
        let name = self.known(known)?;
        let Some(found) = self.find(value, Query::peek(name))? else { return Ok(None) };
        let is_built_in =
            matches!(found.place, crate::object::Place::Member(_)) && found.owner.as_host().is_none();
        let method = found.method().filter(|_| !is_built_in);
        if let Some(object) = value.as_any_object().filter(|_| method.is_some()) {
            self.verify(object, false)?;
        }
        Ok(method)
    }

    /// `a + b` and its like.
    pub fn arithmetic(&mut self, operator: Operator, a: Value, b: Value) -> Outcome {
        if !a.is_object()
            && let Some(result) = self.primitive_arithmetic(operator, a, b)?
        {
            return Ok(result);
        }
        match operator.method().map(|known| self.any_operator(a, known)).transpose()?.flatten() {
            Some(method) => self.run_member(method, &[Cell::new(b)]),
            None => self.plain_arithmetic(operator, a, b),
        }
    }

    /// The same on what the operands decorate.
    pub(crate) fn plain_arithmetic(&mut self, operator: Operator, a: Value, b: Value) -> Outcome {
        let (left, right) = (self.plain(a)?, self.plain(b)?);
        if let Some(result) = self.primitive_arithmetic(operator, left, right)? {
            return Ok(result);
        }
        let lack = match operator.method() {
            Some(known) if left.is_object() || left.as_host().is_some() => {
                format!(": it has no `{}` method", self.known(known)?.as_str())
            }
            _ => String::new(),
        };
        let cure = advice::clause(advice::for_operands(operator, left, right));
        fail!(
            Type,
            "cannot apply `{}` to {} and {}{lack}{cure}",
            operator.symbol(),
            left.type_name(),
            right.type_name()
        )
    }

    pub(super) fn negate(&mut self, a: Value) -> Outcome {
        match self.any_operator(a, Known::Neg)? {
            Some(method) => self.run_member(method, &[]),
            None => self.unwrap(a).and_then(|a| self.primitive_neg(a)),
        }
    }

    /// A condition.
    pub fn truth(&mut self, value: Value) -> Outcome<bool> {
        match self.unwrap(value)?.as_bool() {
            Some(truth) => Ok(truth),
            None => {
                let cure = advice::clause(value.is_null().then_some("compare with `!= null`, or use `??`"));
                fail!(Type, "a condition must be a Bool, not {}{cure}", value.type_name())
            }
        }
    }

    /// What an operator's method gave. Nothing may be requested any more, so a decorator will not do.
    pub(crate) fn verdict<T>(
        name: &str,
        wanted: &str,
        result: Value,
        convert: fn(Value) -> Option<T>,
    ) -> Outcome<T> {
        match convert(result) {
            Some(verdict) => Ok(verdict),
            None => fail!(Type, "`{name}` must give {wanted}, not {}", result.type_name()),
        }
    }

    /// The order of `a` and `b`; `None` if one is NaN.
    pub fn order(&mut self, a: Value, b: Value) -> Outcome<Option<Ordering>> {
        if let Some(method) = self.operator(a, Known::Cmp)? {
            let result = self.run_member(method, &[Cell::new(b)])?;
            return Vm::verdict("cmp", "an Int", result, Value::as_int).map(|order| Some(order.cmp(&0)));
        }
        let (a, b) = (self.plain(a)?, self.plain(b)?);
        self.primitive_order(a, b)
    }

    /// `item in container`.
    pub fn contains(&mut self, container: Value, item: Value) -> Outcome<bool> {
        if let Some(method) = self.operator(container, Known::Contains)? {
            let result = self.run_member(method, &[Cell::new(item)])?;
            return Vm::verdict("contains", "a Bool", result, Value::as_bool);
        }
        match self.plain(container)? {
            inner if inner.is_object() || inner.as_host().is_some() => {
                self.attribute_name(item).and_then(|name| self.has(container, name))
            }
            inner => self.primitive_contains(inner, item),
        }
    }

    /// `target[index]`.
    pub fn index(&mut self, target: Value, index: Value) -> Outcome {
        if let Some(method) = self.operator(target, Known::At)? {
            return self.run_member(method, &[Cell::new(index)]);
        }
        match self.by_name(target)? {
            true => self.attribute_name(index).and_then(|name| self.get(target, name)),
            false => self.unwrap(target).and_then(|target| self.primitive_at(target, index)),
        }
    }

    /// `target[index] = value`.
    pub fn set_index(&mut self, target: Value, index: Value, value: Value) -> Outcome<()> {
        if let Some(method) = self.operator(target, Known::Put)? {
            return self.run_member(method, &[Cell::new(index), Cell::new(value)]).map(drop);
        }
        match self.by_name(target)? {
            true => self.attribute_name(index).and_then(|name| self.set(target, name, value)),
            false => self.unwrap(target).and_then(|target| self.primitive_put(target, index, value)),
        }
    }

    /// Whether `[]` names an attribute, because there is no `at` behind it.
    fn by_name(&mut self, target: Value) -> Outcome<bool> {
        use crate::View::*;
        Ok(match self.unwrap(target)?.view() {
            Object | Host(_) | Class(_) => true,
            List(_) | Map(_) | Str(_) | Range(_) => false,
            _ => target.is_object(),
        })
    }

    pub(super) fn bound_of_range(&mut self, bound: Value) -> Outcome<i64> {
        match self.unwrap(bound)?.as_int() {
            Some(int) => Ok(int),
            None => {
                let cure = advice::clause(bound.as_str().map(|_| "strings are joined with `+`"));
                fail!(Type, "the bounds of a range must be Ints, not {}{cure}", bound.type_name())
            }
        }
    }

    pub(super) fn range(&mut self, start: Value, end: Value, inclusive: bool) -> Outcome {
        let (start, end) = (self.bound_of_range(start)?, self.bound_of_range(end)?);
        self.new_range(Range { start, end, inclusive })
    }
}
