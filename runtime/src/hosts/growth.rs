//! Counting what scripts put into host values against the memory cap.
//!
//! Each root that scripts have added to has an account. It outlives the root's cell, since a value that is lent or
//! shared again gets a new one, and is found by the Rust value's address. Rust code takes things out unseen, so now
//! and then the value is weighed, and what it has lost comes off the account.

use std::any::TypeId;

use indexmap::IndexMap;

use super::Hosts;
use super::locks::address_of;
use crate::heap::{Heap, Pass, Tracer};
use crate::object::ByAddress;
use crate::{Host, Outcome, Rec, Vm};

/// A value is weighed each time that scripts have added this fraction of the cap.
const WEIGHINGS_PER_CAP: usize = 16;
/// Beyond this many accounts of values that are not in the engine, the smaller half is forgotten.
const MOST_IDLE: usize = 4096;
const ACCOUNT_BYTES: usize = 128;

#[derive(Default)]
struct Account {
    /// What scripts have added that is still there, as far as is known.
    added: usize,
    /// The cell that is charged for that, and by how much.
    payer: Option<(Rec<Host>, usize)>,
    /// What the value would weigh if only scripts had changed it since it was last weighed.
    expected: Option<usize>,
    since_weighed: usize,
    /// The value is the engine's, and ends with its cell.
    is_owned: bool,
}

#[derive(Default)]
pub(super) struct Accounts {
    all: IndexMap<(usize, TypeId), Account, ByAddress>,
    /// While weak tables are cleared: the largest sums that were found in accounts without a payer.
    idle: Vec<usize>,
    /// And if those were too many: up to which sum such an account is forgotten.
    forgotten_up_to: Option<usize>,
}

fn identity(root: &Host) -> (usize, TypeId) {
    let anchor = &root.anchor;
    (
        anchor.as_shared().map_or(anchor.address.get().addr(), |shared| address_of(&shared.lock)),
        anchor.type_id,
    )
}

impl Account {
    fn weigh(&mut self, root: &Host) {
        let Some(weight) = root.data.weigh(root) else { return };
        let lost = self.expected.map_or(0, |expected| expected.saturating_sub(weight));
        (self.added, self.expected, self.since_weighed) =
            (self.added.saturating_sub(lost).min(weight), Some(weight), 0);
    }

    /// Has `root` pay, in the place of the cell that did. Whoever raises the sum has checked that there is room.
    fn settle(&mut self, heap: &mut Heap, root: Option<Rec<Host>>) {
        if let Some((payer, paid)) = self.payer.take() {
            heap.set_charge(payer, payer.charged() - paid);
        }
        self.payer = root.map(|root| (root, self.added + ACCOUNT_BYTES));
        if let Some((payer, due)) = self.payer {
            heap.set_charge(payer, payer.charged() + due);
        }
    }

    fn unpaid(&self) -> usize {
        (self.added + ACCOUNT_BYTES).saturating_sub(self.payer.map_or(0, |(_, paid)| paid))
    }
}

impl Accounts {
    fn of(&mut self, root: &Host) -> &mut Account {
        self.all
            .entry(identity(root))
            .or_insert_with(|| Account { is_owned: root.anchor.is_owned(), ..Account::default() })
    }
}

impl Hosts {
    pub(crate) fn forget_dead_payers(&mut self, tracer: &Tracer, pass: &mut Pass) {
        let Accounts { all, idle, forgotten_up_to } = &mut self.accounts;
        pass.retain(all, |_, account| {
            account.payer = account.payer.filter(|(payer, _)| tracer.survives(*payer));
            let is_idle = account.payer.is_none() && !account.is_owned && account.added > 0;
            if is_idle && Some(account.added) > *forgotten_up_to {
                idle.push(account.added);
                if idle.len() > MOST_IDLE {
                    *forgotten_up_to = Some(*idle.select_nth_unstable_by(MOST_IDLE / 2, |a, b| b.cmp(a)).1);
                    idle.truncate(MOST_IDLE / 2);
                }
            }
            account.payer.is_some() || is_idle
        });
    }

