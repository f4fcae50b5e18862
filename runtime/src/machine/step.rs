//! Every case of the instructions that can fail or stop, without the shortcuts of `dispatch`.

use std::cell::Cell;

use phiscript_compiler::{Cell as CellName, Instr, Reg};

use crate::code::Unit;
use crate::error::quoted;
use crate::heap::Part;
use crate::native::Callable;
use crate::object::Query;
use crate::stop::Question;
use crate::{ErrorKind, Operator, Outcome, Rec, Stop, Value, Vm, fail};

impl Vm {
    /// Runs the instruction before the top frame's `pc`.
    pub(super) fn step(&mut self) -> Outcome<()> {
        let frame = *self.fiber.frame();
        let (Some(unit), Some(compiled)) = (frame.func.unit, frame.func.compiled()) else {
            return match frame.func.instructions()[frame.index()] {
                Instr::Call { base, count, callee } => {
                    self.call_value(self.fiber.register(callee), base, count)
                }
                _ => unreachable!("dispatch handles a trampoline's return"),
            };
        };
        // The program's own copy has indexes where the linked one has addresses.
        let instr = compiled.code[frame.index()];
        if let Some(result) = self.answer_to(Question::RESULT) {
            self.conclude(instr, result);
            return Ok(());
        }
        if self.step_in_chain(&unit, instr)? {
            return Ok(());
        }
        if let Some(access) = self.access_of(&unit, instr)? {
            return self.step_access(access);
        }
        if self.step_branch(&unit, instr)? || self.step_operator(instr)? {
            return Ok(());
        }
        self.step_other(unit, instr)
    }

    /// The registers of the top frame.
    #[inline]
    pub(super) fn registers<'a>(&self) -> &'a [Cell<Value>] {
        let frame = self.fiber.frame();
        self.window(frame.base, frame.func.registers as usize)
    }

    /// Ends an instruction whose native had to be finished in a frame of its own.
    fn conclude(&mut self, instr: Instr, result: Value) {
        use Instr::*;
        match instr {
            GetAttr { dst, .. } | GetSuper { dst, .. } => self.fiber.set_register(dst, result),
            Call { base, .. }
            | CallTop { base, .. }
            | CallAttr { base, .. }
            | CallSuper { base, .. }
            | CallNamed { base, .. } => self.fiber.set_register(base, result),
            SetAttr { .. } => {}
            _ => unreachable!("{instr:?} calls no native by itself"),
        }
    }

    /// Runs `instr` if it is an operator that gives a value, and tells whether it was.
    fn step_operator(&mut self, instr: Instr) -> Outcome<bool> {
        use Instr::*;
        let registers = self.registers();
        let get = |register: Reg| registers[register.index()].get();
        let (dst, value) = match instr {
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
            NewRange { dst, a, b, inclusive } => (dst, self.range(get(a), get(b), inclusive)?),
            GetIndex { dst, object, index, .. } => (dst, self.index(get(object), get(index))?),
            _ => return Ok(false),
        };
        self.fiber.set_register(dst, value);
        Ok(true)
    }

    fn step_other(&mut self, unit: Rec<Unit>, instr: Instr) -> Outcome<()> {
        use Instr::*;
        let registers = self.registers();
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
                return Err(unset(self.fiber.frame().location().as_ref().map_or("", |at| at.text())));
            }
            LoadOwner { dst } => (dst, self.core(get(Reg::RECEIVER))?),

            RangeStart { state, .. } => {
                for bound in many(state, 2) {
                    bound.set(self.bound_of_range(bound.get())?.into());
                }
                self.fiber.jump(-1);
                return Ok(());
            }
            IterStart { state, to, .. } => return self.start_iteration(state, to),
            IterNext { state, pair, to } => return self.next_round(state, pair, to),

            SetAttr { src, object, site } => {
                return self.write(
                    get(object),
                    Query { writes: true, ..Query::at(Part::of(&unit.sites()[site])) },
                    get(src),
                );
            }
            GetPrivate { dst, holder, index } => (dst, self.private(get(holder), index)?),
            SetIndex { src, object, index } => return self.set_index(get(object), get(index), get(src)),
            Unpack { first, list, count } => return self.unpack(get(list), many(first, count)),

            Call { base, count, callee } => return self.call_value(get(callee), base, count),
            CallTop { base, count, cell } => {
                return self.call_value(unit.variables[cell].value.get(), base, count);
            }
            CallNamed { base, count, names } => {
                return self.invoke_named(self.fiber.locate(base), count.into(), unit.arg_names(names));
            }

            NewObject { dst, first, count, literal } => {
                (dst, self.new_literal(unit.literal(literal), many(first, count))?)
            }
            NewObjectFrom { dst, list, literal } => {
                let Some(list) = get(list).as_list() else { unreachable!("the frame made this list") };
                self.require_room(size_of_val(list.items()))?;
                let operands: Vec<_> = list.iter().map(Cell::new).collect();
                (dst, self.new_literal(unit.literal(literal), &operands)?)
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
        self.fiber.set_register(dst, value);
        Ok(())
    }

    fn call_value(&mut self, callee: Value, base: Reg, count: u16) -> Outcome<()> {
        self.invoke(Callable::of(callee, Value::NULL), self.fiber.locate(base), count.into())
    }

    fn unpack(&mut self, given: Value, registers: &[Cell<Value>]) -> Outcome<()> {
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
