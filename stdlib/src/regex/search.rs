//! The matches of a pattern in a text, from left to right, each found by the fastest engines that can.

use std::ops::Range;

use phiscript_runtime::{Outcome, Vm};
use regex_automata::Anchored;
use regex_automata::util::primitives::NonMaxUsize;

use super::dfa::Scan;
use super::groups::Scratch;
use super::pattern::Pattern;
use super::pike::Pike;
use super::tables::{Direction, Tables};
use crate::text::buffer::boundary;

/// An engine that is paid for its worst case may search a text of this length without knowing where the match is.
const SHORT_TEXT: usize = 256;

pub(super) struct Search<'a> {
    pub pattern: &'a Pattern,
    pub text: &'a str,
    tables: &'a mut Tables,
    scratch: &'a mut Scratch,
    /// How many slots a match fills: 2, unless its groups are wanted.
    slots: usize,
    pike: Option<Box<Pike<'a>>>,
    /// This search alone has filled the tables, and would only do so again.
    has_outgrown_tables: bool,
    last_end: Option<usize>,
}

/// What the fast engines make of the rest of the text.
enum Located {
    Done(Option<Range<usize>>),
    GaveUp,
}

impl<'a> Search<'a> {
    #[inline]
    pub fn new(
        pattern: &'a Pattern,
        text: &'a str,
        tables: &'a mut Tables,
        scratch: &'a mut Scratch,
    ) -> Search<'a> {
        Search {
            pattern,
            text,
            tables,
            scratch,
            slots: 2,
            pike: None,
            has_outgrown_tables: false,
            last_end: None,
        }
    }

    /// Makes [`Search::group`] work. It comes before the first match.
    pub fn track_groups(&mut self) {
        self.slots = self.pattern.slots;
        self.scratch.slots.resize(self.slots, None);
    }

    /// The text of a group of the last match.
    #[inline]
    pub fn group(&self, index: usize) -> Option<&'a str> {
        self.text.get(self.span(index)?)
    }

    #[inline]
    fn span(&self, group: usize) -> Option<Range<usize>> {
        let slot = |index: usize| self.scratch.slots.get(index)?.map(NonMaxUsize::get);
        Some(slot(2 * group)?..slot(2 * group + 1)?)
    }

    pub fn is_match(&mut self, vm: &mut Vm) -> Outcome<bool> {
        match self.locate(vm, 0, true)? {
            Located::Done(found) => Ok(found.is_some()),
            Located::GaveUp => self.find_slowly(vm, 0).map(|found| found.is_some()),
        }
    }

    /// The next match. An empty one that touches the one before is left out.
    #[inline]
    pub fn advance(&mut self, vm: &mut Vm) -> Outcome<Option<Range<usize>>> {
        let from = self.last_end.unwrap_or(0);
        let mut found = self.first_from(vm, from)?;
        if found.as_ref().is_some_and(|found| Some(found.end) == self.last_end) {
            found = if from < self.text.len() {
                self.first_from(vm, boundary(self.text, from + 1))?
            } else {
                None
            };
        }
        self.last_end = found.as_ref().map(|found| found.end).or(self.last_end);
        Ok(found)
    }

    fn first_from(&mut self, vm: &mut Vm, from: usize) -> Outcome<Option<Range<usize>>> {
        let (pattern, text) = (self.pattern, self.text);
        if pattern.starts_at_start && from > 0 {
            return Ok(None);
        }
        if self.slots > 2
            && pattern.starts_at_start
            && text.len() <= SHORT_TEXT
            && let Some(is_found) = self.scratch.in_one_pass(vm, pattern, text, 0..text.len())?
        {
            return Ok(self.span(0).filter(|_| is_found));
        }
        match self.locate(vm, from, false)? {
            Located::Done(Some(found)) => self.find_groups(vm, found.clone()).map(|()| Some(found)),
            Located::Done(None) => Ok(None),
            Located::GaveUp => self.find_slowly(vm, from),
        }
    }

    /// The first match from `from` on. If `any_will_do`, only whether there is one counts.
    #[inline]
    fn locate(&mut self, vm: &mut Vm, from: usize, any_will_do: bool) -> Outcome<Located> {
        if let Some(literals) = self.pattern.literals.as_ref().filter(|literals| literals.are_matches) {
            return literals.find(vm, self.text.as_bytes(), from).map(Located::Done);
        }
        while !self.has_outgrown_tables {
            let used_before = self.tables.ledger.used;
            let located = self.read(vm, from, any_will_do)?;
            let is_full = self.tables.ledger.is_full();
            if is_full {
                self.tables.clear(vm)?;
            }
            if !is_full || matches!(located, Located::Done(_)) {
                return Ok(located);
            }
            // It gets a second try if other searches had taken most of the room.
            self.has_outgrown_tables = used_before <= self.tables.ledger.budget / 2;
        }
        Ok(Located::GaveUp)
    }

    #[inline]
    fn read(&mut self, vm: &mut Vm, mut from: usize, any_will_do: bool) -> Outcome<Located> {
        let (pattern, text) = (self.pattern, self.text);
        if pattern.ends_at_end && pattern.backward.is_some() {
            return self.read_back(vm, from..text.len());
        }
        let Some(dfa) = &pattern.forward else { return Ok(Located::GaveUp) };
        // The DFA reads bytes, so it may find an empty match within a character. That one will not do.
        let stops_early = any_will_do && !pattern.nfa.has_empty();
        let mut reader = self.tables.reader(vm, pattern, dfa, Direction::Forward)?;
        let end = loop {
            match reader.end_of_match(vm, text, &mut from, pattern.literals.as_ref(), stops_early)? {
                Scan::Done(Some(end)) if text.is_char_boundary(end) => break end,
                Scan::Done(Some(within)) => from = boundary(text, within),
                Scan::Done(None) => return Ok(Located::Done(None)),
                Scan::GaveUp => return Ok(Located::GaveUp),
            }
        };
        match pattern.fixed_len {
            _ if any_will_do || pattern.starts_at_start || end == from => Ok(Located::Done(Some(from..end))),
            Some(len) => Ok(Located::Done(Some(end - len..end))),
            None => self.read_back(vm, from..end),
        }
    }

    /// The longest match that ends at the end of `span`.
    #[inline]
    fn read_back(&mut self, vm: &mut Vm, span: Range<usize>) -> Outcome<Located> {
        let Some(dfa) = &self.pattern.backward else { return Ok(Located::GaveUp) };
        let mut reader = self.tables.reader(vm, self.pattern, dfa, Direction::Backward)?;
        Ok(match reader.start_of_match(vm, self.text, span.clone())? {
            Scan::Done(start) => Located::Done(start.map(|start| start..span.end)),
            Scan::GaveUp => Located::GaveUp,
        })
    }

    /// Fills the slots for a match that is known.
    #[inline]
    fn find_groups(&mut self, vm: &mut Vm, found: Range<usize>) -> Outcome<()> {
        let (pattern, text) = (self.pattern, self.text);
        if self.slots == 2 {
            self.scratch.slots.clear();
            self.scratch.slots.extend([found.start, found.end].map(NonMaxUsize::new));
        } else if self.scratch.in_one_pass(vm, pattern, text, found.clone())?.is_none()
            && self.scratch.by_backtracking(vm, pattern, text, found.clone(), Anchored::Yes)?.is_none()
        {
            self.follow_all_paths(vm, found, true)?;
        }
        Ok(())
    }

    /// The first match from `from` on, without the DFAs.
    fn find_slowly(&mut self, vm: &mut Vm, from: usize) -> Outcome<Option<Range<usize>>> {
        let (pattern, rest) = (self.pattern, from..self.text.len());
        self.scratch.slots.resize(self.slots, None);
        // The backtracker starts again after each empty match within a character, which its price leaves out.
        let mut is_found = None;
        if rest.len() <= SHORT_TEXT && !pattern.nfa.has_empty() {
            is_found = self.scratch.by_backtracking(vm, pattern, self.text, rest.clone(), Anchored::No)?;
        }
        let is_found = is_found.map_or_else(|| self.follow_all_paths(vm, rest, false), Ok)?;
        Ok(self.span(0).filter(|_| is_found))
    }

    fn follow_all_paths(&mut self, vm: &mut Vm, span: Range<usize>, is_anchored: bool) -> Outcome<bool> {
        let pike = match &mut self.pike {
            Some(pike) => pike,
            none => none.insert(Box::new(Pike::new(vm, self.pattern, self.text, self.slots)?)),
        };
        pike.find(vm, span, is_anchored, &mut self.scratch.slots)
    }
}
