//! `#[phi(external)]` through `Option`, `Box` and collections, and the export of opaque values.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use phiscript::{Engine, Error, ErrorKind, External, Host, Limits, TypeBuilder, Value};

use super::{refusal, run};
use crate::support::{failure, on_engines, shown};

/// Stands for a type of another crate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Id(u8);

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0 % 100)
    }
}

type Ids = Vec<Id>;

#[derive(Host, Debug, Default, PartialEq)]
struct Node {
    #[phi(external)]
    pub parent: Option<Id>,
    #[phi(external)]
    pub children: Ids,
}

#[derive(Host, Debug, Default, PartialEq)]
struct Index {
    #[phi(external)]
    pub boxed: Box<Id>,
    #[phi(external)]
    pub queue: VecDeque<Id>,
    #[phi(external)]
    pub pair: [Id; 2],
    #[phi(external)]
    pub by_name: HashMap<String, Id>,
    #[phi(external)]
    pub nodes: BTreeMap<Id, Node>,
    #[phi(external)]
    pub marked: HashSet<Id>,
    #[phi(external)]
    pub sorted: BTreeSet<Id>,
    #[phi(external)]
    pub rows: Option<Vec<Vec<Option<Id>>>>,
}

#[derive(Host, Clone, Debug, PartialEq)]
enum Link {
    To(#[phi(external)] Id, #[phi(external)] Vec<Id>, #[phi(external)] Option<Id>),
}

fn register_ids(engine: &mut Engine) {
    let id = TypeBuilder::<External<Id>>::new("Id")
        .getter("number", |id: &External<Id>| id.0.0)
        .setter("number", |id: &mut External<Id>, number: u8| id.0.0 = number);
    engine.register_type(id.cloneable().display().equality().ordering());
    engine.function("id", |number: u8| External(Id(number)));
}

fn on_ids(test: impl Fn(&mut Engine) -> Result<(), Error>) {
    on_engines(|engine| {
        register_ids(engine);
        test(engine)
    });
}

fn node() -> Node {
    Node { parent: Some(Id(9)), children: vec![Id(1), Id(2)] }
}

#[test]
fn an_option_is_null_or_its_content_and_a_vec_is_a_list() {
    on_ids(|engine| {
        let source = "n => {
            let before = [n.parent == null, n.children.len()]
            for number in [3, 1, 2, 4] { n.children.push(id(number)) }
            let held = n.children[0]
            n.children.sort()
            held.number = 7
            n.parent = n.children.pop()
            n.parent.number += 1
            n.children[0] = id(6)
            str([before, [child.number for child in n.children], id(2) in n.children, n.parent])
        }";
        let (text, after) = (
            "[[true, 0], [6, 2, 7], true, #5]",
            Node { parent: Some(Id(5)), children: vec![Id(6), Id(2), Id(7)] },
        );
        let (mut lent, shared) = (Node::default(), Arc::new(Mutex::new(Node::default())));
        let owned = engine.value(Node::default())?;
        assert_eq!(run::<String>(engine, source, (&mut lent,))?, text);
        assert_eq!(run::<String>(engine, source, (shared.clone(),))?, text);
        assert_eq!(run::<String>(engine, source, (&owned,))?, text);
        assert_eq!([&lent, &*shared.lock().unwrap(), &engine.convert::<Node>(&owned)?], [&after; 3]);
        assert!(refusal(engine, "n => n.children.push(1)", (&mut lent,)).ends_with("expected Id, found Int"));
        assert!(
            refusal(engine, "n => n.children.clear()", (&lent,)).ends_with("it was lent only for reading")
        );
        Ok(())
    });
}

#[test]
fn a_replaced_field_stays_with_whoever_holds_it() {
    on_ids(|engine| {
        let mut node = node();
        let source = "n => {
            let [parent, children, first] = [n.parent, n.children, n.children[0]]
            n.parent = null; n.children = [parent]
            first.number = 3
            str([parent, children])
        }";
        assert_eq!(run::<String>(engine, source, (&mut node,))?, "[#9, [#3, #2]]");
        assert_eq!(node, Node { parent: None, children: vec![Id(9)] });
        Ok(())
    });
}

