//! Every case of the instructions that can fail or stop, without the shortcuts of `dispatch`.

use std::cmp::Ordering;

use phiscript_compiler::{Cell as CellName, Instr, Offset, Reg};

use super::After;
use crate::code::Unit;
use crate::error::quoted;
use crate::heap::{Object, Part};
use crate::native::Callable;
use crate::object::{Found, Query};
use crate::{ErrorKind, Operator, Outcome, Rec, Stop, Value, Vm, fail};

impl Vm {
    /// Runs the instruction before the top frame's `pc`.
    pub(super) fn step(&mut self) -> Outcome<()> {
        let frame = *self.frame();
        match (frame.func.unit, frame.func.compiled()) {
            // The program's own copy has indexes where ours has addresses.
            (Some(unit), Some(compiled)) => self.step_in(unit, compiled.code[frame.index()]),
            _ => match frame.func.instructions()[frame.index()] {
                Instr::Call { base, count, callee } => self.call_register(base, count, callee),
                _ => unreachable!("dispatch handles a trampoline's return"),
            },
        }
    }

    fn step_in(&mut self, unit: Rec<Unit>, instr: Instr) -> Outcome<()> {
        use Instr::*;
        let base = self.frame().base;
        let registers = self.window(base, self.fiber.top() - base);
        let get = |register: Reg| registers[register.index()].get();
        let many = |first: Reg, count: u16| &registers[first.index()..][..count as usize];
        let (dst, value) = match instr {
            GetTop { cell, .. } | CallTop { cell, .. } if !unit.variables[cell].value.get().is_ready() => {
                return Err(unset(match &unit.program.cells[cell] {
                    CellName::Top { name, .. } => name,
                    CellName::Global(global) => &global.name,
                }));
            }
            GetCell { .. } | GetCaptureCell { .. } => {
                return Err(unset(self.frame().location().as_ref().map_or("", |at| at.text())));
            }
            LoadOwner { dst } => match get(Reg::CALLEE).as_object() {
                Some(holder) if holder.header.has(Object::EXTENSION) => (dst, self.core(get(Reg::RECEIVER))?),
                _ => (dst, get(Reg::CALLEE)),
            },

            Add { dst, a, b } => (dst, self.arithmetic(Operator::Add, get(a), get(b))?),
            Sub { dst, a, b } => (dst, self.arithmetic(Operator::Sub, get(a), get(b))?),
            Mul { dst, a, b } => (dst, self.arithmetic(Operator::Mul, get(a), get(b))?),
            Div { dst, a, b } => (dst, self.arithmetic(Operator::Div, get(a), get(b))?),
            Rem { dst, a, b } => (dst, self.arithmetic(Operator::Rem, get(a), get(b))?),
            AddInt { dst, a, b } => (dst, self.arithmetic(Operator::Add, get(a), b.into())?),
            SubInt { dst, a, b } => (dst, self.arithmetic(Operator::Sub, get(a), b.into())?),
            MulInt { dst, a, b } => (dst, self.arithmetic(Operator::Mul, get(a), b.into())?),
            DivInt { dst, a, b } => (dst, self.arithmetic(Operator::Div, get(a), b.into())?),
            RemInt { dst, a, b } => (dst, self.arithmetic(Operator::Rem, get(a), b.into())?),
            BitAnd { dst, a, b } => (dst, self.arithmetic(Operator::BitAnd, get(a), get(b))?),
            BitOr { dst, a, b } => (dst, self.arithmetic(Operator::BitOr, get(a), get(b))?),
            BitXor { dst, a, b } => (dst, self.arithmetic(Operator::BitXor, get(a), get(b))?),
            Shl { dst, a, b } => (dst, self.arithmetic(Operator::Shl, get(a), get(b))?),
            Shr { dst, a, b } => (dst, self.arithmetic(Operator::Shr, get(a), get(b))?),
            Neg { dst, a } => (dst, self.negate(get(a))?),
            Not { dst, a } => (dst, (!self.truth(get(a))?).into()),
            Is { dst, a, b } => (dst, self.is(get(a), get(b))?.into()),
            In { dst, a, b } => (dst, self.contains(get(b), get(a))?.into()),
            NewRange { dst, a, b, inclusive } => (dst, self.range(get(a), get(b), inclusive)?),
            Between { dst, a, bounds, inclusive } => {
                let (low, high) = (self.unwrap(get(bounds))?, self.unwrap(many(bounds, 2)[1].get())?);
                (dst, self.unwrap(get(a)).and_then(|a| self.between(a, low, high, inclusive))?.into())
            }

            JumpIf { a, when, to } => return self.truth(get(a)).map(|truth| self.jump_if(truth == when, to)),
            JumpEq { a, b, when, to } => {
                return self.compare(get(a), get(b)).map(|equal| self.jump_if(equal == when, to));
            }
            JumpNull { a, when, to } => {
                let is_null = self.note_comparison(get(a), Value::NULL, get(a).is_null());
                self.jump_if(is_null == when, to);
                return Ok(());
            }
            JumpEqInt { a, b, when, to } => {
                return self
                    .compare(get(a), i64::from(b).into())
                    .map(|equal| self.jump_if(equal == when, to));
            }
            JumpLt { a, b, when, to } => return self.branch(get(a), get(b), Ordering::is_lt, when, to),
            JumpLe { a, b, when, to } => return self.branch(get(a), get(b), Ordering::is_le, when, to),
            JumpGt { a, b, when, to } => return self.branch(get(a), get(b), Ordering::is_gt, when, to),
            JumpGe { a, b, when, to } => return self.branch(get(a), get(b), Ordering::is_ge, when, to),
            JumpLtInt { a, b, when, to } => {
                return self.branch(get(a), i64::from(b).into(), Ordering::is_lt, when, to);
            }
            JumpLeInt { a, b, when, to } => {
                return self.branch(get(a), i64::from(b).into(), Ordering::is_le, when, to);
            }
            JumpGtInt { a, b, when, to } => {
                return self.branch(get(a), i64::from(b).into(), Ordering::is_gt, when, to);
            }
            JumpGeInt { a, b, when, to } => {
                return self.branch(get(a), i64::from(b).into(), Ordering::is_ge, when, to);
            }
            RangeStart { state, .. } => {
                for bound in many(state, 2) {
                    bound.set(self.bound_of_range(bound.get())?.into());
                }
                self.jump(-1);
                return Ok(());
            }
            IterStart { state, to, .. } => return self.start_iteration(state, to),
            IterNext { state, pair, to } => return self.next_round(state, pair, to),

            GetAttr { dst, object, site } => {
                let query = Query::at(Part::of(&unit.sites()[site]));
                let found = self.find(get(object), query)?;
                return self.read_into(dst, found, get(object), query);
            }
            GetSuper { dst, holder, receiver, site } => {
                let query = Query::at(Part::of(&unit.sites()[site]));
                let found = self.find_super(get(holder), get(receiver), query)?;
                return self.read_super(dst, found, get(holder), query);
            }
            GetSuperBy { dst, holder, receiver, name } => {
                let query = Query::read(self.attribute_name(get(name))?);
                let found = self.find_super(get(holder), get(receiver), query)?;
                return self.read_super(dst, found, get(holder), query);
            }
            SetAttr { src, object, site } => {
                return self.write(
                    get(object),
                    Query { writes: true, ..Query::at(Part::of(&unit.sites()[site])) },
                    get(src),
                );
            }
            GetPrivate { dst, holder, index } => (dst, self.private(get(holder), index)?),
            GetIndex { dst, object, index } => (dst, self.index(get(object), get(index))?),
            SetIndex { src, object, index } => return self.set_index(get(object), get(index), get(src)),
            Unpack { first, list, count } => return self.unpack(get(list), many(first, count)),

            Call { base, count, callee } => return self.call_register(base, count, callee),
            CallTop { base: window, count, cell } => {
                return self.invoke(
                    Callable::of(unit.variables[cell].value.get(), Value::NULL),
                    base + window.index(),
                    count.into(),
                );
            }
            CallAttr { base: window, count, object, site } => {
                let query = Query { calls: true, ..Query::at(Part::of(&unit.sites()[site])) };
                let Some(found) = self.find(get(object), query)? else {
                    return Err(self.missing(get(object), query.name));
                };
                return self.call_found(&found, query, window, count);
            }
            CallSuper { base: window, count, holder, site } => {
                let query = Query { calls: true, ..Query::at(Part::of(&unit.sites()[site])) };
                let found = self.find_super(get(holder), many(window, 2)[1].get(), query)?;
                let Some(found) = found else { return Err(self.missing_below(get(holder), query)) };
                return self.call_found(&found, query, window, count);
            }
            CallNamed { base: window, count, names } => {
                return self.invoke_named(base + window.index(), count.into(), unit.arg_names(names));
            }

            NewObject { dst, first, count, literal } => {
                (dst, self.new_literal(unit.literal(literal), many(first, count))?)
            }
            NewObjectFrom { dst, list, literal } => {
                let Some(list) = get(list).as_list() else { unreachable!("the frame made this list") };
                (dst, self.new_literal(unit.literal(literal), list.items())?)
            }
            Extend { target, layer } => return self.extend(unit.realm, get(target), get(layer)),
            Show { a } => (a, self.show(&[get(a)], crate::Mode::Show)?),
            Import { dst, string } => (dst, self.import(unit, unit.strings[string].as_str())?),

            Throw { a } => return self.throw(get(a)),
            FailAssert { message } if get(message).is_null() => fail!(Assertion, "assertion failed"),
            FailAssert { message } => fail!(Assertion, "assertion failed: {}", self.brief(get(message))?),
            FailMatch { a } => fail!(Type, "no arm of the `match` fits {}", self.brief_quoted(get(a))?),
            _ => unreachable!("dispatch handles every case of {instr:?}"),
        };
        self.set_register(dst, value);
        Ok(())
    }

