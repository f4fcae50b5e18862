//! New lists made from a list.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Gc, List, Outcome, Vm};

use super::{filled, this};
use crate::table::{count, definitions, phi, positive, slice};

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// What `f` gives for each item.
    /// ```phi
    /// print([1, 2].map(x => x * 10)) // expect: [10, 20]
    /// ```
    map "(f: fn(T) -> U) -> List<U>" = phi!("fn map(f) = [f(item) for item in self]");

    /// The items for which `keep` is true.
    /// ```phi
    /// print([1, 2, 3].filter(x => x != 2)) // expect: [1, 3]
    /// ```
    filter "(keep: fn(T) -> Bool) -> List<T>" = phi!("
        fn filter(keep) = [item for item in self if keep(item)]");

    /// The results of `f` that are not `null`.
    /// ```phi
    /// print(["v1", "x", "v2"].filter_map(x => x.strip_prefix("v"))) // expect: ["1", "2"]
    /// ```
    filter_map "(f: fn(T) -> U?) -> List<U>" = phi!("
        fn filter_map(f) = [result for result in self.map(f) if result != null]");

    /// The lists that `f` gives, one after the other.
    /// ```phi
    /// print(["a b", "c"].flat_map(x => x.split(" "))) // expect: ["a", "b", "c"]
    /// ```
    flat_map "(f: fn(T) -> Any) -> List<Any>" = phi!("
        fn flat_map(f) { let all = []; for item in self { all.extend(f(item)) }; all }");

    /// With each list among its items replaced by that list's items, `depth` levels down.
    /// ```phi
    /// print([[1, [2]], 3].flatten(), [[1, [2]], 3].flatten(2)) // expect: [1, [2], 3] [1, 2, 3]
    /// ```
    flatten "(depth?: Int) -> List<Any>" = phi!("
        fn flatten(depth = null) {
          let all = []
          fn add(items, levels) {
            for item in items {
              if levels > 0 && item is List { add(item, levels - 1) } else { all.push(item) }
            }
          }
          add(self, depth ?? 1)
          all
        }");

    /// Each item in a pair after its index.
    /// ```phi
    /// print(["a", "b"].enumerate()) // expect: [[0, "a"], [1, "b"]]
    /// ```
    enumerate "() -> List<[Int, T]>" = phi!("fn enumerate() = [[index, item] for index, item in self]");

    /// Pairs of its items and those of `other`, as many as the shorter one has.
    /// ```phi
    /// print(["a", "b", "c"].zip(1..3)) // expect: [["a", 1], ["b", 2]]
    /// ```
    zip "(other: List<U> | Range | Bytes) -> List<[T, U]>" = phi!("
        fn zip(other) {
          let pairs = []
          for index, item in other { if index >= self.len() { break }; pairs.push([self[index], item]) }
          pairs
        }");

    /// From a list of pairs, the list of the first parts and the list of the second.
    /// ```phi
    /// print([["a", 1], ["b", 2]].unzip()) // expect: [["a", "b"], [1, 2]]
    /// ```
    unzip "() -> List<List<Any>>" = phi!("
        fn unzip() = [[pair[0] for pair in self], [pair[1] for pair in self]]");

    /// The items for which `test` is true, and the others.
    /// ```phi
    /// print([1, 2, 3].partition(x => x > 1)) // expect: [[2, 3], [1]]
    /// ```
    partition "(test: fn(T) -> Bool) -> [List<T>, List<T>]" = phi!("
        fn partition(test) {
          let parts = [[], []]
          for item in self { parts[if test(item) { 0 } else { 1 }].push(item) }
          parts
        }");

    /// A map from each `key` to the items that have it, all in their order.
    /// ```phi
    /// print(["a", "bb", "c"].group_by(x => x.len())) // expect: Map { 1: ["a", "c"], 2: ["bb"] }
    /// ```
    group_by "(key: fn(T) -> U) -> Map<U, List<T>>" = phi!("
        fn group_by(key) {
          let groups = Map()
          for item in self {
            let name = key(item)
            let group = groups.get(name)
            if group == null { groups[name] = [item] } else { group.push(item) }
          }
          groups
        }");

    /// The first of each set of equal items. Lists, maps and objects are told apart by a hash of their contents, so the
    /// time is linear. But the hash runs no code. Items that differ only in host values, decorators, objects with an
    /// `eq` or with assertions that have not run, getters, or formulas that have not run, are compared each with each.
    /// So are those that differ only past 12 levels, or in a few of more than 4,096 parts.
    /// ```phi
    /// print([2, 1, 2.0, [1], [1]].unique()) // expect: [2, 1, [1]]
    /// ```
    unique "() -> List<T>" = phi!("fn unique() = self.unique_by(x => x)");

    /// The first item with each `key`. The keys cost what the items of `unique` do.
    /// ```phi
    /// print(["a", "B", "b"].unique_by(x => x.to_lowercase())) // expect: ["a", "B"]
    /// ```
    unique_by "(key: fn(T) -> Any) -> List<T>" = Native(super::unique::unique_by);

    /// The items of either list, each once.
    /// ```phi
    /// print([3, 1].union([1, 2])) // expect: [3, 1, 2]
    /// ```
    union "(other: List<T>) -> List<T>" = phi!("fn union(other) = (self + other).unique()");

    /// Its items that `other` has too, each once.
    /// ```phi
    /// print([3, 1, 1].intersection([1, 2])) // expect: [1]
    /// ```
    intersection "(other: List<Any>) -> List<T>" = phi!("
        fn intersection(other) = self.difference(self.difference(other))");

    /// Its items that `other` lacks, each once.
    /// ```phi
    /// print([3, 1, 3].difference([1, 2])) // expect: [3]
    /// ```
    difference "(other: List<Any>) -> List<T>" = phi!("
        fn difference(other) { let known = other.unique(); known.union(self).skip(known.len()) }");

    /// The items from `start` up to `end`, each `step`th of them. A negative bound counts from the end,
    /// and one that is out of range stops at the end. `list[a..b]` is the strict form.
    /// ```phi
    /// let xs = [1, 2, 3, 4]
    /// print(xs.slice(1, -1), xs.slice(-1), xs.slice(0, 9, 2)) // expect: [2, 3] [4] [1, 3]
    /// ```
    slice "(start: Int, end?: Int, step?: Int) -> List<T>" = Native(|vm, args| {
        let list = this(args)?;
        let (range, step) = slice(vm, args, list.len())?;
        filled(vm, range.len().div_ceil(step), |index| list.items()[range.start + index * step].get())
    });

    /// The first `count` items, or all if it has fewer.
    /// ```phi
    /// print([1, 2, 3].take(2)) // expect: [1, 2]
    /// ```
    take "(count: Int) -> List<T>" = Native(|vm, args| {
        count(vm, args, 0).and_then(|len| part(vm, this(args)?, 0, len))
    });

    /// All but the first `count` items.
    /// ```phi
    /// print([1, 2, 3].skip(2), [1].skip(2)) // expect: [3] []
    /// ```
    skip "(count: Int) -> List<T>" = Native(|vm, args| {
        count(vm, args, 0).and_then(|start| part(vm, this(args)?, start, usize::MAX))
    });

    /// The items before the first for which `test` is false.
    /// ```phi
    /// print([1, 5, 2].take_while(x => x < 3)) // expect: [1]
    /// ```
    take_while "(test: fn(T) -> Bool) -> List<T>" = phi!("
        fn take_while(test) = self.take(self.position(x => !test(x)) ?? self.len())");

    /// The items from the first for which `test` is false.
    /// ```phi
    /// print([1, 5, 2].skip_while(x => x < 3)) // expect: [5, 2]
    /// ```
    skip_while "(test: fn(T) -> Bool) -> List<T>" = phi!("
        fn skip_while(test) = self.skip(self.position(x => !test(x)) ?? self.len())");

    /// Its items in lists of `size`, of which the last may be shorter.
    /// ```phi
    /// print([1, 2, 3].chunks(2)) // expect: [[1, 2], [3]]
    /// ```
    chunks "(size: Int) -> List<List<T>>" = Native(|vm, args| {
        let (len, size) = (this(args)?.len(), positive(vm, args, 0)?);
        parts(vm, args, (0..len).step_by(size), size)
    });

    /// Each stretch of `size` neighbours.
    /// ```phi
    /// print([1, 2, 3].windows(2)) // expect: [[1, 2], [2, 3]]
    /// ```
    windows "(size: Int) -> List<List<T>>" = Native(|vm, args| {
        let (len, size) = (this(args)?.len(), positive(vm, args, 0)?);
        parts(vm, args, 0..(len + 1).saturating_sub(size), size)
    });

    /// Its items, last first.
    /// ```phi
    /// print([1, 2, 3].rev()) // expect: [3, 2, 1]
    /// ```
    rev "() -> List<T>" = Native(|vm, args| {
        let list = this(args)?;
        filled(vm, list.len(), |index| list.items()[list.len() - 1 - index].get())
    });

    /// Its items, `count` times. They are shared, not copied.
    /// ```phi
    /// print([0, 1].repeat(2)) // expect: [0, 1, 0, 1]
    /// ```
    repeat "(count: Int) -> List<T>" = Native(|vm, args| {
        let (list, times) = (this(args)?, count(vm, args, 0)?);
        let (items, mut next) = (list.items(), 0);
        filled(vm, items.len().saturating_mul(times), |_| {
            let item = items[next].get();
            next = if next + 1 == items.len() { 0 } else { next + 1 };
            item
        })
    });
};

/// At most `len` items from `start` on.
fn part(vm: &mut Vm, list: Gc<List>, start: usize, len: usize) -> Outcome {
    filled(vm, len.min(list.len().saturating_sub(start)), |index| list.items()[start + index].get())
}

fn parts(vm: &mut Vm, args: &Args<'_>, starts: impl Iterator<Item = usize>, size: usize) -> Outcome {
    let (list, parts) = (this(args)?, vm.new_list(&[])?);
    for start in starts {
        vm.spend(4)?;
        let part = part(vm, list, start, size)?;
        vm.push(parts, part)?;
    }
    Ok(parts.into())
}
