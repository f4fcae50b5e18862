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

/// Tables fall into so many lots by their numbers, and are dropped a lot at a time.
const LOTS: u32 = 8;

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
    dropped_lot: u32,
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
    /// The number of the last table that it has begun to use.
    pub tables: u32,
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
        let budget = (vm.memory_cap() / SHARE_OF_CAP).min(MOST_BYTES);
        let next = self.ledger.stamp.checked_add(STAMP_STEP);
        // Which tables of earlier runs go is of no matter to fuel. All do when the stamps start again.
        self.dropped_lot = self.ledger.stamp / STAMP_STEP;
        self.drop_until(vm, |ledger| ledger.account.bytes <= if next.is_some() { budget } else { 0 })?;
        let ledger = &mut self.ledger;
        (ledger.stamp, ledger.budget) = (next.unwrap_or(STAMP_STEP), budget);
        (ledger.used, ledger.tables, self.dropped_lot) = (0, 0, 0);
        Ok(())
    }

    /// Frees a part of the run's budget. If all tables went, a loop over one pattern too many would find none here.
    pub fn make_room(&mut self, vm: &mut Vm) -> Outcome<()> {
        self.drop_until(vm, |ledger| ledger.used <= ledger.budget - ledger.budget / LOTS as usize)
    }

    fn drop_until(&mut self, vm: &mut Vm, is_enough: impl Fn(&Ledger) -> bool) -> Outcome<()> {
        while !is_enough(&self.ledger) {
            self.dropped_lot = (self.dropped_lot + 1) % LOTS;
            let mut bytes = self.ledger.account.bytes;
            for slot in self.kept.values_mut().flatten() {
                if let Some(table) = slot.take_if(|table| table.number % LOTS == self.dropped_lot) {
                    bytes -= table.counted;
                    self.ledger.used -= if table.stamp == self.ledger.stamp { table.used } else { 0 };
                }
            }
            self.kept.retain(|_, tables| tables.iter().any(Option::is_some));
            self.ledger.account.set(vm, bytes)?;
        }
        Ok(())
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
