//! `#[derive(FromPhi)]` and `#[derive(IntoPhi)]`.

use std::fmt::Debug;
use std::marker::PhantomData;
use std::net::IpAddr;

use phiscript::{Callback, Engine, ErrorKind, FromPhi, Host, IntoPhi, Limits};

use super::{expect, refuse};
use crate::support::on_engines;

#[derive(FromPhi, IntoPhi)]
struct Binding {
    key: String,
    action: Callback<fn() -> i64>,
}

#[derive(FromPhi, IntoPhi, Clone, Debug, PartialEq)]
struct Options {
    #[phi(rename = "type")]
    kind: String,
    #[phi(default)]
    retries: u8,
    #[phi(default = "eighty")]
    port: u16,
    label: Option<String>,
    #[phi(skip)]
    cache: Vec<u8>,
    #[phi(serde)]
    extra: Option<serde_json::Value>,
    #[phi(as_string)]
    peers: Option<Vec<IpAddr>>,
}

fn eighty() -> u16 {
    80
}

#[derive(FromPhi, IntoPhi, Clone, Debug, PartialEq)]
struct Meters(f64);

#[derive(FromPhi, IntoPhi, Clone, Debug, PartialEq)]
struct Pair(i64, #[phi(as_string)] u64);

#[derive(FromPhi, IntoPhi, Clone, Debug, PartialEq)]
struct Nothing;

#[derive(FromPhi, IntoPhi, Clone, Debug, PartialEq)]
enum Command {
    Quit,
    #[phi(rename = "walk")]
    Walk(Meters),
    Jump(i64, i64),
    Repeat {
        times: u8,
        body: Vec<Self>,
    },
}

#[derive(FromPhi, IntoPhi, Clone, Debug, PartialEq)]
struct Tree<T, Id, Extra, Tag, const N: usize> {
    value: [T; N],
    #[phi(as_string)]
    id: Option<Id>,
    #[phi(serde)]
    extra: Extra,
    children: Vec<Tree<T, Id, Extra, Tag, N>>,
    #[phi(skip)]
    tag: PhantomData<Tag>,
}

#[derive(FromPhi, IntoPhi, Debug)]
struct Nest(Vec<Nest>);

#[derive(IntoPhi)]
struct Borrowed<'a> {
    name: &'a str,
}

/// `value` is `text` in a script, and comes back from there.
#[track_caller]
fn round_trip<T: FromPhi + IntoPhi + Clone + Debug + PartialEq>(value: T, text: &str) {
    on_engines(|engine| {
        let given = engine.value(value.clone())?;
        assert_eq!(engine.show(&given)?, text);
        assert_eq!(engine.convert::<T>(&given)?, value);
        Ok(())
    });
}

