//! Operators on any values.

use std::cell::Cell;
use std::cmp::Ordering;

use phiscript_compiler::{Instr, Reg};

use crate::data::Known;
use crate::stop::{Answer, Question};
use crate::{Operator, Outcome, Range, Value, Vm, advice, fail};

/// An instruction that applies an [`Operator`].
pub(crate) struct Operation<T> {
    pub operator: Operator,
    pub dst: Reg,
    pub operands: [T; 2],
}

impl<T: From<Value>> Operation<T> {
    #[inline(always)]
    pub(crate) fn of(instr: &Instr, get: impl Fn(Reg) -> T) -> Option<Operation<T>> {
        use Instr::*;
        let (int, float) = (|b: i64| T::from(b.into()), |b: f64| T::from(b.into()));
        let (operator, dst, operands) = match *instr {
            Add { dst, a, b } => (Operator::Add, dst, [get(a), get(b)]),
            Sub { dst, a, b } => (Operator::Sub, dst, [get(a), get(b)]),
            Mul { dst, a, b } => (Operator::Mul, dst, [get(a), get(b)]),
            Div { dst, a, b } => (Operator::Div, dst, [get(a), get(b)]),
            Rem { dst, a, b } => (Operator::Rem, dst, [get(a), get(b)]),
            BitAnd { dst, a, b } => (Operator::BitAnd, dst, [get(a), get(b)]),
            BitOr { dst, a, b } => (Operator::BitOr, dst, [get(a), get(b)]),
            BitXor { dst, a, b } => (Operator::BitXor, dst, [get(a), get(b)]),
            Shl { dst, a, b } => (Operator::Shl, dst, [get(a), get(b)]),
            Shr { dst, a, b } => (Operator::Shr, dst, [get(a), get(b)]),
            AddInt { dst, a, b } => (Operator::Add, dst, [get(a), int(b)]),
            SubInt { dst, a, b } => (Operator::Sub, dst, [get(a), int(b)]),
            MulInt { dst, a, b } => (Operator::Mul, dst, [get(a), int(b)]),
            DivInt { dst, a, b } => (Operator::Div, dst, [get(a), int(b)]),
            RemInt { dst, a, b } => (Operator::Rem, dst, [get(a), int(b)]),
            AddFloat { dst, a, b, swapped: true } => (Operator::Add, dst, [float(b), get(a)]),
            MulFloat { dst, a, b, swapped: true } => (Operator::Mul, dst, [float(b), get(a)]),
            AddFloat { dst, a, b, .. } => (Operator::Add, dst, [get(a), float(b)]),
            SubFloat { dst, a, b } => (Operator::Sub, dst, [get(a), float(b)]),
            MulFloat { dst, a, b, .. } => (Operator::Mul, dst, [get(a), float(b)]),
            DivFloat { dst, a, b } => (Operator::Div, dst, [get(a), float(b)]),
            _ => return None,
        };
        Some(Operation { operator, dst, operands })
    }
}

impl Vm {
    /// `a + b` and its like: the method of `a`, or else the built-in operator, or else the reflected method of `b`.
    pub fn arithmetic(&mut self, operator: Operator, a: Value, b: Value) -> Outcome {
        if !a.is_object()
            && let Some(result) = self.primitive_arithmetic(operator, a, b)?
        {
            return Ok(result);
        }
        let (Some(method), Some(reflected)) = (operator.method(), operator.reflected_method()) else {
            return self.plain_arithmetic(operator, a, b);
        };
        // The answer of `b`'s method comes before any lookup, since that call may have changed either operand.
        if self.inbox.is_some() {
            let question = Question::about(b, self.known(reflected)?);
            if let Some(result) = self.answer_to(question) {
                return Ok(result);
            }
        }
        if let Some(result) = self.call_any_operator(a, method, &[Cell::new(b)])? {
            return Ok(result);
        }
        let (left, right) = (self.plain(a)?, self.plain(b)?);
        if let Some(result) = self.primitive_arithmetic(operator, left, right)? {
            return Ok(result);
        }
        match self.call_any_operator(b, reflected, &[Cell::new(a)])? {
            Some(result) => Ok(result),
            None => self.refuse_operands(operator, left, right, Some(reflected)),
        }
    }

    /// The operator on what the operands decorate, without asking either for a method.
    pub(crate) fn plain_arithmetic(&mut self, operator: Operator, a: Value, b: Value) -> Outcome {
        let (left, right) = (self.plain(a)?, self.plain(b)?);
        match self.primitive_arithmetic(operator, left, right)? {
            Some(result) => Ok(result),
            None => self.refuse_operands(operator, left, right, None),
        }
    }

