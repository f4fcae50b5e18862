//! The term-actions-parents machine (Section 4).

use std::cell::OnceCell;
use std::rc::Rc;

use crate::limit::deeper;
use crate::{Kind, Label, Limit, MAX_DEPTH, Style, Term};

/// A configuration ⟨term or ε, actions, parents⟩.
pub struct Machine {
    focus: Option<Term>,
    /// The next action is last.
    actions: Vec<Action>,
    parents: Parents,
    stacks_made: usize,
    just_made_stack: bool,
}

enum Action {
    Dot(Label),
    Apply(Label, Closure),
}

#[derive(Clone)]
struct Closure(Term, Parents);

type Parents = Option<Rc<Parent>>;

/// The top of a stack of parents.
struct Parent {
    object: Term,
    applied: Vec<(Label, Closure)>,
    rest: Parents,
    /// Names this stack in traces, where writing it out would take exponential space.
    number: usize,
    depth: usize,
    read_back: OnceCell<Result<Term, Limit>>,
}

impl Machine {
    /// The initial configuration ⟨t, ε, ε⟩. The machine stops at an integer or `⊥`.
    pub fn new(term: Term) -> Machine {
        Machine {
            focus: Some(term),
            actions: Vec::new(),
            parents: None,
            stacks_made: 0,
            just_made_stack: false,
        }
    }

    /// Makes one transition and gives the number of its rule, or `None` if the machine has stopped.
    pub fn step(&mut self) -> Result<Option<u8>, Limit> {
        let focus = self.focus.clone();
        let parents = self.parents.clone();
        self.just_made_stack = false;
        let rule = match (focus.as_ref().map(Term::kind), self.actions.last(), &parents) {
            (Some(Kind::Locator(0)), _, _) => {
                self.focus = None;
                11
            }
            (Some(Kind::Locator(n)), _, Some(top)) => {
                (self.focus, self.parents) = (Some(Term::locator(n - 1)), top.rest.clone());
                12
            }
            (Some(Kind::Dot(t, a)), _, _) => {
                self.focus = Some(t.clone());
                self.actions.push(Action::Dot(a.clone()));
                13
            }
            (Some(Kind::Apply(t, a, u)), _, e) => {
                self.focus = Some(t.clone());
                self.actions.push(Action::Apply(a.clone(), Closure(u.clone(), e.clone())));
                14
            }
            (Some(Kind::Object(attributes)), _, e) => {
                self.focus = None;
                self.push_parent(Term::object(attributes.clone())?, Vec::new(), e.clone())?;
                15
            }
            (None, Some(Action::Dot(a)), Some(top)) => match (top.object.attribute(a), top.argument(a)) {
                (Some(Some(u)), _) => {
                    self.focus = Some(u.clone());
                    self.actions.pop();
                    16
                }
                (Some(None), Some(Closure(u, e))) => {
                    (self.focus, self.parents) = (Some(u.clone()), e.clone());
                    self.actions.pop();
                    17
                }
                (None, _) if top.object.attribute(&Label::Phi).is_some() => {
                    self.actions.push(Action::Dot(Label::Phi));
                    18
                }
                _ => return Ok(None),
            },
            (None, Some(Action::Apply(a, closure)), Some(top))
                if top.object.attribute(a) == Some(None) && top.argument(a).is_none() =>
            {
                let mut applied = top.applied.clone();
                applied.push((a.clone(), closure.clone()));
                self.actions.pop();
                self.push_parent(top.object.clone(), applied, top.rest.clone())?;
                19
            }
            _ => return Ok(None),
        };
        if self.actions.len() > MAX_DEPTH { Err(Limit::Depth) } else { Ok(Some(rule)) }
    }

    /// Runs until the machine stops, and reads the term back.
    pub fn run(&mut self, max_steps: usize) -> Result<Term, Limit> {
        for _ in 0..=max_steps {
            if self.step()?.is_none() {
                return self.read_back();
            }
        }
        Err(Limit::Steps(max_steps))
    }

