//! Loops and comprehensions. A body is mostly analysed once for all rounds: what one round writes to a cell
//! makes the activation run again, and so reaches the next round.

use phiscript_syntax::Span;
use phiscript_syntax::ast::{Binder, Block, Clause, Expr, ForHead};
use phiscript_syntax::names::BindingId;

use super::solver::Solver;
use crate::model::check::{Doubt, Fault, Mode, Role, Verdict};
use crate::model::value::{Atom, Value};

/// What the rounds of a loop give.
#[derive(Default)]
struct LoopItems {
    /// For `for x in`.
    single: Value,
    /// For `for k, v in`.
    keys: Value,
    values: Value,
    /// The objects whose `iter` has been called, so that an `iter` that returns `self` is not followed for
    /// ever.
    seen: Vec<Atom>,
}

/// Where and how a value is gone through.
#[derive(Clone, Copy)]
struct Walk<'a> {
    span: Span,
    text: Option<&'a Expr>,
    /// As in `for k, v in`.
    in_pairs: bool,
}

impl<'a> Solver<'a> {
    /// Does `work` as the rounds of a loop, and tells whether it has a `break`.
    fn looping(&mut self, work: impl FnOnce(&mut Self)) -> bool {
        self.forget_vars();
        let frame = &mut self.frame;
        let outer =
            (frame.facts.clone(), frame.live, frame.undecided, frame.mode, frame.skipped, frame.broke);
        frame.loops += 1;
        frame.broke = false;
        work(self);
        let frame = &mut self.frame;
        frame.loops -= 1;
        let broke = frame.broke;
        (frame.facts, frame.live, frame.undecided, frame.mode, frame.skipped, frame.broke) = outer;
        broke
    }

    pub(super) fn while_loop(&mut self, condition: &'a Expr, body: &'a Block) {
        let mut exit = None;
        let broke = self.looping(|solver| {
            let (yes, no) = solver.condition(condition);
            if yes.possible {
                solver.note_entered(body.span);
                solver.frame.facts = yes.facts;
                solver.block(body);
            } else {
                solver.pass_over(body.span, &yes.facts, |solver| solver.block(body));
            }
            exit = Some((yes.possible, no));
        });
        if let Some((entered, exit)) = exit.filter(|_| !broke) {
            self.frame.facts = exit.facts;
            self.frame.live &= exit.possible || !entered;
        }
    }

    pub(super) fn for_loop(&mut self, head: &'a ForHead, body: &'a Block) {
        self.each_round(head, |solver| _ = solver.block(body));
    }

    /// Does `work` in the rounds of a comprehension, or just once if there are no clauses.
    pub(super) fn rounds(&mut self, clauses: &'a [Clause], mut work: impl FnMut(&mut Self)) {
        let Some((Clause::For(first), rest)) = clauses.split_first() else { return work(self) };
        self.each_round(first, |solver| {
            for clause in rest {
                match clause {
                    Clause::For(head) => {
                        let iterable = solver.evaluate(&head.iterable);
                        solver.begin_rounds(head, &iterable);
                    }
                    Clause::If(condition) => {
                        let (yes, no) = solver.condition(condition);
                        if !yes.possible {
                            return;
                        }
                        solver.frame.facts = yes.facts;
                        solver.frame.undecided += u32::from(no.possible);
                    }
                }
            }
            work(solver);
        });
    }

    fn each_round(&mut self, head: &'a ForHead, mut work: impl FnMut(&mut Self)) {
        let iterable = self.evaluate(&head.iterable);
        let apart = self.known_rounds(head, &iterable);
        self.looping(|solver| {
            solver.begin_rounds(head, &iterable);
            let Some((variable, items)) = apart else { return work(solver) };
            let (facts, undecided) = (solver.frame.facts.clone(), solver.frame.undecided);
            for (round, item) in (1..).zip(&items) {
                let frame = &mut solver.frame;
                (frame.facts, frame.undecided, frame.live, frame.round) =
                    (facts.clone(), undecided, true, round);
                frame.facts.assign(variable, item);
                work(solver);
            }
            solver.frame.round = 0;
        });
    }

