//! Shortcuts that the loop calls, because their code would crowd it.

use std::cell::Cell;
use std::cmp::Ordering;

use crate::code::Func;
use crate::heap::Part;
use crate::{Gc, List, Map, Outcome, Rec, Value, Vm};

/// For floats and short strings.
#[inline(never)]
pub(super) fn is_between(
    value: &Cell<Value>,
    [low, high]: &[Cell<Value>; 2],
    inclusive: bool,
) -> Option<bool> {
    let value = value.get();
    if value.quick_order(low.get())?.is_lt() {
        // `step` looks at what the other bound decorates, even so.
        return high.get().is_scalar().then_some(false);
    }
    value.quick_order(high.get()).map(|order| order.is_lt() || inclusive && order.is_eq())
}

impl Vm {
    #[inline(never)]
    pub(super) fn close_over(&mut self, func: Part<Func>, captured: &[Cell<Value>]) -> Outcome {
        self.new_closure(func, |index| Value::load(&captured[index])).map(Value::from)
    }

    #[inline(never)]
    pub(super) fn list_of(&mut self, items: &[Cell<Value>]) -> Outcome {
        self.new_list_with(items.len(), |index| Value::load(&items[index])).map(Value::from)
    }

    /// `source` is what a loop is about to go through, or its two bounds.
    #[inline(never)]
    pub(super) fn reserve_rounds(&mut self, list: &Cell<Value>, source: &[Cell<Value>]) -> Outcome<()> {
        /// A loop may end early, with an error, so no more is taken on trust.
        const MOST: usize = 1024;
        let rounds = match source {
            [items] => items.get().as_list().map(|items| items.len()),
            [low, high] => low
                .get()
                .as_int()
                .zip(high.get().as_int())
                .and_then(|(low, high)| usize::try_from(high.checked_sub(low)?).ok()),
            _ => None,
        };
        list.get().as_list().zip(rounds).map_or(Ok(()), |(list, rounds)| self.reserve(list, rounds.min(MOST)))
    }

    #[inline(never)]
    pub(super) fn append_all(&mut self, list: Gc<List>, items: &[Cell<Value>]) -> Outcome<()> {
        items.iter().try_for_each(|item| self.push(list, Value::load(item)))
    }

    #[inline(never)]
    pub(super) fn with_all(&mut self, operands: &[Cell<Value>]) -> Outcome {
        operands[1..].iter().try_fold(operands[0].get(), |base, layer| self.with(base, layer.get()))
    }

    #[inline(never)]
    pub(super) fn order_of_hosts(&self, a: &Cell<Value>, b: &Cell<Value>) -> Option<Ordering> {
        self.quick_host_order(a.get(), b.get())
    }

    #[inline(never)]
    pub(super) fn map_at(&mut self, map: Rec<Map>, key: &Cell<Value>) -> Outcome {
        let key = Value::load(key);
        self.map_get(map, key)?.ok_or_else(|| self.missing_key(map, key))
    }

    #[inline(never)]
    pub(super) fn put_in_map(
        &mut self,
        map: Rec<Map>,
        key: &Cell<Value>,
        value: &Cell<Value>,
    ) -> Outcome<()> {
        self.map_insert(map, Value::load(key), Value::load(value)).map(drop)
    }
}