#[test]
fn each_shape_has_serdes_layout() {
    round_trip(Meters(1.5), "1.5");
    round_trip(Pair(1, 2), r#"[1, "2"]"#);
    round_trip(Nothing, "null");
    let body = vec![Command::Quit, Command::Walk(Meters(2.0)), Command::Jump(1, 2)];
    round_trip(
        Command::Repeat { times: 2, body },
        r#"{ Repeat: { times: 2, body: ["Quit", { walk: 2.0 }, { Jump: [1, 2] }] } }"#,
    );
    let leaf =
        Tree { value: [true], id: Some(7u64), extra: (1, 2), children: vec![], tag: PhantomData::<IpAddr> };
    round_trip(
        Tree { children: vec![leaf.clone()], id: None, ..leaf },
        r#"{ value: [true], id: null, extra: [1, 2], children: [{ value: [true], id: "7", extra: [1, 2], children: [] }] }"#,
    );
    on_engines(|engine| {
        engine.set("borrowed", Borrowed { name: &String::from("a") })?;
        expect(engine, &[("borrowed", r#"{ name: "a" }"#)]);
        Ok(())
    });
}

#[test]
fn functions_methods_and_formulas_will_do_for_fields() {
    on_engines(|engine| {
        let source =
            r#"[{ key: "a", action: () => 1 }, { hidden n: 2, key = str(n), fn action() = n, unused: 0 }]"#;
        let bindings: Vec<Binding> = engine.eval(source)?;
        assert_eq!((bindings[1].key.as_str(), bindings[1].action.call(engine, ())?), ("2", 2));
        engine.set("bindings", bindings)?;
        expect(engine, &[("bindings.map(binding => binding.action())", "[1, 2]")]);
        Ok(())
    });
}

#[test]
fn the_options_of_fields() {
    on_engines(|engine| {
        engine.function("echo", |options: Options| options);
        expect(
            engine,
            &[
                (
                    r#"echo({ type: "a", cache: 1, port = if false { 1 } })"#,
                    r#"{ type: "a", retries: 0, port: 80, label: null, extra: null, peers: null }"#,
                ),
                (
                    r#"echo({ type: "a", retries: 1, port: 2, label: "b", extra: { c: [] }, peers: ["0::1"] })"#,
                    r#"{ type: "a", retries: 1, port: 2, label: "b", extra: { c: [] }, peers: ["::1"] }"#,
                ),
            ],
        );
        refuse(engine, &[(r#"echo({ type: "a", port: null })"#, "`port`: expected Int, found null")]);
        Ok(())
    });
}

#[test]
fn an_error_gives_the_path() {
    on_engines(|engine| {
        engine.function("bind", |_: Vec<Binding>| ());
        engine.function("run", |_: Command| ());
        engine.function("huge", || vec![Wide { size: u64::MAX }]);
        refuse(
            engine,
            &[
                (
                    r#"bind([{ key: "a", action: 1 }])"#,
                    "argument 1 of `bind`: item 0: `action`: expected Function, found Int",
                ),
                (
                    r#"bind([{ key: "a", actoin: () => 1 }])"#,
                    "missing attribute `action`; is `actoin` a typo?",
                ),
                ("bind([[]])", "item 0: expected an object, found List"),
                (
                    "run({ Repeat: { times: 1, body: [{ Jump: [1, true] }] } })",
                    "`Repeat`: `body`: item 0: `Jump`: item 1: expected Int",
                ),
                ("run({ Jump: [1] })", "expected 2 items, found 1"),
                ("run({ Quit: 1 })", "`Quit`: expected null, found Int"),
                ("run({ Quit: null, walk: 1 })", "found 2 attributes"),
                (r#"run("Walk")"#, "unknown variant `Walk`: expected one of `Quit`, `walk`"),
                (r#"run("walk")"#, "the variant `walk` holds data"),
                ("huge()", "item 0: `size`: 18446744073709551615 does not fit"),
            ],
        );
        Ok(())
    });
}

#[derive(IntoPhi)]
struct Wide {
    size: u64,
}

#[test]
fn deep_cyclic_and_endless_values_are_errors() {
    on_engines(|engine| {
        engine.function("nest", |_: Nest| ());
        engine.function("run", |_: Command| ());
        engine.function("deep", |depth: usize| (0..depth).fold(Nest(vec![]), |inner, _| Nest(vec![inner])));
        refuse(
            engine,
            &[
                ("let xs = []; xs.push(xs); nest(xs)", "nested more than 128 deep"),
                (
                    "fn more() = { Repeat: { times: 1, body = [more()] } }; run(more())",
                    "nested more than 128 deep",
                ),
                ("deep(500)", "nested more than 128 deep"),
            ],
        );
        engine.eval("nest(deep(127))")
    });
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().memory(4 << 20));
    let error = engine.eval::<Nest>("var xs = []; for _ in 0..60 { xs = [xs, xs] }; xs").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Memory);
}

#[test]
fn a_call_that_fails_moves_nothing() {
    #[derive(Host)]
    struct Socket {
        pub fd: i64,
    }

    #[derive(FromPhi)]
    struct Listener {
        socket: Socket,
        backlog: u8,
    }

    on_engines(|engine| {
        engine.set("socket", Socket { fd: 3 })?;
        engine.function("listen", |it: Listener, more: u8| it.socket.fd + i64::from(it.backlog + more));
        refuse(
            engine,
            &[
                ("listen({ socket: socket, backlog: 300 }, 1)", "`backlog`"),
                ("listen({ socket: socket, backlog: 1 }, 300)", "argument 2"),
            ],
        );
        expect(engine, &[("listen({ socket: socket, backlog: 1 }, 1)", "5")]);
        refuse(engine, &[("socket.fd", "moved into the host")]);
        Ok(())
    });
}

#[derive(FromPhi, IntoPhi, Clone, Debug, PartialEq)]
#[phi(try_from = "String", into = "String")]
struct Colour(u32);

impl TryFrom<String> for Colour {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Colour, &'static str> {
        let digits = text.strip_prefix('#').and_then(|digits| u32::from_str_radix(digits, 16).ok());
        digits.map(Colour).ok_or("expected a colour")
    }
}

impl From<Colour> for String {
    fn from(colour: Colour) -> String {
        format!("#{:06x}", colour.0)
    }
}

#[derive(FromPhi)]
#[phi(from = "Option<Vec<T>>")]
struct Count<T>(usize, PhantomData<T>);

impl<T> From<Option<Vec<T>>> for Count<T> {
    fn from(items: Option<Vec<T>>) -> Self {
        Count(items.map_or(0, |items| items.len()), PhantomData)
    }
}

#[test]
fn a_conversion_by_hand_goes_through_another_type() {
    round_trip(Colour(255), "#0000ff");
    on_engines(|engine| {
        engine.function("count", |count: Count<Colour>| count.0);
        expect(engine, &[(r##"[count(), count(["#1", "#2"])]"##, "[0, 2]")]);
        refuse(engine, &[(r#"count(["red"])"#, "argument 1 of `count`: item 0: expected a colour")]);
        Ok(())
    });
}

#[cfg(feature = "check")]
#[test]
fn the_checker_gets_the_nearest_types() {
    #[derive(Host)]
    struct Theme {
        #[phi(convert)]
        pub colour: Colour,
        #[phi(convert)]
        pub options: Options,
        #[phi(serde)]
        pub body: serde_json::Value,
        #[phi(as_string)]
        pub peers: Vec<Option<IpAddr>>,
    }

    let mut engine = Engine::new();
    let options = engine.eval(r#"{ type: "a" }"#).unwrap();
    engine
        .set("theme", Theme { colour: Colour(0), options, body: serde_json::json!({}), peers: vec![] })
        .unwrap();
    engine.function("f", |_: Nest, _: Pair, _: Command, _: Binding, _: Option<Pair>| Meters(0.0));
    engine.eval::<()>("theme.body.n = [1]").unwrap();
    let api = engine.api().unwrap();
    for part in [
        "List<Any>, ",
        "[Int, String], ",
        "String | Object, ",
        "[Int, String]?) -> Float",
        "var colour: String\n",
        "var body: Any\n",
        "var peers: List<String?>\n",
    ] {
        assert!(api.contains(part), "{part}");
    }
    assert!(!api.contains("Field<"));
    let source = r#"theme.options.port = 1; theme.body.n.push(2); f([], [1, "2"], "Quit", { key: "a" })"#;
    assert_eq!(engine.load_checked("a.phi", source).unwrap_err().kind(), ErrorKind::Missing);
}
