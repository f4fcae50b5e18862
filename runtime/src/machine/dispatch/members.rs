//! The shortcuts for calls, returns and attributes. All of them are inlined into the loop.

use std::cell::Cell;

use phiscript_compiler::Reg;

use super::cursor::Cursor;
use super::probe::{Hit, probe, probe_super};
use crate::code::{Action, ArgNames, Func, Site, super_key};
use crate::heap::Part;
use crate::machine::After;
use crate::native::Callable;
use crate::value::{Closure, Object, Tag, keep_branch};
use crate::{Gc, GcCell, Native, Outcome, Rec, Value, Vm};

/// How the loop goes on after a shortcut.
pub(super) enum Flow {
    /// With the instruction at the cursor.
    Next,
    /// With `step`, since the shortcut does not apply.
    Step,
    /// With whatever frame is on top, unless a poll is due or none is left. The cursor has been saved.
    Reload,
    /// Not at all, since no frame is left.
    Done,
}

/// Puts the result of `$work`, which may fail, allocate or spend, into the register `$dst`. A closure would not do: one
/// that the compiler does not inline keeps the cursor in memory, for the whole loop.
macro_rules! compute {
    ($vm:ident, $at:ident, $dst:expr, $work:expr) => {{
        $at.save(&mut $vm.fiber);
        let dst = $at.after($dst, 0);
        dst.set(Value::from($work?).by_halves());
        Outcome::Ok(if $vm.meter.budget < 0 { Flow::Reload } else { Flow::Next })
    }};
}
pub(super) use compute;

#[inline(always)]
fn give(at: &Cursor, dst: Reg, value: Value) -> Flow {
    at.set(dst, value);
    Flow::Next
}

impl Vm {
    /// Copies a register into the heap.
    #[inline(always)]
    pub(super) fn store(&mut self, at: &Cursor, cell: &GcCell<Value>, src: Reg) -> Outcome<Flow> {
        #[cold]
        #[inline(never)]
        fn through_barrier(vm: &mut Vm, cell: &GcCell<Value>, src: &Cell<Value>) {
            cell.overwrite(&mut vm.heap, Value::load(src));
        }
        if cell.overwrite_unless_marking(&self.heap, at.copy(src)) {
            return Ok(Flow::Next);
        }
        at.save(&mut self.fiber);
        through_barrier(self, cell, at.after(src, 0));
        Ok(Flow::Reload)
    }

    #[inline(always)]
    fn enter_function(
        &mut self,
        at: &mut Cursor,
        func: Part<Func>,
        window: (*const Cell<Value>, u16),
        first_two: [Value; 2],
        after: After,
    ) -> Flow {
        if !at.enter(&mut self.fiber, func, window, first_two, after) {
            return Flow::Step;
        }
        self.meter.budget -= func.cost;
        if self.meter.budget < 0 { Flow::Reload } else { Flow::Next }
    }

    #[inline(always)]
    fn enter_call(
        &mut self,
        at: &mut Cursor,
        func: Part<Func>,
        (base, count): (Reg, u16),
        first_two: [Value; 2],
    ) -> Flow {
        self.enter_function(at, func, (at.address(base, 0), count), first_two, After::Call)
    }

    #[inline(always)]
    pub(super) fn quick_return(&mut self, at: &mut Cursor, result: Value) -> Outcome<Flow> {
        if let After::Call = at.frame(&mut self.fiber).after {
            at.set(Reg::CALLEE, result);
            at.leave(&mut self.fiber);
            return Ok(Flow::Next);
        }
        // The usual case above is to be tested first, and not to become a part of this table.
        keep_branch();
        match at.frame(&mut self.fiber).after {
            After::Into(register) => {
                self.fiber.stack[register as usize].set(result);
                at.leave(&mut self.fiber);
                return Ok(Flow::Next);
            }
            After::Host => {
                at.set(Reg::CALLEE, result);
                self.fiber.frames.clear();
                return Ok(Flow::Done);
            }
            After::Answer(_) => self.return_answer(result)?,
            After::Verdict => self.return_verdict(result)?,
            _ => self.finish(result)?,
        }
        Ok(Flow::Reload)
    }

    #[inline(never)]
    fn return_answer(&mut self, result: Value) -> Outcome<()> {
        if self.ask_again(result) { Ok(()) } else { self.finish(result) }
    }

