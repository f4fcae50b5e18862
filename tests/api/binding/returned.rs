//! Methods that return a `&mut`.

use std::cell::RefCell;
use std::collections::{HashMap, LinkedList};
use std::sync::{Arc, Mutex};

use phiscript::{Callback, Context, Engine, Error, ErrorKind, Host, Limits, Value, methods};

use crate::support::{failure, on_engines, shown};

#[derive(Host, Clone, Default)]
struct Node {
    pub size: i64,
    pub tags: Vec<String>,
    pub children: Vec<Node>,
}

#[methods]
impl Node {
    pub fn push(&mut self) -> &mut Node {
        self.children.push(Node::default());
        self.children.last_mut().unwrap()
    }

    pub fn sized(&mut self, size: i64) -> &mut Self {
        self.size = size;
        self
    }

    pub fn deepest(&mut self) -> &mut Node {
        if self.children.is_empty() { self } else { self.children[0].deepest() }
    }

    #[phi(lookup)]
    pub fn last(&mut self) -> Option<&mut Node> {
        self.children.last_mut()
    }

    pub fn absorb(&mut self, other: &Node) {
        self.size += other.size;
    }

    pub fn during(&mut self, cx: &mut Context, f: Callback<fn()>) -> Result<(), Error> {
        f.call(cx, ())
    }
}

#[derive(Host, Default)]
struct Note(pub i64);

#[derive(Host, Default)]
struct Scene {
    pub speed: i64,
    pub root: Node,
    note: Option<Box<Note>>,
    named: HashMap<String, Box<Node>>,
    /// Phi knows neither of these collections.
    pool: LinkedList<Node>,
    cache: RefCell<Vec<Node>>,
}

#[methods]
impl Scene {
    pub fn child(&mut self, index: usize) -> Option<&mut Node> {
        self.root.children.get_mut(index)
    }

    pub fn grandchild(&mut self, index: usize) -> &mut Node {
        &mut self.root.children[index].children[0]
    }

    pub fn note(&mut self) -> &mut Note {
        self.note.get_or_insert_default()
    }

    pub fn named(&mut self, name: &str) -> &mut Node {
        self.named.entry(name.to_lowercase()).or_default()
    }

    pub fn tags(&mut self, name: &str) -> Result<&mut Vec<String>, String> {
        self.named.get_mut(name).map(|node| &mut node.tags).ok_or(format!("no {name}"))
    }

    pub fn pooled(&mut self) -> &mut Node {
        self.pool.push_back(Node::default());
        self.pool.back_mut().unwrap()
    }

    #[phi(lookup)]
    pub fn find(&mut self, tag: &str, skip: usize) -> Option<&mut Node> {
        self.pool.iter_mut().filter(|node| node.tags.iter().any(|own| own == tag)).nth(skip)
    }

    #[phi(lookup)]
    pub fn without_size(&mut self) -> Option<&mut Node> {
        self.pool.iter_mut().find(|node| node.size == 0)
    }

    #[phi(lookup)]
    pub fn by_id(&mut self, _id: u64) -> &mut Node {
        &mut self.root
    }

    pub fn fill(&mut self, tags: &[&str]) {
        self.pool = tags.iter().map(|tag| Node { tags: vec![tag.to_string()], ..Node::default() }).collect();
    }

    pub fn pool_sizes(&self) -> Vec<i64> {
        self.pool.iter().map(|node| node.size).collect()
    }

    pub fn cached(&mut self) -> &mut Node {
        self.cache.get_mut().push(Node::default());
        &mut self.cache.get_mut()[0]
    }

    pub fn evict(&self) {
        self.cache.take();
    }

    #[phi(get)]
    pub fn copy(&self) -> Node {
        self.root.clone()
    }

    #[phi(set)]
    pub fn set_copy(&mut self, node: Node) {
        self.root = node;
    }
}

/// Runs `source` on a scene that is owned, lent and shared.
fn results(engine: &mut Engine, source: &str) -> [Result<String, String>; 3] {
    let f: Value = engine.eval(&format!("scene => str((() => {{ {source} }})())")).unwrap();
    [
        engine.invoke(&f, (Scene::default(),)),
        engine.invoke(&f, (&mut Scene::default(),)),
        engine.invoke(&f, (Arc::new(Mutex::new(Scene::default())),)),
    ]
    .map(|result| result.map_err(|error| error.message().to_owned()))
}

#[track_caller]
fn check(engine: &mut Engine, source: &str, expected: &str) {
    assert_eq!(results(engine, source), [0; 3].map(|_| Ok(expected.to_owned())), "{source}");
}

