//! The state of one engine.

use std::any::Any;

use crate::code::Code;
use crate::data::Names;
use crate::heap::Heap;
use crate::inspect::History;
use crate::limits::Meter;
use crate::machine::{Fiber, Fibers, Pins};
use crate::native::Classes;
use crate::object::Shapes;
use crate::root::Roots;
use crate::{Limits, Trace, Tracer, Value};

/// A machine with its heap.
pub struct Vm {
    pub(crate) meter: Meter,
    pub(crate) fiber: Fiber,
    /// The result that the operation which is being started again asked for.
    pub(crate) inbox: Option<Value>,
    /// Values that Rust code holds while scripts run.
    pub(crate) pins: Pins,
    pub(crate) fibers: Fibers,
    pub(crate) limits: Limits,
    pub(crate) names: Names,
    pub(crate) shapes: Shapes,
    pub(crate) classes: Classes,
    pub(crate) code: Code,
    pub(crate) roots: Roots,
    pub(crate) history: History,
    states: Vec<Box<dyn Any + Send>>,
    pub(crate) heap: Heap,
}

impl Default for Vm {
    fn default() -> Vm {
        let limits = Limits::default();
        Vm {
            meter: Meter::default(),
            fiber: Fiber::default(),
            inbox: None,
            pins: Pins::default(),
            fibers: Fibers::default(),
            limits,
            names: Names::default(),
            shapes: Shapes::default(),
            classes: Classes::default(),
            code: Code::default(),
            roots: Roots::new(),
            history: History::default(),
            states: Vec::new(),
            heap: Heap::new(limits.memory),
        }
    }
}

impl Vm {
    /// The machine's one `T`: where a library keeps its settings, such as where `print` goes.
    pub fn state<T: Default + Send + 'static>(&mut self) -> &mut T {
        let index = self.states.iter().position(|state| state.is::<T>()).unwrap_or_else(|| {
            self.states.push(Box::new(T::default()));
            self.states.len() - 1
        });
        self.states[index].downcast_mut().expect("it was found by its type")
    }

    pub(crate) fn trace_roots(&mut self, tracer: &mut Tracer) {
        self.roots.prune();
        self.cancel_dropped_runs();
        self.roots.trace(tracer);
        self.fiber.trace(tracer);
        self.fibers.trace(tracer);
        self.inbox.trace(tracer);
        self.pins.trace(tracer);
        self.names.trace(tracer);
        self.classes.trace(tracer);
        self.code.trace(tracer);
        self.history.trace(tracer);
    }

    /// Clears the weak tables when marking has ended.
    pub(crate) fn forget_dead(&mut self, tracer: &Tracer) {
        let freed = self.names.forget_dead(tracer) + self.history.forget_dead(tracer);
        self.refund(freed);
        self.shapes.forget_dead(tracer);
        self.code.forget_dead(tracer);
        self.classes.shared.retain(|_, host| tracer.survives(*host));
    }
}
