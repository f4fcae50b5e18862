//! The calls that an operation makes, and how their results come back to it. `stop.rs` has the rules.

use std::cell::Cell;

use super::After;
use crate::data::Known;
use crate::native::{Callable, wrong_count};
use crate::stop::{Answer, Begun, Question, Request, Signal};
use crate::{Args, Docs, Native, Outcome, Rec, Stop, Value, Vm};

impl Vm {
    /// The result of calling `callee`. An operation that is started again may do only one of `ask`,
    /// [`Vm::drive`], [`Vm::wait`] and running a getter or an operator.
    pub fn ask(&mut self, callee: Value, args: &[Value]) -> Outcome {
        let callee = Callable::of(callee, Value::NULL);
        self.answer().ok_or_else(|| self.request_call(Question::OWN, callee, args.iter().copied()))
    }

    /// The result of the running operation's `ask`, `drive` or `wait`, if it is being started again for that. A
    /// native that does something costly or visible before it asks looks here first.
    #[inline]
    pub fn answer(&mut self) -> Option<Value> {
        self.answer_to(Question::OWN)
    }

    #[inline]
    pub(crate) fn answer_to(&mut self, question: Question) -> Option<Value> {
        self.inbox.take_if(|answer| answer.question.is(&question)).map(|answer| answer.value)
    }

    fn request_call(
        &mut self,
        question: Question,
        callee: Callable,
        args: impl Iterator<Item = Value>,
    ) -> Stop {
        let args = self.fibers.spares.args(args);
        self.request(Request::Call { callee, args, question: Some(question), begun: None })
    }

    /// The result of a method, getter or setter, if it is a native that finishes at once. Otherwise the result
    /// comes later, as the answer to `question`.
    pub(crate) fn run_member(
        &mut self,
        question: Question,
        callee: Callable,
        values: &[Cell<Value>],
    ) -> Outcome {
        let Some(native) = callee.head.as_native() else {
            return Err(self.request_call(question, callee, values.iter().map(Cell::get)));
        };
        let args = Args { native, this: callee.receiver, is_this_rooted: false, values };
        self.run_native(&args).map_err(|stop| self.move_to_frame(stop, &args, question))
    }

    /// Calls a native whose result is that of the running instruction. The caller keeps the native rooted.
    #[inline(always)]
    pub(super) fn call_native(
        &mut self,
        native: Rec<Native>,
        this: Value,
        values: &[Cell<Value>],
    ) -> Outcome {
        self.call_native_with(Args { native, this, is_this_rooted: false, values })
    }

    /// [`Vm::call_native`] for a receiver that is in a register of the running frame.
    #[inline(always)]
    pub(super) fn call_native_method(
        &mut self,
        native: Rec<Native>,
        this: Value,
        values: &[Cell<Value>],
    ) -> Outcome {
        self.call_native_with(Args { native, this, is_this_rooted: true, values })
    }

    #[inline(always)]
    fn call_native_with(&mut self, args: Args<'_>) -> Outcome {
        self.run_native(&args).map_err(|stop| self.native_stopped(stop, &args))
    }

    #[inline(always)]
    pub(super) fn run_native(&mut self, args: &Args<'_>) -> Outcome {
        let native = args.native;
        if args.len().wrapping_sub(native.least) > native.most.wrapping_sub(native.least) {
            return Err(wrong_count(&native.name, native.least, native.most, args.len()));
        }
        let outcome = (native.call)(self, args);
        // It holds plain references to its closure's data, which the checking build cannot see being used.
        native.require_live();
        outcome
    }

    #[cold]
    #[inline(never)]
    fn native_stopped(&mut self, stop: Stop, args: &Args<'_>) -> Stop {
        let has_own_frame = self.fiber.frame().func.unit.is_none();
        if has_own_frame { stop } else { self.move_to_frame(stop, args, Question::RESULT) }
    }

    /// The native was called for an operator of `subject`.
    #[cold]
    #[inline(never)]
    pub(super) fn operator_stopped(
        &mut self,
        stop: Stop,
        args: &Args<'_>,
        (subject, known): (Value, Known),
    ) -> Stop {
        let name = self.known(known).unwrap_or_else(|_| unreachable!("the operator's cache has its name"));
        self.move_to_frame(stop, args, Question::about(subject, name))
    }