    /// Comes after [`Hosts::forget_dead_payers`].
    pub(crate) fn forget_small_accounts(&mut self, pass: &mut Pass) {
        let Accounts { all, idle, forgotten_up_to } = &mut self.accounts;
        match *forgotten_up_to {
            Some(small) => pass.retain(all, |_, account| account.payer.is_some() || account.added > small),
            None => pass.left = 0,
        }
        if pass.left == 0 {
            (*idle, *forgotten_up_to) = (Vec::new(), None);
        }
    }
}

impl Vm {
    /// Fails unless a script can add `bytes` to `host`. Call it before borrowing `host`, so that it can be weighed.
    pub fn require_room_in(&mut self, host: Rec<Host>, bytes: usize) -> Outcome<()> {
        let root = Host::root(host);
        let account = self.hosts.accounts.of(&root);
        let is_due = account.since_weighed.saturating_add(bytes) > self.heap.cap / WEIGHINGS_PER_CAP;
        if is_due || !self.heap.has_room(bytes.saturating_add(account.unpaid())) {
            account.weigh(&root);
        }
        // The root pays first, so that a collection keeps its account. If that is too much, it stops paying again:
        // a value that is not in the engine must not keep the engine from working.
        let was_paid = account.unpaid() == 0 && account.payer.is_some_and(|(payer, _)| payer == root);
        account.settle(&mut self.heap, Some(root));
        self.require_room(bytes).inspect_err(|_| {
            if !was_paid {
                self.hosts.accounts.of(&root).settle(&mut self.heap, None);
            }
        })
    }

    /// Says that a script has added to `host`, after [`Vm::require_room_in`], or has removed from it.
    pub fn note_growth_of(&mut self, host: Rec<Host>, added: usize, removed: usize) {
        let root = Host::root(host);
        let Some(account) = self.hosts.accounts.all.get_mut(&identity(&root)) else { return };
        let changed = |bytes: usize| bytes.saturating_add(added).saturating_sub(removed);
        (account.added, account.expected) = (changed(account.added), account.expected.map(changed));
        account.since_weighed = account.since_weighed.saturating_add(added);
        // A removal must not bring back the charge of an account that nothing has checked the room for.
        let payer = account.payer.map(|(payer, _)| payer);
        account.settle(&mut self.heap, payer);
        self.note_heap_growth(added.saturating_sub(removed));
    }

    /// Says that a native has changed the size which `host` tells of itself. It fails if the cap has been passed.
    pub fn note_size_of(&mut self, host: Rec<Host>, before: usize, after: usize) -> Outcome<()> {
        let root = Host::root(host);
        let account = self.hosts.accounts.of(&root);
        account.settle(&mut self.heap, Some(root));
        // What the account cannot cover comes off what the value weighed when the engine got it.
        let surplus = before.saturating_sub(after).saturating_sub(account.added);
        let from_the_start = root.charged() - (account.added + ACCOUNT_BYTES);
        self.heap.set_charge(root, root.charged() - surplus.min(from_the_start));
        // A size beyond the cap is refused whatever it is, and must not overflow the sums.
        let growth = after.saturating_sub(before).min(self.heap.cap.min(usize::MAX / 4));
        self.note_growth_of(root, growth, before.saturating_sub(after));
        if after > before { self.require_room(0) } else { Ok(()) }
    }

    /// Weighs every value that is charged for, in case Rust code has emptied it.
    pub(crate) fn review_accounts(&mut self) {
        for account in self.hosts.accounts.all.values_mut() {
            if let Some((root, _)) = account.payer {
                account.weigh(&root);
                account.settle(&mut self.heap, Some(root));
            }
        }
    }

    /// Ends the account of an owned root whose value is leaving.
    pub(super) fn close_account(&mut self, root: Rec<Host>) {
        if let Some(mut account) = self.hosts.accounts.all.swap_remove(&identity(&root)) {
            account.settle(&mut self.heap, None);
        }
    }
}
