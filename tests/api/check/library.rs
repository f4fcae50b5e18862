//! What the checker assumes of the library and the built-in types, held against an engine.

use phiscript::{Engine, ErrorKind};
use phiscript_checker::api::Api;

fn codes(engine: &mut Engine, script: &str) -> Vec<&'static str> {
    engine.check_strictly("p.phi", script).unwrap().iter().map(|finding| finding.code()).collect()
}

#[test]
fn the_checker_refuses_the_operator_methods_that_a_run_refuses() {
    let mut checker = Engine::new();
    for ty in ["Bool", "Int", "Float", "Number", "String", "Bytes", "List", "Map", "Range", "Function"] {
        for name in ["add", "sub", "mul", "div", "rem", "neg", "eq", "cmp", "at", "put", "contains"] {
            let script = format!("extend {ty} {{ fn {name}() = 0 }}");
            let run = Engine::new().load_source("p.phi", &script);
            let refused = run.is_err_and(|error| error.kind() == ErrorKind::Access);
            assert_eq!(codes(&mut checker, &script).contains(&"sealed"), refused, "{script}");
        }
    }
}

/// The checker knows these by their signatures, and cannot prove any of this from a signature alone.
#[test]
fn the_librarys_own_functions_are_recognised() {
    let script = r#"
        let xs = [{ a: 1 }]
        print(xs); str(xs); same(xs, xs); keys({ xs }); json.encode(xs); xs[0].a
        without({ a: 1, b: 2 }, "b").a
        copy(xs).push(1); xs[0].a
        let one = 1; if has(one, "a") { one.a }
        extend seal({}) { a: 1 }"#;
    assert_eq!(codes(&mut Engine::new(), script), ["sealed"]);
}

#[test]
fn a_hosts_global_wins_over_the_librarys() {
    let mut engine = Engine::new();
    engine.function("copy", |text: &str| text.len() as i64);
    engine.set("List", 1).unwrap();
    let script = "copy(\"ab\") + List + [1].len()";
    assert_eq!(codes(&mut engine, script), [""; 0]);
    assert_eq!(engine.eval::<i64>(script).unwrap(), 4);
}

#[derive(phiscript::Host)]
struct Map {
    pub width: i64,
}

#[test]
fn a_host_type_may_have_the_name_of_a_built_in_one() {
    let mut engine = Engine::new();
    engine.function("load", || Map { width: 2 });
    engine.function("scores", || std::collections::BTreeMap::from([(1_i64, 2_i64)]));
    engine.set("level", Map { width: 3 }).unwrap();
    // Until the type is registered, the global is still the built-in one.
    engine.load_checked("p.phi", "Map().len() + level.width").unwrap();
    engine.register::<Map>();
    engine.load_checked("p.phi", "load().width + level.width + scores().len(); level is Map").unwrap();
    assert_eq!(codes(&mut engine, "level.width + scores().len()"), [""; 0]);
    for script in ["level.widht", "level.len()", "load().widht", "scores().width", "Map.from({})"] {
        assert_eq!(engine.check("p.phi", script).unwrap()[0].code(), "missing-attribute", "{script}");
    }
}

#[test]
fn an_engines_file_replaces_the_built_in_types_and_adds_no_twins() {
    let api: Api = Engine::new().api().unwrap().parse().unwrap();
    let mut merged = api.clone();
    merged.merge(api.clone());
    assert_eq!(merged, api);
}

#[derive(phiscript::Host, Clone)]
struct Length {
    pub metres: f64,
}

#[phiscript::methods]
impl Length {
    pub fn rmul(&self, factor: f64) -> Length {
        Length { metres: factor * self.metres }
    }
}

#[test]
fn reflected_methods_are_checked_as_they_run() {
    let mut engine = Engine::new();
    engine.set("step", Length { metres: 1.5 }).unwrap();
    let script = "(2 * step).metres + (1 - { fn rsub(a) = ({ a }) }).a + 2 * { @: 1, fn rmul(a) = null }";
    assert_eq!(codes(&mut engine, script), [""; 0]);
    assert_eq!(engine.eval::<f64>(script).unwrap(), 6.0);
    for script in
        ["(2 * step).feet", "2 / step", "\"a\" * step", "1 - { rsub: a => a }", "1 - { fn rsub(a) = a.b }"]
    {
        assert_eq!(engine.check("p.phi", script).unwrap().len(), 1, "{script}");
        assert!(engine.eval::<()>(script).is_err(), "{script}");
    }
    assert!(engine.check("p.phi", "pub fn double(x) = (2 * x).metres").unwrap().is_empty());
}
