//! A write that goes directly to a getter's copy.

use std::collections::BTreeMap;

use phiscript::{Engine, Host};

use super::{Vec2, refusal, register, run};
use crate::support::on_engines;

#[derive(Host, Clone, Default)]
struct Uri {
    pub path: String,
    pub parts: Vec<String>,
}

#[derive(Host, Default)]
struct Request {
    headers: BTreeMap<String, String>,
    uri: Uri,
    sets: usize,
}

#[phiscript::methods]
impl Request {
    #[phi(get)]
    pub fn headers(&self) -> &BTreeMap<String, String> {
        &self.headers
    }

    #[phi(set)]
    pub fn set_headers(&mut self, headers: BTreeMap<String, String>) {
        (self.headers, self.sets) = (headers, self.sets + 1);
    }

    #[phi(get)]
    pub fn uri(&self) -> Uri {
        self.uri.clone()
    }

    #[phi(set)]
    pub fn set_uri(&mut self, uri: Uri) -> anyhow::Result<()> {
        anyhow::ensure!(!uri.path.contains(' '), "a path has no spaces");
        (self.uri, self.sets) = (uri, self.sets + 1);
        Ok(())
    }

    #[phi(get)]
    pub fn origin(&self) -> Vec2 {
        Vec2::default()
    }

    #[phi(get)]
    pub fn names(&self) -> Vec<String> {
        self.headers.keys().cloned().collect()
    }

    pub fn corner(&self) -> Vec2 {
        Vec2::default()
    }
}

#[test]
fn it_goes_back_through_the_setter() {
    on_engines(|engine| {
        let mut request = Request::default();
        let source = r#"r => {
            r.headers["user"] = "ada"
            r.headers["user"] += "!"
            r.headers.insert("to", "bob")
            r.uri.path = "/v2"
            r.uri.parts.push("a")
            r["uri"].parts[0] = "b"
        }"#;
        run::<()>(engine, source, (&mut request,))?;
        assert_eq!(Vec::from_iter(request.headers.values()), ["bob", "ada!"]);
        assert_eq!(
            (request.uri.path.as_str(), &request.uri.parts[..], request.sets),
            ("/v2", &["b".into()][..], 6)
        );
        Ok(())
    });
}

#[test]
fn reading_calls_no_setter_and_a_variable_holds_a_copy() {
    on_engines(|engine| {
        let mut request = Request::default();
        let source = r#"r => { let uri = r.uri; uri.path = "/x"; [r.headers.len(), r.uri.parts.len(), uri.path.len()] }"#;
        assert_eq!(run::<Vec<i64>>(engine, source, (&mut request,))?, [0, 0, 2]);
        assert_eq!((request.uri.path.as_str(), request.sets), ("", 0));
        Ok(())
    });
}

#[test]
fn a_write_made_by_the_right_side_is_not_overwritten() {
    on_engines(|engine| {
        let mut request = Request::default();
        let source = r#"r => { fn inner() { r.headers["a"] = "1"; "2" }; r.headers["b"] = inner() }"#;
        run::<()>(engine, source, (&mut request,))?;
        assert_eq!(Vec::from_iter(request.headers.keys()), ["a", "b"]);
        Ok(())
    });
}

#[test]
fn an_assignment_that_cannot_go_back_is_an_error() {
    on_engines(|engine| {
        register(engine);
        let request = &mut Request::default();
        let mut refused = |source| refusal(engine, source, (&mut *request,));
        assert_eq!(refused(r#"r => { r.uri.path = "a b" }"#), "a path has no spaces");
        assert_eq!(
            refused(r#"r => { r.names[0] = "a" }"#),
            "cannot assign into `names` of Request: it gives a copy, and has no setter"
        );
        for source in ["r => { r.origin.x = 1 }", "r => { r.corner().x += 1 }"] {
            assert!(refused(source).ends_with("so the change would not reach the original"), "{source}");
        }
        assert_eq!(request.sets, 0);
        assert!(refusal(engine, r#"r => { r.uri.path = "/" }"#, (&*request,)).contains("only for reading"));
        Ok(())
    });
}

#[test]
fn a_change_to_a_list_that_has_no_setter_is_an_error_unless_it_gives_a_result() {
    on_engines(|engine| {
        let mut request = Request { headers: [("to".into(), "ada".into())].into(), ..Request::default() };
        for source in [r#"r => r.names.push("a")"#, "r => r.names.clear()"] {
            assert_eq!(
                refusal(engine, source, (&mut request,)),
                "cannot change `names` of Request: it gives a copy, and has no setter"
            );
        }
        let source = r#"r => [r.names.pop(), r.names.join(""), r.names.map(n => n + "p")[0]]"#;
        assert_eq!(run::<Vec<String>>(engine, source, (&mut request,))?, ["to", "to", "top"]);
        Ok(())
    });
}

#[test]
fn a_copy_is_not_written_over_newer_changes() {
    on_engines(|engine| {
        engine.register::<Uri>();
        for change in [
            r#"r.uri.parts.push({ @ = do { r.uri.path = "/new"; "a" } }); r.uri.path = { @ = do { r.uri.path = "/new"; "b" } }"#,
            r#"r.uri.parts = ["a"]; r.uri.parts.retain(_ => { r.uri.path = "/new"; false })"#,
            r#"extend Uri { fn grow() { self.parts.push("a"); r.uri.path = "/new" } }; r.uri.grow()"#,
        ] {
            let mut request = Request::default();
            let message = refusal(engine, &format!("r => {{ {change} }}"), (&mut request,));
            assert!(message.ends_with("the original has changed meanwhile"), "{change}: {message}");
            assert_eq!(request.uri.path, "/new");
        }
        Ok(())
    });
}

#[test]
fn runs_that_take_turns_lose_no_push() {
    let source = r#"
        let plain = []
        pub fn add(r) { for i in 0..10 { r.uri.parts.push("a"); plain.push(i); plain.retain(_ => true) } }
        pub fn counts(r) = [r.uri.parts.len(), plain.len()]"#;
    for slice in [1, 3, 7, 20] {
        let mut engine = Engine::new();
        let plugin = engine.load_source("p.phi", source).unwrap();
        let request = engine.value(Request::default()).unwrap();
        let mut runs =
            Vec::from_iter((0..2).map(|_| engine.start::<()>(&plugin, "add", (&request,)).unwrap()));
        while !runs.is_empty() {
            runs.retain_mut(|run| engine.resume(run, slice).map(Result::unwrap).is_pending());
        }
        assert_eq!(engine.call::<Vec<i64>>(&plugin, "counts", (&request,)).unwrap(), [20, 20], "{slice}");
    }
}
