//! What an engine keeps from one search to the next.
//!
//! Fuel must not depend on what earlier runs have left here. So each run pays for a thing when it first uses it,
//! whether or not it has to be made; and only what the run itself has used decides when it loses something.

use std::sync::Arc;

use indexmap::IndexMap;
use phiscript_runtime::{Outcome, Root, RunId, Vm};

use super::groups::Scratch;
use super::pattern::{Pattern, check_length};
use super::tables::Tables;

/// Compiled patterns may take this share of the memory cap, and this many bytes.
const SHARE_OF_CAP: usize = 8;
const MOST_KEPT_BYTES: usize = 64 << 20;

#[derive(Default)]
pub(super) struct Cache {
    run: Option<RunId>,
    pub patterns: Patterns,
    pub tables: Tables,
    pub scratch: Scratch,
}

impl Cache {
    /// Lends the engine's cache to `work`, which may not run script code.
    #[inline]
    pub fn with<T>(vm: &mut Vm, work: impl FnOnce(&mut Vm, &mut Cache) -> Outcome<T>) -> Outcome<T> {
        let mut cache = vm.state::<Option<Box<Cache>>>().take().unwrap_or_default();
        let outcome = cache.follow_run(vm).and_then(|()| work(vm, &mut cache));
        *vm.state() = Some(cache);
        outcome
    }

    #[inline]
    fn follow_run(&mut self, vm: &mut Vm) -> Outcome<()> {
        if self.run != Some(vm.run_id()) {
            self.patterns.begin_run();
            self.tables.begin_run(vm)?;
            self.run = Some(vm.run_id());
        }
        Ok(())
    }
}

/// Bytes outside the heap that count against the memory cap.
#[derive(Default)]
pub(super) struct Account {
    record: Option<Root>,
    pub bytes: usize,
}

impl Account {
    pub fn set(&mut self, vm: &mut Vm, bytes: usize) -> Outcome<()> {
        let record = match &self.record {
            Some(root) => vm.open(root)?,
            None => vm.new_plain((), 0).inspect(|record| self.record = Some(vm.root(*record)))?,
        };
        record.as_plain::<()>().map_or(Ok(()), |record| vm.recharge(record, bytes))?;
        self.bytes = bytes;
        Ok(())
    }
}

/// Compiled patterns by their texts.
#[derive(Default)]
pub(super) struct Patterns {
    kept: IndexMap<Arc<str>, Arc<Pattern>, ahash::RandomState>,
    /// The present run has paid for so many, which come first.
    paid: usize,
    /// The state of the generator that picks one of those to drop.
    lot: u32,
    account: Account,
}

impl Patterns {
    fn begin_run(&mut self) {
        (self.paid, self.lot) = (0, 0);
    }

    #[inline]
    pub fn compiled(&mut self, vm: &mut Vm, text: &str) -> Outcome<&Arc<Pattern>> {
        check_length(text)?;
        vm.spend(8 + text.len() / 8)?;
        let index = match self.kept.get_index_of(text) {
            Some(index) if index < self.paid => index,
            index => self.pay_for(vm, text, index)?,
        };
        Ok(&self.kept[index])
    }

    fn pay_for(&mut self, vm: &mut Vm, text: &str, index: Option<usize>) -> Outcome<usize> {
        let index = match index {
            Some(index) => {
                vm.spend(self.kept[index].price)?;
                if self.account.bytes <= budget(vm) {
                    index
                } else {
                    // The host has lowered the cap since.
                    let pattern = self.kept[index].clone();
                    self.remove(vm, index)?;
                    self.insert(vm, pattern)?
                }
            }
            None => Pattern::compile(vm, text).and_then(|pattern| self.insert(vm, Arc::new(pattern)))?,
        };
        self.kept.swap_indices(index, self.paid);
        self.paid += 1;
        Ok(self.paid - 1)
    }

    fn insert(&mut self, vm: &mut Vm, pattern: Arc<Pattern>) -> Outcome<usize> {
        while !self.kept.is_empty() && self.account.bytes + pattern.bytes > budget(vm) {
            let mut index = self.kept.len() - 1;
            if index < self.paid {
                // If the oldest went, a loop over one pattern too many would find none of them here.
                self.lot = self.lot.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                index = (self.lot >> 8) as usize % self.paid;
                self.paid -= 1;
            }
            self.remove(vm, index)?;
        }
        self.account.set(vm, self.account.bytes + pattern.bytes)?;
        Ok(self.kept.insert_full(pattern.text.clone(), pattern).0)
    }

    fn remove(&mut self, vm: &mut Vm, index: usize) -> Outcome<()> {
        let freed = self.kept.swap_remove_index(index).map_or(0, |(_, pattern)| pattern.bytes);
        self.account.set(vm, self.account.bytes - freed)
    }
}

fn budget(vm: &Vm) -> usize {
    (vm.memory_cap() / SHARE_OF_CAP).min(MOST_KEPT_BYTES)
}
