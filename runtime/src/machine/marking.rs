//! Marking the stacks, a slice at a time.
//!
//! Writes to registers have no barrier, so a frame's registers are marked before it runs on. The top of a stack is marked
//! when a collection starts, or when a paused run is taken up during one. The lowest frame that is marked ends with
//! [`After::CallIntoUnmarked`], which marks another slice if the collector has not come that far by then.
//!
//! Registers start with stale values, which the collector cannot tell from live ones. So each collection
//! marks all registers up to the top frame's last, and clears those above: every stale pointer then leads
//! to a cell that has not been freed.

use phiscript_compiler::Reg;

use super::{After, Fiber};
use crate::heap::{Pass, Trace, Tracer};
use crate::root::Pins;
use crate::{Value, Vm};

/// The most registers that a script's function has. So no frame of a stack reaches further than this above the top frame.
pub(super) const FRAME_REACH: usize = Reg::LIMIT;
/// The work of coming to a paused run.
const RUN_WORK: usize = 512;

/// What the collector has not marked of a fiber.
#[derive(Default)]
pub(crate) struct Unmarked {
    /// The last collection that started on the fiber.
    collection: u64,
    /// How many at the bottom.
    frames: usize,
    registers: usize,
}

impl Fiber {
    /// Marks the top of the stack. False if this collection has done so before.
    fn start_marking(&mut self, tracer: &mut Tracer) -> bool {
        if self.unmarked.collection == tracer.collection() {
            return false;
        }
        let top = self.top();
        // What a deep recursion has left behind is cut off, to be cleared when the stack grows again.
        self.stack.truncate(top + FRAME_REACH);
        self.stack[top..].iter().for_each(|register| register.set(Value::NULL));
        self.unmarked =
            Unmarked { collection: tracer.collection(), frames: self.frames.len(), registers: top };
        self.mark_more(tracer);
        true
    }

    /// Marks the next frames, down to one that a plain call has made. Tells their bytes, unless all is marked.
    #[cold]
    pub(super) fn mark_more(&mut self, tracer: &mut Tracer) -> Option<usize> {
        let Unmarked { frames: end, registers: top, .. } = self.unmarked;
        if end == 0 {
            return None;
        }
        if let Some(above) = self.frames.get_mut(end).filter(|frame| frame.after == After::CallIntoUnmarked) {
            above.after = After::Call;
        }
        let ends_slice =
            |frame: &super::Frame| frame.after == After::Call && frame.base + tracer.slice_len() <= top;
        let start = self.frames[..end].iter().rposition(ends_slice).unwrap_or(0);
        let bottom = if start == 0 { 0 } else { self.frames[start].base };
        if start > 0 {
            self.frames[start].after = After::CallIntoUnmarked;
        }
        (self.unmarked.frames, self.unmarked.registers) = (start, bottom);
        let (frames, registers) = (&self.frames[start..end], &self.stack[bottom..top]);
        frames.iter().for_each(|frame| frame.func.unit.trace(tracer));
        registers.iter().for_each(|register| register.get().trace(tracer));
        Some(size_of_val(frames) + size_of_val(registers))
    }

    /// Starts on a paused run, which has this fiber and these pins.
    pub(super) fn start_marking_with(&mut self, pins: &mut Pins, tracer: &mut Tracer) {
        if self.start_marking(tracer) {
            pins.start_marking();
        }
    }

    pub(super) fn mark_more_with(&mut self, pins: &mut Pins, tracer: &mut Tracer) -> Option<usize> {
        self.mark_more(tracer).or_else(|| pins.mark_more(tracer))
    }
}

impl Vm {
    /// When a collection starts: marks the tops of the stacks that can run on at once.
    pub(crate) fn start_marking_stacks(&mut self) {
        let others = self.fibers.parked.iter_mut().chain(&mut self.fibers.spare);
        for fiber in others.chain([&mut self.fiber]) {
            fiber.start_marking(self.heap.tracer_mut());
        }
        self.pins.start_marking();
    }

    /// Marks the rest of those, and then the paused runs, by falling id. In that order, a run that is running when its id
    /// is passed has been marked.
    pub(crate) fn mark_stacks(&mut self, pass: &mut Pass) {
        while pass.work > 0 {
            let tracer = self.heap.tracer_mut();
            let running = self.fiber.mark_more_with(&mut self.pins, tracer);
            if let Some(work) =
                running.or_else(|| self.fibers.parked.iter_mut().find_map(|fiber| fiber.mark_more(tracer)))
            {
                pass.spend(work);
                continue;
            }
            let highest = u32::try_from(pass.left).unwrap_or(u32::MAX);
            let Some((&id, run)) = self.fibers.paused.range_mut(..=highest).next_back() else {
                pass.left = 0;
                return;
            };
            pass.spend(RUN_WORK);
            if run.is_dropped() {
                self.cancel_if_dropped(id);
                continue;
            }
            let (fiber, pins) = (&mut run.fiber, &mut run.pins);
            if fiber.unmarked.collection != tracer.collection() {
                pass.spend(fiber.stack.len().min(FRAME_REACH) * size_of::<Value>());
                fiber.start_marking_with(pins, tracer);
            }
            match fiber.mark_more_with(pins, tracer) {
                Some(work) => pass.spend(work),
                None => pass.left = id as usize - 1,
            }
        }
    }
}