    fn jump_if(&mut self, condition: bool, to: Offset) {
        self.jump(if condition { to } else { 0 });
    }

    fn branch(
        &mut self,
        a: Value,
        b: Value,
        holds: fn(Ordering) -> bool,
        when: bool,
        to: Offset,
    ) -> Outcome<()> {
        self.order(a, b).map(|order| self.jump_if(order.is_some_and(holds) == when, to))
    }

    fn call_register(&mut self, base: Reg, count: u16, callee: Reg) -> Outcome<()> {
        let (callee, base) = (Callable::of(self.register(callee), Value::NULL), self.locate(base));
        self.invoke(callee, base, count.into())
    }

    fn call_found(&mut self, found: &Found, query: Query, base: Reg, count: u16) -> Outcome<()> {
        let callee = match found.method() {
            Some(method) => method,
            None => Callable::of(self.read(found, query.name)?, Value::NULL),
        };
        let base = self.locate(base);
        self.invoke(callee, base, count.into())
    }

    fn read_into(&mut self, dst: Reg, found: Option<Found>, object: Value, query: Query) -> Outcome<()> {
        let is_observed = self.history.observes;
        if let Some(site) = query.site.filter(|_| is_observed) {
            site.clear();
        }
        let value = match found {
            Some(found) => match found.getter().filter(|getter| getter.code.is_some() && !is_observed) {
                Some(getter) => {
                    let after = After::Into(self.locate(dst) as u32);
                    return self.push_call(getter, &[], after);
                }
                None => self.read(&found, query.name)?,
            },
            None if query.site.is_some_and(|site| site.optional) => Value::ABSENT,
            None => return Err(self.missing(object, query.name)),
        };
        self.set_register(dst, value);
        Ok(())
    }

