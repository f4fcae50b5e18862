//! The object that `catch` binds, and the error that it stands for.
//!
//! Its attributes are `message` and `value`. A slot that belongs to no attribute holds the error, from which `throw`
//! raises it again, and from which `kind` and `trace` are worked out when a search finds them nowhere else. Were
//! these two hidden attributes, `e with { kind: "io" }` would be hidden as well.

use std::cell::Cell;
use std::sync::Arc;

use super::Frame;
use crate::code::Unit;
use crate::data::Known;
use crate::error::{TRACE_END, UNSHOWN};
use crate::object::{Def, DefKind, Layout, Rule};
use crate::value::Object;
use crate::{Error, ErrorKind, Gc, Outcome, Rec, Str, Value, Vm};

/// The stamp of the objects that `catch` binds. Parsed objects count from 1.
const CAUGHT: i64 = 0;

/// An error in the heap.
pub(crate) struct Caught {
    pub error: Error,
    /// Taken out of the error, where it is a root: a value that refers to its own error could never be freed.
    pub thrown: Option<Value>,
    pub calls: Calls,
    /// The loaded files that the error's positions point into. They count the text of those files.
    pub units: Vec<Rec<Unit>>,
}

/// The calls that were under way, innermost first. Few caught errors are asked for their trace, so it is worded late.
#[derive(Default)]
pub(crate) struct Calls {
    /// As many at each end as a trace keeps.
    pub frames: Vec<Frame>,
    /// How many lay between those. Nothing has looked at them, so the library's own are among them.
    between: usize,
}

impl Caught {
    /// The error as it would have reached the host, but for what was thrown.
    fn traced(&self) -> Error {
        let Calls { frames, between } = &self.calls;
        let mut error = self.error.clone().at(frames.first().and_then(Frame::location));
        error.extend_trace(frames.len() + between, |index| {
            frames[if index < TRACE_END { index } else { index - between }].trace_entry()
        });
        error.set_fully_traced(true);
        error
    }
}

impl Object {
    fn caught(&self) -> Option<Rec<Caught>> {
        self.slots()[self.shape().caught? as usize].get().as_opaque()
    }
}

impl Vm {
    /// The calls that the trace of `error` still lacks. They stay usable until script code next runs.
    pub(super) fn calls_for(&mut self, error: &Error) -> Calls {
        if error.is_fully_traced() {
            return Calls::default();
        }
        let fibers = std::iter::once(&self.fiber).chain(self.fibers.parked.iter().rev());
        let depth = self.fiber.outer_depth + self.fiber.frames.len();
        let seen = Cell::new(0);
        let mut users = fibers
            .flat_map(|fiber| fiber.frames.iter().rev())
            .inspect(|_| seen.set(seen.get() + 1))
            .filter(|frame| frame.func.is_users());
        let mut frames = Vec::with_capacity(depth.min(2 * TRACE_END));
        frames.extend(users.by_ref().take(TRACE_END));
        let inner = frames.len();
        frames.extend(users.rev().take(TRACE_END));
        frames[inner..].reverse();
        frames.iter().for_each(|frame: &Frame| self.heap.keep(frame.func.unit));
        Calls { frames, between: depth - seen.get() }
    }

    /// The object for `catch` to bind.
    pub(super) fn new_caught(&mut self, mut error: Error, calls: Calls) -> Outcome {
        self.spend(24)?;
        let thrown = error.thrown().and_then(|root| self.open(root).ok());
        if thrown.is_some() {
            error.drop_thrown();
        }
        let message = self.string(error.message())?;
        let (mut units, mut owned) = (Vec::new(), error.owned_bytes());
        for source in error.sources() {
            // A text that is no loaded file, such as data that did not parse, lives on only through the error.
            match self.code.units(&self.heap).find(|unit| Arc::ptr_eq(&unit.file.0, source)) {
                Some(unit) => units.push(unit),
                None => owned += source.text().len(),
            }
        }
        self.heap.keep(&units);
        owned += calls.frames.capacity() * size_of::<Frame>() + size_of_val(&*units);
        let record = Value::opaque(self.new_record(Caught { error, thrown, calls, units }, owned)?);

        let mut layout = Layout::default();
        for name in [Known::Message, Known::Value] {
            let slot = layout.new_slot(Rule::Value);
            layout.push(self.known(name)?, Def::bare(DefKind::Value, slot), false, false);
        }
        layout.stamp = Some(layout.new_slot(Rule::Value));
        layout.caught = Some(layout.new_slot(Rule::Value));
        let (shape, slots) =
            (self.shape(layout)?, [message, thrown.unwrap_or(Value::NULL), CAUGHT.into(), record]);
        Ok(self.new_object(shape, |slot| slots[slot])?.into())
    }

