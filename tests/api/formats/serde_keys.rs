//! Maps whose keys are not strings, through serde and JSON.

use std::collections::{BTreeMap, HashMap};
use std::num::NonZeroU8;

use indexmap::IndexMap;
use phiscript::{Engine, Serde, from_str};

use crate::support::{failure, on_engines, shown};

#[test]
fn an_empty_map_with_scalar_keys_is_a_map_and_still_an_object() {
    on_engines(|engine| {
        engine.function("hashed", || Serde(HashMap::<u32, bool>::new()));
        engine.function("sorted", || Serde(BTreeMap::<NonZeroU8, bool>::new()));
        engine.function("ordered", || Serde(IndexMap::<Option<Box<bool>>, bool>::new()));
        for make in ["hashed", "sorted", "ordered"] {
            for (source, expected) in [
                (
                    "[m.len(), m is Map, 1 in m, m.get(1), m.keys(), m == Map()]",
                    "[0, true, false, null, [], true]",
                ),
                (
                    "m[1] = true; m.insert(2, false); [m.len(), m[1], m]",
                    "[2, true, Map { 1: true, 2: false }]",
                ),
                ("[m, keys(m), m is Object, m?.a, [k for k, v in m]]", "[{}, [], true, null, []]"),
                ("[m with { a: 1 }, { a: 1 } with m, { @: m, a: 1 }]", "[{ a: 1 }, { a: 1 }, { a: 1 }]"),
                ("json.encode([m, m with { a: 1 }]) + yaml.encode(m) + toml.encode(m)", "[{},{\"a\":1}]{}\n"),
            ] {
                assert_eq!(
                    shown(engine, &format!("do {{ let m = {make}(); {source} }}")),
                    expected,
                    "{source}"
                );
            }
        }
        assert!(engine.eval::<Serde<HashMap<u32, bool>>>("hashed()")?.0.is_empty());
        engine.set("named", Serde(HashMap::<String, bool>::new()))?;
        assert!(engine.eval::<bool>("named == {} && !(named is Map)")?);
        Ok(())
    });
}

#[test]
fn scalar_keys_go_to_json_as_serde_json_writes_them_and_come_back() {
    let maps =
        (BTreeMap::from([(-1_i64, 1), (i64::MAX, 2)]), BTreeMap::from([(true, BTreeMap::from([(1_u8, 2)]))]));
    on_engines(|engine| {
        let value = engine.to_value(&maps)?;
        let text = engine.to_json(&value)?;
        assert_eq!(text, serde_json::to_string(&maps).unwrap());
        assert_eq!(engine.from_value::<serde_json::Value>(&value)?, serde_json::to_value(&maps).unwrap());
        engine.set("text", text)?;
        assert_eq!(Serde(maps.clone()), engine.eval("json.parse(text)")?);
        assert_eq!(
            shown(engine, "json.encode(Map.from([[1.5, Map.from([[1, 0]])], [1, 0]]))"),
            r#"{"1.5":{"1":0},"1":0}"#
        );
        Ok(())
    });
}

#[test]
fn keys_that_become_equal_are_refused() {
    let mut engine = Engine::new();
    for (first, second) in [("1", "\"1\""), ("\"-1.5\"", "-1.5"), ("true", "\"true\"")] {
        let map = format!("Map.from([[{first}, Map()], [{second}, 0]])");
        assert!(failure(&mut engine, &format!("json.encode({map})")).contains("two keys of the map"));
        let error = from_str::<serde_json::Value>(&map).unwrap_err();
        assert!(error.message().contains("two keys of the map"), "{error}");
    }
    for source in [r#"Map.from([[1, 0], ["1", 0]])"#, r#"{ "01": 0, "1": 0 }"#, r#"{ "+1": 0, "1": 0 }"#] {
        let error = from_str::<HashMap<u32, u8>>(source).unwrap_err();
        assert_eq!(error.message(), r#"`["1"]`: two keys of the map are both read as 1"#);
    }
    assert_eq!(from_str::<HashMap<String, u8>>(r#"{ "01": 0, "1": 0 }"#).unwrap().len(), 2);

    #[derive(serde::Serialize, PartialEq, Eq, Hash)]
    #[serde(untagged)]
    enum Key {
        Small(u8),
        Large(u64),
    }
    let error = engine.to_value(&HashMap::from([(Key::Small(1), 0), (Key::Large(1), 0)])).unwrap_err();
    assert!(error.message().contains("two keys of the map"));
}

#[test]
fn a_number_does_not_name_the_field_at_that_position() {
    #[derive(serde::Deserialize, Debug)]
    struct Named {
        name: Option<String>,
    }
    assert_eq!(from_str::<Named>(r#"Map.from([[0, "a"]])"#).unwrap().name, None);
}
