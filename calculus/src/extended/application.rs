//! Making objects: literals, copies, applications and calls.

use std::rc::Rc;

use super::attributes::missing;
use super::fault::{Outcome, Stop};
use super::printer::quoted;
use super::store::{AttributeState, Cell, DefinitionSite, Given, Layer, Parents};
use super::{Address, Argument, Definition, FaultKind, Form, Literal, Machine, Rule, Strategy, Term, Value};
use crate::Label;

/// An argument that has run, if its strategy is by value.
pub(super) type Passed = (Option<Label>, Given);

impl Machine<'_> {
    pub(super) fn object(&mut self, literal: &Rc<Literal>, e: &Parents) -> Outcome {
        self.by(Rule::Object)?;
        let mut slots = Vec::with_capacity(literal.attributes.len());
        for attribute in literal.attributes.values() {
            let given = match &attribute.definition {
                Definition::Attached(Strategy::Value, t) => Some(Given::Value(self.eval(t, e)?)),
                _ => None,
            };
            slots.push(AttributeState { given, cell: self.store.new_cell(Cell::Empty)? });
        }
        let object =
            self.store.new_object(vec![Layer { literal: literal.clone(), parents: e.clone(), slots }])?;
        Ok(if literal.function { Value::Function(object) } else { Value::Object(object) })
    }

    /// The layers of `holder` with new cells, which are empty unless a `var` carries its value over.
    pub(super) fn copy(&mut self, holder: Address, new_instance: bool) -> Outcome<Vec<Layer>> {
        let mut layers = self.store.layers(holder).to_vec();
        for (layer, Layer { slots, .. }) in layers.iter_mut().enumerate() {
            for (index, slot) in slots.iter_mut().enumerate() {
                let mut content = Cell::Empty;
                if let full @ Cell::Full(_) = self.store.cell(slot.cell).clone()
                    && self.store.is_var(DefinitionSite { holder, layer, index })
                {
                    let definition =
                        &self.store.attribute(DefinitionSite { holder, layer, index }).1.definition;
                    let resets = new_instance && !matches!(definition, Definition::Void(None));
                    self.by(if resets { Rule::ResetVar } else { Rule::CopyVar })?;
                    content = if resets { Cell::Empty } else { full };
                }
                slot.cell = self.store.new_cell(content)?;
            }
        }
        Ok(layers)
    }

    pub(super) fn application(&mut self, t: &Term, arguments: &[Argument], e: &Parents) -> Outcome {
        let (callee, passed) = match t.form() {
            Form::Dot(target, a) => {
                self.by(Rule::Send)?;
                let (v, passed) = (self.eval(target, e)?, self.pass(arguments, e)?);
                (self.operation(|machine| machine.dot(&v, a, &v))?, passed)
            }
            Form::Super(..) => {
                self.by(Rule::Send)?;
                let passed = self.pass(arguments, e)?;
                (self.eval(t, e)?, passed)
            }
            _ => (self.eval(t, e)?, self.pass(arguments, e)?),
        };
        self.apply(&callee, passed)
    }

    fn pass(&mut self, arguments: &[Argument], e: &Parents) -> Outcome<Vec<Passed>> {
        let pass = |Argument { label, strategy, term }: &Argument| {
            let given = match strategy {
                Strategy::Name => Given::Name(term.clone(), e.clone()),
                Strategy::Need => Given::Need(self.store.new_cell(Cell::Empty)?, term.clone(), e.clone()),
                Strategy::Value => Given::Value(self.eval(term, e)?),
            };
            Ok((label.clone(), given))
        };
        arguments.iter().map(pass).collect()
    }

    pub(super) fn apply(&mut self, callee: &Value, passed: Vec<Passed>) -> Outcome {
        match callee {
            Value::Object(object) => {
                self.by(Rule::App)?;
                Ok(Value::Object(self.instance(*object, passed)?))
            }
            Value::Function(function) => self.call(*function, passed),
            Value::Native(k, operator) => {
                let operand = |passed: Passed| match passed {
                    (None, Given::Value(v)) => Ok(v),
                    _ => Err(FaultKind::Arguments.because("a native attribute takes positional arguments")),
                };
                let operands = passed.into_iter().map(operand).collect::<Outcome<Vec<_>>>()?;
                self.operation(|machine| machine.primitive(*operator, &Value::Constant(k.clone()), &operands))
            }
            _ => Err(FaultKind::Type.because(format!("{} cannot be applied", callee.type_name()))),
        }
    }

    /// A copy of `object` with voids filled.
    fn instance(&mut self, object: Address, passed: Vec<Passed>) -> Outcome<Address> {
        let layers = self.copy(object, true)?;
        let instance = self.store.new_object(layers)?;
        let mut voids = self.store.voids(instance).into_iter();
        let mut places = Vec::new();
        for (label, given) in passed {
            let place = match label {
                Some(a) => {
                    self.store.winner(instance, &a).ok_or_else(|| missing(&Value::Object(object), &a))?
                }
                None => voids.next().ok_or_else(|| FaultKind::Arguments.because("too many arguments"))?,
            };
            places.push((place, given));
        }
        for (place, given) in places {
            if !self.store.is_unfilled(place) {
                let a = quoted(self.store.attribute(place).0);
                return Err(FaultKind::Filled.because(format!("`{a}` is already filled")));
            }
            *self.store.slot(place) =
                AttributeState { given: Some(given), cell: self.store.new_cell(Cell::Empty)? };
        }
        Ok(instance)
    }

    fn call(&mut self, function: Address, passed: Vec<Passed>) -> Outcome {
        self.by(Rule::Call)?;
        let wrong = |message: &str| FaultKind::Arguments.because(message);
        if !passed.iter().all(|(_, given)| matches!(given, Given::Value(_))) {
            return Err(wrong("a function takes its arguments by value"));
        }
        let frame = self.instance(function, passed).map_err(|stop| match stop {
            Stop::Fault(fault) if matches!(fault.kind, FaultKind::Missing | FaultKind::Filled) => {
                wrong("a named argument is not one of the parameters left")
            }
            stop => stop,
        })?;
        let left_out = self.store.voids(frame);
        if left_out
            .iter()
            .any(|&place| matches!(self.store.attribute(place).1.definition, Definition::Void(None)))
        {
            return Err(wrong("too few arguments"));
        }
        let frame = Value::Object(frame);
        for place in left_out {
            self.operation(|machine| machine.read(place, &frame))?;
        }
        self.operation(|machine| machine.dot(&frame, &Label::Phi, &frame))
    }
}
