//! Finding, reading and assigning an attribute.

use std::rc::Rc;

use super::fault::{Outcome, Stop};
use super::printer::quoted;
use super::store::{Cell, DefinitionSite, Given, Parent};
use super::{Address, Constant, Definition, FaultKind, Machine, Operator, Rule, Strategy, Value};
use crate::Label;

/// Where a search along the decoratees ends.
pub(super) enum Found {
    At(DefinitionSite),
    /// At this value, which has no such definition and no decoratee.
    Nowhere(Value),
}

impl Machine<'_> {
    pub(super) fn find(&mut self, v: &Value, a: &Label) -> Outcome<Found> {
        if let Value::Object(object) = v
            && let Some(place) = self.store.winner(*object, a)
        {
            self.by(Rule::Dot)?;
            return Ok(Found::At(place));
        }
        let Some(decoratee) = self.decoratee(v)? else { return Ok(Found::Nowhere(v.clone())) };
        self.by(Rule::DotPhi)?;
        self.premise(|machine| machine.find(&decoratee, a))
    }

    pub(super) fn decoratee(&mut self, v: &Value) -> Outcome<Option<Value>> {
        let Value::Object(object) = v else { return Ok(None) };
        self.store.winner(*object, &Label::Phi).map(|place| self.read(place, v)).transpose()
    }

    /// `v.a`, on behalf of `receiver`.
    pub(super) fn dot(&mut self, v: &Value, a: &Label, receiver: &Value) -> Outcome {
        match self.find(v, a)? {
            Found::At(place) => self.read(place, receiver),
            Found::Nowhere(last) => {
                let native = native_attribute(&last, a).ok_or_else(|| missing(&last, a))?;
                self.by(Rule::DotNative)?;
                Ok(native)
            }
        }
    }

    pub(super) fn super_dot(&mut self, parent: &Parent, a: &Label) -> Outcome {
        if let Some(place) = self.store.winner_below(parent.holder, a, parent.layer) {
            self.by(Rule::Super)?;
            return self.read(place, &parent.receiver);
        }
        let holder = Value::Object(parent.holder);
        let decoratee = self.decoratee(&holder)?.ok_or_else(|| missing(&holder, a))?;
        self.by(Rule::SuperPhi)?;
        self.dot(&decoratee, a, &parent.receiver)
    }

    pub(super) fn read(&mut self, place: DefinitionSite, receiver: &Value) -> Outcome {
        let slot = self.store.slot(place).clone();
        if let Cell::Full(v) = self.store.cell(slot.cell).clone() {
            self.by(Rule::Kept)?;
            return Ok(v);
        }
        if let Some(given) = slot.given {
            self.by(Rule::Given)?;
            return match given {
                Given::Name(u, e) => self.eval(&u, &e),
                Given::Need(cell, u, e) => self.once(cell, |machine| machine.eval(&u, &e)),
                Given::Value(v) => Ok(v),
            };
        }
        let rest = self.store.layers(place.holder)[place.layer].parents.clone();
        let e = |receiver| Some(Rc::new(Parent { holder: place.holder, layer: place.layer, receiver, rest }));
        let (a, attribute) = self.store.attribute(place);
        let (rule, t) = match attribute.definition.clone() {
            Definition::Attached(Strategy::Name, t) => {
                self.by(Rule::Name)?;
                return self.eval(&t, &e(receiver.clone()));
            }
            Definition::Attached(_, t) => (Rule::Need, t),
            Definition::Void(Some(t)) => (Rule::Default, t),
            Definition::Void(None) => return Err(FaultKind::Void.because(format!("`{}` is void", quoted(a)))),
        };
        self.by(rule)?;
        self.once(slot.cell, |machine| machine.eval(&t, &e(Value::Object(place.holder))))
    }

    /// The content of `cell`. If it is empty, `compute` fills it, and the operation starts again.
    fn once(&mut self, cell: Address, compute: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        match self.store.cell(cell) {
            Cell::Full(v) => return Ok(v.clone()),
            Cell::Running => return Err(FaultKind::Cycle.because("cycle: this attribute needs itself")),
            empty => *empty = Cell::Running,
        }
        let outcome = compute(self);
        if let running @ Cell::Running = self.store.cell(cell) {
            *running = outcome.as_ref().map_or(Cell::Empty, |v| Cell::Full(v.clone()));
        }
        outcome.and(Err(Stop::Again))
    }

    /// `v.a ← w`
    pub(super) fn assign(&mut self, v: &Value, a: &Label, w: Value) -> Outcome {
        let place = match self.find(v, a)? {
            Found::At(place) => place,
            Found::Nowhere(last) => return Err(missing(&last, a)),
        };
        let definition = self.store.attribute(place).1.definition.clone();
        if !self.store.is_var(place) || matches!(definition, Definition::Attached(Strategy::Name, _)) {
            return Err(FaultKind::ReadOnly.because(format!("`{}` is not a `var`", quoted(a))));
        }
        self.by(Rule::Assign)?;
        let slot = self.store.slot(place);
        if slot.given.is_some() {
            slot.given = Some(Given::Value(w));
        } else {
            let cell = slot.cell;
            *self.store.cell(cell) = Cell::Full(w);
        }
        Ok(Value::NULL)
    }
}

pub(super) fn native_attribute(v: &Value, a: &Label) -> Option<Value> {
    let (Value::Constant(k), Label::Name(name)) = (v, a) else { return None };
    let operator = Operator::ALL.into_iter().find(|operator| operator.name() == &**name)?;
    let defined = match k {
        Constant::Null => false,
        Constant::Bool(_) => matches!(operator, Operator::Eq | Operator::Cmp),
        Constant::Int(_) => true,
        Constant::String(_) => matches!(operator, Operator::Add | Operator::Eq | Operator::Cmp),
    };
    defined.then(|| Value::Native(k.clone(), operator))
}

pub(super) fn missing(v: &Value, a: &Label) -> Stop {
    let note = match v {
        Value::Constant(Constant::Int(_) | Constant::String(_)) => " (the library is outside the kernel)",
        _ => "",
    };
    FaultKind::Missing.because(format!("{} has no attribute `{}`{note}", v.type_name(), quoted(a)))
}
