//! The bridge to Rhai.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use phiscript::{Engine, Error, ErrorKind, Limits, Rhai};
use rhai::{Dynamic, EvalAltResult, FnPtr, Module, Scope};

use crate::support::{failure, on_engines, shown};

const OLD: &str = r#"
    export const VERSION = 3;
    const BASE = 100;
    private fn secret() { 1 }
    fn add(a) { a + global::BASE + secret() }
    fn add(a, b) { a + b }
    fn echo(x) { x }
    fn kind(x) { type_of(x) }
    fn apply(f, x) { f.call(x) }
    fn doubled(xs, f) { xs.map(f) }
    fn adder(n) { |x| x + n }
    fn applier(n) { |f| curry(Fn("add"), f.call(n)) }
    fn natives() { ['c', blob(2, 7), 1..=3] }
    fn ticket() { new_ticket() }
    fn number(ticket) { ticket.number }
    fn fail(x) { throw x }
    fn divide(a, b) { a / b }
    fn attempt(f) { try { f.call(); } catch (e) { return e; } }
    fn spin() { try { loop {} } catch {} }
    fn sink(n) { sink(n + 1) + 1 }
    fn boom() { panic_now() }
"#;

#[derive(Clone)]
struct Ticket(i64);

fn old(engine: &mut Engine) -> Result<(), Error> {
    let mut old = rhai::Engine::new();
    old.register_fn("new_ticket", || Ticket(7)).register_get("number", |ticket: &mut Ticket| ticket.0);
    old.register_fn("panic_now", || -> i64 { panic!("boom") });
    let rhai = Rhai::new(old);
    let old = engine.load_rhai(&rhai, &rhai.engine().compile(OLD).unwrap())?;
    engine.set("old", old)
}

#[test]
fn a_script_is_an_object_that_can_be_called_and_decorated() {
    on_engines(|engine| {
        old(engine)?;
        assert_eq!(shown(engine, "[old.VERSION, old.add(1), old.add(1, 2)]"), "[3, 102, 3]");
        assert_eq!(shown(engine, "{ @: old, fn add(a, b) = 2 * super.add(a, b) }.add(old.VERSION, 1)"), "8");
        assert!(failure(engine, "old.secret()").contains("no attribute"));
        assert!(failure(engine, "old.add()").contains("Function not found"));
        Ok(())
    });
}

#[test]
fn so_is_a_module() {
    on_engines(|engine| {
        let mut module = Module::new();
        module.set_var("unit", "m").set_native_fn("area", |w: i64, h: i64| Ok(w * h));
        let module = engine.load_rhai_module(&Rhai::new(rhai::Engine::new_raw()), module)?;
        assert_eq!(engine.call::<i64>(&module, "area", (2, 3))?, 6);
        assert_eq!(engine.keys(&module)?, ["unit", "area"]);
        Ok(())
    });
}

