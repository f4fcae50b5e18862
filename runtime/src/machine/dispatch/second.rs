//! The second shortcuts. They are out of line, so that the loop stays small, and know more cases than its own:
//! operators on any values, and calls with names.

use std::cell::Cell;

use phiscript_compiler::{Instr, LeadsTo, Offset, Reg};

use super::cursor::Cursor;
use super::probe::{Hit, probe};
use crate::code::{ArgNames, Site};
use crate::data::Known;
use crate::heap::Part;
use crate::machine::branches::{Branch, Test};
use crate::machine::operator_methods::Cached;
use crate::machine::{After, Operation};
use crate::native::{Bound, Callable};
use crate::value::Tag;
use crate::{Args, Operator, Outcome, Value, Vm};

impl Vm {
    #[inline(always)]
    fn cursor(&self) -> Cursor {
        // SAFETY: these shortcuts run within an instruction, and use no cursor after they have pushed a frame.
        unsafe { Cursor::of(&self.fiber) }
    }

    /// Runs the instruction before the top frame's `pc`, for which the loop has no shortcut of its own.
    #[inline(never)]
    pub(super) fn try_harder(&mut self) -> Outcome<()> {
        use Instr::*;
        let at = self.cursor();
        match *at.running() {
            Rem { .. } | RemInt { .. } => self.quick_arithmetic(),
            JumpIn { a, b, when, to } if !at.get(b).has_own_operators() || at.get(b).is_record() => {
                self.quick_in(at.after(a, 0), at.after(b, 0), when, to)
            }
            JumpIn { .. } => self.quick_branch(),
            Neg { .. } | SetIndex { .. } => self.quick_other_operator(),
            GetAttr { .. } | CallNamed { .. } => self.quick_method_or_named(),
            _ => self.step(),
        }
    }

