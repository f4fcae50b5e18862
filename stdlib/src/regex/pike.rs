//! The search that works for every pattern and text, and is the slowest: a Pike VM, which follows all paths through
//! the automaton at once. That of `regex-automata` cannot be stopped, and may take the pattern's size times the
//! text's. This one pays fuel for each step.

use std::ops::Range;

use phiscript_runtime::{Outcome, Vm};
use regex_automata::nfa::thompson::{self, NFA, State};
use regex_automata::util::primitives::{NonMaxUsize, StateID};

use super::groups::Slot;
use super::pattern::Pattern;
use crate::text::buffer::PIECE_BYTES;

/// The slot of a group that has not matched.
const UNSET: u32 = u32::MAX;

/// The paths that are alive at one offset, the preferred first. Each has a row of slots: where its groups
/// began and ended.
#[derive(Default)]
struct Paths {
    states: Vec<StateID>,
    slots: Vec<u32>,
}

enum Work {
    Visit(StateID),
    Restore(usize, u32),
}

pub(super) struct Pike<'a> {
    pattern: &'a Pattern,
    text: &'a str,
    /// The slots of the last match, and those of the path that is being followed.
    found: Vec<u32>,
    slots: Vec<u32>,
    now: Paths,
    next: Paths,
    work: Vec<Work>,
    /// For each state, the last round in which a path reached it.
    reached: Vec<u64>,
    round: u64,
}

