//! What is computed natively.

use std::fmt;

use super::attributes::{Found, native_attribute};
use super::fault::{Outcome, Stop};
use super::store::Given;
use super::{Constant, Definition, FaultKind, Machine, Native, Operator, Rule, Strategy, Value};
use crate::Label;

impl Machine<'_> {
    pub(super) fn native(&mut self, native: Native, operands: &[Value]) -> Outcome {
        match (native, operands) {
            (Native::Operator(Operator::Eq), [v, w]) if [v, w].contains(&&Value::NULL) => {
                Ok(Value::bool(v == w))
            }
            (Native::Operator(operator), [v, rest @ ..]) => self.operate(operator, v, rest),
            (Native::Negative, [v]) => Ok(Value::bool(self.integer(v)? < 0)),
            (Native::Positive, [v]) => Ok(Value::bool(self.integer(v)? > 0)),
            (Native::Not, [v]) => Ok(Value::bool(!self.truth(v)?)),
            (Native::Same, [v, w]) => Ok(Value::bool(v == w)),
            (Native::Has, [v, name]) => self.has(v, name),
            (Native::Copy, [Value::Object(object)]) => {
                self.by(Rule::Copy)?;
                let layers = self.copy(*object, false)?;
                Ok(Value::Object(self.store.new_object(layers)?))
            }
            (Native::Copy, [v]) => Ok(v.clone()),
            (Native::Str, [v]) => {
                let text = self.text(v)?;
                self.string(&[&text])
            }
            (Native::Print, _) => {
                let mut texts = Vec::new();
                for v in operands {
                    texts.push(self.text(v)?);
                }
                self.by(Rule::Print)?;
                (self.print)(&texts.join(" "));
                Ok(Value::NULL)
            }
            (Native::Throw, [Value::Constant(k)]) => Err(FaultKind::Thrown.because(k.to_string())),
            (Native::Throw, [v]) => Err(FaultKind::Thrown.because(format!("{} was thrown", v.type_name()))),
            _ => Err(FaultKind::Arguments.because("wrong number of arguments")),
        }
    }

    fn operate(&mut self, operator: Operator, v: &Value, operands: &[Value]) -> Outcome {
        if let Some(result) = self.method(Rule::Method, v, operator.name(), operands)? {
            return Ok(result);
        }
        if let (Some(name), [w]) = (operator.reflected_name(), operands)
            && !self.suit(operator, v, w)?
            && let Some(result) = self.method(Rule::Reflected, w, name, std::slice::from_ref(v))?
        {
            return Ok(result);
        }
        self.primitive(operator, v, operands)
    }

    /// `v.name(operands)` by `rule`, if `v` has such a method.
    fn method(&mut self, rule: Rule, v: &Value, name: &str, operands: &[Value]) -> Outcome<Option<Value>> {
        if let Found::At(place) = self.find(v, &name.into())?
            && let Definition::Attached(Strategy::Name, t) = &self.store.attribute(place).1.definition
            && t.is_function()
        {
            self.by(rule)?;
            let method = self.read(place, v)?;
            let arguments = operands.iter().map(|w| (None, Given::Value(w.clone()))).collect();
            return self.apply(&method, arguments).map(Some);
        }
        Ok(None)
    }

    /// Whether both unwrap to primitives that the arithmetic `operator` takes.
    fn suit(&mut self, operator: Operator, v: &Value, w: &Value) -> Outcome<bool> {
        use Constant::{Int, String};
        Ok(matches!(
            (operator, self.unwrap(v)?, self.unwrap(w)?),
            (_, Value::Constant(Int(_)), Value::Constant(Int(_)))
                | (Operator::Add, Value::Constant(String(_)), Value::Constant(String(_)))
        ))
    }

    pub(super) fn primitive(&mut self, operator: Operator, v: &Value, operands: &[Value]) -> Outcome {
        use Constant::{Bool, Int, String};
        if operands.len() != usize::from(operator != Operator::Neg) {
            return Err(FaultKind::Arguments.because("wrong number of arguments"));
        }
        let v = self.unwrap(v)?;
        let w = operands.first().map_or(Ok(v.clone()), |w| self.unwrap(w))?;
        self.by(Rule::Primitive)?;
        let result = match (operator, &v, &w) {
            (Operator::Eq, Value::Object(_), Value::Object(_)) => {
                return Err(FaultKind::Undefined.because("`==` between objects is outside the kernel"));
            }
            (Operator::Eq, ..) => return Ok(Value::bool(v == w)),
            (Operator::Add, Value::Constant(String(s)), Value::Constant(String(t))) => {
                return self.string(&[s, t]);
            }
            (Operator::Cmp, Value::Constant(String(s)), Value::Constant(String(t))) => Some(s.cmp(t) as i64),
            (Operator::Cmp, Value::Constant(Bool(p)), Value::Constant(Bool(q))) => Some(p.cmp(q) as i64),
            (_, &Value::Constant(Int(m)), &Value::Constant(Int(n))) => match operator {
                Operator::Add => m.checked_add(n),
                Operator::Sub => m.checked_sub(n),
                Operator::Mul => m.checked_mul(n),
                Operator::Div => m.checked_div(n),
                Operator::Rem => m.checked_rem(n),
                Operator::Neg => m.checked_neg(),
                Operator::Cmp | Operator::Eq => Some(m.cmp(&n) as i64),
            },
            _ => {
                let (name, v, w) = (operator.name(), v.type_name(), w.type_name());
                return Err(FaultKind::Type.because(format!("`{name}` is not defined for {v} and {w}")));
            }
        };
        let result = result.ok_or_else(|| FaultKind::Arithmetic.because("overflow, or division by zero"))?;
        Ok(Value::Constant(Int(result)))
    }

    /// The innermost decoratee.
    fn unwrap(&mut self, v: &Value) -> Outcome {
        let Some(decoratee) = self.decoratee(v)? else { return Ok(v.clone()) };
        self.by(Rule::Unwrap)?;
        self.premise(|machine| machine.unwrap(&decoratee))
    }

    pub(super) fn truth(&mut self, v: &Value) -> Outcome<bool> {
        match self.unwrap(v)? {
            Value::Constant(Constant::Bool(truth)) => Ok(truth),
            other => Err(expected("a Bool", &other)),
        }
    }

    fn integer(&mut self, v: &Value) -> Outcome<i64> {
        match self.unwrap(v)? {
            Value::Constant(Constant::Int(n)) => Ok(n),
            other => Err(expected("an Int", &other)),
        }
    }

    fn has(&mut self, v: &Value, name: &Value) -> Outcome {
        let a = match self.unwrap(name)? {
            Value::Constant(Constant::String(name)) => Label::Name(name),
            other => return Err(expected("a String", &other)),
        };
        self.by(Rule::Has)?;
        Ok(Value::bool(match self.find(v, &a)? {
            Found::At(_) => true,
            Found::Nowhere(last) => native_attribute(&last, &a).is_some(),
        }))
    }

    fn text(&mut self, v: &Value) -> Outcome<String> {
        let text = match self.unwrap(v)? {
            Value::Constant(Constant::String(text)) => text.to_string(),
            Value::Constant(k) => k.to_string(),
            other => {
                let message = format!("the text of {} is outside the kernel", other.type_name());
                return Err(FaultKind::Undefined.because(message));
            }
        };
        self.store.charge(text.len() / 64)?;
        Ok(text)
    }

    fn string(&mut self, parts: &[&str]) -> Outcome {
        self.store.charge(parts.iter().map(|part| part.len()).sum::<usize>() / 64)?;
        Ok(Value::Constant(Constant::String(parts.concat().into())))
    }
}

fn expected(wanted: &str, found: &Value) -> Stop {
    FaultKind::Type.because(format!("expected {wanted}, found {}", found.type_name()))
}

impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Constant::Null => f.write_str("null"),
            Constant::Bool(truth) => truth.fmt(f),
            Constant::Int(n) => n.fmt(f),
            Constant::String(text) => write!(f, "{text:?}"),
        }
    }
}
