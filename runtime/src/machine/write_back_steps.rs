//! The instructions of a chain that goes through a getter's copy. `write_back.rs` has the idea.

use std::cell::Cell;

use phiscript_compiler::{Instr, LeadsTo, Reg};

use super::write_back::{Copier, Link, Via, changes};
use crate::code::Unit;
use crate::data::Known;
use crate::native::Callable;
use crate::object::{Found, Home, Query};
use crate::stop::Question;
use crate::{Gc, Host, List, Outcome, Rec, Str, Task, Value, View, Vm};

impl Found {
    /// The native getter or method that it is, if that gives copies.
    pub(super) fn copier(&self) -> Option<Copier> {
        let Home::Member(member) = self.home else { return None };
        let getter = member.value.as_native().filter(|native| {
            native.conduct.gives_copies && (self.owner.as_host().is_some() || self.owner.as_class().is_some())
        })?;
        Some(Copier { getter, setter: member.setter })
    }
}

/// A value in a chain, and the link that it came in, if any.
#[derive(Clone, Copy)]
struct Subject {
    link: Option<Rec<Link>>,
    value: Value,
}

impl Subject {
    fn of(register: Value) -> Subject {
        let link = register.as_opaque::<Link>();
        Subject { link, value: link.map_or(register, |link| link.value) }
    }

    /// Whether `part`, which script code or a built-in method has given, lies in this value.
    fn contains(self, part: Value) -> bool {
        match (self.value.view(), part.as_host()) {
            (View::Host(whole), Some(part)) => Host::root(whole) == Host::root(part),
            (View::List(list), _) => list.iter().any(|item| item.same(part)),
            (View::Map(map), _) => map.iter().any(|(_, item)| item.same(part)),
            _ => false,
        }
    }
}

impl Vm {
    /// Runs `instr` if it works on a link, or is an index that may give one. Tells whether it did.
    #[inline(always)]
    pub(super) fn step_in_chain(&mut self, unit: &Unit, instr: Instr) -> Outcome<bool> {
        use Instr::*;
        let registers = self.registers();
        let get = |register: Reg| registers[register.index()].get();
        let is_link = |register: Reg| get(register).as_opaque::<Link>().is_some();
        let arguments = |base: Reg, count: u16| &registers[base.index() + 2..][..count.into()];
        let (dst, value) = match instr {
            GetAttr { dst, object, site } if is_link(object) => {
                let (site, subject) = (&unit.sites()[site], Subject::of(get(object)));
                (dst, self.read_in_chain(subject, site.name, site.optional, site.leads_to)?)
            }
            GetIndex { dst, object, index, leads_to } if leads_to != LeadsTo::Nothing || is_link(object) => {
                (dst, self.index_in_chain(Subject::of(get(object)), get(index), leads_to)?)
            }
            SetAttr { src, object, site } if is_link(object) => {
                let name = unit.sites()[site].name;
                return self
                    .assign_in_chain(get(object), |vm, target| vm.set(target, name, get(src)))
                    .map(|()| true);
            }
            SetIndex { src, object, index } if is_link(object) => {
                return self
                    .assign_in_chain(get(object), |vm, target| vm.set_index(target, get(index), get(src)))
                    .map(|()| true);
            }
            CallAttr { base, count, object, site } if is_link(object) => {
                let site = &unit.sites()[site];
                let args = || Ok(arguments(base, count).iter().map(Cell::get).collect());
                (base, self.call_in_chain(object, Some(site.name), site.leads_to, |_, _| args())?)
            }
            Call { base, count, callee } if is_link(callee) => {
                let args = || Ok(arguments(base, count).iter().map(Cell::get).collect());
                (base, self.call_in_chain(callee, None, LeadsTo::Nothing, |_, _| args())?)
            }
            CallNamed { base, count, names } if is_link(base) => {
                let args = |vm: &mut Vm, callee| {
                    vm.named_in_order(callee, arguments(base, count), unit.arg_names(names))
                };
                (base, self.call_in_chain(base, None, LeadsTo::Nothing, args)?)
            }
            _ => return Ok(false),
        };
        self.fiber.set_register(dst, value);
        Ok(true)
    }