    #[inline(always)]
    pub(super) fn quick_call(
        &mut self,
        at: &mut Cursor,
        (base, count): (Reg, u16),
        callee: Value,
    ) -> Outcome<Flow> {
        if let Some(closure) = callee.as_closure() {
            return Ok(self.enter_call(at, closure.func, (base, count), [callee, Value::NULL]));
        }
        let args = at.arguments(base, count);
        if let Some(native) = callee.as_native() {
            // This roots it: a callback may replace it in the variable or slot that it came from.
            at.set(base, native);
            return compute!(self, at, base, self.call_native(native, Value::NULL, args));
        }
        let Some(template) = callee.as_object() else { return Ok(Flow::Step) };
        compute!(self, at, base, self.apply_to(callee, template, args, &[]))
    }

    #[inline(always)]
    pub(super) fn quick_call_named(
        &mut self,
        at: &mut Cursor,
        window: (Reg, u16),
        closure: Gc<Closure>,
        names: &ArgNames,
    ) -> Flow {
        let (placement, func) = (names.placement.borrow(), closure.func);
        if placement.callee != func.serial {
            return Flow::Step;
        }
        let flow = self.enter_call(at, func, window, [closure.into(), Value::NULL]);
        if !matches!(flow, Flow::Step) {
            placement.apply(at.arguments(Reg::CALLEE, func.params as u16));
        }
        flow
    }

    #[inline(always)]
    pub(super) fn quick_call_attribute(
        &mut self,
        at: &mut Cursor,
        (base, count): (Reg, u16),
        value: Value,
        site: &Site,
    ) -> Outcome<Flow> {
        if value.as_object().is_some_and(|object| object.shape().address() == site.quick.get().key) {
            let quick = site.quick.get();
            let Some(code) = quick.code else { return Ok(Flow::Step) };
            return Ok(self.enter_call(at, code, (base, count), [value.with_extra(quick.layer), value]));
        }
        if let Some(method) = site.native_for(value) {
            return compute!(
                self,
                at,
                base,
                self.call_native_method(method, value, at.arguments(base, count))
            );
        }
        self.call_hit(at, (base, count), probe(site, value, value, site.inside))
    }

    #[inline(always)]
    pub(super) fn quick_call_super(
        &mut self,
        at: &mut Cursor,
        window: (Reg, u16),
        holder: Value,
        site: &Site,
    ) -> Outcome<Flow> {
        let (quick, receiver) = (site.quick.get(), at.after(window.0, 1).get());
        if holder.as_object().and_then(|object| super_key(object.shape(), holder.extra())) == Some(quick.key)
        {
            let Some(code) = quick.code else { return Ok(Flow::Step) };
            return Ok(self.enter_call(at, code, window, [holder.with_extra(quick.layer), receiver]));
        }
        self.call_hit(at, window, probe_super(site, holder, receiver))
    }

    #[inline(always)]
    fn call_hit(&mut self, at: &mut Cursor, window: (Reg, u16), hit: Option<Hit>) -> Outcome<Flow> {
        let (Some(Hit { action, owner, receiver }), (base, count)) = (hit, window) else {
            return Ok(Flow::Step);
        };
        match (*action, owner.as_object()) {
            (Action::Native(native), _) => {
                // This roots the owner, and through its type the native: a callback may assign a `var @`.
                at.set(base, owner);
                compute!(self, at, base, self.call_native_method(native, owner, at.arguments(base, count)))
            }
            (Action::Method { layer, code, extension }, _) => Ok(self.enter_call(
                at,
                code,
                window,
                [extension.map_or(owner, Value::from).with_extra(layer), receiver],
            )),
            (Action::Script(closure), _) => {
                Ok(self.enter_call(at, closure.func, window, [closure.into(), owner]))
            }
            (Action::Slot { slot, .. }, Some(object)) => {
                // SAFETY: the entry is that of the owner's shape.
                self.quick_call(at, window, unsafe { object.slot(slot) }.get())
            }
            _ => Ok(Flow::Step),
        }
    }

    #[inline(always)]
    pub(super) fn quick_read(
        &mut self,
        at: &mut Cursor,
        dst: Reg,
        value: Value,
        site: &Site,
    ) -> Outcome<Flow> {
        if let Some(object) = value.as_object()
            && object.shape().address() == site.quick.get().key
        {
            // SAFETY: the entry is that of the object's shape.
            return unsafe {
                self.read_slot(at, dst, object, site.quick.get().slot, || {
                    (site.quick.get().layer, site.quick.get().code)
                })
            };
        }
        if let Some(getter) = site.native_for(value) {
            return compute!(self, at, dst, self.call_native(getter, value, &[]));
        }
        self.read_hit(at, dst, site, probe(site, value, value, site.inside))
    }

