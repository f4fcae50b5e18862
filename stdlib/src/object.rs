//! Functions on objects. They are called as `Object.values(x)` and not as `x.values()`, so that none can
//! clash with an attribute of `x`.

use phiscript_runtime::Body::Native;
use phiscript_runtime::Definition;

use crate::table::{definitions, phi};

pub(crate) static STATICS: &[Definition] = definitions! { Static;
    /// Whether it is an object or a host's struct, and does not stand for a value of a built-in type.
    /// These are what `merge`, `merge_patch` and `prune` go into.
    /// ```phi
    /// print(Object.is_record({ a: 1 }), Object.is_record({ @: [1] })) // expect: true false
    /// ```
    is_record "(value: Any) -> Bool" = Native(|vm, args| {
        let inner = vm.plain(args.get(0))?;
        Ok((inner.is_object() || inner.as_host().is_some()).into())
    });

    /// The values of the attributes that `keys` lists.
    /// ```phi
    /// print(Object.values({ a: 1, b = a + 1, hidden c: 3 })) // expect: [1, 2]
    /// ```
    values "(object: Any) -> List<Any>" = phi!("fn values(object) = [object[name] for name in keys(object)]");

    /// Each name in a pair with its value.
    /// ```phi
    /// print(Object.entries({ a: 1 })) // expect: [["a", 1]]
    /// ```
    entries "(object: Any) -> List<[String, Any]>" = phi!("
        fn entries(object) = [[name, value] for name, value in object]");

    /// An object from pairs of a name and a value. Of equal names the last wins.
    /// ```phi
    /// print(Object.from_entries([["a", 1], ["b", 2], ["a", 3]])) // expect: { a: 3, b: 2 }
    /// ```
    from_entries "(pairs: List<Any>) -> Object" = phi!("
        fn from_entries(pairs) = Map.from(pairs).to_object()");

    /// The attribute `name`, or `default` if it has none. `object?.name` does the same for a fixed name.
    /// ```phi
    /// print(Object.get({ a: 1 }, "a"), Object.get({}, "a", 80)) // expect: 1 80
    /// ```
    get "(object: Any, name: String, default?: Any) -> Any" = phi!("
        fn get(object, name, default = null) = if has(object, name) { object[name] } else { default }");

    /// What lies at the end of a path of names, keys and indexes, or `default` if the path breaks off.
    /// ```phi
    /// let pod = { ports: [{ number: 80 }] }
    /// print(Object.get_path(pod, ["ports", 0, "number"])) // expect: 80
    /// print(Object.get_path(pod, ["ports", 1, "number"], 0)) // expect: 0
    /// ```
    get_path "(value: Any, path: List<Any>, default?: Any) -> Any" = phi!("
        fn get_path(value, path, default = null) {
          var here = value
          for step in path {
            let goes_on = if here is List { step is Int && step in 0..here.len() }
              else if here is Map { step in here }
              else { Object.is_record(here) && step is String && has(here, step) }
            if !goes_on { return default }
            here = here[step]
          }
          here
        }");

    /// With what `f` gives for each value. Like all that follow, it gives plain values in a new object:
    /// formulas have run, and methods and hidden attributes are left behind.
    /// ```phi
    /// print(Object.map_values({ a: 1, b: 2 }, n => n * 10)) // expect: { a: 10, b: 20 }
    /// ```
    map_values "(object: Any, f: fn(Any) -> Any) -> Object" = phi!("
        fn map_values(object, f) = { [name]: f(value) for name, value in object }");

    /// With what `f` gives for each name and value.
    /// ```phi
    /// print(Object.map({ a: 1 }, (name, n) => "\(name)=\(n)")) // expect: { a: "a=1" }
    /// ```
    map "(object: Any, f: fn(String, Any) -> Any) -> Object" = phi!("
        fn map(object, f) = { [name]: f(name, value) for name, value in object }");

    /// With the name that `f` gives for each name.
    /// ```phi
    /// print(Object.map_keys({ port: 80 }, name => name.to_uppercase())) // expect: { PORT: 80 }
    /// ```
    map_keys "(object: Any, f: fn(String) -> String) -> Object" = phi!("
        fn map_keys(object, f) = { [f(name)]: value for name, value in object }");

    /// The attributes for which `keep` is true.
    /// ```phi
    /// print(Object.filter({ a: 1, b: 2 }, (name, n) => n > 1)) // expect: { b: 2 }
    /// ```
    filter "(object: Any, keep: fn(String, Any) -> Bool) -> Object" = phi!("
        fn filter(object, keep) = { [name]: value for name, value in object if keep(name, value) }");

    /// Those of `names` that it has, in that order. It reads no others.
    /// ```phi
    /// print(Object.pick({ a: 1, b: 2, c: 3 }, ["c", "a", "z"])) // expect: { c: 3, a: 1 }
    /// ```
    pick "(object: Any, names: List<String>) -> Object" = phi!("
        fn pick(object, names) = { [name]: object[name] for name in names.unique() if has(object, name) }");

    /// All but `names`, which it does not read.
    /// ```phi
    /// print(Object.omit({ a: 1, b: 2 }, ["a"])) // expect: { b: 2 }
    /// ```
    omit "(object: Any, names: List<String>) -> Object" = phi!("
        fn omit(object, names) = { [name]: object[name] for name in keys(object).difference(names) }");

    /// A deep merge: where both have an object it merges those, and elsewhere `over` wins. What `over`
    /// replaces is still read. To have formulas follow an override, use `with`.
    /// ```phi
    /// let base = { db: { host: "a", port: 1 }, tags: [1] }
    /// print(Object.merge(base, { db: { port: null }, tags: [2] }))
    /// // expect: { db: { host: "a", port: null }, tags: [2] }
    /// ```
    merge "(base: Any, over: Any) -> Any" = phi!("
        fn merge(base, over) {
          if !Object.is_record(base) || !Object.is_record(over) { return over }
          let merged = Map.from(base)
          for name, value in over { merged[name] = Object.merge(merged.get(name), value) }
          merged.to_object()
        }");

    /// Applies a JSON merge patch (RFC 7396): like `merge`, but a `null` in `patch` removes the attribute.
    /// ```phi
    /// print(Object.merge_patch({ a: 1, b: { c: 2 } }, { a: null, b: { d: 3 } }))
    /// // expect: { b: { c: 2, d: 3 } }
    /// ```
    merge_patch "(target: Any, patch: Any) -> Any" = phi!("
        fn merge_patch(target, patch) {
          if !Object.is_record(patch) { return patch }
          let merged = if Object.is_record(target) { Map.from(target) } else { Map() }
          for name, value in patch {
            if value == null { merged.remove(name) }
            else { merged[name] = Object.merge_patch(merged.get(name), value) }
          }
          merged.to_object()
        }");

    /// Without the `null`s, empty lists and empty objects, at every level.
    /// ```phi
    /// print(Object.prune({ a: null, b: { c: [] }, d: [0, null, ""] })) // expect: { d: [0, ""] }
    /// ```
    prune "(value: Any) -> Any" = phi!("
        fn prune(value) {
          fn stays(part) = if part is List { !part.is_empty() }
            else if Object.is_record(part) { !keys(part).is_empty() }
            else { part != null }
          if value is List { return value.map(Object.prune).filter(stays) }
          if !Object.is_record(value) { return value }
          Object.filter(Object.map_values(value, Object.prune), (name, part) => stays(part))
        }");
};