    /// Turns a native's request into one that first gives the native a frame. Then only the native is started
    /// again, and not whatever found it, which may have run a getter or may now find another function.
    #[cold]
    fn move_to_frame(&mut self, stop: Stop, args: &Args<'_>, question: Question) -> Stop {
        stop.map_request(|request| {
            let callee = Callable::of(args.native.into(), args.this);
            self.begun_call(question, callee, args.iter(), request)
        })
    }

    fn begun_call(
        &mut self,
        question: Question,
        callee: Callable,
        args: impl Iterator<Item = Value>,
        request: Request,
    ) -> Request {
        let pins = request.pins_before().unwrap_or(self.pin_count());
        let begun = Some(self.fibers.spares.begun(Begun { request, pins, attempt_fuel: None }));
        let args = self.fibers.spares.args(args);
        Request::Call { callee, args, question: Some(question), begun }
    }

    /// Pushes the frame of a [`Request::Call`].
    pub(super) fn serve_call(
        &mut self,
        callee: Callable,
        args: Vec<Value>,
        question: Option<Question>,
        begun: Option<Box<Begun>>,
    ) -> Outcome<()> {
        let pins = begun.as_ref().map_or(self.pin_count(), |begun| begun.pins);
        match question {
            Some(question) => self.push_question(question, callee, &args, pins),
            None => self.push_call(callee, &args, After::Detour(pins as u32)),
        }
        .inspect_err(|_| self.unpin_to(pins))?;
        self.fibers.spares.take_back(args);
        let Some(begun) = begun else { return Ok(()) };
        // The frame is now as if its one call had been made, and had stopped with the request.
        self.fiber.jump(1);
        self.guard_attempt(&begun.request, begun.attempt_fuel);
        let request = self.fibers.spares.open_begun(begun);
        Err(self.request(request))
    }

    /// Pushes a call whose result is the answer to `question`. The question waits in two registers below the frame.
    pub(super) fn push_question(
        &mut self,
        question: Question,
        callee: Callable,
        args: &[Value],
        pins: usize,
    ) -> Outcome<()> {
        let top = self.fiber.top();
        self.push_call_at(top + question.0.len(), callee, args, After::Answer(pins as u32))?;
        self.fiber.stack[top..].iter().zip(question.0).for_each(|(register, part)| register.set(part));
        Ok(())
    }

    /// The answer of the frame at `base`, which [`Vm::push_question`] pushed.
    #[inline]
    pub(super) fn answer_of(&self, base: usize, value: Value) -> Answer {
        Answer { question: Question([2, 1].map(|below| self.fiber.stack[base - below].get())), value }
    }

    /// Goes on with the instruction that asked. If Rust code asked, the answer waits in the inbox.
    #[inline]
    pub(super) fn deliver(&mut self, answer: Answer) -> Outcome<()> {
        self.heap.keep((answer.question.0, answer.value));
        self.inbox = Some(answer);
        if self.fiber.frames.is_empty() {
            return Ok(());
        }
        let outcome = self.step();
        self.empty_inbox(outcome)
    }

    /// Ends an attempt at an operation. If that stopped for a formula before it came to take its answer, the answer
    /// is delivered again after the formula.
    #[inline]
    pub(super) fn empty_inbox<T>(&mut self, outcome: Outcome<T>) -> Outcome<T> {
        match (self.inbox.take(), outcome) {
            (Some(answer), Err(stop)) => Err(self.deliver_later(answer, stop)),
            (_, outcome) => outcome,
        }
    }

    /// Has `answer` come again once `stop` has been served, unless that is an error or asks for another answer.
    #[cold]
    pub(super) fn deliver_later(&mut self, answer: Answer, stop: Stop) -> Stop {
        let pins = match &*stop.0 {
            Signal::Request(request) if !request.gets_an_answer() => request.pins_before(),
            _ => return stop,
        };
        self.heap.keep((answer.question.0, answer.value));
        let docs = Docs { signature: "(answer: Any) -> Any".into(), ..Docs::default() };
        match self.new_native("", docs, |_, args| Ok(args.get(0)), Box::new(())) {
            Ok(echo) => stop.map_request(|request| {
                self.begun_call(
                    answer.question,
                    Callable::of(echo.into(), Value::NULL),
                    std::iter::once(answer.value),
                    request,
                )
            }),
            Err(out_of_memory) => {
                self.unpin_to(pins.unwrap_or(usize::MAX));
                out_of_memory
            }
        }
    }
}
