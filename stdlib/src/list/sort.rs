//! Sorting: a merge sort that can stop at any comparison, so that it pays as it goes, can call back and
//! can pause. It sorts a copy of the list, since a comparison may change the original, and it ends even if
//! the comparisons contradict each other.

use std::cell::Cell;

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Gc, List, Outcome, Script, Task, Value, Vm, fail};

use super::merge::Merge;
use super::{filled, this};
use crate::table::{definitions, phi};

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// Puts it in rising order. Every sort is stable: equal items keep their order. After an error the
    /// list is as it was. It is an error if a comparison or a key changes the list that is sorted in place.
    /// ```phi
    /// let xs = [3, 1.5, 2]
    /// xs.sort()
    /// print(xs) // expect: [1.5, 2, 3]
    /// ```
    sort "() -> Null" = Native(|vm, args| sort(vm, args, By::Value, true));

    /// Sorts it by `compare`, which gives an `Int` below, at or above zero, as `cmp` does.
    /// ```phi
    /// let xs = [1, 3, 2]
    /// xs.sort_by((a, b) => b.cmp(a))
    /// print(xs) // expect: [3, 2, 1]
    /// ```
    sort_by "(compare: fn(T, T) -> Int) -> Null" = Native(|vm, args| sort(vm, args, By::Function, true));

    /// Sorts it by `key`, which runs once for each item. A key that is a list sorts by each part in turn.
    /// ```phi
    /// let xs = ["bb", "c", "a"]
    /// xs.sort_by_key(x => x.len())
    /// print(xs) // expect: ["c", "a", "bb"]
    /// ```
    sort_by_key "(key: fn(T) -> Any) -> Null" = Native(|vm, args| sort(vm, args, By::Key, true));

    /// Like `sort`, but gives a new list.
    /// ```phi
    /// print(["b", "a"].sorted()) // expect: ["a", "b"]
    /// ```
    sorted "() -> List<T>" = Native(|vm, args| sort(vm, args, By::Value, false));

    /// Like `sort_by`, but gives a new list.
    /// ```phi
    /// print([1, 3, 2].sorted_by((a, b) => b - a)) // expect: [3, 2, 1]
    /// ```
    sorted_by "(compare: fn(T, T) -> Int) -> List<T>" = Native(|vm, args| {
        sort(vm, args, By::Function, false)
    });

    /// Like `sort_by_key`, but gives a new list.
    /// ```phi
    /// print(["bb", "c", "a"].sorted_by_key(x => [x.len(), x])) // expect: ["a", "c", "bb"]
    /// ```
    sorted_by_key "(key: fn(T) -> Any) -> List<T>" = Native(|vm, args| sort(vm, args, By::Key, false));

    /// In a list whose items pass `test` up to some point and fail it from there on, the index of that
    /// point. It is a binary search.
    /// ```phi
    /// print([1, 3, 5, 7].partition_point(x => x < 5)) // expect: 2
    /// ```
    partition_point "(test: fn(T) -> Bool) -> Int" = phi!("
        fn partition_point(test) {
          var low = 0
          var high = self.len()
          while low < high {
            let middle = (low + high) / 2
            if test(self[middle]) { low = middle + 1 } else { high = middle }
          }
          low
        }");
};

#[derive(Clone, Copy, PartialEq)]
enum By {
    Value,
    Function,
    Key,
}

static BY_CMP: Script = Script::new("fn compare(a, b) = if a > b { 1 } else { 0 }");

struct Sort {
    list: Gc<List>,
    by: By,
    function: Value,
    in_place: bool,
    /// The copy of the list, and the keys to compare. Unless it sorts by key, the two are one list.
    lists: Option<(Gc<List>, Gc<List>)>,
    /// How many keys the function has given.
    keyed: usize,
    has_seen_keys: bool,
    merge: Merge,
}

fn sort(vm: &mut Vm, args: &Args<'_>, by: By, in_place: bool) -> Outcome {
    let (list, function) = (this(args)?, args.get(0));
    vm.drive(Sort {
        list,
        by,
        function,
        in_place,
        lists: None,
        keyed: 0,
        has_seen_keys: false,
        merge: Merge::default(),
    })
}