    /// What a chain goes on with, once `value` has been read from `subject` through `found`.
    fn next_in_chain(
        &mut self,
        subject: Subject,
        found: Option<&Found>,
        (route, key): (Via, Value),
        value: Value,
        leads_to: LeadsTo,
    ) -> Outcome {
        let copier = found.and_then(Found::copier);
        let runs_code = route == Via::Call
            || found.is_some_and(|found| matches!(found.home, Home::Def { def, .. } if def.code.is_some()));
        if copier.is_none() && (subject.link.is_none() || runs_code && !subject.contains(value)) {
            return Ok(value);
        }
        let owner = found.filter(|_| copier.is_some()).map_or(subject.value, |found| found.owner);
        let link = Link {
            previous: subject.link,
            subject: owner,
            route,
            key,
            value,
            copier,
            changes: changes(owner),
        };
        self.linked(link, leads_to)
    }

    /// The first link of a chain, or `value` itself if the getter or method that is `found` has given no copy.
    pub(super) fn begin_chain(
        &mut self,
        found: &Found,
        name: Gc<Str>,
        value: Value,
        leads_to: LeadsTo,
    ) -> Outcome {
        let route = if found.method().is_some() { Via::Call } else { Via::Name };
        self.next_in_chain(Subject::of(found.owner), Some(found), (route, name.into()), value, leads_to)
    }

    fn read_in_chain(
        &mut self,
        subject: Subject,
        name: Gc<Str>,
        is_optional: bool,
        leads_to: LeadsTo,
    ) -> Outcome {
        let found = self.find(subject.value, Query::peek(name))?;
        if leads_to == LeadsTo::Callee && found.as_ref().is_some_and(|found| found.method().is_some()) {
            // The next instruction calls it, and looks it up then.
            let (route, key, value) = (Via::Name, name.into(), Value::VOID);
            let link = Link {
                previous: subject.link,
                subject: subject.value,
                route,
                key,
                value,
                copier: None,
                changes: 0,
            };
            return self.new_record(link, 0).map(Value::opaque);
        }
        match self.get_optional(subject.value, name)? {
            Some(value) if leads_to == LeadsTo::Callee => Ok(value),
            Some(value) => {
                self.next_in_chain(subject, found.as_ref(), (Via::Name, name.into()), value, leads_to)
            }
            None if is_optional => Ok(Value::ABSENT),
            None => Err(self.missing(subject.value, name)),
        }
    }

    fn index_in_chain(&mut self, subject: Subject, index: Value, leads_to: LeadsTo) -> Outcome {
        if !subject.value.is_object() && subject.value.as_host().is_none() {
            let value = self.index(subject.value, index)?;
            // A slice is a new list, as it is of a list that is no copy.
            let subject = Subject { link: subject.link.filter(|_| index.as_range().is_none()), ..subject };
            return self.next_in_chain(subject, None, (Via::Index, index), value, leads_to);
        }
        let (at, put) = (self.known(Known::At)?, self.known(Known::Put)?);
        let (mut found, mut way) = (self.find(subject.value, Query::peek(at))?, (Via::Index, index));
        match (&mut found, index.as_str()) {
            (Some(Found { home: Home::Member(member), owner, .. }), _)
                if member.begins_write_back(LeadsTo::Assignment) =>
            {
                let put =
                    owner.as_host().map(|host| self.member(host.class, put, false)).transpose()?.flatten();
                member.setter = put.and_then(|put| put.value.as_native());
            }
            (None, Some(name)) => {
                let name = self.intern(name)?;
                (found, way) = (self.find(subject.value, Query::peek(name))?, (Via::Name, name.into()));
            }
            _ => {}
        }
        let Some(found) = found.filter(|found| found.copier().is_some() || subject.link.is_some()) else {
            return self.index(subject.value, index);
        };
        self.with_pins(|vm| {
            // The native may call back, and so free a `var @` or the name.
            vm.pin(found.owner).and_then(|_| vm.pin(way.1))?;
            let value = vm.complete(|vm| vm.index(subject.value, index))?;
            vm.next_in_chain(subject, Some(&found), way, value, leads_to)
        })
    }

    fn assign_in_chain(
        &mut self,
        target: Value,
        assign: impl Fn(&mut Vm, Value) -> Outcome<()>,
    ) -> Outcome<()> {
        let target = Subject::of(
            target.as_opaque().map_or(Ok(target), |link| self.refreshed(link, LeadsTo::Assignment))?,
        );
        self.with_pins(|vm| {
            vm.pin(target.link.map_or(target.value, Value::opaque))?;
            // A host value's setter may need no `&mut`, and change something else. If it does need one, a copy that
            // cannot be written back refuses it.
            let (is_host, before) = (target.value.as_host().is_some(), changes(target.value));
            if let Some(link) = target.link.filter(|link| {
                Link::is_stale(*link) && Link::has_setter(*link) || !is_host && !Link::has_setter(*link)
            }) {
                return Vm::lost_write(link, "assign into");
            }
            vm.complete(|vm| assign(vm, target.value))?;
            target
                .link
                .filter(|_| !is_host || changes(target.value) != before)
                .map_or(Ok(()), |link| vm.write_back(link))
        })
    }

