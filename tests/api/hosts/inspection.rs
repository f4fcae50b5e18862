//! Host values in explanations and pictures.

use phiscript::{Engine, OriginKind, Value};

use super::{ada, register};

fn load(source: &str) -> (Engine, Value) {
    let mut engine = Engine::new();
    engine.keep_history();
    register(&mut engine);
    engine.set("ada", ada()).unwrap();
    let value = engine.load_source("a", source).unwrap();
    (engine, value)
}

#[test]
fn an_explanation_reaches_extensions_and_native_fields() {
    let (mut engine, value) =
        load("extend Player { get hp = super.hp + 1 }\n{ @: ada, hp = super.hp + self.pos.x }");
    let explanation = engine.explain(&value, "hp").unwrap();
    let origins: Vec<_> = explanation.origins().iter().map(|at| (at.kind(), at.decoratees())).collect();
    assert_eq!(origins, [(OriginKind::Formula, 0), (OriginKind::Getter, 1), (OriginKind::Native, 1)]);
    let reads: Vec<_> = explanation.reads().unwrap().iter().map(|read| (read.name(), read.value())).collect();
    assert_eq!(reads, [("super.hp", "10"), ("super.hp", "11"), ("self.pos.x", "0.0")]);
    assert_eq!(engine.explain(&value, "pos.y").unwrap().to_string(), "pos.y = 0.0\n  defined  (native)");
}

#[cfg(feature = "graph")]
#[test]
fn two_places_in_a_host_value_are_one_box() {
    let (mut engine, value) = load("ada.items.push(\"key\")\n{ a: ada.pos, b: ada.pos, @: ada }");
    let dot = engine.graph(&value).unwrap().to_dot();
    for part in [
        r"a: #2\lb: #2\l@: #3",
        r#"#2 host Vec2\lx: 0.0\ly: 0.0\l", penwidth=3"#,
        r"hp: 10\lpos: #2",
        r#"[0]: \"key\""#,
    ] {
        assert!(dot.contains(part), "{part} in {dot}");
    }
}
