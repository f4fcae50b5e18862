//! The methods of `Map`.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Map, Outcome, Rec, Value, Vm};

use crate::table::{definitions, int, phi, receiver};

#[inline]
fn this(args: &Args<'_>) -> Outcome<Rec<Map>> {
    receiver(args, Value::as_map)
}

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// How many entries it has.
    /// ```phi
    /// print(Map.from({ a: 1, b: 2 }).len()) // expect: 2
    /// ```
    len "() -> Int" = Native(|_, args| Ok(int(this(args)?.len())));

    /// Whether it has no entries.
    /// ```phi
    /// print(Map().is_empty()) // expect: true
    /// ```
    is_empty "() -> Bool" = Native(|_, args| Ok(this(args)?.is_empty().into()));

    /// The value under `key`, or `null`.
    /// ```phi
    /// let m = Map.from({ a: 1 })
    /// print(m.get("a"), m.get("b") ?? 0) // expect: 1 0
    /// ```
    get "(key: K) -> V?" = Native(|vm, args| {
        Ok(vm.map_get(this(args)?, args.get(0))?.unwrap_or(Value::NULL))
    });

    /// Whether it has `key`, as `key in map` tells.
    /// ```phi
    /// print(Map.from({ a: null }).contains_key("a")) // expect: true
    /// ```
    contains_key "(key: Any) -> Bool" = Native(|vm, args| {
        Ok(vm.map_get(this(args)?, args.get(0))?.is_some().into())
    });

    /// Sets the value under `key`, and gives the one that was there, or `null`.
    /// ```phi
    /// let m = Map()
    /// print(m.insert("a", 1), m.insert("a", 2), m["a"]) // expect: null 1 2
    /// ```
    insert "(key: K, value: V) -> V?" = Native(|vm, args| {
        Ok(vm.map_insert(this(args)?, args.get(0), args.get(1))?.unwrap_or(Value::NULL))
    });

    /// The value under `key`. If there is none, what `make` gives is put there first.
    /// ```phi
    /// let m = Map()
    /// m.get_or_insert_with("a", () => []).push(1)
    /// print(m["a"]) // expect: [1]
    /// ```
    get_or_insert_with "(key: K, make: fn() -> V) -> V" = phi!("
        fn get_or_insert_with(key, make) { if !(key in self) { self[key] = make() }; self[key] }");

    /// Takes `key` out, and gives its value, or `null`. The others keep their order.
    /// ```phi
    /// let m = Map.from({ a: 1, b: 2 })
    /// print(m.remove("a"), m.keys()) // expect: 1 ["b"]
    /// ```
    remove "(key: K) -> V?" = Native(|vm, args| {
        Ok(vm.map_remove(this(args)?, args.get(0))?.unwrap_or(Value::NULL))
    });

    /// Takes every entry out.
    /// ```phi
    /// let m = Map.from({ a: 1 })
    /// m.clear()
    /// print(m.len()) // expect: 0
    /// ```
    clear "() -> Null" = Native(|vm, args| vm.map_clear(this(args)?).map(|()| Value::NULL));

    /// Sets each entry of a map or an object, or each pair of a list.
    /// ```phi
    /// let m = Map.from({ a: 1 })
    /// m.extend({ a: 2, b: 3 })
    /// print(m) // expect: Map { a: 2, b: 3 }
    /// ```
    extend "(entries: Any) -> Null" = phi!("
        fn extend(entries) {
          if entries is List {
            for [key, value] in entries { self[key] = value }
          } else {
            for key, value in entries { self[key] = value }
          }
          null
        }");

    /// Keeps only the entries for which `keep` is true.
    /// ```phi
    /// let m = Map.from({ a: 1, b: 2 })
    /// m.retain((key, value) => value > 1)
    /// print(m) // expect: Map { b: 2 }
    /// ```
    retain "(keep: fn(K, V) -> Bool) -> Null" = phi!("
        fn retain(keep) {
          for key in [key for key, value in self if !keep(key, value)] { self.remove(key) }
          null
        }");

    /// Its keys, in the order in which they were added.
    /// ```phi
    /// print(Map.from({ b: 1, a: 2 }).keys()) // expect: ["b", "a"]
    /// ```
    keys "() -> List<K>" = Native(|vm, args| listed(vm, args, |(key, _)| key));

    /// The key that was added first, or `null`. It takes constant time, which `keys().first()` does not. To make a key the
    /// newest, as a cache does, remove it and set it again.
    /// ```phi
    /// let m = Map.from({ a: 1, b: 2 })
    /// m["a"] = m.remove("a")
    /// print(m.first_key(), Map().first_key()) // expect: b null
    /// ```
    first_key "() -> K?" = Native(|_, args| Ok(this(args)?.next(0).map_or(Value::NULL, |(_, key, _)| key)));

    /// The key that was added last, or `null`.
    /// ```phi
    /// print(Map.from({ a: 1, b: 2 }).last_key()) // expect: b
    /// ```
    last_key "() -> K?" = Native(|_, args| Ok(this(args)?.last_key().unwrap_or(Value::NULL)));

    /// Its values.
    /// ```phi
    /// print(Map.from({ b: 1, a: 2 }).values()) // expect: [1, 2]
    /// ```
    values "() -> List<V>" = Native(|vm, args| listed(vm, args, |(_, value)| value));

    /// Each key in a pair with its value.
    /// ```phi
    /// print(Map.from({ a: 1 }).entries()) // expect: [["a", 1]]
    /// ```
    entries "() -> List<[K, V]>" = phi!("fn entries() = [[key, value] for key, value in self]");

    /// A new map with what `f` gives for each value.
    /// ```phi
    /// print(Map.from({ a: 1 }).map_values(n => n + 1)) // expect: Map { a: 2 }
    /// ```
    map_values "(f: fn(V) -> U) -> Map<K, U>" = phi!("
        fn map_values(f) { let made = Map(); for key, value in self { made[key] = f(value) }; made }");

    /// A new map of the entries for which `keep` is true.
    /// ```phi
    /// print(Map.from({ a: 1, b: 2 }).filter((key, value) => key != "a")) // expect: Map { b: 2 }
    /// ```
    filter "(keep: fn(K, V) -> Bool) -> Map<K, V>" = phi!("
        fn filter(keep) { let kept = copy(self); kept.retain(keep); kept }");

    /// An object with its entries, whose keys must be strings.
    /// ```phi
    /// print(Map.from([["a", 1]]).to_object()) // expect: { a: 1 }
    /// ```
    to_object "() -> Object" = phi!("fn to_object() = { [key]: value for key, value in self }");
};

pub(crate) static STATICS: &[Definition] = definitions! { Static;
    /// A new map with the entries of a map or an object, or the pairs of a list.
    /// ```phi
    /// print(Map.from([[1, "a"], [2, "b"]])) // expect: Map { 1: "a", 2: "b" }
    /// ```
    from "(entries: Any) -> Map<Any, Any>" = phi!("
        fn from(entries) { let made = Map(); made.extend(entries); made }");
};

fn listed(vm: &mut Vm, args: &Args<'_>, part: fn((Value, Value)) -> Value) -> Outcome {
    let map = this(args)?;
    vm.spend_on_map(map)?;
    let mut parts = map.iter().map(part);
    vm.new_list_with(map.len(), |_| parts.next().unwrap_or(Value::NULL)).map(Value::from)
}
