//! The conditional jumps, on any values.

use std::cmp::Ordering;

use phiscript_compiler::{Instr, Offset, Reg};

use crate::code::Unit;
use crate::data::Known;
use crate::stop::{Answer, Question};
use crate::{Outcome, Value, Vm};

/// A jump on a comparison that an object can make by a method.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub test: Test,
    /// What is asked.
    pub subject: Value,
    pub operand: Value,
    pub when: bool,
    pub to: Offset,
}

#[derive(Clone, Copy)]
pub(super) enum Test {
    /// Holds for the orders whose bits are set.
    Order(u8),
    Equal,
    Contains,
}

const LESS: u8 = 1;
const EQUAL: u8 = 2;
const GREATER: u8 = 4;

#[inline(always)]
fn is_among(order: Ordering, orders: u8) -> bool {
    orders >> (order as i8 + 1) & 1 != 0
}

impl Branch {
    #[inline(always)]
    pub(super) fn of(instr: &Instr, get: impl Fn(Reg) -> Value) -> Option<Branch> {
        use Instr::*;
        use Test::*;
        let int = |int: i32| Value::from(i64::from(int));
        let (test, subject, operand, when, to) = match *instr {
            JumpLt { a, b, when, to } => (Order(LESS), a, get(b), when, to),
            JumpLe { a, b, when, to } => (Order(LESS | EQUAL), a, get(b), when, to),
            JumpGt { a, b, when, to } => (Order(GREATER), a, get(b), when, to),
            JumpGe { a, b, when, to } => (Order(GREATER | EQUAL), a, get(b), when, to),
            JumpLtInt { a, b, when, to } => (Order(LESS), a, int(b), when, to),
            JumpLeInt { a, b, when, to } => (Order(LESS | EQUAL), a, int(b), when, to),
            JumpGtInt { a, b, when, to } => (Order(GREATER), a, int(b), when, to),
            JumpGeInt { a, b, when, to } => (Order(GREATER | EQUAL), a, int(b), when, to),
            JumpEq { a, b, when, to } => (Equal, a, get(b), when, to),
            JumpEqInt { a, b, when, to } => (Equal, a, int(b), when, to),
            JumpIn { a, b, when, to } => (Contains, b, get(a), when, to),
            _ => return None,
        };
        Some(Branch { test, subject: get(subject), operand, when, to })
    }

    #[inline(always)]
    pub(super) fn method(&self) -> Known {
        match self.test {
            Test::Order(_) => Known::Cmp,
            Test::Equal => Known::Eq,
            Test::Contains => Known::Contains,
        }
    }
}

impl Vm {
    /// Runs `instr` if it is a conditional jump, and tells whether it was.
    pub(super) fn step_branch(&mut self, unit: &Unit, instr: Instr) -> Outcome<bool> {
        use Instr::*;
        let registers = self.registers();
        let get = |register: Reg| registers[register.index()].get();
        if let Some(branch) = Branch::of(&instr, get) {
            return self.take_branch(&branch).map(|()| true);
        }
        let (condition, when, to) = match instr {
            JumpFits { a, b, when, to } => (self.fits(get(a), get(b))?, when, to),
            JumpEqString { a, to, string } => (self.compare(get(a), unit.strings[string].into())?, true, to),
            JumpNeString { a, to, string } => (self.compare(get(a), unit.strings[string].into())?, false, to),
            JumpNull { a, when, to } => {
                (self.note_comparison(get(a), Value::NULL, get(a).is_null()), when, to)
            }
            JumpIf { a, when, to } => (self.truth(get(a))?, when, to),
            JumpIs { a, b, when, to } => (self.is(get(a), get(b))?, when, to),
            JumpBetween { a, bounds, inclusive, of_range, when, to } => {
                let [low, high] = [0, 1].map(|index| registers[bounds.index() + index].get());
                let (low, high) = match of_range {
                    true => (self.bound_of_range(low)?.into(), self.bound_of_range(high)?.into()),
                    false => (self.unwrap(low)?, self.unwrap(high)?),
                };
                (self.unwrap(get(a)).and_then(|a| self.between(a, low, high, inclusive))?, when, to)
            }
            _ => return Ok(false),
        };
        self.fiber.jump(if condition == when { to } else { 0 });
        Ok(true)
    }

    #[inline]
    pub(super) fn take_branch(&mut self, branch: &Branch) -> Outcome<()> {
        let Branch { subject, operand, .. } = *branch;
        let holds = match branch.test {
            Test::Order(orders) => self.order(subject, operand)?.is_some_and(|order| is_among(order, orders)),
            Test::Equal => self.compare(subject, operand)?,
            Test::Contains => self.contains(subject, operand)?,
        };
        self.decide(branch, holds);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn decide(&mut self, branch: &Branch, holds: bool) {
        if holds == branch.when {
            self.fiber.jump(branch.to);
        }
    }

    /// Ends the running comparison, whose method has given `verdict`.
    #[inline(always)]
    pub(super) fn follow_verdict(&mut self, branch: &Branch, verdict: Value) -> Outcome<()> {
        let holds = match branch.test {
            Test::Order(orders) => verdict.as_int().map(|order| is_among(order.cmp(&0), orders)),
            Test::Equal | Test::Contains => verdict.as_bool(),
        };
        match holds {
            Some(holds) => self.decide(branch, holds),
            None => self.deliver_verdict(branch.subject, branch.method(), verdict)?,
        }
        Ok(())
    }

    /// Leaves a decorator, or a value of the wrong type, to `step`.
    #[cold]
    fn deliver_verdict(&mut self, subject: Value, method: Known, value: Value) -> Outcome<()> {
        self.heap.keep(value);
        let question = Question::about(subject, self.known(method)?);
        self.deliver(Answer { question, value })
    }
}
