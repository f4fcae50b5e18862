//! The judgement `e ⊢ t ⇓ v`, with one match arm for each construct.

use super::fault::{Outcome, Stop};
use super::store::{Cell, Parent, Parents, Store};
use super::{Address, Exit, Fault, FaultKind, Form, Rule, Term, Value};
use crate::limit::deeper;
use crate::{Limit, MAX_DEPTH};

/// The reference machine.
pub struct Machine<'a> {
    pub(super) store: Store,
    pub(super) print: &'a mut dyn FnMut(&str),
    steps: usize,
    max_steps: usize,
    depth: usize,
    used: [bool; Rule::ALL.len()],
}

impl<'a> Machine<'a> {
    /// A machine with an empty store, which hands each printed line to `print`.
    pub fn new(max_steps: usize, print: &'a mut dyn FnMut(&str)) -> Self {
        Machine {
            store: Store::default(),
            print,
            steps: 0,
            max_steps,
            depth: 0,
            used: [false; Rule::ALL.len()],
        }
    }

    /// The value of a closed term.
    pub fn run(&mut self, term: &Term) -> Result<Value, Fault> {
        self.eval(term, &None).map_err(|stop| match stop {
            Stop::Fault(fault) => *fault,
            Stop::Again => unreachable!("every read is part of an operation"),
            Stop::Exit(..) => Fault {
                kind: FaultKind::Undefined,
                message: "an exit leaves the whole term".into(),
                origin: None,
            },
        })
    }

    /// Whether a run has used `rule`.
    pub fn has_used(&self, rule: Rule) -> bool {
        self.used[rule as usize]
    }

    /// Counts one step.
    pub(super) fn by(&mut self, rule: Rule) -> Result<(), Limit> {
        self.used[rule as usize] = true;
        self.steps += 1;
        if self.steps > self.max_steps { Err(Limit::Steps(self.max_steps)) } else { Ok(()) }
    }

    /// Derives a premise. Every recursion passes through here, so [`MAX_DEPTH`] bounds them all.
    pub(super) fn premise<T>(&mut self, derive: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth == MAX_DEPTH {
            return Err(Limit::Depth.into());
        }
        self.depth += 1;
        let outcome = deeper(|| derive(self));
        self.depth -= 1;
        outcome
    }

    /// Performs an operation on values. Whenever it has to run a by-need term, it starts again afterwards,
    /// since that term may have changed the objects that it had looked at.
    pub(super) fn operation<T>(&mut self, perform: impl Fn(&mut Self) -> Outcome<T>) -> Outcome<T> {
        loop {
            match perform(self) {
                Err(Stop::Again) => self.by(Rule::Again)?,
                outcome => return outcome,
            }
        }
    }

    pub(super) fn eval(&mut self, term: &Term, e: &Parents) -> Outcome {
        let mut outcome = self.premise(|machine| machine.derive(term.form(), e));
        if let Err(Stop::Fault(fault)) = &mut outcome {
            fault.origin = fault.origin.or(term.origin());
        }
        outcome
    }

