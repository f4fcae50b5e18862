//! The DFA tables of all patterns, which share one budget of memory.

use std::sync::Arc;

use indexmap::IndexMap;
use phiscript_runtime::{Outcome, Vm};

use super::cache::Account;
use super::dfa::{Dfa, Reader, STAMP_STEP, Table};
use super::pattern::Pattern;

/// What one run uses of the tables may take this share of the memory cap, and this many bytes. Earlier runs may have
/// left as much again.
const SHARE_OF_CAP: usize = 32;
const MOST_BYTES: usize = 8 << 20;

#[derive(Clone, Copy)]
pub(super) enum Direction {
    Forward,
    Backward,
}

#[derive(Default)]
pub(super) struct Tables {
    /// By the pattern's text, since the same text may or may not have been compiled a second time.
    kept: IndexMap<Arc<str>, [Option<Box<Table>>; 2], ahash::RandomState>,
    /// Where the last search found its own.
    latest: usize,
    pub ledger: Ledger,
}

/// What the present run has paid for.
#[derive(Default)]
pub(super) struct Ledger {
    /// Marks the tables, states and edges that it has used.
    pub stamp: u32,
    /// About the bytes that those take. It is reckoned from their number, so that earlier runs have no part in it.
    pub used: usize,
    pub budget: usize,
    /// The bytes that all tables really take.
    pub account: Account,
}

impl Ledger {
    pub fn is_full(&self) -> bool {
        self.used > self.budget
    }
}

impl Tables {
    pub fn begin_run(&mut self, vm: &mut Vm) -> Outcome<()> {
        let ledger = &mut self.ledger;
        (ledger.used, ledger.budget) = (0, (vm.memory_cap() / SHARE_OF_CAP).min(MOST_BYTES));
        let next = ledger.stamp.checked_add(STAMP_STEP);
        ledger.stamp = next.unwrap_or(STAMP_STEP);
        if next.is_none() || ledger.account.bytes > ledger.budget { self.clear(vm) } else { Ok(()) }
    }

    pub fn clear(&mut self, vm: &mut Vm) -> Outcome<()> {
        self.kept = IndexMap::default();
        self.ledger.used = 0;
        self.ledger.account.set(vm, 0)
    }

    /// What reads a text with `dfa`, which is that of `pattern` for `direction`.
    #[inline(always)]
    pub fn reader<'a>(
        &'a mut self,
        vm: &mut Vm,
        pattern: &Pattern,
        dfa: &'a Dfa,
        direction: Direction,
    ) -> Outcome<Reader<'a>> {
        if !self.kept.get_index(self.latest).is_some_and(|(text, _)| Arc::ptr_eq(text, &pattern.text)) {
            self.look_up(pattern);
        }
        Reader::new(vm, dfa, &mut self.kept[self.latest][direction as usize], &mut self.ledger)
    }

    fn look_up(&mut self, pattern: &Pattern) {
        let known = self.kept.get_index_of(&pattern.text);
        self.latest = known.unwrap_or_else(|| self.kept.insert_full(pattern.text.clone(), [None, None]).0);
    }
}
