//! Work that must grow in proportion, counted in fuel, and that the shortcuts which make it so change no result.

use std::collections::VecDeque;

use phiscript::{Engine, Host, Value};

use crate::support::{on_engines, shown};

#[derive(Host)]
struct World {
    pub vec: Vec<i64>,
    pub deque: VecDeque<i64>,
    pub units: Vec<Unit>,
}

#[derive(Host, Clone)]
struct Unit {
    pub hp: i64,
}

fn world(n: i64) -> World {
    World { vec: (0..n).collect(), deque: (0..n).collect(), units: (0..n).map(|hp| Unit { hp }).collect() }
}

/// The fuel of `work` at `n` and at four times that, without the fuel of `setup`.
fn fuel(n: i64, setup: &str, work: &str) -> [u64; 2] {
    [n, 4 * n].map(|n| {
        let mut engine = Engine::new();
        engine.set("world", world(n)).unwrap();
        let script = engine.load_source("case", &format!("let n = {n}\n{setup}\npub fn run() {{ {work} }}"));
        engine.call::<()>(&script.unwrap(), "run", ()).unwrap_or_else(|error| panic!("{work}: {error}"));
        engine.fuel_used()
    })
}

#[test]
fn these_take_constant_fuel() {
    let setup = r#"let s = "é€a ".repeat(n); let b = s.to_bytes(); let xs = (0..n).to_list()"#;
    for work in [
        "s.len(); s[n]; s.get(n); s[n..n + 9]; s.slice(-9); s.slice(1); s.trim_end(); b.slice(1)",
        r#"s.find("a", n); s.rfind("a", n); s.starts_with("a", n); s.split_once(" "); b.find(b"a", n)"#,
        "try { throw { state: xs } } catch e { e.value }",
        "try { throw [s] } catch { }; try { throw [b] } catch { }; try { throw world.vec } catch { }",
        "try { match xs { 0 => 0 } } catch { }",
        "let v = world.vec; v[n - 3..n]; v.slice(-3); v.take(3); v.skip(n - 3); 3 in v; v.index_of(3)",
        "let q = world.deque; q.push(q.remove(0)); q.insert(0, 1)",
        "random.new(1).sample(xs, 3)",
    ] {
        let [small, large] = fuel(2500, setup, work);
        assert!(large <= small + small / 10, "{work}: {small}, then {large}");
    }
}

#[test]
fn these_take_linear_fuel() {
    for work in [
        r#"var s = ""; for _ in 0..n { s += "abcdé"; s[s.len() - 1] }"#,
        r#"var rest = "é".repeat(4 * n); while rest != "" { rest = rest[1..rest.len()] }"#,
        "var o = { a: 0 }; for _ in 0..n { o = o with { a += 1 }; o.a }",
        "let step = 0.5; var o = { a: 0, b: 0 }; for i in 0..n { o = o with { a += step * i, b: i }; o.b }",
        "var o = { a: 0 }; for _ in 0..n { o = o with { a = (super.a * 3 + n) % 7 }; o.a }",
        r#"var o = { a: 0, b: 0 }; for i in 0..n { o = o with { [["a", "b"][i % 2]] += 1 }; o.a }"#,
        "var o = { p: { x: 0 } }; for i in 0..n { o = o with { p with { x: i } }; o.p.x }",
        r#"var o = { p: { q: {} } }
           for i in 0..n { o = o with { p with { q with { x: i } } } with { p with { y: "\(i + 1)" } }; o.p.q.x }"#,
        "world.vec.drain(0..n / 2)",
    ] {
        let [small, large] = fuel(300, "", work);
        assert!(large <= 5 * small, "{work}: {small}, then {large}");
    }
}

