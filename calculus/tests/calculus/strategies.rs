//! The extension is conservative: on pure terms it does what head reduction does.

use phiscript_calculus::extended::{self, FaultKind, Machine, Strategy};
use phiscript_calculus::generate::Generator;
use phiscript_calculus::{Kind, Label, Order, Term};

use crate::{PLAIN, term};

/// Whether the term gives an object rather than being stuck. `None` if it does not end.
fn gives_object(term: &Term, strategy: Strategy) -> Option<bool> {
    match Machine::new(2000, &mut |_| ()).run(&extended::Term::from_pure(term, strategy).unwrap()) {
        Ok(_) => Some(true),
        Err(fault) if matches!(fault.kind, FaultKind::Cycle | FaultKind::Limit(_)) => None,
        Err(_) => Some(false),
    }
}

#[test]
fn the_strategies_agree_with_head_reduction() {
    let mut by_value = 0;
    for seed in 0..500 {
        let start = Generator::new(seed).term(20, 0).unwrap();
        let reads = ["a".into(), "b".into(), "c".into(), Label::Phi].map(|label| start.dot(label).unwrap());
        for t in reads.iter().chain([&start]) {
            let Ok(head) = t.normalize(Order::Head, PLAIN, 60) else { continue };
            let expected = Some(matches!(head.kind(), Kind::Object(_)));
            assert_eq!(gives_object(t, Strategy::Name), expected, "{t}");
            assert_eq!(gives_object(t, Strategy::Need), expected, "{t}");
            if gives_object(t, Strategy::Value) == Some(true) {
                assert_eq!(expected, Some(true), "{t}");
                by_value += 1;
            }
        }
    }
    assert!(by_value > 200, "{by_value}");
}

#[test]
fn by_value_runs_an_argument_that_nothing_reads() {
    let unused = term("[a -> ?](a -> [].b)");
    assert_eq!(gives_object(&unused, Strategy::Need), Some(true));
    assert_eq!(gives_object(&unused, Strategy::Value), Some(false));
}

#[test]
fn the_manual_states_every_rule() {
    let manual = include_str!("../../../docs/semantics.md");
    for rule in extended::Rule::ALL {
        assert!(manual.contains(&format!("\n| {rule} |")), "{rule}");
    }
}
