//! Deep and growing terms end in a limit, on a small stack.

use phiscript_calculus::graph::Graph;
use phiscript_calculus::lambda::{Lambda, Untranslatable};
use phiscript_calculus::tap::Machine;
use phiscript_calculus::{Limit, MAX_DEPTH, Order, Style, Term};

use crate::{PLAIN, term};

pub fn on_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn text_that_is_too_deep_is_refused() {
    on_small_stack(|| {
        for (open, close) in
            [("[a -> ", "]"), ("(", ")"), ("", ".a"), ("[](a -> ", ")"), ("", " []"), ("[f(x) -> ", "]")]
        {
            let error = nested(open, "[]", close, 2 * MAX_DEPTH).parse::<Term>().unwrap_err();
            assert_eq!(error.limit, Some(Limit::Depth), "{open}");
        }
        for (open, close) in [("λ ", ""), ("(", ")"), ("", " 0"), ("{a = ", "}"), ("0 with {a = ", "}")] {
            let error = nested(open, "0", close, 2 * MAX_DEPTH).parse::<Lambda>().unwrap_err();
            assert_eq!(error.limit, Some(Limit::Depth), "{open}");
        }
    });
}

#[test]
fn the_deepest_term_works_everywhere() {
    on_small_stack(|| {
        let text = nested("[a -> ", "[b -> ^9000].b", "]", MAX_DEPTH - 3);
        let deep = term(&text);
        assert_eq!(deep.show(Style { ascii: true, sugar: false }), text);
        let normal = deep.normalize(Order::Normal, PLAIN, 1).unwrap();
        assert_eq!(deep.develop(PLAIN).as_ref(), Ok(&normal));
        assert_eq!(deep.approximant(MAX_DEPTH, 1, PLAIN).as_ref(), Ok(&normal));
        assert_eq!(deep.parallel_reducts(PLAIN, 9), Ok(vec![deep.clone(), normal]));
        assert_eq!(Machine::new(deep.clone()).run(9).as_ref(), Ok(&deep));
        assert_eq!(Lambda::from_term(&deep), Err(Untranslatable::Limit(Limit::Depth)));
        assert_eq!(deep.dot("a".into()), Err(Limit::Depth));
    });
}

#[test]
fn growth_without_end_reaches_a_limit() {
    on_small_stack(|| {
        let longer = term(&format!("[a -> ^0{}].a", ".a".repeat(500)));
        assert_eq!(longer.normalize(Order::Head, PLAIN, usize::MAX), Err(Limit::Depth));
        assert_eq!(Machine::new(longer).run(usize::MAX), Err(Limit::Depth));

        let wider = term("[f -> [x -> ?, go -> f(x -> [l -> x, r -> x]).go]].f(x -> []).go");
        assert_eq!(wider.normalize(Order::Head, PLAIN, usize::MAX), Err(Limit::Size));
        assert_eq!(Machine::new(wider.clone()).run(usize::MAX), Err(Limit::Depth));
        assert_eq!(Graph::new(wider, PLAIN, 50).limit(), Some(Limit::Steps(50)));

        assert_eq!("fix λ λ 1".parse::<Lambda>().unwrap().normal_form(usize::MAX), Err(Limit::Depth));
    });
}

#[test]
fn definitions_cannot_multiply_past_the_size_limit() {
    let doubling: String = (0..40).map(|n| format!("t{} := [l -> t{n}, r -> t{n}]\n", n + 1)).collect();
    assert_eq!(format!("t0 := []\n{doubling}t40").parse::<Term>().unwrap_err().limit, Some(Limit::Size));
}
