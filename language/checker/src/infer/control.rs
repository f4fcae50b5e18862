//! Branches: `if`, `match` and `try`.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{Arm, BinaryOp, Expr, If, Pattern, Try};

use super::solver::Solver;
use crate::model::call::Operation;
use crate::model::cell::CellKey;
use crate::model::check::Mode;
use crate::model::code::Visit;
use crate::model::facts::{Branch, Facts, Test};
use crate::model::row::{Member, MemberKind};
use crate::model::value::{Atom, Value};

/// Where the branches of one expression meet again.
#[derive(Default)]
struct BranchJoin {
    value: Value,
    /// What is true after every branch that gives a value.
    facts: Option<Facts>,
    /// Whether some branch has ended without a jump, and whether some has been entered at all.
    live: bool,
    entered: bool,
}

impl<'a> Solver<'a> {
    pub(super) fn conditional(&mut self, chain: &'a If) -> Value {
        let (undecided, mut meeting) = (self.frame.undecided, BranchJoin::default());
        let mut rest = Branch { possible: true, facts: self.frame.facts.clone() };
        for (index, (condition, body)) in chain.branches.iter().enumerate() {
            if !rest.possible {
                self.pass_over(condition.span, &rest.facts, |solver| solver.remaining(chain, index));
                break;
            }
            (self.frame.facts, self.frame.live) = (rest.facts, true);
            let (yes, no) = self.condition(condition);
            self.note_entered(condition.span);
            self.frame.undecided += u32::from(yes.possible && no.possible);
            self.branch(body.span, yes, &mut meeting, |solver| solver.block(body));
            rest = no;
        }
        match &chain.otherwise {
            Some(body) => self.branch(body.span, rest.clone(), &mut meeting, |solver| solver.block(body)),
            None if rest.possible => self.enter_branch(rest.facts.clone(), &mut meeting, |_| Value::NULL),
            None => {}
        }
        self.frame.undecided = undecided;
        self.meet(meeting, rest.facts)
    }

    /// The `else if`s from `first` on, each as if it were reached.
    fn remaining(&mut self, chain: &'a If, first: usize) -> Value {
        for (condition, body) in &chain.branches[first..] {
            self.frame.live = true;
            let (yes, no) = self.condition(condition);
            self.frame.facts = yes.facts;
            self.block(body);
            self.frame.facts = no.facts;
        }
        Value::Never
    }

    fn branch(
        &mut self,
        span: Span,
        way: Branch,
        meeting: &mut BranchJoin,
        body: impl FnOnce(&mut Self) -> Value,
    ) {
        if way.possible {
            self.note_entered(span);
            self.enter_branch(way.facts, meeting, body);
        } else {
            self.pass_over(span, &way.facts, body);
        }
    }

    fn enter_branch(
        &mut self,
        facts: Facts,
        meeting: &mut BranchJoin,
        body: impl FnOnce(&mut Self) -> Value,
    ) {
        (self.frame.facts, self.frame.live) = (facts, true);
        let value = body(self);
        meeting.entered = true;
        meeting.live |= self.frame.live;
        if self.frame.live && !value.is_never() {
            meeting.value.join(&value);
            match &mut meeting.facts {
                Some(facts) => facts.merge(&self.frame.facts),
                None => meeting.facts = Some(std::mem::take(&mut self.frame.facts)),
            }
        }
    }

    /// Continues after the branches. If none gives a value, the code that follows is still checked for its
    /// own mistakes, with the facts in `otherwise`.
    fn meet(&mut self, meeting: BranchJoin, otherwise: Facts) -> Value {
        self.frame.live = meeting.live || !meeting.entered;
        self.frame.facts = meeting.facts.unwrap_or(otherwise);
        meeting.value
    }

