//! Stacks of registers and frames.

use std::cell::Cell;
use std::collections::BTreeMap;

use phiscript_compiler::{Instr, Reg};

use super::marking::{FRAME_REACH, Unmarked};
use super::pause::PausedRun;
use crate::code::Func;
use crate::heap::Part;
use crate::native::Callable;
use crate::stop::Spares;
use crate::{Location, Outcome, Realm, Rec, Value, Vm};

/// A stack that grew past this many registers is given back when its run ends.
const KEPT_REGISTERS: usize = 4096;

/// What happens to a frame's result.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub(crate) enum After {
    /// It goes into the frame's register 0, which is where the caller looks.
    Call,
    /// The same, once the collector has marked the caller: see `marking.rs`.
    CallIntoUnmarked,
    /// As for `Call`, but the caller is Rust code and no frame is left.
    Host,
    /// It goes into this register of the caller, counted from the bottom of the stack.
    Into(u32),
    /// It is what the method of a comparison gave, and decides the caller's jump.
    Verdict,
    /// It goes into this slot of the holder. Here and below, the caller's instruction starts again.
    Slot(u32),
    /// It goes into the thunk in register 1.
    Thunk,
    /// It is dropped, and the holder's next assertion runs. The number is this assertion's, within its layer.
    Assertion(u32),
    /// It goes into the inbox, with the question that lies below the frame. Here and below, the pins are cut
    /// back to this number.
    Answer(u32),
    /// It is dropped.
    Detour(u32),
}

#[derive(Clone, Copy)]
pub(crate) struct Frame {
    /// The address of the instruction after the one that is under way. Dispatch keeps the top frame's in
    /// a register, and writes it here before anything else can look.
    pub pc: usize,
    pub func: Part<Func>,
    /// The index of register 0.
    pub base: usize,
    pub after: After,
}

impl Frame {
    /// The index of the instruction that is under way.
    pub(crate) fn index(&self) -> usize {
        ((self.pc - self.func.entry.get()) / size_of::<Instr>()).saturating_sub(1)
    }

    pub(crate) fn location(&self) -> Option<Location> {
        let span = self.func.compiled()?.spans[self.index()];
        self.func.unit.map(|unit| unit.file.location(span))
    }
}

/// While a task waits for an attempt that may fail: see [`crate::Task::attempt_fuel`].
pub(crate) struct Guard {
    /// The number of frames up to the task's own.
    pub depth: usize,
    /// What `Meter::abandon_below` was before the attempt.
    pub outer_floor: i64,
}

#[derive(Default)]
pub(crate) struct Fiber {
    pub stack: Vec<Cell<Value>>,
    pub frames: Vec<Frame>,
    /// Below this many frames, another fits both the vector and the depth limit.
    pub frame_room: usize,
    /// The run's number. A slot that the run is computing holds it, so that other runs know whom to wait for.
    pub id: u32,
    /// The frames of the fibers that wait for this one on the Rust stack.
    pub outer_depth: usize,
    pub guards: Vec<Guard>,
    pub charged: usize,
    /// Unless this is set, no frame is an assertion's.
    pub may_be_asserting: bool,
    pub unmarked: Unmarked,
}

impl Fiber {
    /// The first register that no frame uses.
    #[inline]
    pub(crate) fn top(&self) -> usize {
        self.frames.last().map_or(0, |frame| frame.base + frame.func.registers as usize)
    }

    /// The top frame. Instructions only run while there is one.
    #[inline]
    pub(crate) fn frame(&self) -> &Frame {
        self.frames.last().expect("an instruction is running")
    }

    /// A register's index from the bottom of the stack.
    #[inline]
    pub(crate) fn locate(&self, register: Reg) -> usize {
        self.frame().base + register.index()
    }

    #[inline]
    pub(crate) fn register(&self, register: Reg) -> Value {
        let index = self.locate(register);
        self.stack[index].get()
    }

    #[inline]
    pub(crate) fn set_register(&mut self, register: Reg, value: Value) {
        let index = self.locate(register);
        self.stack[index].set(value);
    }

    /// Goes on `by` instructions from the next. Going back by one starts the present one again.
    #[inline]
    pub(crate) fn jump(&mut self, by: i32) {
        if let Some(frame) = self.frames.last_mut() {
            frame.pc = frame.pc.wrapping_add_signed(by as isize * size_of::<Instr>() as isize);
        }
    }

    /// Goes on with the instruction at `index` of the top frame.
    pub(super) fn go_to(&mut self, index: usize) {
        if let Some(frame) = self.frames.last_mut() {
            frame.pc = frame.func.entry.get() + index * size_of::<Instr>();
        }
    }

