//! `Bytes` between Rust and scripts. What scripts do with them is in `tests/scripts/bytes`.

use std::collections::{BTreeMap, HashMap};

use phiscript::{Bytes, Engine, ErrorKind, Limits, Serde};
use phiscript_bindings::Internals;
use serde::{Deserialize, Serialize};

use crate::support::{failure, on_engines, shown};

#[derive(phiscript::Host, Clone, Default)]
struct Message {
    pub body: Bytes,
    pub trailer: Option<Bytes>,
    pub chunks: Vec<Bytes>,
    pub parts: HashMap<Bytes, Bytes>,
    pub raw: Vec<u8>,
    pub id: [u8; 2],
}

#[test]
fn bytes_are_arguments_and_results() {
    on_engines(|engine| {
        engine.function("twice", |bytes: Bytes| Bytes::from(bytes.repeat(2)));
        engine.function("size", |bytes: &Bytes| bytes.len());
        engine.set("given", Bytes::from(b"\xff"))?;
        assert_eq!(engine.eval::<Bytes>("twice(given + { @ = b\"a\" })")?, b"\xffa\xffa".into());
        assert_eq!(engine.eval::<i64>("size({ @ = given })")?, 1);
        assert!(failure(engine, "twice(\"a\")").ends_with("expected Bytes, found String"));
        Ok(())
    });
}