#[test]
fn values_cross_both_ways() {
    on_engines(|engine| {
        old(engine)?;
        let data = r#"[null, true, -1, 2.5, "é", [], 0..2, { a: [1], b: {} }]"#;
        assert_eq!(shown(engine, &format!("old.echo({data})")), shown(engine, data));
        assert_eq!(shown(engine, "old.echo({ b = a + 1, a: { @: 1 }, hidden c: 0 })"), "{ a: 1, b: 2 }");
        assert_eq!(
            shown(engine, r#"let m = Map(); m["k"] = 1; [old.kind(m), old.echo(m)]"#),
            r#"["map", { k: 1 }]"#
        );
        assert_eq!(shown(engine, "old.natives()"), r#"["c", [7, 7], 1..=3]"#);
        assert_eq!(shown(engine, "[old.number(old.ticket()), same(old.echo(math), math)]"), "[7, true]");
        assert!(failure(engine, "let m = Map(); m[1] = 1; old.echo(m)").contains("must be a String"));
        assert!(failure(engine, "let a = []; a.push(a); old.echo(a)").contains("cycle"));
        Ok(())
    });
}

#[test]
fn functions_cross_both_ways() {
    on_engines(|engine| {
        old(engine)?;
        assert_eq!(shown(engine, "old.apply(x => old.add(x, 1), 1)"), "2");
        assert_eq!(shown(engine, "old.doubled([1, 2], x => [x, x])"), "[[1, 1], [2, 2]]");
        assert_eq!(
            shown(engine, "let f = old.adder(10); [f(1), old.apply(f, 2), old.echo(x => -x)(3)]"),
            "[11, 12, -3]"
        );
        Ok(())
    });
}

/// The value of the Rhai expression `call`, in which `f` is the Phi function `function`.
fn called_back(engine: &mut Engine, call: &str, function: &str) -> Result<String, Error> {
    let mut old = rhai::Engine::new();
    old.set_max_expr_depths(0, 0);
    old.register_fn("on_nine", |context: rhai::NativeCallContext<'_>, f: FnPtr, args: rhai::Array| {
        f.call_raw(&context, Some(&mut Dynamic::from(9_i64)), args)
    });
    let rhai = Rhai::new(old);
    let script = format!("fn run(f) {{ let xs = [3, 1, 2]; let m = #{{ a: 1, b: 2 }}; {call} }}");
    let old = engine.load_rhai(&rhai, &rhai.engine().compile(script).unwrap())?;
    engine.set("old", old)?;
    engine.eval(&format!("str(old.run({function}))"))
}

#[test]
fn a_callback_gets_what_a_rhai_closure_would() {
    let cases = [
        ("xs.reduce(f, 0)", "sum, x", "sum * 10 + x"),
        ("xs.reduce(f, 0)", "sum, x, i", "sum * 100 + x * 10 + i"),
        ("xs.reduce_rev(f, 0)", "sum, x", "sum * 10 + x"),
        ("xs.reduce_rev(f, 0)", "sum, x, i", "sum * 100 + x * 10 + i"),
        ("xs.reduce(f.curry(7), 0)", "c, sum, x", "sum * c + x"),
        ("xs.map(f)", "x", "-x"),
        ("xs.map(f)", "x, i", "x * 10 + i"),
        ("xs.map(f.curry(7))", "c, x", "c - x"),
        ("[xs.filter(f), xs.some(f), xs.all(f), xs.index_of(f), xs.find(f)]", "x", "x < 3"),
        ("[xs.filter(f), xs.some(f), xs.all(f), xs.index_of(f), xs.find(f)]", "x, i", "x == i"),
        ("xs.find_map(f)", "x, i", "x - i"),
        ("[xs.drain(f), xs.retain(f)]", "x, i", "x > i"),
        ("xs.zip([5, 6], f)", "a, b", "a - b"),
        ("xs.zip([5, 6], f)", "a, b, i", "(a - b) * i"),
        ("xs.sort(f); xs", "a, b", "b - a"),
        ("xs.dedup(f); xs", "a, b", "a < b"),
        ("m.map(f)", "key, value", "[key, value]"),
        ("[m.filter(f), m.drain(f), m.retain(f)]", "key, value", r#"key == "a" && value == 1"#),
        ("[f.call(1, 2), call(f, 1, 2), f.curry(1).call(2)]", "a, b", "a - b"),
        ("m.g = f; [m.g(1, 2), m.call(f, 1, 2)]", "a, b", "a - b"),
    ];
    on_engines(|engine| {
        for (call, parameters, body) in cases {
            let by_rhai = called_back(engine, &format!("let f = |{parameters}| {body}; {call}"), "null")?;
            assert_eq!(called_back(engine, call, &format!("({parameters}) => {body}"))?, by_rhai, "{call}");
        }
        Ok(())
    });
}

#[test]
fn a_callback_with_a_parameter_for_this_gets_it() {
    on_engines(|engine| {
        assert_eq!(called_back(engine, "m.g = f; [m.g(5), m.call(f, 5)]", "(m, x) => m.b - x")?, "[-3, -3]");
        let log = engine.eval::<phiscript::Value>("[]")?;
        engine.set("log", log)?;
        called_back(engine, "xs.for_each(f); xs.reduce(f, 0)", "(a, b = null) => { log.push(a); 9 }")?;
        assert_eq!(shown(engine, "log"), "[3, 1, 2, 0, 9, 9]");
        assert_eq!(called_back(engine, "f.call()", "x => x").unwrap_err().kind(), ErrorKind::Argument);
        assert!(called_back(engine, "xs.map(f)", "(a, b, c) => 0").is_err());
        assert_eq!(called_back(engine, "on_nine(f, [])", "a => a")?, "9");
        assert_eq!(called_back(engine, "on_nine(f, [1, 2])", "(a, b, c) => [a, b, c]")?, "[9, 1, 2]");
        let error = called_back(engine, "on_nine(f, [1])", "(a, b) => 0").unwrap_err();
        assert!(error.message().contains("has no `this`"), "{error}");

        let object = engine.eval("{ functions: [(a, b) => a - b] }")?;
        let functions: rhai::Array = engine.to_rhai_module(&object)?.get_var_value("functions").unwrap();
        let (subtract, host) = (functions[0].clone().cast::<FnPtr>(), rhai::Engine::new());
        let mut scope = Scope::new();
        scope.push("subtract", subtract.clone());
        engine.serve_rhai(|| {
            assert_eq!(host.eval_with_scope::<i64>(&mut scope, "[1, 2].reduce(subtract, 10)").unwrap(), 7);
            let mut this = Dynamic::from(5_i64);
            let result = subtract.call_as_method::<i64>(&host, &rhai::AST::empty(), &mut this, (1_i64,));
            assert_eq!(result.unwrap(), 4);
        });
        Ok(())
    });
}

#[test]
fn a_script_is_loaded_with_the_hosts_scope() {
    on_engines(|engine| {
        let (rhai, mut scope) = (Rhai::new(rhai::Engine::new()), Scope::new());
        scope.push_constant("BASE", 20_i64).push("loads", 0_i64);
        let source = "loads += 1; let own = 1; export const limit = BASE + own; fn base() { BASE }";
        let script = rhai.engine().compile_with_scope(&scope, source).unwrap();
        let old = engine.load_rhai_with_scope(&rhai, &mut scope, &script)?;
        engine.set("old", old)?;
        assert_eq!(shown(engine, "[keys(old), old.limit, old.base()]"), r#"[["limit", "base"], 21, 20]"#);
        let failing = rhai.engine().compile("let own = loads; throw own").unwrap();
        assert_eq!(engine.load_rhai_with_scope(&rhai, &mut scope, &failing).unwrap_err().message(), "1");
        assert_eq!((scope.len(), scope.get_value::<i64>("loads")), (2, Some(1)));
        Ok(())
    });
}

#[test]
fn a_thrown_value_is_copied_once_on_its_way_through_rhai() {
    on_engines(|engine| {
        old(engine)?;
        let source = "var reads = 0
                      let thrown = { get count = do { reads += 1; reads } }
                      try { throw thrown } catch e {}
                      let alone = reads
                      let came = try { old.apply(x => throw thrown, 0) } catch e { e.value }
                      [same(came, thrown), reads - 2 * alone]";
        assert_eq!(shown(engine, source), "[true, 1]");
        Ok(())
    });
}

#[test]
fn a_rhai_function_that_nothing_else_holds_outlives_its_call() {
    on_engines(|engine| {
        old(engine)?;
        let source = "let holder = { var f: old.applier(1) }
                      holder.f(x => { holder.f = null; [str(i) for i in 0..50].len() + x })(2)";
        assert_eq!(shown(engine, source), "53");
        Ok(())
    });
}

#[test]
fn errors_cross_both_ways() {
    on_engines(|engine| {
        old(engine)?;
        assert_eq!(shown(engine, "try { old.fail({ code: 7 }) } catch e { e.value.code }"), "7");
        assert_eq!(shown(engine, "old.attempt(() => throw { code: 7 })"), "{ code: 7 }");
        assert!(shown(engine, "old.attempt(() => [].absent)").starts_with("<eval>:1:"));
        let error = engine.eval::<()>("\nold.divide(1, 0)").unwrap_err();
        assert!(error.to_string().starts_with("<eval>:2:") && error.message().contains("Division by zero"));
        assert!(std::error::Error::source(&error).unwrap().is::<EvalAltResult>());
        let error = engine.eval::<()>("old.apply(x => {\n1 / x }, 0)").unwrap_err();
        assert_eq!((error.kind(), error.location().unwrap().line()), (ErrorKind::Range, 2));
        assert!(
            catch_unwind(AssertUnwindSafe(|| engine.eval::<()>("old.apply(x => old.boom(), 0)"))).is_err()
        );
        assert_eq!(shown(engine, "old.add(1, 2)"), "3");
        Ok(())
    });
}

#[test]
fn limits_hold_and_neither_side_catches_them() {
    let (fuel, none) = (Limits::default().fuel(100_000), Limits::default());
    let cases = [
        (fuel, "old.spin()", ErrorKind::Fuel),
        (fuel, "old.attempt(() => { while true {} })", ErrorKind::Fuel),
        (none.timeout(Duration::from_millis(20)), "old.spin()", ErrorKind::Timeout),
        (none, "old.sink(0)", ErrorKind::Depth),
        (none, "fn again(x) = old.apply(again, x); again(0)", ErrorKind::Depth),
        (none.memory(1 << 20), "var a = []; for i in 0..40 { a = [a, a] }; old.kind(a)", ErrorKind::Memory),
    ];
    let mut engine = Engine::new();
    old(&mut engine).unwrap();
    for (limits, source, kind) in cases {
        engine.set_limits(limits);
        let error = engine.eval::<()>(&format!("try {{ {source} }} catch e {{}}")).unwrap_err();
        assert_eq!(error.kind(), kind, "{source}: {error}");
    }
    assert_eq!(shown(&mut engine, "old.add(1, 2)"), "3");
}

#[test]
fn a_rhai_script_in_charge_calls_a_phi_plugin() {
    on_engines(|engine| {
        let source = "var n = 0
                      pub let unit = \"m\"
                      pub fn count(by = 1) { n += by; n }
                      pub fn fail() = throw [1]
                      pub fn spin() { while true {} }";
        let (plugin, object) =
            (engine.plugin().load_source("p.phi", source)?, engine.eval("{ a: 2, fn twice(x) = a * x }")?);
        let mut host = rhai::Engine::new();
        host.register_static_module("phi", engine.to_rhai_module(&plugin)?.into());
        host.register_static_module("object", engine.to_rhai_module(&object)?.into());
        engine.set_limits(Limits::default().fuel(5000));
        let mut run =
            |script| engine.serve_rhai(|| host.eval::<Dynamic>(script)).map(|value| value.to_string());
        assert_eq!(run("phi::count(); `${object::twice(phi::count(5))} ${phi::unit}`").unwrap(), "12 m");
        assert_eq!(run("try { phi::fail() } catch (e) { return e }").unwrap(), "[1]");
        assert!(run("try { phi::spin() } catch {}").unwrap_err().to_string().contains("out of fuel"));
        assert!(host.run("phi::count()").unwrap_err().to_string().contains("serve_rhai"));
        let foreign = Engine::new().serve_rhai(|| host.run("phi::count()"));
        assert!(foreign.unwrap_err().to_string().contains("another engine"));
        assert_eq!(engine.call::<i64>(&plugin, "count", ())?, 7);
        Ok(())
    });
}