    /// If `object` was made from a caught error and `name` is `kind` or `trace`: an object that has that attribute.
    #[cold]
    pub(crate) fn error_detail(&mut self, object: Gc<Object>, name: Gc<Str>) -> Outcome<Option<Value>> {
        let detail = match (object.caught(), name.as_str()) {
            (Some(caught), "kind") => self.string(&format!("{:?}", caught.error.kind()))?,
            (Some(caught), "trace") => {
                let mut lines = Vec::new();
                for entry in self.error_of(&caught)?.trace() {
                    // Finding a column goes through its line.
                    self.spend_on_bytes(entry.location.line_text().len())?;
                    lines.push(self.string(&entry.line())?);
                }
                self.new_list(&lines)?.into()
            }
            _ => return Ok(None),
        };
        self.new_stamped(&[(name, detail)], CAUGHT.into()).map(Some)
    }

    fn error_of(&mut self, caught: &Caught) -> Outcome<Error> {
        let error = caught.traced();
        self.spend_on_bytes(error.owned_bytes() + 128 * error.trace().len())?;
        Ok(error)
    }

    /// `throw value`. What a `catch` bound, or a copy of it, raises the error that was caught.
    pub(super) fn throw(&mut self, value: Value) -> Outcome<()> {
        let (message, value) = match value.as_object().and_then(as_bare_error) {
            Some((caught, [message, value]))
                if message.as_str().is_some_and(|text| text.as_str() == caught.error.message())
                    && value.same(caught.thrown.unwrap_or(Value::NULL)) =>
            {
                let error = self.error_of(&caught)?;
                return Err(match caught.thrown {
                    Some(thrown) => error.carrying(self.root(thrown)).into(),
                    None => error.into(),
                });
            }
            // `extend` has changed its message or its value, which makes it another error.
            Some((_, [message, value])) => (message, value),
            None => (value, value),
        };
        let message = self.brief(message)?;
        Err(Error::new(ErrorKind::Thrown, message).carrying(self.root(value)).into())
    }

    /// If the host threw a Rust value: the error of a script's `throw` of that value. Any other stays as it is.
    /// Wording the message may run the value's formulas.
    #[cold]
    pub fn convert_thrown(&mut self, mut error: Error) -> Error {
        let Some(thrown) = error.take_unconverted() else { return error };
        let raised = self.with_pins(|vm| {
            let value = thrown.convert(vm)?;
            vm.pin(value)?;
            vm.complete(|vm| vm.throw(value))
        });
        match raised.map_err(Error::from) {
            // Keep what was put around the message on its way here, such as `anyhow`'s context.
            Err(raised) if raised.thrown().is_some() => {
                raised.reworded(|shown| error.message().replacen(UNSHOWN, shown, 1))
            }
            other => other.err().unwrap_or(error),
        }
    }
}

/// The error, `message` and `value` of a caught error to which nothing has been added.
fn as_bare_error(object: Gc<Object>) -> Option<(Rec<Caught>, [Value; 2])> {
    let (caught, shape) = (object.caught()?, object.shape());
    let [message, value] = &shape.attrs[..] else { return None };
    let defs = [message, value].map(|attr| shape.winner(attr));
    let is_bare = shape.origins.is_empty()
        && object.stamp()?.as_int() == Some(CAUGHT)
        && defs.iter().all(|def| def.kind == DefKind::Value);
    is_bare.then(|| (caught, defs.map(|def| object.slots()[def.slot as usize].get())))
}
