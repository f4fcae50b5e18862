//! Values that cross by copy.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::fmt::Debug;
use std::path::PathBuf;
use std::time::Duration;

use indexmap::IndexMap;
use phiscript::{Engine, ErrorKind, FromPhi, IntoPhi, Limits};

use crate::support::{on_engines, shown};

#[track_caller]
fn round_trip<T: IntoPhi + FromPhi + Clone + PartialEq + Debug>(engine: &mut Engine, value: T, text: &str) {
    engine.set("it", value.clone()).unwrap();
    assert_eq!(shown(engine, "it"), text);
    assert_eq!(engine.eval::<T>("it").unwrap(), value);
}

#[track_caller]
fn refusal<T: FromPhi + Debug>(source: &str) -> String {
    Engine::new().eval::<T>(source).unwrap_err().to_string()
}

#[test]
fn ordinary_types_go_there_and_back() {
    on_engines(|engine| {
        round_trip(engine, true, "true");
        round_trip(engine, (i8::MIN, u8::MAX, i16::MIN, u16::MAX), "[-128, 255, -32768, 65535]");
        round_trip(engine, (i32::MIN, u32::MAX), "[-2147483648, 4294967295]");
        round_trip(engine, (-1i128, 2u128, -3isize, 4usize, 5u64), "[-1, 2, -3, 4, 5]");
        round_trip(engine, i64::MIN, "-9223372036854775808");
        round_trip(engine, (0.5f32, 0.1f64), "[0.5, 0.1]");
        round_trip(engine, ('φ', "text".to_owned(), PathBuf::from("a/b")), r#"["φ", "text", "a/b"]"#);
        round_trip(engine, Duration::from_millis(1100), "1.1");
        round_trip(engine, [Some(1), None], "[1, null]");
        round_trip(engine, vec![vec![1], vec![]], "[[1], []]");
        round_trip(engine, (VecDeque::from([1]), BTreeSet::from([3, 2])), "[[1], [2, 3]]");
        round_trip(engine, HashMap::from([("a".to_owned(), 1)]), "Map { a: 1 }");
        round_trip(engine, BTreeMap::from([(2, 'b'), (1, 'a')]), r#"Map { 1: "a", 2: "b" }"#);
        round_trip(engine, IndexMap::from([('z', 1), ('a', 2)]), "Map { z: 1, a: 2 }");
        Ok(())
    });
}

#[test]
fn nothing_is_lost() {
    assert_eq!(refusal::<u8>("300"), "300 does not fit in u8");
    assert_eq!(refusal::<u64>("-1"), "-1 does not fit in u64");
    assert_eq!(refusal::<i64>("1.5"), "expected Int, found the Float 1.5");
    assert_eq!(refusal::<i64>("9223372036854775808.0"), "expected Int, found the Float 9.223372036854776e18");
    assert_eq!(refusal::<f64>("9007199254740993"), "9007199254740993 does not fit in f64");
    assert_eq!(refusal::<f32>("1e300"), "1e300 does not fit in f32");
    assert_eq!(refusal::<Duration>("-1"), "-1.0 does not fit in a Duration");
    assert_eq!(refusal::<char>(r#""ab""#), "expected a String of one character");
    assert_eq!(refusal::<[u8; 2]>("[1]"), "expected 2 items, found 1");
    assert_eq!(refusal::<(u8, u8)>("[1, 2, 3]"), "expected 2 items, found 3");
    assert_eq!(refusal::<bool>("1"), "expected Bool, found Int");
    assert_eq!(
        refusal::<HashMap<String, Vec<u8>>>("{ a: [1, null] }"),
        "key `a`: item 1: expected Int, found null"
    );

    let mut engine = Engine::new();
    assert_eq!(
        engine.set("big", u64::MAX).unwrap_err().message(),
        "18446744073709551615 does not fit in an Int"
    );
    assert!(engine.set("time", Duration::new(1 << 40, 1)).is_err());
    assert_eq!(engine.eval::<(i64, f64, f32)>("[2.0, 3, 0.1]").unwrap(), (2, 3.0, 0.1));
}

#[test]
fn decorators_and_formulas_are_looked_through() {
    on_engines(|engine| {
        assert_eq!(engine.eval::<Vec<String>>(r#"{ @ = [{ @ = "a" + "b" }, "c"] }"#)?, ["ab", "c"]);
        let map: IndexMap<String, i64> = engine.eval("{ b = a + 1, a: 1, hidden c: 3, fn f() = 4 }")?;
        assert_eq!(Vec::from_iter(map), [("b".into(), 2), ("a".into(), 1)]);
        Ok(())
    });
}

#[test]
fn a_copy_that_shared_parts_would_blow_up_meets_the_cap() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().memory(1 << 20));
    let source = "let a = [0 for i in 0..1000]; let b = [a for i in 0..1000]; [b for i in 0..1000]";
    assert_eq!(engine.eval::<Vec<Vec<Vec<i64>>>>(source).unwrap_err().kind(), ErrorKind::Memory);
    assert_eq!(engine.eval::<Vec<i64>>("[1]").unwrap(), [1]);
}
