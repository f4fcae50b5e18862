//! The place in the code and the registers of the top frame, which dispatch keeps in the processor's registers.

use std::cell::Cell;
use std::ptr;

use phiscript_compiler::{Instr, Offset, Reg};

use crate::Value;
use crate::code::Func;
use crate::heap::Part;
use crate::machine::{After, Fiber, Frame};
use crate::value::keep_branch;

pub(super) struct Cursor {
    /// The next instruction.
    pc: *const Instr,
    /// Register 0.
    base: *const Cell<Value>,
}

#[allow(clippy::undocumented_unsafe_blocks, reason = "the promise made to `Cursor::of` covers them all")]
impl Cursor {
    /// # Safety
    /// `fiber` has a frame. The cursor is used with that fiber alone, until a frame is pushed or popped by other
    /// means, and is given only the operands of the instructions that it fetches.
    #[inline(always)]
    pub unsafe fn of(fiber: &Fiber) -> Cursor {
        let frame = unsafe { fiber.frames.last().unwrap_unchecked() };
        Cursor {
            pc: ptr::with_exposed_provenance(frame.pc),
            base: unsafe { fiber.stack.as_ptr().add(frame.base) },
        }
    }

    #[inline(always)]
    pub fn frame<'a>(&self, fiber: &'a mut Fiber) -> &'a mut Frame {
        unsafe { fiber.frames.last_mut().unwrap_unchecked() }
    }

    /// Writes the place in the code to the frame, where errors, requests and `step` look for it.
    #[inline(always)]
    pub fn save(&self, fiber: &mut Fiber) {
        self.frame(fiber).pc = self.pc.expose_provenance();
    }

    #[inline(always)]
    pub fn fetch<'a>(&mut self) -> &'a Instr {
        let instr = unsafe { &*self.pc };
        self.pc = unsafe { self.pc.add(1) };
        instr
    }

    /// The instruction that was fetched last.
    #[inline(always)]
    pub fn running<'a>(&self) -> &'a Instr {
        unsafe { &*self.pc.sub(1) }
    }

    #[inline(always)]
    pub fn jump(&mut self, by: Offset) {
        self.pc = unsafe { self.pc.offset(by as isize) };
    }

    /// The register that is `further` after `first`.
    #[inline(always)]
    pub fn after<'a>(&self, first: Reg, further: usize) -> &'a Cell<Value> {
        unsafe { &*self.address(first, further) }
    }

    #[inline(always)]
    pub fn get(&self, register: Reg) -> Value {
        self.after(register, 0).get()
    }

    /// [`Cursor::get`] for a value that is only copied: see [`Value::load`].
    #[inline(always)]
    pub fn copy(&self, register: Reg) -> Value {
        Value::load(self.after(register, 0))
    }

    #[inline(always)]
    pub fn set(&self, register: Reg, value: impl Into<Value>) {
        self.after(register, 0).set(value.into());
    }

    #[inline(always)]
    pub fn many<'a>(&self, first: Reg, count: u16) -> &'a [Cell<Value>] {
        unsafe { std::slice::from_raw_parts(self.address(first, 0), count.into()) }
    }

    #[inline(always)]
    pub fn array<'a, const N: usize>(&self, first: Reg) -> &'a [Cell<Value>; N] {
        unsafe { &*self.address(first, 0).cast() }
    }

    /// The arguments of the call whose window starts at `window`.
    #[inline(always)]
    pub fn arguments<'a>(&self, window: Reg, count: u16) -> &'a [Cell<Value>] {
        unsafe { std::slice::from_raw_parts(self.address(window, 2), count.into()) }
    }

    #[inline(always)]
    pub fn address(&self, first: Reg, further: usize) -> *const Cell<Value> {
        unsafe { self.base.cast::<u64>().add(first.words()).cast::<Cell<Value>>().add(further) }
    }

    /// Pushes a frame whose registers start at `window`, if the count of arguments fits and there is room without
    /// growing the stacks. `head` and `receiver` become its first two registers.
    #[inline(always)]
    pub fn enter(
        &mut self,
        fiber: &mut Fiber,
        func: Part<Func>,
        (window, count): (*const Cell<Value>, u16),
        [head, receiver]: [Value; 2],
        after: After,
    ) -> bool {
        let (index, depth) =
            (unsafe { window.offset_from_unsigned(fiber.stack.as_ptr()) }, fiber.frames.len());
        if index + func.registers as usize > fiber.stack.len()
            || depth >= fiber.frame_room
            || u32::from(count) != func.params && !unsafe { leave_out(&func, window, count) }
        {
            return false;
        }
        unsafe {
            let caller = fiber.frames.as_mut_ptr().add(depth - 1);
            (*caller).pc = self.pc.expose_provenance();
            caller.add(1).write(Frame { pc: func.entry.get(), func, base: index, after });
            fiber.frames.set_len(depth + 1);
            (*window).set(head);
            (*window.add(1)).set(receiver);
        }
        (self.pc, self.base) = (ptr::with_exposed_provenance(func.entry.get()), window);
        true
    }

    /// Pops a frame that an instruction has pushed, and which therefore has a caller.
    #[inline(always)]
    pub fn leave(&mut self, fiber: &mut Fiber) {
        unsafe {
            fiber.frames.set_len(fiber.frames.len() - 1);
            *self = Cursor::of(fiber);
        }
    }
}

/// Marks the parameters after the first `count` as left out, if they all have defaults.
///
/// # Safety
/// There is room for a frame of `func` at `window`.
#[inline(always)]
unsafe fn leave_out(func: &Func, window: *const Cell<Value>, count: u16) -> bool {
    let fits = (func.least..func.params).contains(&count.into());
    if fits {
        // SAFETY: a frame has a register for each parameter.
        (count.into()..func.params as usize).for_each(|param| unsafe {
            // Few are left out, so the loop is not worth unrolling.
            keep_branch();
            (*window.add(2 + param)).set(Value::ABSENT);
        });
    }
    fits
}
