//! What scripts drop is freed, and so is everything when the engine goes.

use phiscript::Limits;

use super::{engine, failure};

#[test]
fn endless_garbage_fits_in_a_small_heap() {
    for body in [
        "let xs = []; xs.push(xs)",
        "let o = { var me: null }; o.me = { @: o }",
        "var f = null; f = () => f",
        "state = state with { t: state.t + 1 }",
        "state = state with { t: state.next, next = t + 1 }",
        r#"{ ["name \(i)"]: i } with state"#,
        "extend state { t: i }",
        "map[i] = i; map.remove(i)",
        "try { throw [i] } catch { }",
    ] {
        let source =
            format!("var state = {{ t: 0, next = 1 }}\nlet map = Map()\nfor i in 0..40000 {{ {body} }}");
        assert_eq!(failure(&mut engine(Limits::default().memory(256 << 10)), &source), None, "{body}");
    }
}

#[test]
fn code_that_nothing_uses_is_freed() {
    let mut engine = engine(Limits::default().memory(256 << 10));
    for round in 0..2000 {
        assert_eq!(engine.eval::<i64>(&format!("{{ a{round}? = 1, b = a{round} + 1 }}(2).b")).unwrap(), 3);
    }
}