    /// # Safety
    /// `slot` is one of the object's. `formula` gives its layer and its code.
    #[inline(always)]
    unsafe fn read_slot(
        &mut self,
        at: &Cursor,
        dst: Reg,
        object: Gc<Object>,
        slot: u32,
        formula: impl FnOnce() -> (u32, Option<Part<Func>>),
    ) -> Outcome<Flow> {
        // SAFETY: the caller's promise.
        let value = unsafe { object.slot(slot) }.load();
        if value.is_ready() {
            at.set(dst, value);
            return Ok(Flow::Next);
        }
        if value.tag() != Tag::Pending {
            return Ok(Flow::Step);
        }
        at.save(&mut self.fiber);
        let (layer, code) = formula();
        self.enter_formula(object, slot, layer, code)?;
        Ok(Flow::Reload)
    }

    #[inline(never)]
    fn enter_formula(
        &mut self,
        object: Gc<Object>,
        slot: u32,
        layer: u32,
        code: Option<Part<Func>>,
    ) -> Outcome<()> {
        let holder = Value::from(object);
        self.enter_member(
            Callable { head: holder.with_extra(layer), receiver: holder, code },
            [],
            After::Slot(slot),
        )?;
        object.slots()[slot as usize].overwrite(&mut self.heap, Value::running(self.fiber.id));
        Ok(())
    }

    #[inline(always)]
    pub(super) fn read_hit(
        &mut self,
        at: &mut Cursor,
        dst: Reg,
        site: &Site,
        hit: Option<Hit>,
    ) -> Outcome<Flow> {
        let Some(Hit { action, owner, receiver }) = hit else { return Ok(Flow::Step) };
        match (*action, owner.as_object()) {
            (Action::Accessor(native), _) => compute!(self, at, dst, self.call_native(native, owner, &[])),
            // SAFETY: the entry is that of the owner's shape.
            (Action::Slot { slot, layer, formula }, Some(object)) => unsafe {
                self.read_slot(at, dst, object, slot, || (layer, formula))
            },
            (Action::Getter { layer, code, extension }, _) => {
                let frame = *at.frame(&mut self.fiber);
                let above = at.address(Reg::CALLEE, frame.func.registers as usize);
                let head = extension.map_or(owner, Value::from).with_extra(layer);
                let into = After::Into((frame.base + dst.index()) as u32);
                Ok(self.enter_function(at, code, (above, 0), [head, receiver], into))
            }
            (Action::Int(int), _) => Ok(give(at, dst, int.into())),
            (Action::Float(float), _) => Ok(give(at, dst, float.into())),
            (Action::Missing, _) if site.optional => Ok(give(at, dst, Value::ABSENT)),
            _ => Ok(Flow::Step),
        }
    }

    #[inline(always)]
    pub(super) fn quick_write(&mut self, at: &Cursor, src: Reg, value: Value, site: &Site) -> Outcome<Flow> {
        if let Some(object) = value.as_object()
            && object.shape().address() == site.quick.get().key
        {
            // SAFETY: the entry is that of the object's shape.
            return self.store(at, unsafe { object.slot(site.quick.get().slot) }, src);
        }
        if let Some(setter) = site.native_for(value) {
            return self.call_setter(at, setter, value, src);
        }
        let Some(Hit { action, owner, .. }) = probe(site, value, value, false) else { return Ok(Flow::Step) };
        match (*action, owner.as_object()) {
            (Action::Slot { slot, .. }, Some(object)) => {
                // SAFETY: the entry is that of the owner's shape.
                self.store(at, unsafe { object.slot(slot) }, src)
            }
            (Action::Accessor(setter), _) => self.call_setter(at, setter, owner, src),
            _ => Ok(Flow::Step),
        }
    }

    #[inline(always)]
    fn call_setter(&mut self, at: &Cursor, setter: Rec<Native>, owner: Value, src: Reg) -> Outcome<Flow> {
        at.save(&mut self.fiber);
        self.call_native(setter, owner, at.many(src, 1))?;
        Ok(if self.meter.budget < 0 { Flow::Reload } else { Flow::Next })
    }
}