    /// The loop variable and its value in each round, for an outermost loop over an unchanged list literal
    /// whose elements differ in type. Every element surely gets a round, so the body is checked for each one
    /// alone.
    fn known_rounds(&mut self, head: &ForHead, iterable: &Value) -> Option<(BindingId, Vec<Value>)> {
        let (&Value::One(Atom::List(list)), Binder::Name(name)) =
            (iterable, head.second.as_ref().unwrap_or(&head.first))
        else {
            return None;
        };
        let (variable, length) = (self.binding_of(name)?.0, self.known_length(list)?);
        let unlike = self.frame.loops == 0 && self.elements(list).len() > 1;
        unlike.then(|| (variable, (0..length).map(|index| self.element_at(list, Some(index))).collect()))
    }

    fn begin_rounds(&mut self, head: &'a ForHead, iterable: &Value) {
        let mut items = LoopItems::default();
        let walk =
            Walk { span: head.iterable.span, text: Some(&head.iterable), in_pairs: head.second.is_some() };
        self.for_each_atom(iterable, (head.iterable.span, Role::Operator), |solver, atom, verdict| {
            solver.iterate(atom, walk, &mut items, verdict);
            Value::Never
        });
        if items.single.is_never() {
            self.frame.mode = self.frame.mode.max(Mode::Harmless);
        }
        match &head.second {
            None => self.bind_names(&head.first, &items.single),
            Some(second) => {
                self.bind_names(&head.first, &items.keys);
                self.bind_names(second, &items.values);
            }
        }
    }

    /// The items that a native gets by going through `iterable` as `for` does.
    pub(super) fn items_of(&mut self, iterable: &Value, span: Span) -> Value {
        let (mut items, walk) = (LoopItems::default(), Walk { span, text: None, in_pairs: false });
        self.checked(span, Role::Operand, |solver, verdict| {
            solver.note_use_of(iterable);
            iterable.iter().for_each(|atom| solver.iterate(atom, walk, &mut items, verdict));
            // As with any argument of a native, it is enough that one of its forms fits.
            if verdict.passed {
                verdict.fault = None;
            }
        });
        items.single
    }

    fn iterate(&mut self, atom: Atom, walk: Walk<'a>, items: &mut LoopItems, verdict: &mut Verdict<'a>) {
        let span = walk.span;
        if items.seen.contains(&atom) {
            return;
        }
        items.seen.push(atom);
        let (inner, absent) = self.operator_method(atom, "iter", &[], span, verdict);
        for inner in inner.iter() {
            if self.nested(|solver| solver.iterate(inner, walk, items, verdict)).is_none() {
                verdict.doubt(Doubt::TooComplex);
                self.escape(&inner.into(), span);
                self.iterate(Atom::Unknown, walk, items, verdict);
            }
        }
        for core in self.undecorated(&atom.into()).iter().filter(|_| absent) {
            let (keys, values, by_key) = match core {
                Atom::List(list) => (Value::INT, self.elements(list), false),
                Atom::Range | Atom::Bytes => (Value::INT, Value::INT, false),
                Atom::String(_) => (Value::INT, Value::STRING, false),
                Atom::Map(map) => (self.keys(map), self.elements(map), true),
                Atom::Object(_) | Atom::Sealed(_) if walk.in_pairs => {
                    (Value::STRING, self.attribute_values(atom, span), true)
                }
                Atom::Object(_) | Atom::Sealed(_) => {
                    self.run_conditionals(atom, span);
                    (Value::STRING, Value::Never, true)
                }
                Atom::Unknown | Atom::Host(_) | Atom::Module(_) => {
                    self.escape(&atom.into(), span);
                    (Value::UNKNOWN, Value::UNKNOWN, true)
                }
                found => {
                    let needed = "`for` needs a collection, a range or an object";
                    verdict.fail(Fault::Mismatch {
                        needed,
                        found,
                        definition: walk.text.and_then(|it| self.origin(it)),
                    });
                    continue;
                }
            };
            verdict.passed = true;
            items.single.join(if by_key { &keys } else { &values });
            items.keys.join(&keys);
            items.values.join(&values);
        }
    }
}
