//! Serde types, in both directions.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::net::Ipv4Addr;

use indexmap::IndexMap;
use phiscript::{Engine, ErrorKind, Serde, from_file, from_str};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::support::on_engines;

macro_rules! data {
    ($($item:item)*) => { $(#[derive(Serialize, Deserialize, Debug, PartialEq)] $item)* };
}

data! {
    enum External { Unit, Newtype(u8), Tuple(u8, String), Struct { a: Option<u8> } }
    #[serde(tag = "type")]
    enum Internal { Unit, Struct { port: u16, tls: bool }, Newtype(Db) }
    #[serde(tag = "t", content = "c")]
    enum Adjacent { Unit, Tuple(i8, f32) }
    #[serde(untagged)]
    enum Untagged { Int(i64), Float(f64), List(Vec<u8>), Object {}, Nothing }
    struct Flat { z: u8, #[serde(flatten)] db: Db, #[serde(flatten)] rest: IndexMap<String, External> }
    struct Db { host: String, port: u16 }
    struct Id(char);
    struct Marker;
    #[serde(deny_unknown_fields)]
    struct Config { name: Option<String>, #[serde(default)] dbs: Vec<Db>, kind: Option<Internal>, flat: Option<Flat> }
}

/// The value looks to a script as it does in JSON, and comes back equal.
#[track_caller]
fn round_trip<T: Serialize + DeserializeOwned + Debug + PartialEq>(original: T) {
    on_engines(|engine| {
        let value = engine.to_value(&original)?;
        assert_eq!(engine.to_json(&value)?, serde_json::to_string(&original).unwrap());
        assert_eq!(engine.from_value::<T>(&value)?, original);
        Ok(())
    });
}

fn db() -> Db {
    Db { host: "é".into(), port: 1 }
}

#[test]
fn every_representation_of_an_enum_survives() {
    round_trip([
        External::Unit,
        External::Newtype(1),
        External::Tuple(2, "a".into()),
        External::Struct { a: None },
    ]);
    round_trip([Internal::Unit, Internal::Struct { port: 1, tls: true }, Internal::Newtype(db())]);
    round_trip([Adjacent::Unit, Adjacent::Tuple(-1, 0.5)]);
    round_trip([
        Untagged::Int(-1),
        Untagged::Float(1.0),
        Untagged::List(vec![]),
        Untagged::Object {},
        Untagged::Nothing,
    ]);
}

#[test]
fn flatten_options_empty_lists_and_key_order_survive() {
    let rest = IndexMap::from([("y".to_owned(), External::Unit), ("@".to_owned(), External::Newtype(1))]);
    round_trip(Config { name: None, dbs: vec![], kind: None, flat: Some(Flat { z: 1, db: db(), rest }) });
    round_trip((Id('é'), Marker, (), i64::MIN, 5_u128, Ipv4Addr::LOCALHOST, BTreeMap::<String, u8>::new()));
    round_trip(serde_json::json!({ "a": [1, -1, 1.5, null, {}] }));
    let ordered: IndexMap<String, u8> = from_str("{ z: 1, a: 2 } with { m: 3, z: 4 }").unwrap();
    assert_eq!(serde_json::to_string(&ordered).unwrap(), r#"{"z":4,"a":2,"m":3}"#);
}

#[test]
fn keys_that_are_not_strings_make_a_map_and_can_be_read_from_names() {
    let ports = BTreeMap::from([(80_u16, true), (443, false)]);
    on_engines(|engine| {
        engine.set("ports", Serde(&ports))?;
        assert!(engine.eval::<bool>("ports is Map && ports[80]")?);
        assert_eq!(engine.eval::<Serde<BTreeMap<u16, bool>>>("ports")?.0, ports);
        Ok(())
    });
    assert_eq!(from_str::<BTreeMap<u16, bool>>(r#"{ "80": true, "443": false }"#).unwrap(), ports);
}

#[test]
fn the_numbers_of_serde_json_with_arbitrary_precision_are_numbers() {
    #[derive(Serialize)]
    #[serde(rename = "$serde_json::private::Number")]
    struct Digits {
        #[serde(rename = "$serde_json::private::Number")]
        digits: &'static str,
    }
    let mut engine = Engine::new();
    let numbers = engine.to_value(&["-7", "1.5e3"].map(|digits| Digits { digits })).unwrap();
    assert_eq!(engine.to_json(&numbers).unwrap(), "[-7,1500.0]");
    assert!(engine.to_value(&Digits { digits: "18446744073709551617" }).is_err());
}

#[test]
fn a_native_takes_and_gives_serde_types() {
    on_engines(|engine| {
        engine.function("next", |Serde(db): Serde<Db>| Serde(Db { port: db.port + 1, ..db }));
        assert_eq!(engine.eval::<u16>(r#"next({ @: { host: "a" }, hidden n: 4, port = n * 2 }).port"#)?, 9);
        Ok(())
    });
}

#[test]
fn a_number_that_does_not_fit_an_int_is_refused_with_its_path() {
    let error = Engine::new().to_value(&BTreeMap::from([("ids", [(1, u64::MAX)])])).unwrap_err();
    assert_eq!(error.message(), "`[\"ids\"][0][1]`: 18446744073709551615 does not fit an Int");
}

#[test]
fn what_does_not_fit_is_reported_with_its_path_and_line() {
    let cases = [
        ("dbs: [Db, Db with {\n port = \"80\" }]", 3, "`dbs[1].port`: expected u16, found the String \"80\""),
        ("dbs: [Db with {\n port: 70000 }]", 3, "`dbs[0].port`: expected u16, found 70000"),
        ("dbs: [Db with {\n port: 1.5 }]", 3, "`dbs[0].port`: expected u16, found 1.5"),
        ("dbs: [[\"a\", 1]]", 2, "`dbs[0]`: expected struct Db, found a List"),
        ("dbs: [{ host: \"a\",\n prot: 1 }]", 2, "`dbs[0]`: missing attribute `port`; is \"prot\" a typo?"),
        ("dbs: [],\n nmae: 1", 3, "`nmae`: unknown attribute; did you mean `name`?"),
        (
            "kind: {\n type: \"Strukt\" }",
            3,
            "`kind.type`: unknown variant \"Strukt\"; did you mean `Struct`?",
        ),
        (
            "kind: { type: \"Struct\", port: 1,\n tls: \"no\" }",
            3,
            "`kind.tls`: expected a boolean, found the String \"no\"",
        ),
        (
            "kind: { type: \"Struct\", port: 1, tls: 1 }",
            2,
            "`kind`: expected a boolean, found 1, at `kind.port` or `kind.tls`",
        ),
        ("flat: { @: Db with {\n host: null }, z: 2 }", 3, "`flat.host`: expected a string, found null"),
    ];
    on_engines(|engine| {
        for (members, line, message) in cases {
            let value = engine
                .load_source("app.phi", &format!("let Db = {{ host: \"a\", port: 1 }}\n{{ {members} }}"))?;
            let error = engine.from_value::<Config>(&value).unwrap_err();
            assert_eq!((error.kind(), error.message()), (ErrorKind::Data, message));
            assert_eq!(
                error.location().map(|at| (at.file(), at.line())),
                Some(("app.phi", line)),
                "{message}"
            );
        }
        Ok(())
    });
}

#[test]
fn assertions_run_and_voids_are_refused() {
    assert_eq!(
        from_str::<Db>(r#"{ host: "a", port: 0, assert(port > 0) }"#).unwrap_err().kind(),
        ErrorKind::Assertion
    );
    assert_eq!(from_str::<Db>(r#"{ host: "a", port? }"#).unwrap_err().kind(), ErrorKind::Void);
}

#[test]
fn a_file_imports_from_its_own_folder_and_its_data_files_have_lines() {
    let top = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        let path = top.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, text).unwrap();
        path
    };
    let yaml = write("app/db.yaml", "host: é\nport: http\n");
    let mended = write("app/mended.phi", r#"(import "db.yaml") with { port: 1 }"#);
    let unmended = write("app/unmended.phi", r#"(import "db.yaml") with (import "host.toml")"#);
    write("app/host.toml", "host = 'b'");
    assert_eq!(from_file::<Db>(mended).unwrap(), db());
    for path in [yaml, unmended] {
        let error = from_file::<Db>(path).unwrap_err().to_string();
        assert!(error.ends_with("db.yaml:2:1: `port`: expected u16, found the String \"http\""), "{error}");
    }
    write("other.json", "1");
    assert_eq!(
        from_file::<u8>(write("app/out.phi", r#"import "../other.json""#)).unwrap_err().kind(),
        ErrorKind::Access
    );
    assert!(from_file::<Db>(write("empty.phi", "")).unwrap_err().message().ends_with("the file is empty"));
    assert_eq!(from_file::<Db>(top.path().join("absent.phi")).unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn the_key_at_is_an_ordinary_name_as_in_json_parse() {
    on_engines(|engine| {
        for text in [r#"{"@":{"a":1},"b":2}"#, r#"{"@":{}}"#, r#"{"@":1}"#, r#"{"@":[{"@":null}]}"#] {
            let json: serde_json::Value = serde_json::from_str(text).unwrap();
            engine.set("given", Serde(&json))?;
            engine.set("text", text)?;
            assert!(engine.eval::<bool>(r#"given == json.parse(text) && "@" in keys(given)"#)?, "{text}");
            assert!(!engine.eval::<bool>(r#"has(given, "a") || given is Int || given is List"#)?, "{text}");
            assert_eq!(engine.eval::<String>("json.encode(given)")?, text);
            for script in ["given", "json.parse(text)"] {
                assert_eq!(engine.eval::<Serde<serde_json::Value>>(script)?.0, json);
            }
        }
        Ok(())
    });
}

#[test]
fn a_derived_field_called_at_is_an_ordinary_name() {
    #[derive(phiscript::IntoPhi, phiscript::FromPhi, Debug, PartialEq)]
    struct Zone {
        #[phi(rename = "@")]
        apex: i64,
        www: i64,
    }

    on_engines(|engine| {
        engine.set("zone", Zone { apex: 1, www: 2 })?;
        assert!(engine.eval::<bool>(r#"zone == json.parse("{\"@\":1,\"www\":2}") && !(zone is Int)"#)?);
        assert_eq!(engine.eval::<Zone>("zone")?, Zone { apex: 1, www: 2 });
        Ok(())
    });
}