    /// Calls the method `name` of the link in `register`; with no name, the method that the link stands for.
    fn call_in_chain(
        &mut self,
        register: Reg,
        name: Option<Gc<Str>>,
        leads_to: LeadsTo,
        arguments: impl FnOnce(&mut Vm, Value) -> Outcome<Vec<Value>>,
    ) -> Outcome {
        if let Some(result) = self.answer() {
            return Ok(result);
        }
        let Some(link) = self.fiber.register(register).as_opaque::<Link>() else {
            unreachable!("it is a link")
        };
        let (Some(link), Some(name)) =
            (if name.is_some() { Some(link) } else { link.previous }, name.or(link.key.as_str()))
        else {
            unreachable!("a method's link has a name, and follows another")
        };
        let receiver = Subject::of(self.refreshed(link, LeadsTo::Call)?);
        let callee = self.with_pins(|vm| {
            vm.pin(receiver.link.map_or(receiver.value, Value::opaque))?;
            vm.complete(|vm| vm.get(receiver.value, name))
        })?;
        let args = arguments(self, callee)?.into_iter().map(Cell::new).collect();
        self.drive(CallOnCopy { receiver, name, callee, args, leads_to, before: None })
    }

    /// What a call could change of a list or a map: its items, or its keys and values.
    fn contents(&mut self, value: Value) -> Outcome<Gc<List>> {
        let items: Vec<_> = match value.view() {
            View::List(list) => list.iter().collect(),
            View::Map(map) => map.iter().flat_map(|(key, value)| [key, value]).collect(),
            _ => vec![i64::from(changes(value)).into()],
        };
        self.new_list(&items)
    }
}

/// Calls a method on a copy, and writes the copy back if that has changed it.
struct CallOnCopy {
    receiver: Subject,
    name: Gc<Str>,
    callee: Value,
    args: Vec<Cell<Value>>,
    leads_to: LeadsTo,
    /// The receiver's contents before the call.
    before: Option<Gc<List>>,
}

impl Task for CallOnCopy {
    fn step(&mut self, vm: &mut Vm) -> Outcome {
        let Subject { link, value: receiver } = self.receiver;
        let before = match self.before {
            Some(before) => before,
            None => {
                let contents = vm.contents(receiver)?;
                let held = [link.map_or(receiver, Value::opaque), self.callee, contents.into()];
                held.into_iter()
                    .chain(self.args.iter().map(Cell::get))
                    .try_for_each(|value| vm.pin(value).map(drop))?;
                *self.before.insert(contents)
            }
        };
        // A native runs at once, so that no other run can come between the copy and the setter.
        let result = match vm.answer() {
            Some(result) => result,
            None => vm.run_member(Question::OWN, Callable::of(self.callee, Value::NULL), &self.args)?,
        };
        vm.pin(result)?;
        let after = vm.contents(receiver)?;
        let is_unchanged =
            before.len() == after.len() && before.iter().zip(after.iter()).all(|(a, b)| a.same(b));
        if let Some(link) = link.filter(|link| !is_unchanged && Link::has_setter(*link)) {
            vm.write_back(link)?;
            // The result is no part of the value that the setter has taken, so a change to it would be lost.
            if let Some(part) =
                result.as_host().filter(|_| receiver.as_host().is_some() && self.receiver.contains(result))
            {
                Host::root(part).guard_copy(true);
            }
            return Ok(result);
        }
        // A call such as `pop` may have been made for its result alone. One that gives nothing was made for the change.
        let is_lost = !is_unchanged && result.is_null() && receiver.as_host().is_none();
        if let Some(link) = link.filter(|link| is_lost && Link::is_in_read_only_collection(*link)) {
            Vm::lost_write(link, "change")?;
        }
        let found = vm.complete(|vm| vm.find(receiver, Query::peek(self.name)))?;
        vm.next_in_chain(self.receiver, found.as_ref(), (Via::Call, self.name.into()), result, self.leads_to)
    }
}