impl<'a> Pike<'a> {
    /// It keeps track of the first `slots` slots.
    pub(super) fn new(vm: &mut Vm, pattern: &'a Pattern, text: &'a str, slots: usize) -> Outcome<Pike<'a>> {
        let states = pattern.nfa.states().len();
        vm.require_room(states.saturating_mul(16 * slots + 48))?;
        vm.spend(32 + states / 8)?;
        let (found, slots, reached) = (vec![UNSET; slots], vec![UNSET; slots], vec![0; states]);
        let (now, next, work) = Default::default();
        Ok(Pike { pattern, text, found, slots, now, next, work, reached, round: 0 })
    }

    /// Fills `slots` for the first match within `span`, and tells whether there is one.
    pub(super) fn find(
        &mut self,
        vm: &mut Vm,
        span: Range<usize>,
        is_anchored: bool,
        slots: &mut [Slot],
    ) -> Outcome<bool> {
        let (nfa, mut at, mut has_match) = (&self.pattern.nfa, span.start, false);
        let is_anchored = is_anchored || nfa.is_always_start_anchored();
        let (literals, mut past_literal) = (self.pattern.literals.as_ref(), at);
        self.next.states.clear();
        self.next.slots.clear();
        while at <= span.end {
            if self.next.states.is_empty() {
                if has_match || is_anchored && at > span.start {
                    break;
                }
                if let Some(literals) = literals.filter(|_| !is_anchored && at >= past_literal) {
                    let Some(candidate) = literals.candidate(vm, self.text, at)? else { break };
                    (at, past_literal) = (candidate.start, candidate.literal.start + 1);
                }
                at = if is_anchored { at } else { self.next_candidate(vm, at)? };
                self.round += 1;
            }
            if !has_match && (!is_anchored || at == span.start) && self.text.is_char_boundary(at) {
                self.slots.fill(UNSET);
                self.follow(vm, nfa.start_anchored(), at)?;
            }
            has_match |= self.take_byte(vm, at)?;
            at += 1;
        }
        for (slot, &offset) in slots.iter_mut().zip(&self.found) {
            *slot = NonMaxUsize::new(offset as usize).filter(|_| offset != UNSET);
        }
        Ok(has_match)
    }

    /// Skips bytes with which no match can begin.
    fn next_candidate(&self, vm: &mut Vm, at: usize) -> Outcome<usize> {
        let Some(first_bytes) = &self.pattern.first_bytes else { return Ok(at) };
        let ahead = self.text.as_bytes()[at..].iter().take(PIECE_BYTES);
        let skipped = ahead.take_while(|byte| !first_bytes[usize::from(**byte)]).count();
        vm.spend(skipped / 4).map(|()| at + skipped)
    }

    /// Moves every path past the byte at `at`. Tells whether one has ended in a match before it.
    fn take_byte(&mut self, vm: &mut Vm, at: usize) -> Outcome<bool> {
        std::mem::swap(&mut self.now, &mut self.next);
        self.next.states.clear();
        self.next.slots.clear();
        self.round += 1;
        vm.spend(2 + self.now.states.len())?;
        let (bytes, width) = (self.text.as_bytes(), self.slots.len());
        for path in 0..self.now.states.len() {
            let slots = &self.now.slots[path * width..][..width];
            let next = match self.pattern.nfa.state(self.now.states[path]) {
                State::ByteRange { trans } => trans.matches(bytes, at).then_some(trans.next),
                State::Sparse(sparse) => sparse.matches(bytes, at),
                State::Dense(dense) => dense.matches(bytes, at),
                State::Match { .. } => {
                    // The paths after this one are less preferred, so they end here.
                    self.found.copy_from_slice(slots);
                    return Ok(true);
                }
                _ => None,
            };
            if let Some(next) = next {
                self.slots.copy_from_slice(slots);
                self.follow(vm, next, at + 1)?;
            }
        }
        Ok(false)
    }

    /// Adds a path for each state that can be reached from `start` without taking a byte.
    fn follow(&mut self, vm: &mut Vm, start: StateID, at: usize) -> Outcome<()> {
        let nfa = &self.pattern.nfa;
        self.work.push(Work::Visit(start));
        while let Some(work) = self.work.pop() {
            let id = match work {
                Work::Visit(id) => id,
                Work::Restore(slot, offset) => {
                    self.slots[slot] = offset;
                    continue;
                }
            };
            vm.spend(2)?;
            if std::mem::replace(&mut self.reached[id.as_usize()], self.round) == self.round {
                continue;
            }
            match nfa.state(id) {
                State::Look { look, next } => {
                    let holds = nfa.look_matcher().matches(*look, self.text.as_bytes(), at);
                    self.work.extend(holds.then_some(Work::Visit(*next)));
                }
                State::Union { alternates } => {
                    self.work.extend(alternates.iter().rev().copied().map(Work::Visit))
                }
                State::BinaryUnion { alt1, alt2 } => {
                    self.work.extend([Work::Visit(*alt2), Work::Visit(*alt1)])
                }
                State::Capture { next, slot, .. } => {
                    if let Some(offset) = self.slots.get_mut(slot.as_usize()) {
                        self.work.push(Work::Restore(slot.as_usize(), std::mem::replace(offset, at as u32)));
                    }
                    self.work.push(Work::Visit(*next));
                }
                State::Fail => {}
                State::ByteRange { .. } | State::Sparse(_) | State::Dense(_) | State::Match { .. } => {
                    vm.spend(self.slots.len() / 8)?;
                    self.next.states.push(id);
                    self.next.slots.extend_from_slice(&self.slots);
                }
            }
        }
        Ok(())
    }
}

/// Which bytes can begin a match. `None` if a match can be empty.
pub(super) fn first_bytes(nfa: &NFA) -> Option<[bool; 256]> {
    let (mut bytes, mut seen, mut work) =
        ([false; 256], vec![false; nfa.states().len()], vec![nfa.start_anchored()]);
    while let Some(id) = work.pop() {
        if std::mem::replace(&mut seen[id.as_usize()], true) {
            continue;
        }
        let mut allow =
            |range: &thompson::Transition| bytes[range.start.into()..=range.end.into()].fill(true);
        match nfa.state(id) {
            State::ByteRange { trans } => allow(trans),
            State::Sparse(sparse) => sparse.transitions.iter().for_each(allow),
            State::Look { next, .. } | State::Capture { next, .. } => work.push(*next),
            State::Union { alternates } => work.extend(alternates),
            State::BinaryUnion { alt1, alt2 } => work.extend([alt1, alt2]),
            State::Fail => {}
            State::Dense(_) | State::Match { .. } => return None,
        }
    }
    Some(bytes)
}
