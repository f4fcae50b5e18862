//! Decides which uses of some code share an activation, and runs activations to a fixed point.

use super::solver::Solver;
use crate::model::activation::{Activation, Moment, Requester, RunRequest};
use crate::model::cell::MAX_ATOMS;
use crate::model::check::{Doubt, Verdict};
use crate::model::code::{Body, Code, Task};
use crate::model::frame::RunState;
use crate::model::table::{ActivationId, ByAddress, CodeId};
use crate::model::value::{Atom, Value};
use crate::program::FileId;

/// Each piece of code gets this many separate activations before its callers must share, even on a low
/// budget.
const ALWAYS_APART: usize = 4;
/// While the budget is generous it gets this many, even under a call that is past `MAX_PER_TOP_LEVEL_CALL`.
const USUALLY_APART: usize = 24;
/// How many separate activations one top-level call may lead to, so that it cannot use up the whole budget.
const MAX_PER_TOP_LEVEL_CALL: u32 = 400;
/// How far up the chain of callers a recursion is looked for.
const MAX_RECURSION_LENGTH: usize = 24;
/// Past this depth a callee is queued instead of being run at once, which bounds the Rust stack.
const EAGER_DEPTH: u32 = 40;

impl<'a> Solver<'a> {
    pub fn code_of(&self, activation: ActivationId) -> Code<'a> {
        self.codes[self.activations[activation].code]
    }

    /// Runs code with a receiver and arguments, and gives its result.
    pub(super) fn activate(
        &mut self,
        request: RunRequest,
        receiver: Option<Atom>,
        arguments: &[Value],
        verdict: &mut Verdict<'a>,
    ) -> Value {
        let newest = self.activations.next_id();
        let id = self.choose(&request);
        let environment = Atom::Environment(request.environment);
        let environments = self.cells.peek(self.activations[id].environments());
        if environments.len() >= MAX_ATOMS && !environments.has(environment) {
            verdict.doubt(Doubt::TooComplex);
            arguments.iter().for_each(|argument| self.escape(argument, self.frame.span));
            return Value::UNKNOWN;
        }
        self.write(self.activations[id].environments(), &environment.into());
        if let Some(receiver) = receiver {
            self.write(self.activations[id].receivers(), &receiver.into());
        }
        for (index, argument) in arguments.iter().enumerate() {
            self.write(self.activations[id].argument(index), argument);
        }
        self.may_run_now(id);
        verdict.callees.push(id);
        self.result_of(id, id >= newest)
    }

    /// The one activation of code that needs no environment.
    pub(super) fn only_activation(&mut self, code: Code<'a>) -> ActivationId {
        let code = self.codes.intern(code);
        self.shared(code, Requester::Anyone, None)
    }

    pub fn task(&mut self, task: Task) -> ActivationId {
        self.only_activation(Code { file: FileId::MAIN, body: Body::Task(task) })
    }

    /// The result of an activation. It is run first if the stack allows, so that the caller sees the final
    /// result and seldom has to run again.
    pub(super) fn result_of(&mut self, id: ActivationId, is_new: bool) -> Value {
        if self.depth < EAGER_DEPTH {
            if is_new {
                self.solve_from(id);
            } else {
                self.run_if_queued(id);
            }
        }
        self.read(self.activations[id].result())
    }

    fn choose(&mut self, request: &RunRequest) -> ActivationId {
        let RunRequest { code, requester, origin, site, .. } = *request;
        if let Some(&id) = self.activations.by_requester.get(&(code, requester)) {
            return id;
        }
        let callers = std::iter::successors(Some(origin), |&id| self.activations[id].origin);
        let outermost =
            callers.take(MAX_RECURSION_LENGTH).filter(|&id| self.activations[id].code == code).last();
        let count = self.activations.of_code(code).len();
        let anchor = self.activations[origin].anchor;
        // A visit also visits the values that its callees return. With an activation for each call, those
        // would be new values each time, and the visit would never end. So it is with an interface's methods.
        let visiting = matches!(self.code_of(origin).body, Body::Task(Task::Visit(..) | Task::Implement(..)));
        let allowed = !visiting
            && (self.is_top_level(origin) || self.activations[anchor].descendants < MAX_PER_TOP_LEVEL_CALL);
        let shared_by = match outermost {
            _ if count >= ALWAYS_APART && !self.budget.is_generous() => Requester::Anyone,
            Some(outermost) if allowed || count < USUALLY_APART => Requester::Recursion(outermost),
            None if allowed || count < USUALLY_APART => requester,
            _ => Requester::Site(site),
        };
        let id = self.shared(code, shared_by, Some(origin));
        self.activations.by_requester.insert((code, requester), id);
        id
    }

    fn is_top_level(&self, id: ActivationId) -> bool {
        self.activations[id].origin.is_none()
    }

    fn shared(&mut self, code: CodeId, requester: Requester, origin: Option<ActivationId>) -> ActivationId {
        if let Some(&id) = self.activations.by_requester.get(&(code, requester)) {
            return id;
        }
        let parameters = self.codes[code].function().map_or(0, |function| function.params.len());
        self.budget.spend(8 + parameters);
        let id = self.activations.next_id();
        let anchor = origin.filter(|&origin| !self.is_top_level(origin));
        let anchor = anchor.map_or(id, |origin| self.activations[origin].anchor);
        let cells = self.cells.allocate(3 + parameters);
        let all = &mut self.activations;
        let (checks, queued, running) = (Vec::new(), false, false);
        all.table.push(Activation {
            code,
            origin,
            anchor,
            descendants: 0,
            cells,
            checks,
            earliest: Moment::END,
            queued,
            running,
        });
        all.table[anchor].descendants += 1;
        all.by_code.entry(code).or_default().push(id);
        all.by_requester.insert((code, requester), id);
        all.enqueue(id);
        id
    }

    /// Runs until nothing changes or the budget is spent.
    pub fn solve(&mut self) {
        self.solve_from(ActivationId(0));
    }

    /// Runs the queued activations from `oldest` on until none is left. None of them may be running already.
    fn solve_from(&mut self, oldest: ActivationId) {
        while let Some(&id) = self.activations.queue.peek().filter(|&&id| id >= oldest) {
            if self.budget.is_exhausted() {
                return;
            }
            self.activations.queue.pop();
            self.run_if_queued(id);
        }
    }

    fn run_if_queued(&mut self, id: ActivationId) {
        let activation = &mut self.activations.table[id];
        if !activation.queued || activation.running {
            return;
        }
        (activation.queued, activation.running) = (false, true);
        let code = self.code_of(id);
        let outer = self.enter(id, code.file);
        let value = match code.body {
            Body::File => self.file_value(),
            Body::Function(ByAddress(function)) => self.function_body(function),
            Body::Member(ByAddress(member)) => self.member_body(member),
            Body::Lazy(ByAddress(text)) => self.evaluate(text),
            Body::Task(task) => self.perform(task),
        };
        self.frame.result.join(&value);
        let result = std::mem::take(&mut self.frame.result);
        self.write(self.activations[id].result(), &result);
        self.leave(outer);
    }

    fn enter(&mut self, id: ActivationId, file: FileId) -> Box<RunState<'a>> {
        self.depth += 2;
        self.budget.spend(4);
        let mut frame = Box::new(RunState::new(id, file));
        frame.checks = std::mem::take(&mut self.activations.table[id].checks);
        frame.checks.clear();
        let is_main_file = file == FileId::MAIN && self.code_of(id).body == Body::File;
        frame.moment = if is_main_file { Moment::START } else { self.activations[id].earliest };
        std::mem::swap(&mut self.frame, &mut frame);
        frame
    }

    fn leave(&mut self, mut outer: Box<RunState<'a>>) {
        self.depth -= 2;
        std::mem::swap(&mut self.frame, &mut outer);
        let activation = &mut self.activations.table[outer.activation];
        (activation.checks, activation.running) = (outer.checks, false);
    }

    /// Answers a question about the solved program. Asking may queue code that has not run yet, so it is
    /// repeated until nothing is queued.
    pub fn ask<T>(&mut self, mut question: impl FnMut(&mut Self) -> T) -> T {
        let asker = self.task(Task::Question);
        loop {
            self.frame = RunState::new(asker, FileId::MAIN);
            let answer = question(self);
            if self.activations.queue.is_empty() || self.budget.is_exhausted() {
                return answer;
            }
            self.solve();
        }
    }
}
