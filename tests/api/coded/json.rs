//! `#[phi(serde)]` on a `serde_json::Value`.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use phiscript::{Engine, ErrorKind, Host, Limits, Serde, Value};
use serde_json::json;

use super::{expect, refuse};
use crate::support::on_engines;

#[derive(Host, Clone)]
struct Request {
    #[phi(serde)]
    pub body: serde_json::Value,
    #[phi(serde, readonly)]
    pub claims: serde_json::Value,
    #[phi(serde, frozen)]
    pub rules: serde_json::Value,
    pub count: i64,
}

#[phiscript::methods]
impl Request {
    pub fn replace(&mut self, body: Serde<serde_json::Value>) {
        self.body = body.0;
    }

    pub fn text(&self) -> String {
        self.body.to_string()
    }
}

fn request() -> Request {
    let body = json!({ "items": [{ "qty": 3 }, { "qty": 2 }], "n": 0, "tags": ["b", "a"] });
    Request { body, claims: json!({ "roles": ["user"] }), rules: json!([[1]]), count: 0 }
}

/// Runs `source` with `req` owned, lent and shared. Each time it must give `text` and leave `body`.
#[track_caller]
fn on_roots(source: &str, text: &str, body: serde_json::Value) {
    on_engines(|engine| {
        let function: Value = engine.eval(&format!("req => str(do {{ {source} }})"))?;
        let (owned, mut lent, shared) =
            (engine.value(request())?, request(), Arc::new(Mutex::new(request())));
        assert_eq!(engine.invoke::<String>(&function, (&owned,))?, text, "owned: {source}");
        assert_eq!(engine.invoke::<String>(&function, (&mut lent,))?, text, "lent: {source}");
        assert_eq!(engine.invoke::<String>(&function, (shared.clone(),))?, text, "shared: {source}");
        let owned: Request = engine.convert(&owned)?;
        assert_eq!([&owned.body, &lent.body, &shared.lock().unwrap().body], [&body; 3], "{source}");
        Ok(())
    });
}

fn with(key: &str, value: serde_json::Value) -> serde_json::Value {
    let mut body = request().body;
    body[key] = value;
    body
}

