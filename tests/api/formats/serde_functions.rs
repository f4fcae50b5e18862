//! Functions in an object that is read through serde.

use std::collections::BTreeMap;

use phiscript::{Engine, ErrorKind, Limits, Serde, from_str};
use serde::Deserialize;

use crate::support::{on_engines, shown};

macro_rules! data {
    ($($item:item)*) => { $(#[derive(Deserialize, Debug, PartialEq)] $item)* };
}

data! {
    struct Binding { #[serde(alias = "run")] action: Option<String>, #[serde(default)] repeat: u8 }
    struct Required { action: String }
    #[serde(deny_unknown_fields)]
    struct Strict { action: Option<String> }
    struct Flat { own: Option<bool>, #[serde(flatten)] binding: Binding, #[serde(flatten)] rest: BTreeMap<String, u8> }
    #[serde(tag = "type", deny_unknown_fields)]
    enum Tagged { Key { action: Option<String>, inner: Option<Required> } }
    #[serde(untagged)]
    enum Untagged { Counts(BTreeMap<String, u8>), Name(String) }
    #[serde(untagged)]
    enum Short { Name(String), Long(Binding) }
    enum External { Key { action: Option<String> } }
    struct Config {
        #[serde(default)] keys: Vec<Binding>,
        required: Option<Required>,
        strict: Option<Strict>,
        flat: Option<Flat>,
        tagged: Option<Tagged>,
        external: Option<External>,
        untagged: Option<Untagged>,
        short: Option<Short>,
        any: Option<serde_json::Value>,
        map: Option<BTreeMap<String, u8>>,
    }
}

#[test]
fn a_function_for_a_field_is_refused_with_its_path_and_line() {
    let cases = [
        ("keys: [{}, {\n action: () => 1 }]", "`keys[1].action`: expected String, found Function"),
        ("keys: [{\n run = print }]", "`keys[0].run`: expected String, found Function"),
        ("keys: [{ @: {\n fn repeat() = 1 } }]", "`keys[0].repeat`: expected u8, found Function"),
        ("keys: [{\n action: String }]", "`keys[0].action`: expected String, found the type String"),
        ("\n keys: () => []", "`keys`: expected a sequence, found Function"),
        ("required: {\n action: () => 1 }", "`required.action`: expected String, found Function"),
        ("strict: { f: print,\n action: print }", "`strict.action`: expected String, found Function"),
        ("flat: { f: print,\n own: print }", "`flat.own`: expected a boolean, found Function"),
        ("flat: { a: print,\n action: print }", "`flat.action`: expected String, found Function"),
        (
            "tagged: { type: \"Key\", a: print,\n action: print }",
            "`tagged.action`: expected String, found Function",
        ),
        (
            "tagged: { type: \"Key\", inner: {\n action: print } }",
            "`tagged.inner.action`: expected String, found Function",
        ),
        (
            "short: { a: print,\n action: print }",
            "`short.action`: data did not match any variant of untagged enum Short, found Function",
        ),
        ("external: { Key: {\n action: print } }", "`external.Key.action`: expected String, found Function"),
    ];
    on_engines(|engine| {
        for (members, message) in cases {
            let value = engine.load_source("app.phi", &format!("{{ {members} }}"))?;
            let error = engine.from_value::<Config>(&value).expect_err(members);
            assert_eq!((error.kind(), error.message()), (ErrorKind::Data, message));
            assert_eq!(error.location().map(|at| at.line()), Some(2), "{message}");
        }
        Ok(())
    });
}

#[test]
fn functions_that_no_field_asks_for_are_left_out() {
    let config = |code: &str| {
        let source = format!(
            r#"let Base = {{ {code} }}
            Base with {{
              keys: [Base], required: Base with {{ action: "a" }}, strict: Base, flat: Base with {{ n: 1 }},
              tagged: Base with {{ type: "Key" }}, external: Base with {{ Key: Base }},
              any: Base with {{ list: [Base] }}, map: Base with {{ n: 1 }},
              untagged: Base with {{ n: 1 }}, short: Base,
            }}"#
        );
        from_str::<Config>(&source).unwrap()
    };
    assert_eq!(config("helper: x => x, fn method() = 1, kind: Int, hidden repeat: print"), config(""));
    assert_eq!(from_str::<Binding>("{ hidden fn action() = 1 }").unwrap().action, None);
    assert_eq!(from_str::<Binding>("{ @: { fn repeat() = 1 }, repeat: 2 }").unwrap().repeat, 2);
}

#[test]
fn finding_the_line_of_a_fault_runs_no_getter_again() {
    on_engines(|engine| {
        let log = engine.eval::<phiscript::Value>("[]")?;
        engine.set("log", log)?;
        let value = engine.eval("{ get required = do { log.push(0); ({ action: 1 }) } }")?;
        let error = engine.from_value::<Config>(&value).unwrap_err();
        assert_eq!(error.message(), "`required.action`: expected a string, found 1");
        assert_eq!(shown(engine, "log"), "[0]");
        Ok(())
    });
}

#[test]
fn the_methods_of_many_objects_take_little_memory() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().memory(2 << 20));
    let methods: String =
        (0..10).map(|n| format!("fn a_method_with_quite_a_long_name_{n}() = 0, ")).collect();
    let source = format!("let one = {{ {methods} repeat: 1 }}; [one for i in 0..3000]");
    assert_eq!(engine.eval::<Serde<Vec<Binding>>>(&source).unwrap().0.len(), 3000);
}
