//! The instructions that read an attribute, or call one.

use phiscript_compiler::{Instr, LeadsTo, Reg};

use super::After;
use crate::code::Unit;
use crate::heap::Part;
use crate::native::Callable;
use crate::object::{Found, Home, Query};
use crate::stop::Question;
use crate::{Outcome, Stop, Value, Vm};

/// An instruction that names an attribute.
#[derive(Clone, Copy)]
pub(super) struct Access {
    /// The object; or, for `super`, the holder of the running code.
    subject: Value,
    /// For `super`: what `self` is.
    receiver: Option<Value>,
    query: Query,
    purpose: Purpose,
}

#[derive(Clone, Copy)]
enum Purpose {
    Read { dst: Reg },
    Call { base: Reg, count: u16 },
}

impl Vm {
    /// What `instr` does, if it reads or calls an attribute.
    pub(super) fn access_of(&mut self, unit: &Unit, instr: Instr) -> Outcome<Option<Access>> {
        let registers = self.registers();
        let get = |register: Reg| registers[register.index()].get();
        let at = |site: usize, calls: bool| Query { calls, ..Query::at(Part::of(&unit.sites()[site])) };
        let (subject, receiver, query, purpose) = match instr {
            Instr::GetAttr { dst, object, site } => (object, None, at(site, false), Purpose::Read { dst }),
            Instr::GetSuper { dst, holder, receiver, site } => {
                (holder, Some(get(receiver)), at(site, false), Purpose::Read { dst })
            }
            Instr::GetSuperBy { dst, holder, receiver, name } => (
                holder,
                Some(get(receiver)),
                Query::read(self.attribute_name(get(name))?),
                Purpose::Read { dst },
            ),
            Instr::CallAttr { base, count, object, site } => {
                (object, None, at(site, true), Purpose::Call { base, count })
            }
            Instr::CallSuper { base, count, holder, site } => (
                holder,
                Some(registers[base.index() + 1].get()),
                at(site, true),
                Purpose::Call { base, count },
            ),
            _ => return Ok(None),
        };
        Ok(Some(Access { subject: get(subject), receiver, query, purpose }))
    }

    pub(super) fn step_access(&mut self, access: Access) -> Outcome<()> {
        let Access { subject, query, purpose, .. } = access;
        // A search can stop only for formulas, so an answer is the getter's.
        let value = match self.inbox.take() {
            Some(answer) => {
                let peeking = Access { query: Query::peek(query.name), ..access };
                self.note_getter(query.name, answer.value, |vm| vm.search(peeking))?;
                answer.value
            }
            None => {
                let found = self.search(access)?;
                let is_observed = self.history.observes;
                if let Some(site) = query.site.filter(|_| is_observed && !query.calls) {
                    site.clear();
                }
                if let Some((found, site)) = found.as_ref().zip(query.site)
                    && matches!(found.home, Home::Member(member) if member.begins_write_back(site.leads_to))
                    && found.method().is_some() == query.calls
                {
                    return self.step_to_copy(access, found, site.leads_to);
                }
                let method = found.as_ref().and_then(Found::method);
                let getter = found.as_ref().and_then(Found::getter).filter(|getter| getter.code.is_some());
                match (found, purpose, method, getter) {
                    (_, Purpose::Call { base, count }, Some(method), _) => {
                        return self.invoke(method, self.fiber.locate(base), count.into());
                    }
                    (_, Purpose::Read { dst }, _, Some(getter)) if !is_observed => {
                        return self.push_call(getter, &[], After::Into(self.fiber.locate(dst) as u32));
                    }
                    (Some(found), ..) => self.read(&found, subject, query.name)?,
                    (None, Purpose::Read { .. }, ..) if query.site.is_some_and(|site| site.optional) => {
                        Value::ABSENT
                    }
                    (None, ..) => return Err(self.not_found(access)),
                }
            }
        };
        match purpose {
            Purpose::Read { dst } => {
                self.fiber.set_register(dst, value);
                Ok(())
            }
            Purpose::Call { base, count } => {
                self.invoke(Callable::of(value, Value::NULL), self.fiber.locate(base), count.into())
            }
        }
    }

    /// Runs a native getter or method whose result a script is about to write to.
    fn step_to_copy(&mut self, access: Access, found: &Found, leads_to: LeadsTo) -> Outcome<()> {
        let (Access { subject, query, purpose, .. }, registers) = (access, self.registers());
        self.with_pins(|vm| {
            vm.pin(found.owner).and_then(|_| vm.pin(found.receiver))?;
            let question = Question::about(subject, query.name);
            let (dst, args) = match purpose {
                Purpose::Read { dst } => (dst, &[][..]),
                Purpose::Call { base, count } => (base, &registers[base.index() + 2..][..count.into()]),
            };
            let value = vm.complete(|vm| match (vm.answer_to(question), found.method()) {
                (Some(value), _) => Ok(value),
                (None, Some(method)) => vm.run_member(question, method, args),
                (None, None) => vm.read(found, subject, query.name),
            })?;
            let value = vm.begin_chain(found, query.name, value, leads_to)?;
            vm.fiber.set_register(dst, value);
            Ok(())
        })
    }

    fn search(&mut self, Access { subject, receiver, query, .. }: Access) -> Outcome<Option<Found>> {
        match receiver {
            Some(receiver) => self.find_super(subject, receiver, query),
            None => self.find(subject, query),
        }
    }

    #[cold]
    fn not_found(&mut self, access: Access) -> Stop {
        let stop = self.missing(access.subject, access.query.name);
        if access.receiver.is_none() {
            return stop;
        }
        stop.map_error(|error| error.reworded(|message| message.replacen("the object", "`super`", 1)))
    }

    /// A `let` member of `holder`.
    pub(super) fn private(&mut self, holder: Value, index: u32) -> Outcome {
        let Some(object) = holder.as_object() else { unreachable!("a member's holder is an object") };
        let layer = object.shape().layers[holder.extra() as usize];
        let code = layer.literal.unit.func(layer.literal.compiled().privates[index as usize]);
        let value = self.force_slot(object, layer.private(index), holder.extra(), Some(code))?;
        let value = if value.is_ready() { value } else { Value::NULL };
        if self.history.observes {
            self.note_private_read(&code, value)?;
        }
        Ok(value)
    }
}
