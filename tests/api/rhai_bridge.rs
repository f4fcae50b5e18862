//! The bridge to Rhai.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use phiscript::{Engine, Error, ErrorKind, Limits, Rhai};
use rhai::{Dynamic, EvalAltResult, Module};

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