#[test]
fn every_collection_is_seen_through_and_nested_ones_too() {
    on_ids(|engine| {
        engine.function("node", node);
        let mut index = Index::default();
        let source = r#"i => {
            i.boxed.number = 1
            i.queue = [id(2)]; i.queue.insert(0, id(3))
            i.pair[1].number = 4; i.pair.reverse()
            i.by_name["a"] = id(5); i.by_name["a"].number += 1
            i.nodes[id(7)] = node(); i.nodes[id(7)].children.pop()
            i.marked.insert(id(8)); i.sorted = [id(2), id(1), id(2)]; i.sorted.remove(id(2))
            i.rows = [[null]]; i.rows[0].push(id(1)); i.rows[0][1].number = 2
            str([[k.number for k, v in i.nodes], id(8) in i.marked, i])
        }"#;
        assert_eq!(
            run::<String>(engine, source, (&mut index,))?,
            "[[7], true, Index { boxed: #1, queue: [#3, #2], pair: [#4, #0], by_name: Map { a: #6 }, \
             nodes: Map { \"#7\": Node { parent: #9, children: [#1] } }, marked: [#8], sorted: [#1], rows: [[null, #2]] }]"
        );
        let expected = Index {
            boxed: Id(1).into(),
            queue: [Id(3), Id(2)].into(),
            pair: [Id(4), Id(0)],
            by_name: [("a".into(), Id(6))].into(),
            nodes: [(Id(7), Node { children: vec![Id(1)], ..node() })].into(),
            marked: [Id(8)].into(),
            sorted: [Id(1)].into(),
            rows: Some(vec![vec![None, Some(Id(2))]]),
        };
        assert_eq!(index, expected);
        assert!(refusal(engine, "i => i.pair.pop()", (&mut index,)).ends_with("is fixed"));
        Ok(())
    });
}

#[test]
fn a_variants_fields_are_seen_through() {
    on_ids(|engine| {
        engine.register::<Link>();
        let source = "let link = Link.To(id(1), []); link._1.push(link._2 ?? id(2)); link";
        assert_eq!(engine.eval::<Link>(source)?, Link::To(Id(1), vec![Id(2)], None));
        let source = "match Link.To(id(1), [id(2)], id(3)) { Link.To(id(1), [id(2)]) => 1, Link.To(id(1), [id(2)], id(3)) => 2 }";
        assert_eq!(engine.eval::<i64>(source)?, 2);
        Ok(())
    });
}

mod lookalike {
    #[derive(Default)]
    pub struct Vec<T>(pub T);
}

#[derive(Host, Default)]
struct Odd {
    #[phi(external)]
    pub other: lookalike::Vec<Id>,
    #[phi(external)]
    pub slice: Box<[Id]>,
    #[phi(external)]
    pub time: Duration,
    #[phi(external, readonly)]
    pub times: Vec<Duration>,
}

#[test]
fn what_is_no_standard_collection_stays_opaque() {
    on_engines(|engine| {
        engine.set("odd", Odd { times: vec![Duration::from_secs(2)], ..Odd::default() })?;
        assert_eq!(
            shown(engine, "odd"),
            "Odd { other: Vec {}, slice: Box {}, time: Duration {}, times: [2.0] }"
        );
        assert!(failure(engine, "odd.times.clear()").ends_with("it is read-only"));
        engine.register_type(
            TypeBuilder::<External<Duration>>::new("Duration")
                .getter("whole", |time: &External<Duration>| time.as_secs()),
        );
        assert_eq!(shown(engine, "odd.times[0].whole"), "2");
        Ok(())
    });
}

#[test]
fn a_registered_collection_stays_one_value_whenever_it_was_registered() {
    for is_late in [false, true] {
        on_ids(|engine| {
            if is_late {
                engine.set("n", node())?;
                assert_eq!(shown(engine, "[n.parent, n.children]"), "[#9, [#1, #2]]");
            }
            let ids =
                TypeBuilder::<External<Ids>>::new("Ids").method("count", |ids: &External<Ids>| ids.len());
            let parent = TypeBuilder::<External<Option<Id>>>::new("Parent");
            engine.register_type(ids.method("wipe", |ids: &mut External<Ids>| ids.clear()).cloneable());
            engine.register_type(parent.method("is_some", |id: &External<Option<Id>>| id.is_some()));
            if !is_late {
                engine.set("n", node())?;
            }
            let source = "let old = n.children; n.children = copy(old); n.children.wipe()
                [old.count(), n.children.count(), n.children is Ids, n.parent.is_some()]";
            assert_eq!(shown(engine, source), "[2, 0, true, true]");
            #[cfg(feature = "check")]
            assert_eq!(format!("{:?}", engine.check("a.phi", source)?), "[]");
            assert!(failure(engine, "n.children.len()").starts_with("Ids has no attribute `len`"));
            assert_eq!(
                failure(engine, "n.children = []"),
                "field `children` of Node: expected Ids, found List"
            );
            Ok(())
        });
    }
}