#[test]
fn a_part_that_phi_knows_is_its_own_place() {
    on_engines(|engine| {
        check(
            engine,
            "let a = scene.root.push(); let b = scene.root.push(); a.size = 1; b.size = 2; scene.root.children.map(n => n.size)",
            "[1, 2]",
        );
        check(
            engine,
            "scene.root.push().push().push(); scene.root.deepest().size += 3; scene.root.children[0].children[0].children[0].size",
            "3",
        );
        check(
            engine,
            "scene.root.push().size = 4; scene.root.push(); let a = scene.child(0); scene.root.children.reverse(); a.size += 1; scene.child(1).size",
            "5",
        );
        check(
            engine,
            "let a = scene.root.push(); a.size = 6; scene.root.children.clear(); [a.size, scene.child(0)]",
            "[6, null]",
        );
        check(
            engine,
            r#"let a = scene.named("A"); for n in 0..50 { scene.named(str(n)) }; scene.tags("a").push("x"); a.tags"#,
            r#"["x"]"#,
        );
        check(engine, r#"try { scene.tags("b") } catch e { e.message }"#, "no b");
        Ok(())
    });
}

#[test]
fn a_builder_gives_its_receiver_with_the_decorators() {
    on_engines(|engine| {
        check(
            engine,
            "scene.root.sized(1).sized(2).push().sized(3); [scene.root.size, scene.child(0).size]",
            "[2, 3]",
        );
        check(
            engine,
            r#"let d = scene.root with { label: "x" }; [d.sized(4).label, scene.root.size]"#,
            r#"["x", 4]"#,
        );
        Ok(())
    });
}

#[test]
fn any_other_part_lasts_until_its_owner_is_used() {
    on_engines(|engine| {
        let work = "let a = scene.pooled(); scene.speed = 2; a.size += scene.speed; a.push().size = 1; a.size += a.children.len()";
        check(engine, &format!("locked(scene, () => {{ {work} }}); scene.pool_sizes()"), "[3]");
        let [owned, lent, shared] = results(engine, "scene.pooled().size = 1");
        assert!(owned.is_ok() && lent.is_ok());
        assert!(shared.unwrap_err().ends_with("use it inside `locked`, or mark the method `#[phi(lookup)]`"));
        for disturbance in
            ["scene.evict()", "scene.cached()", "scene.root = copy(scene.root)", "scene.root.push()"]
        {
            let source = format!(
                "locked(scene, () => {{ let a = scene.cached(); let tags = a.tags; {disturbance}; tags.len() }})"
            );
            for result in results(engine, &source) {
                assert!(result.unwrap_err().contains("loan ends; call the method again"), "{disturbance}");
            }
        }
        for result in results(engine, "locked(scene, () => scene.cached().during(() => scene.evict()))") {
            assert!(result.unwrap_err().contains("already borrowed"));
        }
        Ok(())
    });
}

#[test]
fn it_does_not_outlast_a_loan() {
    on_engines(|engine| {
        let kept: Value =
            engine.lend_as("scene", &mut Scene::default(), |engine| engine.eval("scene.pooled()"))?;
        engine.set("kept", kept)?;
        engine.lend_as("scene", &mut Scene::default(), |engine| {
            assert!(failure(engine, "kept.size").contains("no longer there"));
        });
        Ok(())
    });
}

#[test]
fn a_write_to_a_part_of_a_getters_copy_is_not_lost() {
    on_engines(|engine| {
        engine.set("scene", Scene::default())?;
        assert_eq!(shown(engine, "scene.copy.sized(2); scene.root.size"), "2");
        for source in ["scene.copy.push().size = 1", "scene.copy.sized(3).sized(4)"] {
            assert!(failure(engine, source).contains("the change would not reach the original"), "{source}");
        }
        Ok(())
    });
}

#[test]
fn a_map_is_not_searched_when_the_argument_is_the_key() {
    let mut engine = Engine::new();
    engine.set("scene", Scene::default()).unwrap();
    let mut fuel = |count: i64| {
        engine.eval::<()>(&format!("for n in 0..{count} {{ scene.named(str(n)) }}")).unwrap();
        engine.eval::<()>(r#"for n in 0..10 { scene.named(str(n)) }"#).unwrap();
        engine.fuel_used()
    };
    assert_eq!(fuel(10), fuel(1000));
}

#[test]
fn what_scripts_put_in_a_private_field_counts_against_the_cap() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().memory(1 << 20));
    engine.set("scene", Scene::default()).unwrap();
    let source = r#"let text = "x".repeat(1000); for _ in 0..5000 { scene.named("a").tags.push(text) }"#;
    assert_eq!(engine.eval::<()>(source).unwrap_err().kind(), ErrorKind::Memory);
}