    /// The term that this configuration stands for.
    pub fn read_back(&self) -> Result<Term, Limit> {
        let focus = close(&self.focus.clone().unwrap_or(Term::locator(0)), &self.parents)?;
        self.actions.iter().rev().try_fold(focus, |term, action| match action {
            Action::Dot(a) => term.dot(a.clone()),
            Action::Apply(a, Closure(u, e)) => term.apply(a.clone(), close(u, e)?),
        })
    }

    /// The configuration on one line. Stacks of parents are named `e1`, `e2`, …, and the line of the
    /// transition that makes one defines it.
    pub fn show(&self, style: Style) -> String {
        let style = Style { sugar: false, ..style };
        let [open, close, empty, arrow] =
            if style.ascii { ["<", ">", "-", "->"] } else { ["⟨", "⟩", "ε", "↦"] };
        let stack = |e: &Parents| e.as_ref().map_or(empty.into(), |top| format!("e{}", top.number));
        let binding = |a: &Label, Closure(u, e): &Closure| {
            format!("{} {arrow} ({}, {})", a.show(style), u.show(style), stack(e))
        };
        let actions = self.actions.iter().rev().map(|action| match action {
            Action::Dot(a) => format!(".{}", a.show(style)),
            Action::Apply(a, closure) => format!("({})", binding(a, closure)),
        });
        let actions =
            if self.actions.is_empty() { empty.into() } else { actions.collect::<Vec<_>>().join(" : ") };
        let focus = self.focus.as_ref().map_or(empty.into(), |term| term.show(style));
        let mut line = format!("{open}{focus}, {actions}, {}{close}", stack(&self.parents));
        if let Some(top) = self.parents.as_ref().filter(|_| self.just_made_stack) {
            let applied: Vec<_> = top.applied.iter().map(|(a, closure)| binding(a, closure)).collect();
            let (object, applied) = (top.object.show(style), applied.join(", "));
            line += &format!("  where e{} = ({object}, {{{applied}}}) : {}", top.number, stack(&top.rest));
        }
        line
    }

    fn push_parent(
        &mut self,
        object: Term,
        applied: Vec<(Label, Closure)>,
        rest: Parents,
    ) -> Result<(), Limit> {
        let held = applied.iter().map(|(_, Closure(_, e))| e).chain([&rest]);
        let depth = 1 + held.flatten().map(|parent| parent.depth).max().unwrap_or(0);
        if depth > MAX_DEPTH {
            return Err(Limit::Depth);
        }
        self.stacks_made += 1;
        self.just_made_stack = true;
        let number = self.stacks_made;
        self.parents =
            Some(Rc::new(Parent { object, applied, rest, number, depth, read_back: OnceCell::new() }));
        Ok(())
    }
}

/// `term` with its locators replaced by the parents that they refer to.
fn close(term: &Term, parents: &Parents) -> Result<Term, Limit> {
    term.replace_locators(0, 0, &mut |mut n, inside| {
        let mut stack = parents;
        while let Some(parent) = stack {
            if n == 0 {
                return deeper(|| parent.read_back())?.moved_inside(inside);
            }
            (n, stack) = (n - 1, &parent.rest);
        }
        Ok(Term::locator(n + inside))
    })
}

impl Parent {
    fn argument(&self, label: &Label) -> Option<&Closure> {
        self.applied.iter().find(|(name, _)| name == label).map(|(_, closure)| closure)
    }

    fn read_back(&self) -> Result<Term, Limit> {
        let read = || {
            self.applied.iter().try_fold(close(&self.object, &self.rest)?, |object, (a, Closure(u, e))| {
                object.attach(a, close(u, e)?.increment(0)?)
            })
        };
        self.read_back.get_or_init(read).clone()
    }
}

impl Drop for Parent {
    fn drop(&mut self) {
        let held = (self.rest.take(), std::mem::take(&mut self.applied));
        deeper(|| drop(held));
    }
}