#[test]
fn natives_still_take_and_give_the_whole_field() {
    on_engines(|engine| {
        // `Id` is not registered, so nothing here can be a copy.
        engine.function("count", |ids: &External<Ids>| ids.len());
        engine.function("grow", |ids: &mut External<Ids>| ids.push(Id(3)));
        engine.function("number", |id: &External<Option<Id>>| id.map(|id| id.0));
        engine.function("fresh", || External(vec![Id(4)]));
        engine.function("nobody", || External(None::<Id>));
        engine.set("n", node())?;
        let source = "grow(n.children); let before = [count(n.children), number(n.parent)]
            n.children = fresh(); n.parent = nobody()
            [before, count(n.children), number(n.parent), count(fresh())]";
        assert_eq!(shown(engine, source), "[[3, 9], 1, null, 1]");
        #[cfg(feature = "check")]
        assert_eq!(format!("{:?}", engine.check("a.phi", source)?), "[]");
        Ok(())
    });
    on_ids(|engine| {
        engine.function("owned", |id: External<Option<Id>>, ids: External<Ids>| {
            format!("{:?} {:?}", id.0, ids.0)
        });
        let source = "n => owned(n.parent, n.children)";
        assert_eq!(run::<String>(engine, source, (&node(),))?, "Some(Id(9)) [Id(1), Id(2)]");
        assert_eq!(run::<String>(engine, source, (&Node::default(),))?, "None []");
        engine.function("adopt", |id: &mut External<Option<Id>>| id.0 = Some(Id(1)));
        let mut orphan = Node::default();
        run::<()>(engine, "n => adopt(n.parent)", (&mut orphan,))?;
        assert_eq!(orphan.parent, Some(Id(1)));
        Ok(())
    });
}

#[test]
fn what_is_pushed_counts_against_the_memory_cap() {
    let mut engine = Engine::new();
    register_ids(&mut engine);
    engine.set("i", Index::default()).unwrap();
    engine.set_limits(Limits::default().memory(1 << 20));
    let source = "let row = [id(1) for _ in 0..500]; i.rows = []; for _ in 0..5000 { i.rows.push(row) }";
    assert_eq!(engine.eval::<()>(source).unwrap_err().kind(), ErrorKind::Memory);
}

#[test]
fn an_opaque_value_exports_as_its_text() {
    on_engines(|engine| {
        engine.register_type(TypeBuilder::<External<Id>>::new("Id").display());
        engine.set("n", node())?;
        engine.set("i", Index { nodes: [(Id(7), Node::default())].into(), ..Index::default() })?;
        assert_eq!(engine.eval::<String>("json.encode(n)")?, r##"{"parent":"#9","children":["#1","#2"]}"##);
        assert_eq!(
            engine.eval::<String>("json.encode(i.nodes)")?,
            r##"{"#7":{"parent":null,"children":[]}}"##
        );
        for format in ["yaml", "toml"] {
            let source = format!("{format}.parse({format}.encode(n))");
            assert_eq!(shown(engine, &source), r##"{ parent: "#9", children: ["#1", "#2"] }"##);
        }
        let value: Value = engine.eval(r#"[n.parent, n.parent with { fn to_string() = "mine" }]"#)?;
        assert_eq!(engine.from_value::<Vec<String>>(&value)?, ["#9", "mine"]);
        engine.set(
            "i",
            Index { nodes: [7, 107].map(|n| (Id(n), Node::default())).into(), ..Index::default() },
        )?;
        assert_eq!(
            failure(engine, "json.encode(i)"),
            "cannot export `nodes`: two of its keys have the text `#7`"
        );
        Ok(())
    });
}

#[test]
fn an_opaque_value_with_no_text_cannot_be_exported() {
    on_engines(|engine| {
        engine.set("n", Node { parent: None, ..node() })?;
        engine.set("i", Index { nodes: [(Id(7), Node::default())].into(), ..Index::default() })?;
        assert_eq!(
            failure(engine, "json.encode({ n })"),
            "cannot export `n.children[0]`: Id has no fields and no text"
        );
        assert_eq!(
            failure(engine, "json.encode({ a: i.nodes })"),
            "cannot export `a`: its keys are of the type Id, which has no text"
        );
        assert_eq!(shown(engine, "i.nodes"), r#"Map { "Id {}": Node { parent: null, children: [] } }"#);
        Ok(())
    });
}

#[derive(Host)]
struct Marker;

#[derive(Host)]
struct Handle(u8);

#[derive(Host)]
#[phi(display)]
struct Token(Handle);

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "token {}", self.0.0)
    }
}

#[test]
fn a_derived_struct_that_shows_no_field_exports_as_its_text_or_as_an_empty_object() {
    on_engines(|engine| {
        let values = (Marker, Handle(1), Token(Handle(2)));
        assert_eq!(
            run::<String>(engine, "(a, b, c) => json.encode([a, b, c])", values)?,
            r#"[{},{},"token 2"]"#
        );
        Ok(())
    });
}
