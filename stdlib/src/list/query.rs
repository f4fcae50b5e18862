//! Questions about a list.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Definition, Value};

use super::this;
use crate::table::{definitions, int, phi};

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// How many items it has.
    /// ```phi
    /// print([7, 8].len()) // expect: 2
    /// ```
    len "() -> Int" = Native(|_, args| Ok(int(this(args)?.len())));

    /// Whether it has no items.
    /// ```phi
    /// print([].is_empty()) // expect: true
    /// ```
    is_empty "() -> Bool" = Native(|_, args| Ok(this(args)?.is_empty().into()));

    /// The item at `index`, or `null` if there is none.
    /// ```phi
    /// print([7, 8].get(1), [7, 8].get(2), [7, 8].get(-1)) // expect: 8 null null
    /// ```
    get "(index: Int) -> T?" = Native(|vm, args| {
        let (list, index) = (this(args)?, args.int(vm, 0)?);
        Ok(usize::try_from(index).ok().and_then(|index| list.get(index)).unwrap_or(Value::NULL))
    });

    /// The first item, or `null`.
    /// ```phi
    /// print([7, 8].first(), [].first()) // expect: 7 null
    /// ```
    first "() -> T?" = Native(|_, args| Ok(this(args)?.get(0).unwrap_or(Value::NULL)));

    /// The last item, or `null`.
    /// ```phi
    /// print([7, 8].last()) // expect: 8
    /// ```
    last "() -> T?" = Native(|_, args| Ok(this(args)?.iter().next_back().unwrap_or(Value::NULL)));

    /// The index of the first item that equals `item`, or `null`.
    /// ```phi
    /// print(["a", "b"].index_of("b"), ["a"].index_of("z")) // expect: 1 null
    /// ```
    index_of "(item: Any) -> Int?" = Native(|vm, args| {
        Ok(vm.find_equal(this(args)?, args.get(0))?.map_or(Value::NULL, int))
    });

    /// The first item for which `test` is true, or `null`.
    /// ```phi
    /// print([1, 4, 6].find(x => x > 3)) // expect: 4
    /// ```
    find "(test: fn(T) -> Bool) -> T?" = phi!("
        fn find(test) { for item in self { if test(item) { return item } }; null }");

    /// The first result of `f` that is not `null`, or `null`.
    /// ```phi
    /// print(["a", "v2"].find_map(x => x.strip_prefix("v"))) // expect: 2
    /// ```
    find_map "(f: fn(T) -> U?) -> U?" = phi!("
        fn find_map(f) {
          for item in self { let result = f(item); if result != null { return result } }
          null
        }");

    /// The index of the first item for which `test` is true, or `null`.
    /// ```phi
    /// print([1, 4, 6].position(x => x > 3)) // expect: 1
    /// ```
    position "(test: fn(T) -> Bool) -> Int?" = phi!("
        fn position(test) { for index, item in self { if test(item) { return index } }; null }");

    /// The index of the last item for which `test` is true, or `null`.
    /// ```phi
    /// print([1, 4, 6].rposition(x => x > 3)) // expect: 2
    /// ```
    rposition "(test: fn(T) -> Bool) -> Int?" = phi!("
        fn rposition(test) {
          var index = self.len()
          while index > 0 { index -= 1; if test(self[index]) { return index } }
          null
        }");

    /// Whether `test` is true for some item; without one, whether some item is `true`.
    /// ```phi
    /// print([1, 4].any(x => x > 3), [false, false].any()) // expect: true false
    /// ```
    any "(test?: fn(T) -> Bool) -> Bool" = phi!("
        fn any(test = null) {
          let passes = test ?? (x => x)
          for item in self { if passes(item) { return true } }
          false
        }");

    /// Whether `test` is true for every item; without one, whether every item is `true`.
    /// ```phi
    /// print([1, 4].all(x => x > 3), [].all()) // expect: false true
    /// ```
    all "(test?: fn(T) -> Bool) -> Bool" = phi!("
        fn all(test = null) {
          let passes = test ?? (x => x)
          for item in self { if !passes(item) { return false } }
          true
        }");

    /// For how many items `test` is true.
    /// ```phi
    /// print([1, 4, 6].count(x => x > 3)) // expect: 2
    /// ```
    count "(test: fn(T) -> Bool) -> Int" = phi!("
        fn count(test) { var found = 0; for item in self { if test(item) { found += 1 } }; found }");

    /// Whether it begins with the items of `prefix`.
    /// ```phi
    /// print([1, 2, 3].starts_with([1, 2]), [77, 90, 0].starts_with(b"MZ")) // expect: true true
    /// ```
    starts_with "(prefix: List<Any> | Range | Bytes) -> Bool" = phi!("
        fn starts_with(prefix) {
          let start = self.take(prefix.len())
          if prefix is Bytes || prefix is Range {
            start.len() == prefix.len() && start == [item for item in prefix]
          } else { start == prefix }
        }");

    /// Whether it ends with the items of `suffix`.
    /// ```phi
    /// print([1, 2, 3].ends_with([3]), [3].ends_with([2, 3])) // expect: true false
    /// ```
    ends_with "(suffix: List<Any> | Range | Bytes) -> Bool" = phi!("
        fn ends_with(suffix) {
          if suffix.is_empty() { return true }
          let end = self.slice(-suffix.len())
          if suffix is Bytes || suffix is Range { end.starts_with(suffix) } else { end == suffix }
        }");

    /// Calls `f` with each item.
    /// ```phi
    /// ["hi"].for_each(print) // expect: hi
    /// ```
    for_each "(f: fn(T) -> U) -> Null" = phi!("fn for_each(f) { for item in self { f(item) }; null }");

    /// Combines the items from the left: `f(f(start, first), second)` and so on.
    /// ```phi
    /// print(["a", "b"].fold(">", (text, x) => text + x)) // expect: >ab
    /// ```
    fold "(start: U, f: fn(U, T) -> U) -> U" = phi!("
        fn fold(start, f) { var result = start; for item in self { result = f(result, item) }; result }");

    /// Like `fold`, from the last item to the first.
    /// ```phi
    /// print(["a", "b"].rfold(">", (text, x) => text + x)) // expect: >ba
    /// ```
    rfold "(start: U, f: fn(U, T) -> U) -> U" = phi!("fn rfold(start, f) = self.rev().fold(start, f)");

    /// Like `fold`, starting with the first item. It gives `null` if there is none.
    /// ```phi
    /// print([{ a: 1 }, { b: 2 }].reduce((x, y) => x with y)) // expect: { a: 1, b: 2 }
    /// ```
    reduce "(f: fn(T, T) -> T) -> T?" = phi!("fn reduce(f) = self.skip(1).fold(self.first(), f)");

    /// The items added up.
    /// ```phi
    /// print([1, 2].sum(), [1, 0.5].sum(), [].sum()) // expect: 3 1.5 0
    /// ```
    sum "() -> T | Int" = phi!("fn sum() { var total = 0; for item in self { total += item }; total }");

    /// The items multiplied.
    /// ```phi
    /// print([2, 3, 4].product()) // expect: 24
    /// ```
    product "() -> T | Int" = phi!("fn product() { var total = 1; for item in self { total *= item }; total }");

    /// The average of the items, or `null` if there are none.
    /// ```phi
    /// print([1, 2].mean()) // expect: 1.5
    /// ```
    mean "() -> Float?" = phi!("
        fn mean() {
          var total = 0.0
          for item in self { total += item }
          if self.is_empty() { null } else { total / self.len() }
        }");

    /// The least item, or `null`.
    /// ```phi
    /// print([3, 1, 2].min(), [].min()) // expect: 1 null
    /// ```
    min "() -> T?" = phi!("
        fn min() {
          var best = null
          for index, item in self { if index == 0 || item < best { best = item } }
          best
        }");

    /// The greatest item, or `null`.
    /// ```phi
    /// print(["a", "c", "b"].max()) // expect: c
    /// ```
    max "() -> T?" = phi!("
        fn max() {
          var best = null
          for index, item in self { if index == 0 || item >= best { best = item } }
          best
        }");

    /// The first item with the least `key`, or `null`.
    /// ```phi
    /// print(["bb", "a", "c"].min_by_key(x => x.len())) // expect: a
    /// ```
    min_by_key "(key: fn(T) -> Any) -> T?" = phi!("
        fn min_by_key(key) {
          var best = null
          var least = null
          for index, item in self {
            let rank = key(item)
            if index == 0 || rank < least { best = item; least = rank }
          }
          best
        }");

    /// The last item with the greatest `key`, or `null`.
    /// ```phi
    /// print(["bb", "a", "cc"].max_by_key(x => x.len())) // expect: cc
    /// ```
    max_by_key "(key: fn(T) -> Any) -> T?" = phi!("
        fn max_by_key(key) {
          var best = null
          var greatest = null
          for index, item in self {
            let rank = key(item)
            if index == 0 || rank >= greatest { best = item; greatest = rank }
          }
          best
        }");

    /// The text of each item, as `str` gives it, with `separator` between them.
    /// ```phi
    /// print(["a", 1, 2.5, [null]].join(", "), ["a", "b"].join()) // expect: a, 1, 2.5, [null] ab
    /// ```
    join "(separator?: String) -> String" = Native(crate::text::join::join);
};