    /// Always an error. `reflected` is the method that `right` was asked for, if it was.
    #[cold]
    fn refuse_operands(
        &mut self,
        operator: Operator,
        left: Value,
        right: Value,
        reflected: Option<Known>,
    ) -> Outcome {
        let takes_methods = |value: Value| value.is_object() || value.as_host().is_some();
        let cure = advice::for_operands(operator, left, right);
        let lack = match (operator.method(), reflected) {
            (Some(known), _) if takes_methods(left) => {
                format!(": it has no `{}` method", self.known(known)?.as_str())
            }
            (_, Some(known)) if takes_methods(right) && cure.is_none() => {
                format!(": the right side has no `{}` method", self.known(known)?.as_str())
            }
            _ => String::new(),
        };
        fail!(
            Type,
            "cannot apply `{}` to {} and {}{lack}{}",
            operator.symbol(),
            left.type_name(),
            right.type_name(),
            advice::clause(cure)
        )
    }

    pub(super) fn negate(&mut self, a: Value) -> Outcome {
        match self.call_any_operator(a, Known::Neg, &[])? {
            Some(result) => Ok(result),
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

    /// The result of the method for an operator that must give a Bool or an Int, which is what `wanted` says.
    #[inline(always)]
    pub(crate) fn verdict<T>(
        &mut self,
        (subject, known, operand): (Value, Known, Value),
        wanted: &str,
        convert: fn(Value) -> Option<T>,
    ) -> Outcome<Option<T>> {
        let Some(value) = self.call_operator(subject, known, &[Cell::new(operand)])? else { return Ok(None) };
        let name = self.known(known)?;
        // A decorator may need its `@` formula, after which the method must not run again.
        let answer = Answer { question: Question::about(subject, name), value };
        match convert(self.unwrap(value).map_err(|stop| self.deliver_later(answer, stop))?) {
            None => fail!(Type, "`{}` must give {wanted}, not {}", name.as_str(), value.type_name()),
            verdict => Ok(verdict),
        }
    }

    /// The order of `a` and `b`; `None` if one is NaN.
    #[inline]
    pub fn order(&mut self, a: Value, b: Value) -> Outcome<Option<Ordering>> {
        match (a.quick_order(b), a.as_list().and(b.as_list())) {
            (Some(order), _) => Ok(Some(order)),
            (_, Some(_)) => self.primitive_order(a, b),
            _ => self.order_of_any(a, b),
        }
    }

    fn order_of_any(&mut self, a: Value, b: Value) -> Outcome<Option<Ordering>> {
        if let Some(order) = self.inbox.is_none().then(|| self.quick_host_order(a, b)).flatten() {
            return Ok(Some(order));
        }
        if let Some(order) = self.verdict((a, Known::Cmp, b), "an Int", Value::as_int)? {
            return Ok(Some(order.cmp(&0)));
        }
        let (a, b) = (self.unwrap(a)?, self.unwrap(b)?);
        if a.as_host().or(b.as_host()).is_none() {
            return self.primitive_order(a, b);
        }
        if let Some(order) = self.variant_order(a, b)? {
            return Ok(Some(order));
        }
        let (a, b) = (self.plain(a)?, self.plain(b)?);
        self.primitive_order(a, b)
    }

    /// `item in container`.
    #[inline]
    pub fn contains(&mut self, container: Value, item: Value) -> Outcome<bool> {
        if let Some(list) = container.as_list() {
            return Ok(self.find_equal(list, item)?.is_some());
        }
        if let Some(map) = container.as_map() {
            return Ok(self.map_get(map, item)?.is_some());
        }
        self.any_contains(container, item)
    }

    fn any_contains(&mut self, container: Value, item: Value) -> Outcome<bool> {
        if let (true, Some(key), None) = (container.is_record(), item.as_str(), &self.inbox) {
            return self.intern(key).and_then(|name| self.has(container, name));
        }
        if let Some(is_in) = self.verdict((container, Known::Contains, item), "a Bool", Value::as_bool)? {
            return Ok(is_in);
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
        if let Some(item) = self.call_operator(target, Known::At, &[Cell::new(index)])? {
            return Ok(item);
        }
        match self.by_name(target)? {
            true => self.attribute_name(index).and_then(|name| self.get(target, name)),
            false => self.unwrap(target).and_then(|target| self.primitive_at(target, index)),
        }
    }

    /// `target[index] = value`.
    pub fn set_index(&mut self, target: Value, index: Value, value: Value) -> Outcome<()> {
        if self.call_operator(target, Known::Put, &[Cell::new(index), Cell::new(value)])?.is_some() {
            return Ok(());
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
            List(_) | Map(_) | Str(_) | Bytes(_) | Range(_) => false,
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