    /// Does `work` as code that some runs skip: afterwards only the facts that hold either way are kept.
    pub(super) fn skippably(&mut self, work: impl FnOnce(&mut Self) -> Value) -> Value {
        let (facts, live) = (self.frame.facts.clone(), self.frame.live);
        let value = work(self);
        self.frame.facts.merge(&facts);
        self.frame.live = live;
        value
    }

    pub(super) fn matching(&mut self, subject: &'a Expr, arms: &'a [Arm]) -> Value {
        let mut unmatched = self.evaluate(subject);
        let (undecided, mut meeting) = (self.frame.undecided, BranchJoin::default());
        let mut rest = self.frame.facts.clone();
        for arm in arms {
            let mut taken: Option<Branch> = None;
            for pattern in &arm.patterns {
                (self.frame.facts, self.frame.live) = (rest, true);
                let test = self.pattern(pattern, &unmatched);
                let truth = self.test_value(&unmatched, &test);
                let mut fork = self.fork(&truth);
                self.narrow(subject, &test, &mut fork);
                let left: Vec<Atom> = unmatched.iter().filter(|&atom| self.outcomes(atom, &test).1).collect();
                unmatched = left.into_iter().collect();
                self.frame.undecided += u32::from(truth.len() > 1);
                rest = fork.1.facts;
                match &mut taken {
                    Some(taken) => taken.merge(fork.0),
                    None => taken = Some(fork.0),
                }
            }
            self.branch(arm.span, taken.unwrap_or_default(), &mut meeting, |solver| {
                solver.evaluate(&arm.body)
            });
        }
        self.frame.undecided = undecided;
        self.meet(meeting, rest)
    }

    fn pattern(&mut self, pattern: &'a Pattern, subject: &Value) -> Test {
        let mut operand = |op, text: &'a Expr| {
            let value = self.evaluate(text);
            self.operate(Operation { op, span: text.span, left: None, right: Some(text) }, subject, &value);
            value
        };
        match pattern {
            Pattern::Any(_) => Test::Anything,
            Pattern::Is(text) => Test::Is(operand(BinaryOp::Is, text)),
            Pattern::Value(text) => Test::Equals(operand(BinaryOp::Eq, text)),
            Pattern::Range { low, high, .. } => {
                let mut compared = subject.clone();
                compared.join(&self.evaluate(low));
                compared.join(&self.evaluate(high));
                self.in_mode(Mode::Possible, |solver| solver.visit(&compared, Visit::Compare, low.span));
                Test::Undecided
            }
        }
    }

    pub(super) fn attempt(&mut self, attempt: &'a Try) -> Value {
        let mut meeting = BranchJoin::default();
        let before = self.frame.facts.clone();
        self.forget_vars();
        let (midway, host_operations) = (self.frame.facts.clone(), self.frame.host_operations);
        self.enter_branch(before, &mut meeting, |solver| {
            solver.in_mode(Mode::Harmless, |it| it.block(&attempt.body))
        });
        let host_may_throw = self.frame.host_operations != host_operations;
        self.enter_branch(midway.clone(), &mut meeting, |solver| {
            if let Some(name) = &attempt.error {
                let error = solver.caught_error(name.span, host_may_throw);
                solver.declare(name, &error.into());
            }
            solver.conditionally(true, |solver| solver.block(&attempt.handler))
        });
        self.meet(meeting, midway)
    }

    fn caught_error(&mut self, span: Span, host_may_throw: bool) -> Atom {
        let mut thrown = self.read_keyed(CellKey::Thrown);
        thrown.add(Atom::Null);
        if host_may_throw {
            thrown.add(Atom::Unknown);
        }
        let trace = self.list_of(span, &Value::STRING);
        let attributes = [
            ("message", Value::STRING, false),
            ("value", thrown, false),
            ("kind", Value::STRING, true),
            ("trace", trace, true),
        ]
        .map(|(name, value, hidden)| {
            (Member { hidden, ..Member::plain(self.name(name), MemberKind::Value, None) }, value)
        });
        self.record_object(span, &attributes)
    }
}
