//! Layers over a sealed object or a host value give what they give over the open object.

use fastrand::Rng;
use phiscript::{Engine, Host};

use crate::support::shown;

#[derive(Host)]
struct Base {
    pub a: i64,
    pub b: i64,
}

fn literal(rng: &mut Rng) -> String {
    let mut members = Vec::new();
    for name in ["a", "b", "c"] {
        let n = rng.u8(1..10);
        members.extend(match rng.u8(..10) {
            0 => Some(format!("{name}?")),
            1 | 2 => Some(format!("{name}? = {n}")),
            3 => Some(format!("{name}? = super.{name} * {n}")),
            4 => Some(format!("{name} += {n}")),
            5 => Some(format!("{name}: {n}")),
            6 => Some(format!("{name} = super.a + {n}")),
            _ => None,
        });
    }
    format!("{{ {} }}", members.join(", "))
}

/// A program that builds on `BASE`, and gives what can be read of the result.
fn program(rng: &mut Rng, applies: bool) -> String {
    let mut source = format!("var o = BASE with {}\n", literal(rng));
    for _ in 0..rng.u8(..4) {
        source += &match rng.u8(..6) {
            0 => format!("o = o with ({} with {})\n", literal(rng), literal(rng)),
            1 => format!("extend o {}\n", literal(rng)),
            2 if applies => "o = try { o(50) } catch { o }\n".to_owned(),
            3 => "o = copy(o)\n".to_owned(),
            _ => format!("o = o with {}\n", literal(rng)),
        };
    }
    source + r#"["a", "b", "c"].map(name => try { o[name] } catch e { e.kind })"#
}

#[test]
fn generated_layers_agree_with_the_open_object() {
    let mut engine = Engine::new();
    engine.set("host", Base { a: 100, b: 200 }).unwrap();
    for seed in 0..400 {
        let mut agree = |source: &str, open: &str, closed: &str| {
            let [open, result] = [open, closed].map(|base| shown(&mut engine, &source.replace("BASE", base)));
            assert_eq!(result, open, "over {closed}:\n{source}");
        };
        let source = program(&mut Rng::with_seed(seed), true);
        for closed in ["seal({ a: 100, b = 200 })", "host", "seal(host)"] {
            agree(&source, "{ a: 100, b = 200 }", closed);
        }
        // An application does not reach the voids of a base.
        agree(&program(&mut Rng::with_seed(seed), false), "{ a?, b? = 200 }", "seal({ a?, b? = 200 })");
    }
}
