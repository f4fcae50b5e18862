//! Reading, calling and writing what a search found.

use std::cell::Cell;

use super::{Def, DefKind, Found, Home, Query};
use crate::code::Func;
use crate::error::quoted;
use crate::heap::Part;
use crate::native::{Bound, Callable};
use crate::stop::{Question, Request};
use crate::value::{Object, Tag};
use crate::{Gc, Member, Outcome, Role, Str, Value, Vm, fail};

impl Object {
    /// Whether `def` is a void with no default that nothing has filled or assigned.
    pub(crate) fn is_unfilled(&self, def: &Def) -> bool {
        def.kind == DefKind::Void && self.slots()[def.slot as usize].get().tag() == Tag::Void
    }
}

impl Value {
    /// Whether it is an object that has a `cmp` method itself, so that comparing it runs script code.
    #[inline]
    pub fn has_own_cmp(self) -> bool {
        self.as_any_object().is_some_and(|object| object.shape().has_cmp)
    }

    /// Whether it is an object whose shape [`is_record`](super::Shape::is_record).
    #[inline(always)]
    pub(crate) fn is_record(self) -> bool {
        self.as_any_object().is_some_and(|object| object.shape().is_record)
    }
}

impl Found {
    /// The code of a method or a getter.
    fn code(&self) -> Option<Callable> {
        match self.home {
            Home::Def { holder, def, .. } => Some(Callable {
                head: Value::from(holder).with_extra(def.layer()),
                receiver: self.receiver,
                code: def.code,
            }),
            Home::Member(member) => {
                let copies = member.value.as_native().is_some_and(|native| native.conduct.copies_receiver);
                Some(Callable::of(member.value, if copies { self.receiver } else { self.owner }))
            }
            Home::Dynamic(..) => None,
        }
    }

    pub(crate) fn method(&self) -> Option<Callable> {
        let is_method = match self.home {
            Home::Def { def, .. } => def.kind == DefKind::Method,
            Home::Member(member) => member.role == Role::Method,
            Home::Dynamic(..) => false,
        };
        self.code().filter(|_| is_method)
    }

    pub(crate) fn getter(&self) -> Option<Callable> {
        let is_getter = match self.home {
            Home::Def { def, .. } => def.kind == DefKind::Getter,
            Home::Member(member) => matches!(member.role, Role::Field | Role::Getter | Role::Constant),
            Home::Dynamic(..) => false,
        };
        self.code().filter(|_| is_getter)
    }
}

impl Vm {
    /// `object.name`. The name comes from [`Vm::name`] or [`Vm::intern`].
    pub fn get(&mut self, object: Value, name: Gc<Str>) -> Outcome {
        self.get_optional(object, name)?.ok_or_else(|| self.missing(object, name))
    }

    /// `object.name`, if it has that attribute.
    pub fn get_optional(&mut self, object: Value, name: Gc<Str>) -> Outcome<Option<Value>> {
        let question = Question::about(object, name);
        if let Some(value) = self.answer_to(question) {
            self.note_getter(name, value, |vm| vm.find(object, Query::peek(name)))?;
            return Ok(Some(value));
        }
        if let Some(value) = self.ready_in_record(object, name) {
            return Ok(Some(value));
        }
        self.find(object, Query::read(name))?.map(|found| self.read(&found, object, name)).transpose()
    }

    /// `value.name`, if that is a record's and has been computed.
    #[inline(always)]
    pub(crate) fn ready_in_record(&self, value: Value, name: Gc<Str>) -> Option<Value> {
        let object =
            value.as_any_object().filter(|object| object.shape().is_record && !self.history.observes)?;
        let shape = object.shape();
        let def = Some(shape.winner(shape.attr(name)?)).filter(|def| def.rule(false).is_some())?;
        Some(object.slots()[def.slot as usize].load()).filter(|value| value.is_ready())
    }

    /// `object.name = value`.
    pub fn set(&mut self, object: Value, name: Gc<Str>, value: Value) -> Outcome<()> {
        self.write(object, Query { writes: true, ..Query::read(name) }, value)
    }

    /// `has(object, name)`.
    pub fn has(&mut self, object: Value, name: Gc<Str>) -> Outcome<bool> {
        if let Some(shape) = object.as_object().map(|object| object.shape()).filter(|shape| shape.is_record) {
            return Ok(shape.attr(name).is_some_and(|attr| shape.winner(attr).kind != DefKind::Removed));
        }
        Ok(self.find(object, Query::peek(name))?.is_some())
    }