    /// Sets the registers of a new frame, but for the `given` arguments.
    #[inline]
    pub(super) fn fill_frame(&self, callee: Callable, base: usize, given: usize, func: &Func) {
        let registers = &self.stack[base..][..2 + func.params as usize];
        registers[0].set(callee.head);
        registers[1].set(callee.receiver);
        registers[2 + given..].iter().for_each(|left_out| left_out.set(Value::ABSENT));
    }

    #[inline]
    pub(crate) fn is_oversized(&self) -> bool {
        self.stack.len() > KEPT_REGISTERS
    }
}

/// The fibers that are not running, and what all of them share.
#[derive(Default)]
pub(crate) struct Fibers {
    /// Those whose natives have called back into scripts, outermost first.
    pub parked: Vec<Fiber>,
    pub spare: Vec<Fiber>,
    pub paused: BTreeMap<u32, PausedRun>,
    pub last_id: u32,
    /// A call from the host is under way.
    pub entered: bool,
    /// How many of those there have been.
    pub entries: u64,
    /// By the number of their arguments.
    pub trampolines: BTreeMap<usize, Box<Func>>,
    /// Where strings are put together.
    pub scratch: String,
    pub spares: Spares,
}

impl Vm {
    /// Pushes a frame and pays for it. Its registers are the caller's to fill, before any allocation.
    #[inline]
    pub(crate) fn push_frame(&mut self, func: Part<Func>, base: usize, after: After) -> Outcome<()> {
        let top = base + func.registers as usize;
        if top > self.fiber.stack.len() || self.fiber.frames.len() >= self.fiber.frame_room {
            self.grow_fiber(top)?;
        }
        self.meter.budget -= func.cost;
        self.fiber.frames.push(Frame { pc: func.entry.get(), func, base, after });
        Ok(())
    }

    /// Makes the stacks longer than most calls need. Each call writes to their first lines, and the short stacks of two
    /// machines that work side by side may share a cache line.
    pub fn widen_stacks(&mut self) -> Outcome<()> {
        const ENTRIES: usize = 64;
        self.with_pins(|vm| (0..ENTRIES).try_for_each(|_| vm.pin(Value::NULL).map(drop)))?;
        self.grow_fiber_to(4 * ENTRIES, ENTRIES)
    }

    #[cold]
    fn grow_fiber(&mut self, top: usize) -> Outcome<()> {
        self.grow_fiber_to(top, self.fiber.frames.len() + 1)
    }

    fn grow_fiber_to(&mut self, top: usize, depth: usize) -> Outcome<()> {
        let (fiber, allowed) = (&self.fiber, self.meter.limits.depth.saturating_sub(self.fiber.outer_depth));
        if fiber.frames.len() >= allowed {
            return Err(self.meter.too_deep("calls"));
        }
        let grown =
            |have: usize, need: usize| if need <= have { have } else { need.max(have + have / 2).max(8) };
        let (registers, frames) = (grown(fiber.stack.capacity(), top), grown(fiber.frames.capacity(), depth));
        let bytes = registers
            .saturating_mul(size_of::<Value>())
            .saturating_add(frames.saturating_mul(size_of::<Frame>()));
        if registers > u32::MAX as usize {
            return Err(self.out_of_memory());
        }
        self.charge(bytes - self.fiber.charged)?;
        let fiber = &mut self.fiber;
        fiber.charged = bytes;
        let has_stack = fiber.stack.try_reserve_exact(registers - fiber.stack.len()).is_ok();
        if !has_stack || fiber.frames.try_reserve_exact(frames - fiber.frames.len()).is_err() {
            return Err(self.out_of_memory());
        }
        fiber.stack.resize(registers.min(top + FRAME_REACH).max(fiber.stack.len()), Cell::new(Value::NULL));
        fiber.frame_room = frames.min(allowed);
        Ok(())
    }

    /// The frames of users' code, innermost first, through calls from natives too.
    pub(crate) fn users_frames(&self) -> impl Iterator<Item = &Frame> {
        let fibers = std::iter::once(&self.fiber).chain(self.fibers.parked.iter().rev());
        fibers.flat_map(|fiber| fiber.frames.iter().rev()).filter(|frame| frame.func.is_users())
    }

    /// The realm of the script that is running, else the main one.
    pub fn running_realm(&self) -> Option<Rec<Realm>> {
        self.users_frames().next().and_then(|frame| frame.func.unit).map(|unit| unit.realm).or(self.code.main)
    }

    /// Where the running script called the running native.
    pub fn running_location(&self) -> Option<Location> {
        self.users_frames().next().and_then(Frame::location)
    }
}
