//! The methods that put the elements of a host's list in another order, or keep only some.
//!
//! They move the elements, which therefore need not be `Clone`. Where a script's callback decides, no lock or borrow is
//! held while it runs, so the list is checked against what the callback saw before anything moves.

use phiscript_runtime::{Args, Host, Outcome, Rec, Script, Vm, fail};

use super::access::taken;
use super::sequence::Sequence;
use super::sequences::AsList;
use crate::Raw;

impl<S: Sequence> AsList<S> {
    pub(super) fn reorder(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let order = taken::<Vec<usize>>(vm, args, 0)?;
        let (this, mut items) = Self::this::<true>(vm, args)?;
        Self::keep_in_order(vm, this, &mut items, &order)
    }

    pub(super) fn reverse(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        let (this, mut items) = Self::this::<true>(vm, args)?;
        let len = items.len();
        vm.spend(len)?;
        Self::moved(vm, this, &items, 0..len, |at| len - 1 - at);
        items.items_mut().reverse();
        Ok(Raw::NULL)
    }

    pub(super) fn retain(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        static CHOOSE: Script = Script::new(
            "fn retain(list, keep) {
              let seen = []
              let order = []
              for index, item in list { seen.push(item); if keep(item) { order.push(index) } }
              [seen, order]
            }",
        );
        Self::rearrange(vm, args, &CHOOSE)
    }

    pub(super) fn sort_by(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        static CHOOSE: Script = Script::new(
            "fn sort_by(list, compare) {
              let seen = list.slice(0)
              [seen, [index for index in 0..seen.len()].sorted_by((a, b) => compare(seen[a], seen[b]))]
            }",
        );
        Self::rearrange(vm, args, &CHOOSE)
    }

    pub(super) fn sort_by_key(vm: &mut Vm, args: &Args<'_>) -> Outcome {
        static CHOOSE: Script = Script::new(
            "fn sort_by_key(list, key) {
              let seen = list.slice(0)
              [seen, [index for index in 0..seen.len()].sorted_by_key(index => key(seen[index]))]
            }",
        );
        Self::rearrange(vm, args, &CHOOSE)
    }

    /// `choose` takes the list and the callback, and gives the elements that it saw and the positions to keep. Elements
    /// that have been pushed since stay at the end, as if they had come a moment later.
    fn rearrange(vm: &mut Vm, args: &Args<'_>, choose: &'static Script) -> Outcome {
        let choice = choice(vm, args, choose)?;
        let part = |index: usize| choice.as_list()?.get(index)?.as_list();
        let (Some(seen), Some(order)) = (part(0), part(1)) else { unreachable!("`choose` gives two lists") };
        let (this, mut items) = Self::this::<true>(vm, args)?;
        vm.spend(seen.len())?;
        for (index, before) in seen.iter().enumerate() {
            let now = Self::expose(vm, this, &items, index)?;
            if !now.map_or(Ok(false), |now| is_same_element(vm, before, now))? {
                fail!(Access, "the list was changed while `{}` was working on it", args.native.name);
            }
        }
        let chosen = order.iter().filter_map(|index| usize::try_from(index.as_int()?).ok());
        let order: Vec<usize> = chosen.chain(seen.len()..items.len()).collect();
        Self::keep_in_order(vm, this, &mut items, &order)
    }

    fn keep_in_order(vm: &mut Vm, this: Rec<Host>, items: &mut S, order: &[usize]) -> Outcome {
        vm.spend(2 * items.len())?;
        let Some(mut targets) = targets(order, items.len()) else {
            fail!(Range, "the positions must all differ, and be below the length, {}", items.len())
        };
        if order.len() < items.len() {
            Self::require_resizable(this)?;
        }
        Self::moved(vm, this, items, 0..items.len(), |at| targets[at]);
        let slice = items.items_mut();
        for index in 0..slice.len() {
            while targets[index] != index {
                let target = targets[index];
                slice.swap(index, target);
                targets.swap(index, target);
            }
        }
        Self::cut(vm, this, items, order.len());
        Ok(Raw::NULL)
    }
}

/// What `choose` makes of the receiver and the callback. In a standing loan it cannot pause: the host might move the
/// elements meanwhile, and nothing would show that for those that have no key.
pub(crate) fn choice(vm: &mut Vm, args: &Args<'_>, choose: &'static Script) -> Outcome {
    if let Some(choice) = vm.answer() {
        return Ok(choice);
    }
    let (choose, given) = (vm.helper(choose)?, [args.this, args.get(0)]);
    match args.this.as_host().is_some_and(Host::is_in_standing_loan) {
        true => vm.call(choose, &given),
        false => vm.ask(choose, &given),
    }
}

/// A place is the same at each read, and a scalar or a string is equal. A constant variant is copied for each read.
fn is_same_element(vm: &mut Vm, before: Raw, now: Raw) -> Outcome<bool> {
    Ok(before.same(now)
        || vm.variant_name(before)?.zip(vm.variant_name(now)?).is_some_and(|(a, b)| a.same(b)))
}

/// Where each of `len` elements goes. Those that `order` leaves out go to the end.
fn targets(order: &[usize], len: usize) -> Option<Vec<usize>> {
    let mut targets = vec![usize::MAX; len];
    for (to, from) in order.iter().enumerate() {
        *targets.get_mut(*from).filter(|target| **target == usize::MAX)? = to;
    }
    let left_out = targets.iter_mut().filter(|target| **target == usize::MAX);
    left_out.zip(order.len()..).for_each(|(target, to)| *target = to);
    Some(targets)
}
