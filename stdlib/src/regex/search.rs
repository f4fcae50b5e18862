//! Running a pattern's automaton. The searches of `regex-automata` cannot be stopped or metered, and one may
//! take the pattern's size times the text's. This is the same algorithm, a Pike VM, which follows all paths
//! through the automaton at once; but it pays fuel for each step.

use std::ops::Range;

use phiscript_runtime::{Outcome, Vm};
use regex_automata::nfa::thompson::State;
use regex_automata::util::primitives::StateID;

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

/// The matches of a pattern in a text, from left to right.
pub(super) struct Search<'a> {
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
    last_end: Option<usize>,
}

impl<'a> Search<'a> {
    /// Unless `with_groups`, it keeps track of the whole match alone.
    pub(super) fn new(
        vm: &mut Vm,
        pattern: &'a Pattern,
        text: &'a str,
        with_groups: bool,
    ) -> Outcome<Search<'a>> {
        let width = if with_groups { pattern.nfa.group_info().slot_len() } else { 2 };
        let states = pattern.nfa.states().len();
        vm.require_room(states.saturating_mul(16 * width + 48))?;
        vm.spend(32 + states / 8)?;
        let (found, slots, reached) = (vec![UNSET; width], vec![UNSET; width], vec![0; states]);
        let (now, next, work) = Default::default();
        Ok(Search { pattern, text, found, slots, now, next, work, reached, round: 0, last_end: None })
    }

    pub(super) fn group_count(&self) -> usize {
        self.found.len() / 2
    }

    /// The text of a group of the last match.
    pub(super) fn group(&self, index: usize) -> Option<&'a str> {
        self.text.get(*self.found.get(2 * index)? as usize..self.found[2 * index + 1] as usize)
    }

    /// The next match. An empty one that touches the one before is left out.
    pub(super) fn advance(&mut self, vm: &mut Vm) -> Outcome<Option<Range<usize>>> {
        let from = self.last_end.unwrap_or(0);
        let mut found = self.first_from(vm, from)?;
        if found.as_ref().is_some_and(|found| Some(found.end) == self.last_end) {
            found = self.first_from(vm, from + 1)?;
        }
        self.last_end = found.as_ref().map(|found| found.end).or(self.last_end);
        Ok(found)
    }

    fn first_from(&mut self, vm: &mut Vm, mut at: usize) -> Outcome<Option<Range<usize>>> {
        let (nfa, mut has_match) = (&self.pattern.nfa, false);
        self.next.states.clear();
        self.next.slots.clear();
        while at <= self.text.len() {
            if self.next.states.is_empty() {
                if has_match || at > 0 && nfa.is_always_start_anchored() {
                    break;
                }
                at = self.next_candidate(vm, at)?;
                self.round += 1;
            }
            if !has_match && self.text.is_char_boundary(at) {
                self.slots.fill(UNSET);
                self.follow(vm, nfa.start_anchored(), at)?;
            }
            has_match |= self.take_byte(vm, at)?;
            at += 1;
        }
        Ok(has_match.then(|| self.found[0] as usize..self.found[1] as usize))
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

#[cfg(test)]
mod tests {
    use regex_automata::nfa::thompson::pikevm::PikeVM;

    use super::*;
    use crate::regex::pattern::compiled;

    fn pattern(random: &mut fastrand::Rng, depth: usize) -> String {
        const ATOMS: [&str; 14] =
            ["a", "b", "é", ".", "[ab]", "[^a]", "", "^", "$", r"\b", r"\B", "(?m:^)", "(?i:É)", " "];
        if depth == 0 {
            return ATOMS[random.usize(..ATOMS.len())].to_owned();
        }
        let (a, b) = (pattern(random, depth - 1), pattern(random, depth - 1));
        match random.usize(..6) {
            0 => format!("({a})"),
            1 => format!("(?:{a}|{b})"),
            2 | 3 => format!("({a}){}", ["*", "+", "?", "*?", "+?", "??", "{2}", "{1,2}"][random.usize(..8)]),
            _ => a + &b,
        }
    }

    #[test]
    fn finds_what_the_library_finds() {
        let (mut random, mut vm, mut matches) = (fastrand::Rng::with_seed(5), Vm::new(), 0);
        for round in 0..600 {
            let source = pattern(&mut random, 1 + round % 4);
            let peer = PikeVM::new(&source).unwrap();
            for _ in 0..6 {
                let text: String =
                    (0..random.usize(..9)).map(|_| ['a', 'b', 'é', ' ', '\n'][random.usize(..5)]).collect();
                let expected: Vec<Vec<_>> = (peer.captures_iter(&mut peer.create_cache(), &text))
                    .map(|groups| groups.iter().map(|span| span.map(|span| span.range())).collect())
                    .collect();
                let found = vm.enter(|vm| {
                    let (pattern, mut found) = (compiled(vm, &source)?, Vec::new());
                    let mut search = Search::new(vm, &pattern, &text, true)?;
                    while search.advance(vm)?.is_some() {
                        let span =
                            |ends: &[u32]| (ends[1] != UNSET).then(|| ends[0] as usize..ends[1] as usize);
                        found.push(search.found.chunks(2).map(span).collect::<Vec<_>>());
                    }
                    Ok(found)
                });
                assert_eq!(found.unwrap(), expected, "{source:?} in {text:?}");
                matches += expected.len();
            }
        }
        assert!(matches > 3000, "{matches}");
    }
}