/// An engine that keeps history shortens no chain, so it is the oracle.
#[test]
fn shortening_a_chain_of_overrides_changes_no_result() {
    const STARTS: &[&str] = &[
        "{ a: 1, b: 2, s: \"\", p: base }",
        "{ a = b + 1, b: 2, s = \"s\", p = base with { y: b } }",
        "{ a? = 1, b: 2, s: \"\", p: seal(base) }",
        "{ var a: 1, b: 2, s: \"\", p: base, assert(b != 7) }",
        "{ a?, b? = 2, s: \"\", p: { @: base } }(a = 3)",
        "seal({ a: 1, b: 2, s: \"\", p: base })",
    ];
    const STEPS: &[&str] = &[
        "o = o with { a += 1 }",
        "o = o with { a += i * step }",
        "o = o with { a += self.b }",
        "o = o with { a += odd }",
        "o = o with { a = super.a * 1000 }",
        "o = o with { a = 100 / (super.a % 5) }",
        "o = o with { [if i % 3 == 0 { \"a\" } else { \"b\" }] += 1 }",
        "o = o with { b = super.b + super.a % 3 }",
        "o = o with { b: i }",
        "o = o with { s += \"é\\(i)\" }",
        "o = o with { p with { x: i } }",
        "o = o with { p with { y: i + 1, x: -1 } }",
        "o = o with { p with { z: 10 / (i - 9) } }",
        "o = o with { p with { [\"k\\(i % 3)\"]: i } }",
        "o = o with { p with { x += 1 } }",
        "o = o with { p with { q with { u: i } } }",
        "o = o with { p with { q with { v: i } } }",
        "if i % 7 == 3 { o = o with { p with { q: {} } } }",
        "if i == 9 { o = o with { seen = [super.a, super.p] } }",
        "if i == 12 { extend base { late: i } }",
        "if i == 14 { o = { a: 5, p: { w: 0, q: {} } } with o }",
        "base.count += 1; odd.@ += 1",
    ];
    let mut random = fastrand::Rng::with_seed(16);
    for _ in 0..120 {
        let start = STARTS[random.usize(..STARTS.len())];
        let steps: Vec<_> = (0..random.usize(1..6)).map(|_| STEPS[random.usize(..STEPS.len())]).collect();
        let source = format!(
            "let base = {{ x: 0, var count: 0, q: {{}}, twice = 2 * x }}
             let [step, odd, seen] = [3, {{ var @: 1 }}, []]
             fn look(o) = [try {{ str(o[name]) }} catch e {{ e.message }} for name in keys(o)]
             var o = {start}
             for i in 0..20 {{ try {{ {} }} catch {{ }}; if i % {} == 0 {{ seen.push(look(o)) }} }}
             str([seen, look(o), look(o with {{ b: 9 }}), look(try {{ {{ a: 7 }} with o }} catch {{ o }})])",
            steps.join("\n"),
            [1, 30][random.usize(..2)],
        );
        let [quick, slow] = [false, true].map(|keeps_history| {
            let mut engine = Engine::new();
            if keeps_history {
                engine.keep_history();
            }
            engine.eval::<String>(&source).unwrap_or_else(|error| panic!("{source}: {error}"))
        });
        assert_eq!(quick, slow, "{source}");
    }
}

#[test]
fn a_long_message_is_the_start_of_the_whole_text() {
    let mut engine = Engine::new();
    engine.set("world", world(3000)).unwrap();
    for value in [
        "(0..3000).to_list()",
        "world.vec",
        r#"["é\n".repeat(3000)]"#,
        r#"[b"a\xff".repeat(3000)]"#,
        r#"{ ["é".repeat(3000)]: 1 }"#,
        r#"["a".repeat(4092)]"#,
        r#"["a".repeat(4093)]"#,
    ] {
        let whole = shown(&mut engine, value);
        let end = (4096..whole.len()).find(|end| whole.is_char_boundary(*end));
        let error = engine.eval::<Value>(&format!("throw {value}")).unwrap_err();
        assert_eq!(
            error.message(),
            end.map_or(whole.clone(), |end| format!("{}…", &whole[..end])),
            "{value}"
        );
    }
}

#[test]
fn parts_of_a_hosts_list_are_those_of_a_scripts() {
    on_engines(|engine| {
        engine.set("world", world(6))?;
        for list in ["world.vec", "world.deque"] {
            for work in [
                "[xs.slice(1, -1), xs.slice(-9, 9, 2), xs.slice(4, 2), xs.slice(1, step: 3), xs[2..=3]]",
                "[xs.take(2), xs.take(9), xs.skip(4), xs.skip(9), 2.0 in xs, \"2\" in xs, xs.index_of({ @ = 3 })]",
                "xs.push(xs.remove(0)); xs.swap(0, 5); xs[1] = 7; xs.insert(1, 8); xs.truncate(6); xs",
                "let part = xs.drain(1..3); xs.extend(part); [part, xs.drain(6..6), xs]",
                "xs.slice(0, 1, 0)",
                "xs.take(-1)",
                "xs[5..7]",
                "xs.drain(5..7)",
                "xs.drain(1)",
            ] {
                let [own, hosts] = [format!("copy({list})"), list.to_owned()].map(|list| {
                    shown(engine, &format!("let xs = {list}; try {{ {work} }} catch e {{ e.message }}"))
                });
                assert_eq!(hosts, own, "{work}");
            }
        }
        let source = "let [a, b, c] = [world.units[0], world.units[1], world.units[4]]
            let part = world.units.drain(1..3)
            b.hp += 10; c.hp += 10
            [same(part[0], b), [it.hp for it in part], [it.hp for it in world.units], world.units.index_of(c), a in part]";
        assert_eq!(shown(engine, source), "[true, [11, 2], [0, 3, 14, 5], 2, false]");
        Ok(())
    });
}