#[test]
fn a_lookup_gives_one_place_for_the_same_arguments() {
    on_engines(|engine| {
        let start = r#"scene.fill(["a", "b"]); fn a() = scene.find("a", 0); fn b() = scene.find("b", 0)"#;
        for (source, expected) in [
            ("[a() == a(), a() == b(), [a(), b()].index_of(b())]", "[true, false, 1]"),
            (r#"let old = a().tags; a().tags = ["a", "c"]; [old, a().tags]"#, r#"[["a"], ["a", "c"]]"#),
            (
                "a().push(); a().push(); let first = a().children[0]; a().children.reverse(); first.size = 5
                 a().children.map(it => it.size)",
                "[0, 5]",
            ),
        ] {
            check(engine, &format!("{start}; {source}"), expected);
        }
        Ok(())
    });
}

#[test]
fn a_lookup_looks_again_after_any_write() {
    on_engines(|engine| {
        let source = r#"scene.fill(["a", "b"]); let it = scene.without_size(); it.size = 1; it.size = 2; scene.pool_sizes()"#;
        check(engine, source, "[1, 2]");
        Ok(())
    });
}

#[test]
fn the_places_of_lookups_are_not_kept_for_ever() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().memory(1 << 20));
    engine.set("scene", Scene::default()).unwrap();
    engine.eval::<()>("for id in 0..20000 { scene.by_id(id).size += 1 }").unwrap();
    assert_eq!(shown(&mut engine, "scene.root.size"), "20000");
}

#[test]
fn the_place_of_a_lookup_finds_its_value_again() {
    on_engines(|engine| {
        let start = r#"scene.fill(["a", "b", "a"]); let a = scene.find("a", 1); let b = scene.find("b", 0)"#;
        check(
            engine,
            &format!(
                "{start}; a.size = 1; b.size = a.size + 1; a.size += scene.find(\"b\", 0).size; scene.pool_sizes()"
            ),
            "[0, 2, 3]",
        );
        let nested = "a.children.push(copy(b)); let last = a.last(); let tags = last.tags; b.size = 1; last.size = 4; b.size = 2; tags.push(\"c\")";
        check(
            engine,
            &format!("{start}; {nested}; [a.children[0].size, a.children[0].tags]"),
            r#"[4, ["b", "c"]]"#,
        );
        check(
            engine,
            &format!(r#"{start}; scene.fill(["b"]); b.size = 5; [scene.pool_sizes(), scene.find("a", 0)]"#),
            "[[5], null]",
        );
        for (source, message) in [
            ("scene.fill([]); a.size", "the method that gave it finds nothing now"),
            ("a.absorb(b)", "already borrowed"),
        ] {
            for result in results(engine, &format!("{start}; {source}")) {
                assert!(result.unwrap_err().contains(message), "{source}");
            }
        }
        Ok(())
    });
}

#[test]
fn it_does_so_wherever_a_slice_ends() {
    let mut engine = Engine::new();
    engine.declare_lent::<Scene>("scene");
    let source = r#"pub fn f() { scene.fill(["a", "a"]); for n in 0..2 { let it = scene.find("a", n); for _ in 0..9 { it.size += 1 } } }"#;
    let plugin = engine.load_source("a.phi", source).unwrap();
    let mut used = Vec::new();
    for fuel in 1..40 {
        let (mut scene, mut run) = (Scene::default(), engine.start::<()>(&plugin, "f", ()).unwrap());
        while engine
            .lend_as("scene", &mut scene, |engine| engine.resume(&mut run, fuel))
            .map(Result::unwrap)
            .is_pending()
        {
            scene.pool = scene.pool.clone();
        }
        assert_eq!(scene.pool_sizes(), [9, 9]);
        used.push(run.fuel_used());
    }
    assert_eq!(used[1], used[38]);
}

#[test]
fn what_cannot_hold_the_value_is_not_searched() {
    let mut engine = Engine::new();
    engine.set("scene", Scene::default()).unwrap();
    let mut fuel = |more: i64| {
        engine.eval::<()>(&format!("for _ in 0..{more} {{ scene.root.push().push() }}")).unwrap();
        engine
            .eval::<()>("scene.root.sized(1); scene.grandchild(scene.root.children.len() - 1); scene.note()")
            .unwrap();
        engine.fuel_used()
    };
    assert_eq!(fuel(3), fuel(300));
}
