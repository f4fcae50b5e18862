//! Sorting: a merge sort that can stop at any comparison, so that it pays as it goes, can call back and
//! can pause. It sorts a copy of the list, since a comparison may change the original, and it ends even if
//! the comparisons contradict each other.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Gc, List, Outcome, Task, Value, Vm, fail};

use super::{filled, this};
use crate::table::{definitions, phi};

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// Puts it in rising order. Every sort is stable: equal items keep their order. After an error the
    /// list is as it was.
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

struct Sort {
    list: Gc<List>,
    by: By,
    function: Value,
    in_place: bool,
    /// The copy of the list, and the keys to compare. Unless it sorts by key, the two are one list.
    lists: Option<(Gc<List>, Gc<List>)>,
    /// Indexes into the copy. `from` is in sorted runs of `width`; a pass merges each two of them into `to`.
    from: Vec<u32>,
    to: Vec<u32>,
    width: usize,
    /// Positions in `from`: where the two runs that are being merged start, and the next unmerged index of each.
    start: usize,
    left: usize,
    right: usize,
}

fn sort(vm: &mut Vm, args: &Args<'_>, by: By, in_place: bool) -> Outcome {
    let (list, function, from, to) = (this(args)?, args.get(0), Vec::new(), Vec::new());
    vm.drive(Sort {
        list,
        by,
        function,
        in_place,
        lists: None,
        from,
        to,
        width: 1,
        start: 0,
        left: 0,
        right: 1,
    })
}

impl Sort {
    /// Makes the copy, and pins all that the sort keeps while script code runs.
    fn begin(&mut self, vm: &mut Vm) -> Outcome<(Gc<List>, Gc<List>)> {
        let list = self.list;
        let Ok(len) = u32::try_from(list.len()) else { return Err(vm.out_of_memory()) };
        vm.spend(list.len())?;
        let items = vm.new_list_with(list.len(), |index| list.items()[index].get())?;
        let keys = if self.by == By::Key { vm.new_list(&[])? } else { items };
        vm.reserve(keys, items.len() - keys.len())?;
        for held in [list.into(), items.into(), keys.into(), self.function] {
            vm.pin(held)?;
        }
        vm.require_room(2 * size_of::<u32>() * list.len())?;
        (self.from, self.to) = ((0..len).collect(), Vec::with_capacity(list.len()));
        Ok(*self.lists.insert((items, keys)))
    }

    #[inline]
    fn is_after(&self, vm: &mut Vm, a: Value, b: Value) -> Outcome<bool> {
        if self.by == By::Function {
            let verdict = vm.ask(self.function, &[a, b])?;
            let Some(order) = verdict.as_int() else {
                fail!(Type, "a comparison must give an Int, as `a.cmp(b)` does, not {}", verdict.type_name());
            };
            return Ok(order > 0);
        }
        if let (Some(a), Some(b)) = (a.as_int(), b.as_int()) {
            return Ok(a > b);
        }
        match vm.order(a, b)? {
            Some(order) => Ok(order.is_gt()),
            None => fail!(Range, "NaN has no place in an order"),
        }
    }

    fn merge_runs(&mut self, vm: &mut Vm, keys: Gc<List>) -> Outcome<()> {
        let len = self.from.len();
        let (middle, end) = (len.min(self.start + self.width), len.min(self.start + 2 * self.width));
        while self.left < middle && self.right < end {
            vm.end_turn_if_due()?;
            let [a, b] = [self.left, self.right].map(|at| keys.items()[self.from[at] as usize].get());
            let taken = if self.is_after(vm, a, b)? { &mut self.right } else { &mut self.left };
            self.to.push(self.from[*taken]);
            *taken += 1;
            vm.spend(4)?;
        }
        self.to.extend_from_slice(&self.from[self.left..middle]);
        self.to.extend_from_slice(&self.from[self.right.min(end)..end]);
        self.start = end;
        if end == len {
            std::mem::swap(&mut self.from, &mut self.to);
            self.to.clear();
            (self.start, self.width) = (0, 2 * self.width);
        }
        (self.left, self.right) = (self.start, self.start + self.width);
        Ok(())
    }
}

impl Task for Sort {
    fn step(&mut self, vm: &mut Vm) -> Outcome {
        let (items, keys) = self.lists.map_or_else(|| self.begin(vm), Ok)?;
        while let Some(item) = items.get(keys.len()) {
            let key = vm.ask(self.function, &[item])?;
            vm.push(keys, key)?;
        }
        while self.width < items.len() {
            self.merge_runs(vm, keys)?;
        }
        let sorted = |index: usize| items.items()[self.from[index] as usize].get();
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
        (self.from.capacity() + self.to.capacity()) * size_of::<u32>()
    }
}