#[test]
fn every_way_of_writing_reaches_the_rust_value() {
    on_roots("req.body.n += 1; req.body.n", "1", with("n", json!(1)));
    on_roots("let b = req.body; b.n = 1; req.body.n", "1", with("n", json!(1)));
    on_roots(r#"req.body["new"] = 1; req.body.new"#, "1", with("new", json!(1)));
    on_roots("req.body.new = { a: [] }; req.body.new.a.push(1)", "null", with("new", json!({ "a": [1] })));
    on_roots(
        "for item in req.body.items { item.qty = 1 }; 0",
        "0",
        with("items", json!([{"qty": 1}, {"qty": 1}])),
    );
    on_roots(
        r#"let tags = req.body.tags; tags.push("x"); tags.len()"#,
        "3",
        with("tags", json!(["b", "a", "x"])),
    );
    on_roots(
        "req.body = without(req.body, \"items\"); keys(req.body)",
        r#"["n", "tags"]"#,
        json!({"n": 0, "tags": ["b", "a"]}),
    );
    on_roots("req.body = req.body with { n: 7 }; req.body.n", "7", with("n", json!(7)));
    on_roots("req.body = 5; req.body += 1; req.body", "6", json!(6));
}

#[test]
fn a_list_changes_as_a_scripts_own_does() {
    let calls = "push(4) pop() insert(1,9) remove(0) drain(0..2) split_off(1) extend([7,8]) extend(0..2) truncate(1) \
                 resize(6,0) clear() dedup() swap(0,3) reverse() sort() retain(x=>x>1) sort_by((a,b)=>b-a) \
                 sort_by_key(x=>-x) first() last() get(9) slice(1) map(x=>x+1) sum() contains(2)";
    on_engines(|engine| {
        engine.set("req", request())?;
        for call in calls.split_whitespace() {
            let own = format!("let xs = [3, 1, 1, 2]; [str(xs.{call}), json.encode(xs)]");
            let coded = format!("req.body = [3, 1, 1, 2]; [str(req.body.{call}), req.text()]");
            assert_eq!(engine.eval::<Vec<String>>(&coded)?, engine.eval::<Vec<String>>(&own)?, "{call}");
        }
        Ok(())
    });
}

#[test]
fn a_part_follows_its_element_and_keeps_its_value_once_removed() {
    let items = |first: i64, second: i64| with("items", json!([{ "qty": first }, { "qty": second }]));
    let hold = "let items = req.body.items; let first = items[0];";
    on_roots(
        &format!("{hold} items.sort_by_key(it => it.qty); first.qty = 9; same(first, items[1])"),
        "true",
        items(2, 9),
    );
    on_roots(
        &format!("{hold} items[0] = items[1]; first.qty += 1; items[1].qty = 5; first"),
        "{ qty: 4 }",
        items(2, 5),
    );
    on_roots(&format!("{hold} items[0] = first; req.body = req.body; first.qty = 8; 0"), "0", items(8, 2));
    on_roots(
        &format!(
            "{hold} items.remove(0); first.more = [1]; first.more.push(2); items.push({{ qty: 0 }}); first"
        ),
        "{ qty: 3, more: [1, 2] }",
        items(2, 0),
    );
    on_roots(
        &format!("{hold} req.body = null; first.qty = 1; items"),
        "[{ qty: 1 }, { qty: 2 }]",
        json!(null),
    );
    on_roots("let own = copy(req.body); own.items[0].qty = 7; own.items[0]", "{ qty: 7 }", request().body);
}

#[test]
fn what_rust_code_changes_is_seen_and_what_it_removes_is_an_error() {
    on_roots("let b = req.body; req.replace({ n: 4 }); b.n += 1; b", "{ n: 5 }", json!({ "n": 5 }));
    on_engines(|engine| {
        for (change, write) in [
            ("{}", "first.qty = 1"),
            ("{ items: [{ qty: 2 }] }", "first.qty = 1"),
            ("{ items: 1 }", "items.push(1)"),
            ("[]", "b.n = 1"),
            ("1", "req.body; req.body = b"),
        ] {
            engine.set("req", request())?;
            let hold = "let b = req.body; let items = b.items; let first = items[0]";
            refuse(engine, &[(&format!("{hold}; req.replace({change}); {write}"), "no longer there")]);
        }
        Ok(())
    });
}

#[test]
fn the_data_is_as_good_as_plain_data() {
    on_engines(|engine| {
        let body = json!({ "at": 1, "eq": [true], "len": { "to_string": null } });
        engine.set("req", Request { body, ..request() })?;
        engine.function("through_serde", |body: Serde<serde_json::Value>| body.0.to_string());
        engine.function("truths", |truths: Vec<bool>| truths.len());
        let text = r#"{"at":1,"eq":[true],"len":{"to_string":null}}"#;
        expect(
            engine,
            &[
                ("req.body", "{ at: 1, eq: [true], len: { to_string: null } }"),
                (r#"[req.body.at, req.body["at"], req.body?.none, "len" in req.body]"#, "[1, 1, null, true]"),
                ("req.body == { at: 1, eq: [true], len: { to_string: null } }", "true"),
                (
                    "[{ to_string: null } == req.body.len, req.body.len == {}, [true] == req.body.eq]",
                    "[true, false, true]",
                ),
                ("[req.body is Object, req.body.eq is List, req.body.eq is Object]", "[true, true, false]"),
                ("[key for key, value in req.body]", r#"["at", "eq", "len"]"#),
                ("req.body.len with { more: 1 }", "{ to_string: null, more: 1 }"),
                ("let { at, eq } = req.body; let [truth] = eq; [at, truth]", "[1, true]"),
                ("json.encode(req.body)", text),
                ("through_serde(req.body)", text),
                ("truths(req.body.eq)", "1"),
                ("json.encode(req).contains(req.text())", "true"),
            ],
        );
        engine.set("req", Request { body: json!({ "@": 1, "n": 2 }), ..request() })?;
        expect(engine, &[("req.body.n = 3; req.text()", r#"{"@":1,"n":3}"#)]);
        Ok(())
    });
}

#[test]
fn a_write_that_is_refused_changes_nothing() {
    on_engines(|engine| {
        engine.set("req", request())?;
        refuse(
            engine,
            &[
                ("req.body.n = 0.0 / 0.0", "would turn NaN into null"),
                ("req.body.n = () => 1", "not data"),
                ("req.body.tags.extend([1, { f: () => 1 }])", "`f`: a Function is not data"),
                ("let xs = []; xs.push(xs); req.body.n = xs", "cycle"),
                ("var xs = []; for _ in 0..128 { xs = [xs] }; req.body.n = xs[0]", "128"),
                ("req.body.tags.insert(5, 1)", "cannot insert at 5"),
                ("req.body.items.sort()", "Object"),
                ("req.claims.roles.push(\"admin\")", "read-only"),
                ("req.claims.admin = true", "read-only"),
                ("req.claims = {}", "read-only"),
                ("for rule in req.rules { rule.clear() }", "frozen"),
            ],
        );
        let after: Request = engine.eval("req")?;
        assert_eq!(
            [after.body, after.claims, after.rules],
            [request().body, request().claims, request().rules]
        );
        expect(engine, &[("json.encode(req.body) == req.text()", "true")]);
        refuse(
            engine,
            &[("req.body.tags.retain(_ => { req.body.tags.reverse(); true })", "was changed while")],
        );
        Ok(())
    });
}

#[test]
fn a_part_ends_with_its_loan() {
    on_engines(|engine| {
        let script: Value = engine.eval(
            "{ var kept: null, fn keep(req) { kept = req.body.tags }, fn read() = kept[0], fn write() = kept.pop() }",
        )?;
        engine.call::<()>(&script, "keep", (&mut request(),))?;
        for name in ["read", "write"] {
            assert!(
                engine.call::<()>(&script, name, ()).unwrap_err().message().contains("call that has ended")
            );
        }
        let write: Value = engine.eval("req => { req.body.items[0].qty = 1 }")?;
        assert!(
            engine.invoke::<()>(&write, (&request(),)).unwrap_err().message().contains("only for reading")
        );
        Ok(())
    });
}

#[derive(Host, Clone)]
enum Message {
    Json(#[phi(serde)] serde_json::Value),
}

#[derive(Host, Clone)]
struct Queue {
    pub messages: Vec<Message>,
    pub requests: Vec<Request>,
    last: Request,
}

#[phiscript::methods]
impl Queue {
    #[phi(get)]
    pub fn last(&self) -> Request {
        self.last.clone()
    }

    #[phi(set)]
    pub fn set_last(&mut self, last: Request) {
        self.last = last;
    }

    #[phi(get)]
    pub fn fixed(&self) -> Request {
        self.last.clone()
    }
}

#[test]
fn it_works_in_variants_elements_and_the_copies_of_getters() {
    on_engines(|engine| {
        engine.register::<Message>();
        engine.set("queue", Queue { messages: vec![], requests: vec![request()], last: request() })?;
        expect(
            engine,
            &[
                (
                    "let r = queue.requests[0]; let b = r.body; r.replace({ n: 2 }); queue.requests.clear(); b",
                    "{ n: 2 }",
                ),
                (
                    "queue.messages.push(Message.Json({ a: [] })); queue.messages[0]._0.a.push(1); copy(queue).messages[0]._0",
                    "{ a: [1] }",
                ),
                (
                    "queue.last.body.items[0].qty = 5; queue.last.body.tags.pop(); queue.last.text()",
                    r#"{"items":[{"qty":5},{"qty":2}],"n":0,"tags":["b"]}"#,
                ),
            ],
        );
        assert!(engine.eval::<()>("queue.fixed.body.items[0].qty = 1").is_err());
        Ok(())
    });
}

#[test]
fn an_unchanged_value_is_encoded_once() {
    static ENCODINGS: AtomicUsize = AtomicUsize::new(0);

    #[derive(serde::Deserialize)]
    struct Counted(Vec<Vec<i64>>);

    impl serde::Serialize for Counted {
        fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            ENCODINGS.fetch_add(1, Ordering::Relaxed);
            self.0.serialize(serializer)
        }
    }

    #[derive(Host)]
    struct Grid {
        #[phi(serde)]
        pub rows: Counted,
    }

    on_engines(|engine| {
        let sum: Value = engine.eval("grid => [grid.rows[i % 2][0] for i in 0..20].sum()")?;
        let grid = || Grid { rows: Counted(vec![vec![1], vec![2]]) };
        let owned = engine.value(grid())?;
        ENCODINGS.store(0, Ordering::Relaxed);
        assert_eq!(engine.invoke::<i64>(&sum, (&owned,))? + engine.invoke::<i64>(&sum, (&mut grid(),))?, 60);
        assert_eq!(ENCODINGS.load(Ordering::Relaxed), 2);
        Ok(())
    });
}

#[test]
fn threads_lose_no_write_to_a_shared_value() {
    let shared = Arc::new(Mutex::new(Request { body: json!([]), ..request() }));
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                let mut engine = Engine::new();
                engine.set("req", shared.clone()).unwrap();
                engine.eval::<()>("let list = req.body; for i in 0..100 { list.push(i) }").unwrap();
            });
        }
    });
    assert_eq!(shared.lock().unwrap().body.as_array().unwrap().len(), 200);
}

#[test]
fn what_scripts_put_in_counts_against_the_cap_across_loans() {
    for write in ["req.body = text", "req.body.n = text", "req.body.tags.push(text)"] {
        let mut engine = Engine::new();
        engine.set_limits(Limits::default().memory(4 << 20));
        let fill = format!(
            r#"let text = "x".repeat(100000); (queue, i) => {{ let req = queue.requests[i]; {write} }}"#
        );
        let fill: Value = engine.eval(&fill).unwrap();
        let mut queue = Queue { messages: vec![], requests: vec![request(); 100], last: request() };
        let error = (0..100).find_map(|index| engine.invoke::<()>(&fill, (&mut queue, index)).err());
        assert_eq!(error.map(|error| error.kind()), Some(ErrorKind::Memory), "{write}");
        let filled = queue.requests.iter().filter(|request| request.text().len() > 100_000).count();
        assert!((20..42).contains(&filled), "{write}: {filled}");
    }
}

#[test]
fn data_that_is_as_deep_as_it_may_be_can_be_written() {
    let deep = (0..127).fold(json!([]), |inner, _| json!([inner]));
    let mut engine = Engine::new();
    engine.set("req", Request { body: deep, ..request() }).unwrap();
    let innermost = "var at = req.body; while !at.is_empty() { at = at[0] };";
    refuse(&mut engine, &[(&format!("{innermost} at.push([])"), "128")]);
    expect(&mut engine, &[(&format!("{innermost} at.push(1); req.text().len()"), "257")]);
}

#[test]
fn a_host_and_its_scripts_see_each_others_changes_between_calls() {
    on_engines(|engine| {
        let (shared, owned) = (Arc::new(Mutex::new(request())), engine.value(request())?);
        let tags_of: Value = engine.eval("req => req.body.tags")?;
        let lists: [Value; 2] =
            [engine.invoke(&tags_of, (shared.clone(),))?, engine.invoke(&tags_of, (&owned,))?];
        shared.lock().unwrap().body["tags"][0] = json!("new");
        let body: Value = engine.get(&owned, "body")?;
        engine.assign(&body, "n", 1)?;
        engine.call::<()>(&lists[1], "put", (0, "new"))?;
        for tags in &lists {
            engine.call::<()>(tags, "push", ("c",))?;
            assert_eq!(engine.convert::<Vec<String>>(tags)?, ["new", "a", "c"]);
        }
        assert_eq!(engine.convert::<Request>(&owned)?.body["n"], 1);
        Ok(())
    });
}
