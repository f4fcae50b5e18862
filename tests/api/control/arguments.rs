//! Arguments whose number is known only at run time.

use phiscript::{Context, Engine, ErrorKind, Host, Value};

use super::in_slices;
use crate::support::on_engines;

const JOIN: &str = r#"pub fn join(a = "-", b = "-", c = "-") = "\(a)\(b)\(c)""#;

#[test]
fn each_element_of_a_list_is_an_argument() {
    on_engines(|engine| {
        let script = engine.load_source("j.phi", JOIN)?;
        let join: Value = engine.get(&script, "join")?;
        let mixed = vec![engine.value(1)?, engine.value("x")?, engine.value([2])?];
        assert_eq!(engine.call::<String>(&script, "join", &mixed)?, "1x[2]");
        assert_eq!(engine.call::<String>(&script, "join", &mixed[..0])?, "---");
        assert_eq!(engine.invoke::<String>(&join, vec!["a", "b"])?, "ab-");
        assert_eq!(engine.invoke::<String>(&join, &[1, 2])?, "12-");
        assert_eq!(engine.invoke::<String>(&join, (vec![1, 2],))?, "[1, 2]--");
        let run = engine.start::<String>(&script, "join", &mixed[1..])?;
        assert_eq!(in_slices(engine, run)?, "x[2]-");
        let run = engine.start_invoke::<String>(&join, mixed)?;
        assert_eq!(in_slices(engine, run)?, "1x[2]");
        Ok(())
    });
}

#[test]
fn a_native_passes_on_more_than_a_tuple_holds() {
    on_engines(|engine| {
        engine
            .function("spread", |cx: &mut Context, f: Value, args: Vec<Value>| cx.invoke::<Value>(&f, args));
        let source = "spread((a, b, c, d, e, f, g, h, i, j) => a + j, [1, 2, 3, 4, 5, 6, 7, 8, 9, 10])";
        assert_eq!(engine.eval::<i64>(source)?, 11);
        Ok(())
    });
}

#[test]
fn references_in_a_vec_are_lent() {
    #[derive(Host)]
    struct Counter {
        pub n: i64,
    }
    on_engines(|engine| {
        let add: Value = engine.eval("(a, b) => { a.n += b.n; a }")?;
        let mut counters = [Counter { n: 1 }, Counter { n: 2 }];
        let escaped: Value = engine.invoke(&add, Vec::from_iter(&mut counters))?;
        assert_eq!(counters[0].n, 3);
        assert_eq!(engine.get::<i64>(&escaped, "n").unwrap_err().kind(), ErrorKind::Borrow);
        Ok(())
    });
}

#[test]
fn errors_name_the_position_or_the_count() {
    let mut engine = Engine::new();
    let join: Value = engine.eval("fn join(a, b) = a + b; join").unwrap();
    let error = engine.invoke::<()>(&join, vec![1, u64::MAX]).unwrap_err();
    assert!(error.message().starts_with("argument 2: "), "{error}");

    let (print, template): (Value, Value) = engine.eval("[print, { a?, b? }]").unwrap();
    for (callee, count) in [(&join, 3), (&join, 100_000), (&template, 3), (&print, 100_000)] {
        let called = engine.invoke::<()>(callee, vec![0; count]);
        let started =
            engine.start_invoke::<()>(callee, vec![0; count]).and_then(|run| in_slices(&mut engine, run));
        for error in [called.unwrap_err(), started.unwrap_err()] {
            assert!(
                error.kind() == ErrorKind::Argument && error.message().contains(&count.to_string()),
                "{error}"
            );
        }
    }
}