    /// Reads `subject.name`, which is `found`.
    pub(crate) fn read(&mut self, found: &Found, subject: Value, name: Gc<Str>) -> Outcome {
        let value = self.read_state(found, Question::about(subject, name))?;
        let value = match value.tag() {
            Tag::Skipped => Value::NULL,
            Tag::Void => fail!(Void, "{} is void: fill it by application or `with`", quoted(name.as_str())),
            _ => value,
        };
        if self.history.observes {
            self.note_read(found, name, value)?;
        }
        Ok(value)
    }

    /// A read that also gives `Value::VOID` and `Value::SKIPPED`. A getter's result comes as the answer to `question`.
    pub(crate) fn read_state(&mut self, found: &Found, question: Question) -> Outcome {
        if let Some(getter) = found.getter() {
            return self.run_member(question, getter, &[]);
        }
        if let Some(method) = found.method() {
            return Ok(self.new_record(Bound(method), 0)?.into());
        }
        match found.home {
            Home::Def { holder, ref def, .. } => self.slot_value(holder, def),
            Home::Member(Member { value, .. }) | Home::Dynamic(_, value) => Ok(value),
        }
    }

    #[inline]
    pub(crate) fn slot_value(&mut self, holder: Gc<Object>, def: &Def) -> Outcome {
        self.force_slot(holder, def.slot, def.layer(), def.code)
    }

    #[inline]
    pub(crate) fn force_slot(
        &mut self,
        holder: Gc<Object>,
        slot: u32,
        layer: u32,
        code: Option<Part<Func>>,
    ) -> Outcome {
        let cell = &holder.slots()[slot as usize];
        match cell.get().tag() {
            Tag::Pending => {
                let formula =
                    Callable { head: Value::from(holder).with_extra(layer), receiver: holder.into(), code };
                Err(self.request(Request::Formula { formula, slot }))
            }
            Tag::Running => Err(self.already_running(cell)),
            // History files what a lazy argument read under its thunk, so then the thunk must stay in the slot.
            Tag::Thunk if self.history.observes => self.force(cell.get()),
            Tag::Thunk => {
                let value = self.force(cell.get())?;
                cell.replace(&mut self.heap, value);
                Ok(value)
            }
            _ => Ok(cell.get()),
        }
    }

    /// A value that `function` computes at first use, once.
    pub(crate) fn new_thunk(&mut self, function: Value) -> Outcome {
        self.new_values(2, |index| [Value::PENDING, function][index]).map(Value::thunk)
    }

    /// The result of a thunk. Any other value is itself.
    pub(crate) fn force(&mut self, value: Value) -> Outcome {
        let Some(thunk) = value.as_thunk() else { return Ok(value) };
        let state = &thunk.items()[0];
        match state.get().tag() {
            Tag::Pending => Err(self.request(Request::Thunk(thunk))),
            Tag::Running => Err(self.already_running(state)),
            _ => Ok(state.get()),
        }
    }

    /// Runs the object's assertions if they are due. For an export they are due even if a void is unfilled.
    pub(crate) fn verify(&mut self, object: Gc<Object>, exporting: bool) -> Outcome<()> {
        let shape = object.shape();
        if !shape.has_assertions || object.header.has(Object::VERIFIED | Object::CHECKING) {
            return Ok(());
        }
        self.spend(shape.attrs.len() / 4)?;
        if !exporting && shape.attrs.iter().any(|attr| object.is_unfilled(shape.winner(attr))) {
            return Ok(());
        }
        Err(self.request(Request::Assertions(object)))
    }

    pub(crate) fn write(&mut self, object: Value, query: Query, value: Value) -> Outcome<()> {
        let question = Question::assignment(object, query.name);
        if self.answer_to(question).is_some() {
            return Ok(());
        }
        let Some(found) = self.find(object, query)? else {
            if let Some(host) = self.core(object)?.as_host()
                && let Some(hook) = host.class.dynamic.clone().into_inner()
                && hook.insert(self, host, query.name.as_str(), value)?
            {
                return Ok(());
            }
            return Err(self.missing_target(object, query.name));
        };
        let name = quoted(query.name.as_str());
        match found.home {
            Home::Def { holder, def, var: true, .. } if def.rule(true).is_some() => {
                holder.slots()[def.slot as usize].replace(&mut self.heap, value);
                Ok(())
            }
            Home::Def { .. } => fail!(Access, "cannot assign to {name}: it is not a `var`"),
            Home::Member(Member { setter: Some(setter), .. }) => self
                .run_member(question, Callable::of(setter.into(), found.owner), &[Cell::new(value)])
                .map(drop),
            Home::Member(_) => {
                fail!(Access, "cannot assign to {name} of {}: it is read-only", found.owner.type_name())
            }
            Home::Dynamic(hook, _) => match found.owner.as_host() {
                Some(host) => hook.set(self, host, query.name.as_str(), value),
                None => Err(self.missing(object, query.name)),
            },
        }
    }
}