#[test]
fn a_vec_stays_a_list_but_takes_bytes() {
    on_engines(|engine| {
        engine.function("same_vec", |bytes: Vec<u8>| bytes);
        engine.function("last", |bytes: &[u8]| bytes.last().copied());
        engine.function("pair", |[a, b]: [u8; 2]| (b, a));
        engine.function("wide", |ints: Vec<i64>| ints.len());
        engine.function("fill", |bytes: &mut [u8]| bytes.fill(0));
        let script = r#"[same_vec(b"a\xff"), same_vec([1]), last({ @ = b"a" + b"b" }), pair(b"ab")]"#;
        assert_eq!(shown(engine, script), "[[97, 255], [1], 98, [98, 97]]");
        assert!(failure(engine, r#"pair(b"abc")"#).ends_with("expected 2 items, found 3"));
        assert!(failure(engine, r#"wide(b"a")"#).ends_with("expected List, found Bytes"));
        assert!(failure(engine, r#"fill(b"a")"#).contains("Bytes"));
        Ok(())
    });
}

#[test]
fn bytes_are_refused_where_only_a_list_or_a_string_will_do() {
    let mut engine = Engine::new();
    for method in ["union", "intersection", "difference", "join"] {
        assert!(failure(&mut engine, &format!(r#"[97].{method}(b"a")"#)).contains("Bytes"), "{method}");
    }
    let of_strings = "starts_with ends_with contains find rfind split split_once strip_prefix strip_suffix \
        match_indices eq_ignore_ascii_case";
    for method in of_strings.split(' ') {
        assert!(failure(&mut engine, &format!(r#""a".{method}(b"a")"#)).contains("Bytes"), "{method}");
    }
}

#[test]
fn bytes_are_fields() {
    on_engines(|engine| {
        let plugin = engine.load_source(
            "edit.phi",
            r#"pub fn edit(m) {
                 m.body += b"\xff"
                 m.trailer = m.trailer ?? m.body[0..1]
                 m.chunks.push(b"c")
                 m.parts[b"k"] = b"v"
                 m.raw = b"r"
                 m.id = b"id"
                 str(m)
               }"#,
        )?;
        let mut message = Message { body: "a".into(), ..Message::default() };
        assert_eq!(
            engine.call::<String>(&plugin, "edit", (&mut message,))?,
            r#"Message { body: b"a\xff", trailer: b"a", chunks: [b"c"], parts: Map { b"k": b"v" }, raw: [114], id: [105, 100] }"#
        );
        assert_eq!((&message.body[..], &message.parts[&b"k"[..]][..]), (&b"a\xff"[..], &b"v"[..]));
        Ok(())
    });
}

#[test]
fn a_byte_takes_a_byte_of_the_cap() {
    const SIZE: usize = 4 << 20;
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().memory(64 << 20));
    let before = engine.vm().memory_used();
    engine.set("payload", Bytes::from(vec![7; SIZE])).unwrap();
    assert!((SIZE..SIZE + SIZE / 16).contains(&(engine.vm().memory_used() - before)));
    engine.function("size", |bytes: &[u8]| bytes.len());
    assert_eq!(engine.eval::<usize>(r#"size(payload + b"!")"#).unwrap(), SIZE + 1);
    assert_eq!(engine.eval::<Serde<Vec<u8>>>("payload").unwrap().0.len(), SIZE);
    assert_eq!(engine.eval::<()>("payload.to_list()").unwrap_err().kind(), ErrorKind::Memory);
}

#[test]
fn copies_for_rust_count_against_the_cap() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().memory(2 << 20));
    engine.set("message", Message::default()).unwrap();
    let many = r#"[b"x".repeat(100_000)].repeat(100)"#;
    for error in [
        engine.eval::<Vec<Bytes>>(many).err(),
        engine.eval::<Vec<Vec<u8>>>(many).err(),
        engine.eval::<Serde<Vec<Bytes>>>(many).err(),
        engine.eval::<()>(&format!("for chunk in {many} {{ message.chunks.push(chunk) }}")).err(),
    ] {
        assert_eq!(error.map(|error| error.kind()), Some(ErrorKind::Memory));
    }
}

#[test]
fn appending_in_a_loop_takes_linear_fuel() {
    let fuel = |rounds: u32| {
        let mut engine = Engine::new();
        engine
            .eval::<()>(&format!(r#"var out = b""; for _ in 0..{rounds} {{ out += b"01234567" }}"#))
            .unwrap();
        engine.vm().fuel_used()
    };
    assert!(fuel(20_000) < 3 * fuel(10_000));
}

#[test]
fn work_on_bytes_is_paid_for_by_size() {
    let mut engine = Engine::new();
    for name in ["data", "twin"] {
        engine.set(name, Bytes::from(vec![b'a'; 1 << 20])).unwrap();
    }
    engine.set("text", "a".repeat(1 << 20)).unwrap();
    engine.function("take", |_: &[u8]| ());
    engine.set_limits(Limits::default().fuel(10_000));
    let scripts = r#"data + twin; data == twin; data < twin; 0 in data; data[1..200000]; Map()[data]; str(data)
        data.find(b"b"); data.rfind(b"ab"); data.find(twin); data.starts_with(twin); data.strip_suffix(twin)
        data.split(b"b"); data.replace(b"a", b""); data.rev(); data.slice(0, step: 2); data.repeat(1); data.to_list()
        data.hex_encode(); data.base64_encode(); data.sha256(); Bytes.join([data]); Bytes.from(data); take(data)
        Bytes.from_hex(text); Bytes.from_base64(text); text.to_bytes(); String.from_utf8(data)
        String.from_utf8_lossy(data)"#;
    for script in scripts.split([';', '\n']) {
        assert_eq!(engine.eval::<()>(script).expect_err(script).kind(), ErrorKind::Fuel, "{script}");
    }
}

#[test]
fn a_literals_error_points_at_the_escape() {
    let error = Engine::new().eval::<()>(r#"b"ab\xZ0""#).unwrap_err();
    assert_eq!(error.to_string(), r"<eval>:1:5: `\x` needs two hexadecimal digits, as in `\x0a`");
}

#[test]
fn what_is_printed_reads_back() {
    let (mut engine, all) = (Engine::new(), Bytes::from_iter(0..=255));
    engine.set("all", &all).unwrap();
    let printed = shown(&mut engine, "all");
    assert_eq!(printed, format!("{all:?}"));
    assert_eq!(engine.eval::<Bytes>(&printed).unwrap(), all);
}

/// Asks serde for bytes, as `serde_bytes` does.
struct Foreign(&'static [u8]);

impl Serialize for Foreign {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.0)
    }
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Upload {
    body: Bytes,
    raw: Vec<u8>,
    id: [u8; 2],
    names: BTreeMap<Bytes, Option<Bytes>>,
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
#[serde(tag = "kind")]
enum Tagged {
    Upload(Upload),
    Body { body: Bytes },
    Count { count: u32 },
}

const UPLOAD: &str = r#"{ body: b"\xff", raw: b"r", id: b"id", names: Map.from([[b"k", b"v"]]) }"#;

fn upload() -> Upload {
    Upload {
        body: b"\xff".into(),
        raw: vec![b'r'],
        id: *b"id",
        names: [("k".into(), Some("v".into()))].into(),
    }
}

#[test]
fn serde_gives_bytes_only_for_our_own_type() {
    on_engines(|engine| {
        engine.set("given", Serde((upload(), Foreign(b"f"))))?;
        assert_eq!(
            shown(engine, "given"),
            r#"[{ body: b"\xff", raw: [114], id: [105, 100], names: Map { b"k": b"v" } }, [102]]"#
        );
        engine.set("empty", Serde(BTreeMap::<Bytes, u8>::new()))?;
        assert_eq!(engine.eval::<i64>("empty.len()")?, 0);
        Ok(())
    });
}

#[test]
fn serde_reads_bytes_as_bytes_or_as_a_sequence() {
    on_engines(|engine| {
        assert_eq!(engine.eval::<Serde<Upload>>(UPLOAD)?.0, upload());
        assert_eq!(engine.eval::<Serde<Bytes>>("[1, 2]")?.0, [1, 2].into());
        let by_key = engine.eval::<Serde<BTreeMap<Vec<u8>, u8>>>(r#"Map.from([[b"a", 1]])"#)?.0;
        assert_eq!(by_key, [(vec![b'a'], 1)].into());
        let tagged = engine.eval::<Serde<Tagged>>(&format!("{UPLOAD} with {{ kind: \"Upload\" }}"))?.0;
        assert_eq!(tagged, Tagged::Upload(upload()));
        Ok(())
    });
}

#[test]
fn serdes_buffer_holds_our_own_type_compactly() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().memory(8 << 20));
    let Serde(read) = engine.eval(r#"{ kind: "Body", body: b"x".repeat(1 << 20) }"#).unwrap();
    assert!(matches!(read, Tagged::Body { body } if body.len() == 1 << 20));
}

#[test]
fn serde_refuses_bytes_for_other_types() {
    fn message<T: serde::de::DeserializeOwned>(script: &str) -> String {
        phiscript::from_str::<T>(script).err().expect(script).message().to_owned()
    }
    assert_eq!(message::<BTreeMap<String, String>>(r#"{ a: b"a" }"#), "`a`: expected a string, found Bytes");
    assert_eq!(message::<Vec<u32>>(r#"b"a""#), "expected a List of u32, found Bytes");
    assert_eq!(message::<[u8; 1]>(r#"b"ab""#), "expected 1 bytes, found 2");
    assert_eq!(message::<Bytes>(r#""a""#), r#"expected Bytes, found the String "a""#);
    assert_eq!(message::<Tagged>(r#"{ kind: "Count", count: b"a" }"#), "`count`: expected u32, found Bytes");
    assert!(message::<serde_json::Value>(r#"b"a""#).ends_with("found Bytes"));
    assert!(message::<BTreeMap<String, u8>>(r#"Map.from([[b"a", 1]])"#).ends_with("found Bytes"));
}

#[test]
fn other_formats_see_plain_bytes() {
    let text = serde_json::to_string(&Bytes::from([1, 255])).unwrap();
    assert_eq!(text, "[1,255]");
    assert_eq!(serde_json::from_str::<Bytes>(&text).unwrap(), [1, 255].into());
}

#[cfg(feature = "rhai")]
#[test]
fn rhai_gets_a_blob() {
    let mut engine = Engine::new();
    let rhai = phiscript::Rhai::new(rhai::Engine::new());
    let script = rhai.engine().compile("fn look(x) { [type_of(x), x] }").unwrap();
    let module = engine.load_rhai(&rhai, &script).unwrap();
    engine.set("blobs", module).unwrap();
    assert_eq!(shown(&mut engine, r#"blobs.look(b"a\xff")"#), r#"["blob", [97, 255]]"#);
}

#[cfg(feature = "check")]
mod checked {
    use phiscript::Engine;
    use phiscript_checker::api::Api;

    fn codes(engine: &mut Engine, script: &str) -> Vec<&'static str> {
        engine.check_strictly("p.phi", script).unwrap().iter().map(|finding| finding.code()).collect()
    }

    #[test]
    fn the_checker_knows_bytes() {
        let mut engine = Engine::new();
        engine.function("body", || phiscript::Bytes::from("ab"));
        engine.function("send", |bytes: &[u8]| bytes.len());
        engine.set("magic", phiscript::Bytes::from("a")).unwrap();
        let api = engine.api().unwrap();
        assert!(api.contains("fn body() -> Bytes") && api.contains("let magic: Bytes"), "{api}");
        let script = r#"
            let all = body() + magic
            for byte in all { byte.abs() }
            if 1 in all && magic in all && all < b"z" { all[0].abs() + all[0..1].len() + send(all) }
            fn size(x) = if x is Bytes { x.read_uint(0, 1, "big") } else { x.abs() }
            size(all) + size(1)"#;
        assert_eq!(codes(&mut engine, script), [""; 0]);
        engine.eval::<i64>(script).unwrap();
        let mistakes = r#"body().chars(); body()[0].len(); body() + "a"; body() < "a"; "a" in body(); body()["a"]
            body()[0] = 1; body().find("a"); "a".find(b"a"); Bytes.join(["a"])"#;
        for script in mistakes.split([';', '\n']) {
            assert_eq!(engine.check("p.phi", script).unwrap().len(), 1, "{script}");
            assert!(engine.eval::<()>(script).is_err(), "{script}");
        }
    }

    #[derive(phiscript::Host)]
    struct Bytes {
        pub count: i64,
    }

    #[test]
    fn a_host_may_have_a_type_called_bytes() {
        let mut engine = Engine::new();
        engine.register::<Bytes>();
        engine.function("quota", || Bytes { count: 2 });
        engine.function("count", |bytes: &Bytes| bytes.count);
        engine.function("body", || phiscript::Bytes::from("a"));
        let script = r#"if quota() is Bytes { quota().count + count(quota()) + "a".to_bytes().rev().len() }"#;
        assert_eq!(codes(&mut engine, script), [""; 0]);
        assert_eq!(engine.eval::<i64>(script).unwrap(), 5);
        assert_eq!(engine.check("p.phi", "body().len()").unwrap().len(), 0);
        assert_eq!(codes(&mut engine, "quota().len()"), ["missing-attribute"]);
    }

    #[test]
    fn a_host_may_have_a_global_called_bytes() {
        let mut engine = Engine::new();
        engine.set("Bytes", 2).unwrap();
        let script = r#"Bytes + b"a".len()"#;
        assert_eq!((codes(&mut engine, script), engine.eval::<i64>(script).unwrap()), (vec![], 3));
    }

    #[test]
    fn an_api_file_may_declare_bytes_without_quotes() {
        let operators =
            ["add", "at", "contains", "eq", "cmp"].map(|name| format!("fn {name}(x: Any) -> Any"));
        let file: Api = format!("phi-api 1 type Bytes {{ {} }}", operators.join(" ")).parse().unwrap();
        let mut api: Api = Engine::new().api().unwrap().parse().unwrap();
        api.merge(file);
        let named = api.types.iter().filter(|ty| ty.name == "Bytes");
        assert_eq!(named.map(|ty| ty.shadows_built_in).collect::<Vec<_>>(), [false, true]);
    }
}
