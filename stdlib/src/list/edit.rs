//! Changing a list in place.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Gc, List, Outcome, Script, Value, View, Vm, fail};

use super::this;
use crate::table::{count, definitions, phi};

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// Adds `item` at the end.
    /// ```phi
    /// let xs = [1]
    /// xs.push(2)
    /// print(xs) // expect: [1, 2]
    /// ```
    push "(item: T) -> Null" = Native(|vm, args| vm.push(this(args)?, args.get(0)).map(|()| Value::NULL));

    /// Takes the last item off and gives it, or `null` if there is none.
    /// ```phi
    /// let xs = [1]
    /// print(xs.pop(), xs.pop()) // expect: 1 null
    /// ```
    pop "() -> T?" = Native(|vm, args| {
        let list = this(args)?;
        let Some(last) = list.iter().next_back() else { return Ok(Value::NULL) };
        vm.truncate(list, list.len() - 1);
        Ok(last)
    });

    /// Puts `item` at `index`, which may be the length, and moves the later ones up. The cost is the distance to the
    /// nearer end, so `insert(0, item)` is as cheap as `push`.
    /// ```phi
    /// let xs = [1, 3]
    /// xs.insert(1, 2)
    /// print(xs) // expect: [1, 2, 3]
    /// ```
    insert "(index: Int, item: T) -> Null" = Native(|vm, args| {
        let (list, index) = (this(args)?, count(vm, args, 0)?);
        if index > list.len() {
            fail!(Range, "cannot insert at {}: the length is {}", args.int(vm, 0)?, list.len());
        }
        vm.insert_item(list, index, args.get(1)).map(|()| Value::NULL)
    });

    /// Takes the item at `index` out and gives it. The cost is the distance to the nearer end, so `push` and `remove(0)`
    /// make a queue.
    /// ```phi
    /// let xs = ["a", "b", "c"]
    /// print(xs.remove(0), xs) // expect: a ["b", "c"]
    /// ```
    remove "(index: Int) -> T" = Native(|vm, args| {
        let list = this(args)?;
        let index = vm.position(args.get(0), list.len())?;
        let item = list.items()[index].get();
        vm.remove_items(list, index..index + 1).map(|()| item)
    });

    /// Takes the items of `range` out and gives them.
    /// ```phi
    /// let xs = [1, 2, 3, 4]
    /// print(xs.drain(1..3), xs) // expect: [2, 3] [1, 4]
    /// ```
    drain "(range: Range) -> List<T>" = Native(|vm, args| {
        let range = vm.unwrap(args.get(0))?.as_range().ok_or_else(|| args.wrong_type(0, "a Range"))?;
        let (list, taken) = (this(args)?, vm.index(args.this, range.into())?);
        // `index` has checked that the range lies within the list, so the casts lose nothing.
        vm.remove_items(list, range.start as usize..range.start as usize + range.count() as usize).map(|()| taken)
    });

    /// Takes the items from `index` on out and gives them.
    /// ```phi
    /// let xs = [1, 2, 3]
    /// print(xs.split_off(1), xs) // expect: [2, 3] [1]
    /// ```
    split_off "(index: Int) -> List<T>" = phi!("fn split_off(index) = self.drain(index..self.len())");

    /// Adds the items of a list, a range or `Bytes` at the end.
    /// ```phi
    /// let xs = [1]
    /// xs.extend([2, 3])
    /// print(xs) // expect: [1, 2, 3]
    /// ```
    extend "(items: List<T> | Range | Bytes) -> Null" = Native(extend);

    /// Keeps only the first `len` items.
    /// ```phi
    /// let xs = [1, 2, 3]
    /// xs.truncate(2)
    /// print(xs) // expect: [1, 2]
    /// ```
    truncate "(len: Int) -> Null" = Native(|vm, args| {
        let (list, len) = (this(args)?, count(vm, args, 0)?);
        vm.remove_items(list, len.min(list.len())..list.len()).map(|()| Value::NULL)
    });

    /// Makes its length `len`, by dropping items or by adding `item` again and again.
    /// ```phi
    /// let xs = [1]
    /// xs.resize(3, 0)
    /// print(xs) // expect: [1, 0, 0]
    /// ```
    resize "(len: Int, item: T) -> Null" = Native(|vm, args| {
        let (list, len) = (this(args)?, count(vm, args, 0)?);
        vm.remove_items(list, len.min(list.len())..list.len())?;
        append(vm, list, len - list.len(), |_| args.get(1))
    });

    /// Takes every item out.
    /// ```phi
    /// let xs = [1, 2]
    /// xs.clear()
    /// print(xs) // expect: []
    /// ```
    clear "() -> Null" = Native(|vm, args| {
        let list = this(args)?;
        vm.remove_items(list, 0..list.len()).map(|()| Value::NULL)
    });

    /// Keeps only the items for which `keep` is true.
    /// ```phi
    /// let xs = [1, 2, 3, 4]
    /// xs.retain(x => x % 2 == 0)
    /// print(xs) // expect: [2, 4]
    /// ```
    retain "(keep: fn(T) -> Bool) -> Null" = Native(|vm, args| {
        static CHOOSE: Script = Script::new("fn retain(list, keep) {
          let seen = []
          let kept = [item for item in list if do { seen.push(item); keep(item) }]
          [seen, kept]
        }");
        keep_chosen(vm, args, &CHOOSE)
    });

    /// Drops each item that equals the one before it. `unique` drops all repeats.
    /// ```phi
    /// let xs = [1, 1, 2, 1]
    /// xs.dedup()
    /// print(xs) // expect: [1, 2, 1]
    /// ```
    dedup "() -> Null" = Native(|vm, args| {
        static CHOOSE: Script = Script::new("fn dedup(list, _) {
          let seen = list.slice(0)
          let kept = []
          for item in seen { if kept.is_empty() || item != kept.last() { kept.push(item) } }
          [seen, kept]
        }");
        keep_chosen(vm, args, &CHOOSE)
    });

    /// Exchanges the items at two indexes.
    /// ```phi
    /// let xs = [1, 2, 3]
    /// xs.swap(0, 2)
    /// print(xs) // expect: [3, 2, 1]
    /// ```
    swap "(a: Int, b: Int) -> Null" = Native(|vm, args| {
        let list = this(args)?;
        let (a, b) = (vm.position(args.get(0), list.len())?, vm.position(args.get(1), list.len())?);
        swap(vm, list, a, b);
        Ok(Value::NULL)
    });

    /// Turns it round. `rev` gives a new list.
    /// ```phi
    /// let xs = [1, 2, 3]
    /// xs.reverse()
    /// print(xs) // expect: [3, 2, 1]
    /// ```
    reverse "() -> Null" = Native(|vm, args| {
        let list = this(args)?;
        vm.spend(list.len())?;
        (0..list.len() / 2).for_each(|index| swap(vm, list, index, list.len() - 1 - index));
        Ok(Value::NULL)
    });
};