    #[inline(never)]
    fn quick_in(
        &mut self,
        item: &Cell<Value>,
        container: &Cell<Value>,
        when: bool,
        to: Offset,
    ) -> Outcome<()> {
        if self.contains(Value::load(container), Value::load(item))? == when {
            self.fiber.jump(to);
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn quick_arithmetic(&mut self) -> Outcome<()> {
        let at = self.cursor();
        let Some(Operation { operator, dst, operands: [a, b] }) =
            Operation::of(at.running(), |register| at.copy(register))
        else {
            return self.step();
        };
        let Some(known) = operator.method().filter(|_| a.has_own_operators()) else {
            return self.arithmetic_on_plain(operator, dst, a, b);
        };
        match self.cached_operator(a, known) {
            Cached::Method(method) => self.call_into(Some(dst), (a, known), method, [b]),
            _ => self.step(),
        }
    }

    /// The left operand is no object and no host value.
    #[inline(never)]
    fn arithmetic_on_plain(&mut self, operator: Operator, dst: Reg, a: Value, b: Value) -> Outcome<()> {
        if let (Some(head), Some(rest), Operator::Add) = (a.as_str(), b.as_str(), operator) {
            let joined = self.append(head, rest.as_str())?;
            self.cursor().set(dst, joined);
            return Ok(());
        }
        if let Some((known, reflected)) = operator.method().zip(operator.reflected_method())
            && b.has_own_operators()
            && let Cached::Lacking = self.cached_operator(a, known)
            && let Cached::Method(method) = self.cached_operator(b, reflected)
        {
            let plain = self.plain(b)?;
            let built_in =
                if plain.has_own_operators() { None } else { self.primitive_arithmetic(operator, a, plain)? };
            let Some(result) = built_in else {
                return self.call_into(Some(dst), (b, reflected), method, [a]);
            };
            self.cursor().set(dst, result);
            return Ok(());
        }
        let result = match self.primitive_arithmetic(operator, a, b)? {
            Some(result) => result,
            None => return self.step(),
        };
        self.cursor().set(dst, result);
        Ok(())
    }

    /// Calls the method of an operator. Unlike `step`, it has the result go straight to `dst`.
    #[inline(always)]
    fn call_into<const N: usize>(
        &mut self,
        dst: Option<Reg>,
        operator: (Value, Known),
        method: Callable,
        args: [Value; N],
    ) -> Outcome<()> {
        if method.code.is_some() {
            let base = self.cursor().frame(&mut self.fiber).base;
            let after = dst.map_or(After::Call, |dst| After::Into((base + dst.index()) as u32));
            return self.enter_member(method, args, after);
        }
        let result = self.call_native_operator(operator, method, args)?;
        if let Some(dst) = dst {
            self.cursor().set(dst, result);
        }
        Ok(())
    }

    #[inline(always)]
    fn call_native_operator<const N: usize>(
        &mut self,
        (subject, known): (Value, Known),
        method: Callable,
        args: [Value; N],
    ) -> Outcome {
        let Some(native) = method.head.as_native() else { unreachable!("a method without code is a native") };
        // An operand stays in its register.
        let is_this_rooted = method.receiver.bits() == subject.bits();
        let args = Args { native, this: method.receiver, is_this_rooted, values: &args.map(Cell::new) };
        self.run_native(&args).map_err(|stop| self.operator_stopped(stop, &args, (subject, known)))
    }

    /// [`Vm::push_call`] for script code.
    #[inline(always)]
    pub(super) fn enter_member<const N: usize>(
        &mut self,
        member: Callable,
        args: [Value; N],
        after: After,
    ) -> Outcome<()> {
        let mut at = self.cursor();
        let above = at.address(Reg::CALLEE, at.frame(&mut self.fiber).func.registers as usize);
        let first_two = [member.head, member.receiver];
        match member.code {
            Some(func) if at.enter(&mut self.fiber, func, (above, N as u16), first_two, after) => {
                args.into_iter()
                    .enumerate()
                    .for_each(|(index, arg)| at.after(Reg::CALLEE, 2 + index).set(arg));
                self.meter.budget -= func.cost;
                Ok(())
            }
            _ => self.push_call(member, &args, after),
        }
    }

    #[inline(never)]
    pub(super) fn quick_branch(&mut self) -> Outcome<()> {
        let at = self.cursor();
        let Some(branch) = Branch::of(at.running(), |register| at.copy(register)) else { return self.step() };
        let (subject, known) = (branch.subject, branch.method());
        if !subject.has_own_operators() {
            return self.take_running_branch();
        }
        match (self.cached_operator(subject, known), branch.test, subject.as_any_object()) {
            (Cached::Method(method), ..) if method.code.is_some() => {
                self.enter_member(method, [branch.operand], After::Verdict)
            }
            (Cached::Method(method), ..) => {
                let verdict = self.call_native_operator((subject, known), method, [branch.operand])?;
                self.follow_verdict(&branch, verdict)
            }
            (Cached::Lacking, Test::Equal, Some(object)) if object.is_equal_only_to_itself() => {
                self.decide(&branch, subject.same(branch.operand));
                Ok(())
            }
            _ => self.take_running_branch(),
        }
    }

    /// It decodes the instruction again, so that its caller can keep all of that in the processor's registers.
    #[inline(never)]
    fn take_running_branch(&mut self) -> Outcome<()> {
        let at = self.cursor();
        match Branch::of(at.running(), |register| at.copy(register)) {
            Some(branch) => self.take_branch(&branch),
            None => self.step(),
        }
    }

    /// Ends a frame that [`Vm::quick_branch`] pushed.
    #[inline(never)]
    pub(super) fn return_verdict(&mut self, verdict: Value) -> Outcome<()> {
        self.fiber.frames.pop();
        let at = self.cursor();
        match Branch::of(at.running(), |register| at.get(register)) {
            Some(branch) => self.follow_verdict(&branch, verdict),
            None => unreachable!("only a comparison waits for a verdict"),
        }
    }

    #[inline(never)]
    pub(super) fn quick_index(&mut self, dst: Reg, target: &Cell<Value>, index: &Cell<Value>) -> Outcome<()> {
        let (target, index) = (Value::load(target), Value::load(index));
        let item = match (target.tag(), index.as_str()) {
            (Tag::List | Tag::Str | Tag::Bytes | Tag::Range, _) => self.primitive_at(target, index)?,
            (_, Some(key)) if target.is_record() => {
                let name = self.intern(key)?;
                let Some(value) = self.ready_in_record(target, name) else { return self.step() };
                value
            }
            _ => return self.quick_other_operator(),
        };
        self.cursor().set(dst, item.by_halves());
        Ok(())
    }

    #[inline(never)]
    fn quick_other_operator(&mut self) -> Outcome<()> {
        let at = self.cursor();
        let (subject, known) = match *at.running() {
            Instr::Neg { a, .. } => (at.copy(a), Known::Neg),
            Instr::GetIndex { object, .. } => (at.copy(object), Known::At),
            Instr::SetIndex { object, .. } => (at.copy(object), Known::Put),
            _ => return self.step(),
        };
        let cached =
            if subject.has_own_operators() { self.cached_operator(subject, known) } else { Cached::Unknown };
        let Cached::Method(method) = cached else { return self.step() };
        match *at.running() {
            Instr::Neg { dst, .. } => self.call_into(Some(dst), (subject, known), method, []),
            // `step` keeps track of a result that is about to be changed, in case it is a copy.
            Instr::GetIndex { dst, index, leads_to: LeadsTo::Nothing, .. } => {
                self.call_into(Some(dst), (subject, known), method, [at.copy(index)])
            }
            Instr::SetIndex { src, index, .. } => {
                self.call_into(None, (subject, known), method, [at.copy(index), at.copy(src)])
            }
            _ => self.step(),
        }
    }

    /// A call with names, or the read of a method, which such a call may follow.
    #[inline(never)]
    fn quick_method_or_named(&mut self) -> Outcome<()> {
        let mut at = self.cursor();
        let (dst, callee) = match *at.running() {
            Instr::CallNamed { base, .. } => (None, Callable::of(at.copy(base), Value::NULL)),
            Instr::GetAttr { dst, object, site } => {
                // SAFETY: see the facts in `mod.rs`.
                let (site, value) = (unsafe { Part::<Site>::at(site) }, at.copy(object));
                if value.is_null() && site.optional {
                    at.set(dst, Value::ABSENT);
                    return Ok(());
                }
                let Some(method) = probe(&site, value, value, site.inside).and_then(Hit::method) else {
                    return self.step();
                };
                at.fetch();
                (Some(dst), method)
            }
            _ => return self.step(),
        };
        if let Instr::CallNamed { base, count, names } = *at.running()
            && dst.is_none_or(|dst| dst == base)
            // SAFETY: see the facts in `mod.rs`.
            && let names = unsafe { Part::<ArgNames>::at(names) }
            && names.is_placed_for(callee)
        {
            at.save(&mut self.fiber);
            let base = at.frame(&mut self.fiber).base + base.index();
            return self.call_as_placed(callee, (base, count.into()), &names);
        }
        let Some(dst) = dst else { return self.step() };
        let bound = self.new_record(Bound(callee), 0)?;
        at.set(dst, bound);
        Ok(())
    }
}