    fn derive(&mut self, form: &Form, e: &Parents) -> Outcome {
        match form {
            Form::Constant(k) => Ok(Value::Constant(k.clone())),
            Form::Object(literal) => self.object(literal, e),
            Form::Locator(n) => {
                self.by(Rule::Locator)?;
                Ok(Value::Object(parent(e, *n)?.holder))
            }
            Form::Receiver(n) => {
                self.by(Rule::Receiver)?;
                Ok(parent(e, *n)?.receiver.clone())
            }
            Form::Dot(t, a) => {
                let v = self.eval(t, e)?;
                self.operation(|machine| machine.dot(&v, a, &v))
            }
            Form::Super(n, a) => self.operation(|machine| machine.super_dot(parent(e, *n)?, a)),
            Form::Apply(t, arguments) => self.application(t, arguments, e),
            Form::Native(native, operands) => {
                let values = operands.iter().map(|t| self.eval(t, e)).collect::<Outcome<Vec<_>>>()?;
                self.operation(|machine| machine.native(*native, &values))
            }
            Form::Concat(t, u) => {
                let (v, w) = (self.eval(t, e)?, self.eval(u, e)?);
                self.by(Rule::Concat)?;
                let layers = [self.copy(layered(&v)?, false)?, self.copy(layered(&w)?, false)?].concat();
                Ok(Value::Object(self.store.new_object(layers)?))
            }
            Form::Extend(t, u) => {
                let (v, w) = (self.eval(t, e)?, self.eval(u, e)?);
                self.by(Rule::Extend)?;
                let layers = self.copy(layered(&w)?, false)?;
                self.store.add_layers(layered(&v)?, layers)?;
                Ok(Value::NULL)
            }
            Form::Reference => {
                self.by(Rule::Reference)?;
                Ok(Value::Reference(self.store.new_cell(Cell::Empty)?))
            }
            Form::Read(t) => {
                let cell = reference(&self.eval(t, e)?)?;
                self.by(Rule::Read)?;
                match self.store.cell(cell) {
                    Cell::Full(v) => Ok(v.clone()),
                    _ => Err(FaultKind::Unset.because("this is read before its declaration has run")),
                }
            }
            Form::Write(t, u) => {
                let (cell, v) = (reference(&self.eval(t, e)?)?, self.eval(u, e)?);
                self.by(Rule::Write)?;
                *self.store.cell(cell) = Cell::Full(v);
                Ok(Value::NULL)
            }
            Form::Assign(t, a, u) => {
                let (v, w) = (self.eval(t, e)?, self.eval(u, e)?);
                self.operation(|machine| machine.assign(&v, a, w.clone()))
            }
            Form::Sequence(terms) => {
                self.by(Rule::Sequence)?;
                terms.iter().try_fold(Value::NULL, |_, t| self.eval(t, e))
            }
            Form::If(t, u, v) => {
                self.by(Rule::If)?;
                if self.holds(t, e)? { self.eval(u, e) } else { self.eval(v, e) }
            }
            Form::While(t, u) => {
                while self.holds(t, e)? {
                    self.by(Rule::While)?;
                    match self.eval(u, e) {
                        Ok(_) | Err(Stop::Exit(Exit::Continue, _)) => {}
                        Err(Stop::Exit(Exit::Break, _)) => break,
                        Err(stop) => return Err(stop),
                    }
                }
                Ok(Value::NULL)
            }
            Form::Exit(exit, t) => {
                self.by(Rule::Exit)?;
                Err(Stop::Exit(*exit, self.eval(t, e)?))
            }
            Form::Returning(t) => match self.eval(t, e) {
                Err(Stop::Exit(Exit::Return, v)) => Ok(v),
                outcome => outcome,
            },
            Form::Try(t, u) => match self.eval(t, e) {
                Err(Stop::Fault(fault))
                    if !matches!(fault.kind, FaultKind::Limit(_) | FaultKind::Undefined) =>
                {
                    self.by(Rule::Catch)?;
                    self.eval(u, e)
                }
                outcome => outcome,
            },
        }
    }

    fn holds(&mut self, condition: &Term, e: &Parents) -> Outcome<bool> {
        let v = self.eval(condition, e)?;
        self.operation(|machine| machine.truth(&v))
    }
}

fn parent(e: &Parents, n: usize) -> Outcome<&Parent> {
    let mut parents = std::iter::successors(e.as_deref(), |parent| parent.rest.as_deref());
    parents.nth(n).ok_or_else(|| FaultKind::Undefined.because("a locator reaches outside the term"))
}

fn layered(v: &Value) -> Outcome<Address> {
    match v {
        Value::Object(object) => Ok(*object),
        _ => Err(FaultKind::Type.because(format!("only objects have layers, and this is {}", v.type_name()))),
    }
}

fn reference(v: &Value) -> Outcome<Address> {
    match v {
        Value::Reference(cell) => Ok(*cell),
        _ => Err(FaultKind::Type.because(format!("expected a reference, found {}", v.type_name()))),
    }
}
