//! The state of one engine, and what it offers of its meter to code outside this crate.
//!
//! A method of `Vm` may allocate, and so collect, which reaches every part. Code that needs less takes only
//! the part that it changes: `&mut Meter`, `&mut Heap`, `&mut Fiber` and so on.

use std::any::{Any, TypeId};

use crate::access::Access;
use crate::code::Code;
use crate::collection::Collection;
use crate::data::{Bookmark, Names};
use crate::heap::Heap;
use crate::hosts::Hosts;
use crate::inspect::History;
use crate::machine::{Fiber, Fibers};
use crate::meter::Meter;
use crate::native::Classes;
use crate::object::Shapes;
use crate::root::{Pins, Roots};
use crate::stop::Answer;
use crate::{ErrorKind, Interrupt, Limits, Outcome, Stop};

/// A machine with its heap.
pub struct Vm {
    pub(crate) meter: Meter,
    /// The registers and frames of the running code.
    pub(crate) fiber: Fiber,
    /// What the operation that is being started again had asked for.
    pub(crate) inbox: Option<Answer>,
    pub(crate) pins: Pins,
    pub(crate) fibers: Fibers,
    pub(crate) names: Names,
    pub(crate) bookmark: Bookmark,
    pub(crate) shapes: Shapes,
    pub(crate) classes: Classes,
    pub(crate) hosts: Hosts,
    pub(crate) code: Code,
    pub(crate) roots: Roots,
    pub(crate) history: History,
    pub(crate) access: Access,
    states: Vec<(TypeId, Box<dyn Any + Send>)>,
    pub(crate) collection: Collection,
    pub(crate) heap: Heap,
}

impl Vm {
    /// A machine with the default limits and no library.
    #[allow(
        clippy::new_without_default,
        reason = "a host could make one by inference, where it must not be able to get one at all"
    )]
    pub fn new() -> Vm {
        Vm {
            meter: Meter::default(),
            fiber: Fiber::default(),
            inbox: None,
            pins: Pins::default(),
            fibers: Fibers::default(),
            names: Names::default(),
            bookmark: Bookmark::default(),
            shapes: Shapes::default(),
            classes: Classes::default(),
            hosts: Hosts::default(),
            code: Code::default(),
            roots: Roots::new(),
            history: History::default(),
            access: Access::default(),
            states: Vec::new(),
            collection: Collection::default(),
            heap: Heap::new(Limits::default().memory),
        }
    }

    /// The machine's one `T`: where a library keeps its settings, such as where `print` goes.
    #[inline]
    pub fn state<T: Default + Send + 'static>(&mut self) -> &mut T {
        let known = self.states.iter().position(|(id, _)| *id == TypeId::of::<T>());
        let index = known.unwrap_or_else(|| self.add_state::<T>());
        self.states[index].1.downcast_mut().expect("it was found by its type")
    }

    #[cold]
    fn add_state<T: Default + Send + 'static>(&mut self) -> usize {
        self.states.push((TypeId::of::<T>(), Box::new(T::default())));
        self.states.len() - 1
    }

    /// Sets the limits of later runs. The memory cap holds at once.
    pub fn set_limits(&mut self, limits: Limits) {
        self.meter.limits = limits;
        self.heap.set_cap(limits.memory);
        self.access.set_timeout(limits.timeout);
    }

    /// The limits.
    pub fn limits(&self) -> Limits {
        self.meter.limits
    }

    /// A handle that stops this machine's runs.
    pub fn interrupt(&self) -> Interrupt {
        self.meter.interrupt.clone()
    }

    /// The fuel that the present run has used, or the last one.
    pub fn fuel_used(&self) -> u64 {
        self.meter.used()
    }

    /// Pays for `units` of work, each about as long as an instruction, before doing it.
    #[inline]
    pub fn spend(&mut self, units: usize) -> Outcome<()> {
        self.meter.spend(units)
    }

    /// Pays for copying or scanning bytes.
    #[inline]
    pub fn spend_on_bytes(&mut self, bytes: usize) -> Outcome<()> {
        self.meter.spend_on_bytes(bytes)
    }

    /// Fails if the time is up or the host has interrupted.
    pub fn check_clock(&mut self) -> Outcome<()> {
        self.meter.check_clock()
    }

    /// Ends the run with a limit error that nothing can swallow.
    pub fn trip(&mut self, kind: ErrorKind, message: String) -> Stop {
        self.meter.trip(kind, message)
    }

    /// Ends the run because something does not fit under the cap.
    pub fn out_of_memory(&mut self) -> Stop {
        self.meter.out_of_memory()
    }

    /// Whether a run has ended that way. It stays set until the caller clears it.
    #[inline]
    pub fn has_run_out_of_memory(&mut self) -> &mut bool {
        &mut self.meter.has_run_out_of_memory
    }

    /// Does what the host sets an engine up with, which no limit refuses. It may not run script code.
    pub fn unlimited<T>(&mut self, work: impl FnOnce(&mut Vm) -> T) -> T {
        let cap = std::mem::replace(&mut self.heap.cap, usize::MAX);
        let result = self.free_of_charge(work);
        self.heap.cap = cap;
        result
    }

    /// Runs a slice of a call that shares the machine with others, and has `grown` by so many bytes in its earlier
    /// slices. The last eighth under the cap is shared out, a 64th of the cap to each call. So it is a call that fills the
    /// machine that fails, and not whichever allocates next.
    pub fn leaving_room<T>(&mut self, grown: &mut usize, slice: impl FnOnce(&mut Vm) -> T) -> T {
        struct Lowered<'a>(&'a mut Vm);

        impl Drop for Lowered<'_> {
            fn drop(&mut self) {
                self.0.heap.cap = self.0.meter.limits.memory;
            }
        }

        let (cap, before) = (self.meter.limits.memory, self.memory_used());
        let modest = (cap / 64).checked_sub(*grown).map_or(0, |more| before.saturating_add(more));
        let lowered = Lowered(self);
        lowered.0.heap.cap = modest.clamp(cap - cap / 8, cap);
        let result = slice(lowered.0);
        // What a collection frees may be the others' garbage, so it is no credit.
        *grown = grown.saturating_add(lowered.0.memory_used().saturating_sub(before));
        result
    }

    /// Does work that only happens once per engine, so that it makes no run dearer than the next.
    pub(crate) fn free_of_charge<T>(&mut self, work: impl FnOnce(&mut Vm) -> T) -> T {
        let left = self.meter.stop_counting();
        let result = work(self);
        self.meter.count_again(left);
        result
    }
}