/// `choose` takes the list and the argument, and gives the items that it saw and those to keep. A callback or another
/// run may change the list meanwhile, so it is edited in one step, after a look at what it holds by then.
fn keep_chosen(vm: &mut Vm, args: &Args<'_>, choose: &'static Script) -> Outcome {
    let (list, choose) = (this(args)?, vm.helper(choose)?);
    let choice = vm.ask(choose, &[args.this, args.get(0)])?;
    let part = |index: usize| choice.as_list()?.get(index)?.as_list();
    let (Some(seen), Some(kept)) = (part(0), part(1)) else { unreachable!("`choose` gives two lists") };
    vm.spend(list.len())?;
    if !starts_with(list, seen) {
        fail!(Access, "the list was changed while `{}` was working on it", args.native.name);
    }
    vm.remove_items(list, kept.len()..seen.len())?;
    kept.iter().enumerate().for_each(|(index, item)| vm.set_item(list, index, item));
    Ok(Value::NULL)
}

/// Whether the items of `seen` themselves are the first of `list`.
pub(super) fn starts_with(list: Gc<List>, seen: Gc<List>) -> bool {
    seen.len() <= list.len() && seen.iter().zip(list.iter()).all(|(before, now)| before.same(now))
}

#[inline(always)]
fn swap(vm: &mut Vm, list: Gc<List>, a: usize, b: usize) {
    let first = list.items()[a].get();
    vm.set_item(list, a, list.items()[b].get());
    vm.set_item(list, b, first);
}

fn append(vm: &mut Vm, list: Gc<List>, count: usize, item: impl Fn(usize) -> Value) -> Outcome {
    vm.reserve(list, count)?;
    for index in 0..count {
        vm.spend(1)?;
        vm.push(list, item(index))?;
    }
    Ok(Value::NULL)
}

fn extend(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let (list, items) = (this(args)?, vm.plain(args.get(0))?);
    match items.view() {
        View::List(items) => append(vm, list, items.len(), |index| items.items()[index].get()),
        View::Range(range) => {
            append(vm, list, crate::range::size(&range), |index| crate::range::nth(&range, index))
        }
        View::Bytes(bytes) => {
            append(vm, list, bytes.as_slice().len(), |index| i64::from(bytes.as_slice()[index]).into())
        }
        _ => Err(args.wrong_type(0, "a List, a Range or Bytes")),
    }
}
