//! Records how each operation goes, for `report` to judge at the fixed point.

use phiscript_syntax::Span;

use super::solver::Solver;
use crate::model::cell::CellKey;
use crate::model::check::{Check, Role, Verdict};
use crate::model::value::{Atom, Value};

impl<'a> Solver<'a> {
    pub(super) fn record(&mut self, span: Span, role: Role, verdict: Verdict<'a>) {
        verdict.callees.iter().for_each(|&callee| self.may_run_now(callee));
        if self.program.names_an_error
            && verdict.callees.iter().any(|&it| !self.read_keyed(CellKey::RunsHostCode(it)).is_never())
        {
            self.note_host_code();
        }
        if verdict.passed || verdict.fault.is_some() || !verdict.callees.is_empty() {
            let (mode, conditional) = (self.frame.mode, self.frame.is_conditional());
            self.frame.checks.push(Check { span, role, mode, conditional, verdict });
        }
    }

    /// Notes that the host's code may run here, so that a `catch` around it expects any thrown value.
    pub(super) fn note_host_code(&mut self) {
        if self.program.names_an_error {
            self.frame.host_operations += 1;
            self.write_keyed(CellKey::RunsHostCode(self.frame.activation), &Value::NULL);
        }
    }

    /// Any use of a host's value may run a getter, a setter or an operator method.
    pub(super) fn note_use_of(&mut self, value: &Value) {
        if value.iter().any(|atom| matches!(atom, Atom::Host(_) | Atom::Unknown)) {
            self.note_host_code();
        }
    }

    /// Does one operation and records how it went.
    pub(super) fn checked<T>(
        &mut self,
        span: Span,
        role: Role,
        operation: impl FnOnce(&mut Self, &mut Verdict<'a>) -> T,
    ) -> T {
        let mut verdict = Verdict::default();
        let result = operation(self, &mut verdict);
        self.record(span, role, verdict);
        result
    }

    /// Does one operation on each atom of `value`, and joins the results.
    pub(super) fn for_each_atom(
        &mut self,
        value: &Value,
        (span, role): (Span, Role),
        mut operation: impl FnMut(&mut Self, Atom, &mut Verdict<'a>) -> Value,
    ) -> Value {
        let (mut verdict, mut result) = (Verdict::default(), Value::Never);
        self.note_use_of(value);
        let undecided = u32::from(value.len() > 1);
        self.frame.undecided += undecided;
        for atom in value.iter() {
            self.budget.spend(1 + result.len() / 4);
            if self.budget.is_exhausted() {
                break;
            }
            result.join(&operation(self, atom, &mut verdict));
        }
        self.frame.undecided -= undecided;
        self.record(span, role, verdict);
        result
    }
}