impl Sort {
    /// Makes the copy, and pins all that the sort keeps while script code runs.
    fn begin(&mut self, vm: &mut Vm) -> Outcome<(Gc<List>, Gc<List>)> {
        let list = self.list;
        let Ok(len) = u32::try_from(list.len()) else { return Err(vm.out_of_memory()) };
        vm.spend(list.len())?;
        let items = vm.new_list_with(list.len(), |index| list.items()[index].get())?;
        let keys = if self.by == By::Key { vm.new_list_with(list.len(), |_| Value::NULL)? } else { items };
        for held in [list.into(), items.into(), keys.into(), self.function] {
            vm.pin(held)?;
        }
        vm.require_room(2 * size_of::<u32>() * list.len())?;
        self.merge = Merge::new(len);
        Ok(*self.lists.insert((items, keys)))
    }

    #[inline]
    fn is_after(&self, vm: &mut Vm, [a, b]: [Value; 2]) -> Outcome<bool> {
        if self.by == By::Function {
            let verdict = vm.ask(self.function, &[a, b])?;
            let Some(order) = verdict.as_int() else {
                fail!(Type, "a comparison must give an Int, as `a.cmp(b)` does, not {}", verdict.type_name());
            };
            return Ok(order > 0);
        }
        match vm.order(a, b)? {
            Some(order) => Ok(order.is_gt()),
            None => fail!(Range, "NaN has no place in an order"),
        }
    }
}

impl Task for Sort {
    fn ask_again(&mut self, vm: &mut Vm, answer: Value, params: &[Cell<Value>]) -> bool {
        let Some((items, keys)) = self.lists else { return false };
        match (params, self.by, answer.as_int()) {
            ([a, b], By::Function, Some(order)) if !self.merge.may_end() => {
                self.merge.take(order > 0);
                let pair = self.merge.pair(&keys);
                a.set(pair[0]);
                b.set(pair[1]);
            }
            ([param], By::Key, _) if self.keyed + 1 < items.len() => {
                vm.set_item(keys, self.keyed, answer);
                self.keyed += 1;
                param.set(items.items()[self.keyed].get());
            }
            _ => return false,
        }
        true
    }

    fn step(&mut self, vm: &mut Vm) -> Outcome {
        let (items, keys) = self.lists.map_or_else(|| self.begin(vm), Ok)?;
        while let Some(item) = items.get(self.keyed).filter(|_| self.by == By::Key) {
            let key = vm.ask(self.function, &[item])?;
            vm.set_item(keys, self.keyed, key);
            self.keyed += 1;
        }
        if self.by != By::Function && !std::mem::replace(&mut self.has_seen_keys, true) {
            vm.spend(keys.len() / 8)?;
            // A function's frame can be used again for the next pair, which that of a method cannot.
            if keys.len() > 2 && keys.iter().all(Value::has_own_cmp) {
                (self.by, self.function) = (By::Function, vm.helper(&BY_CMP)?);
            }
        }
        while !self.merge.has_ended() {
            vm.end_turn_if_due()?;
            let is_after = self.is_after(vm, self.merge.pair(&keys))?;
            self.merge.take(is_after);
            vm.spend(4)?;
        }
        let sorted = |index: usize| items.items()[self.merge.sorted()[index] as usize].get();
        if !self.in_place {
            return filled(vm, items.len(), sorted);
        }
        if self.list.len() != items.len() {
            fail!(Access, "the list changed its length while it was being sorted");
        }
        vm.spend(items.len())?;
        if !super::edit::starts_with(self.list, items) {
            fail!(Access, "the list was changed while it was being sorted");
        }
        (0..items.len()).for_each(|index| vm.set_item(self.list, index, sorted(index)));
        Ok(Value::NULL)
    }

    fn owned_bytes(&self) -> usize {
        2 * size_of_val(self.merge.sorted())
    }
}