    fn read_super(&mut self, dst: Reg, found: Option<Found>, holder: Value, query: Query) -> Outcome<()> {
        if found.is_none() && !query.site.is_some_and(|site| site.optional) {
            return Err(self.missing_below(holder, query));
        }
        self.read_into(dst, found, holder, query)
    }

    fn missing_below(&mut self, holder: Value, query: Query) -> Stop {
        self.missing(holder, query.name)
            .map_error(|error| error.reworded(|message| message.replacen("the object", "`super`", 1)))
    }

    fn private(&mut self, holder: Value, index: u32) -> Outcome {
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

    fn unpack(&mut self, given: Value, registers: &[std::cell::Cell<Value>]) -> Outcome<()> {
        let Some(list) = self.plain(given)?.as_list() else {
            fail!(Type, "the pattern needs a List, not {}", given.type_name())
        };
        if list.len() != registers.len() {
            fail!(
                Range,
                "the pattern needs a list of {} items, but this one has {}",
                registers.len(),
                list.len()
            );
        }
        registers.iter().zip(list.iter()).for_each(|(register, item)| register.set(item));
        Ok(())
    }
}

fn unset(name: &str) -> Stop {
    Stop::error(ErrorKind::Void, format!("{} is read before its declaration has run", quoted(name)))
}
