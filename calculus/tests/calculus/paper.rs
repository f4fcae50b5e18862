//! The paper's examples, under its numbers, and the statements that fail as printed.

use phiscript_calculus::graph::Graph;
use phiscript_calculus::lambda::{Form, Lambda};
use phiscript_calculus::tap::Machine;
use phiscript_calculus::{Kind, Limit, Order, Style, Term};

use crate::{PLAIN, WITH_APP_PHI, normal_form, term};

fn reducts(term: &Term) -> Vec<Term> {
    term.steps(PLAIN).map(|step| step.unwrap().term).collect()
}

fn lambda(text: &str) -> Lambda {
    text.parse().unwrap()
}

#[test]
fn example_2_2_the_empty_object_has_no_attributes() {
    assert!(matches!(term("⟦⟧").kind(), Kind::Object(attributes) if attributes.is_empty()));
}

#[test]
fn example_2_3_attributes_are_void_attached_or_missing() {
    let object = term("⟦x ↦ ∅, y ↦ ρ⁰, z ↦ ⟦⟧⟧");
    assert_eq!(object.attribute(&"x".into()), Some(None));
    assert_eq!(object.attribute(&"z".into()), Some(Some(&term("[]"))));
    assert_eq!(object.attribute(&"l".into()), None);
    assert_eq!(object, term("[z -> [], y -> ^0, x -> ?]"));
}

#[test]
fn section_2_2_moving_a_term_adjusts_only_its_outer_locators() {
    assert_eq!(term("[y -> ^0, z -> ^1]").increment(0), Ok(term("[y -> ^0, z -> ^2]")));
    assert_eq!(normal_form("[x -> ?](x -> ^0)"), term("[x -> ^1]"));
    let substituted = term("^0(a -> ^1)(b -> ^2)(c -> [d -> ^2])").substitute(1, &term("^7"));
    assert_eq!(substituted, Ok(term("^0(a -> ^7)(b -> ^1)(c -> [d -> ^8])")));
}

#[test]
fn section_2_3_1_application_reaches_the_decoratee_only_by_choice() {
    let applied = term("[@ -> [x -> ?]](x -> ^0)");
    assert!(applied.is_normal(PLAIN));
    assert_eq!(applied.normalize(Order::Normal, WITH_APP_PHI, 9), Ok(term("[@ -> [x -> ^2]]")));
    assert!(term("[@ -> ?](x -> [])").is_normal(WITH_APP_PHI));
}

#[test]
fn example_2_8_classes_give_7() {
    let program = "
        Base := ⟦new ↦ ⟦g ↦ ⟦this ↦ ∅, φ ↦ ρ⁰.this.h(this ↦ ρ⁰.this).φ⟧, h ↦ ⟦this ↦ ∅, φ ↦ 3⟧⟧⟧
        Derived := ⟦new ↦ ⟦φ ↦ Base.new,
            f ↦ ⟦this ↦ ∅, φ ↦ 2.add(n ↦ ρ⁰.this.g(this ↦ ρ⁰.this).φ)⟧, h ↦ ⟦this ↦ ∅, φ ↦ 5⟧⟧⟧
        d := Derived.new
        d.f(this ↦ d).φ";
    assert_eq!(normal_form(program), Term::int(7));
    assert_eq!(term(program).normalize(Order::Head, PLAIN, 100), Ok(Term::int(7)));
}

#[test]
fn example_2_9_prototypes_give_3() {
    let program = "
        A := ⟦new ↦ ⟦x ↦ 3, φ ↦ ρ¹.prototype⟧, prototype ↦ ⟦f ↦ ⟦this ↦ ∅, φ ↦ ρ⁰.this.x⟧⟧⟧
        b := A.new
        c := b.f(this ↦ b)
        c.φ";
    assert_eq!(normal_form(program), Term::int(3));
}

#[test]
fn example_3_2_single_steps_have_no_diamond_but_parallel_ones_do() {
    let with = |text: &str| {
        term(&format!(
            "A := [x -> [a -> [z -> ?]].a, y -> x(z -> x)]; B := [x -> [z -> ?], y -> x(z -> x)]; {text}"
        ))
    };
    let (left, right, join) = (with("A.x(z -> A.x)"), with("B.y"), with("B.x(z -> B.x)"));
    assert_eq!(reducts(&with("A.y")), [left.clone(), right.clone()]);
    assert!(reducts(&left).iter().all(|reduct| !reducts(&right).contains(reduct)));
    assert!(left.parallel_reducts(PLAIN, 999).unwrap().contains(&join));
    assert!(right.parallel_reducts(PLAIN, 999).unwrap().contains(&join));
}

#[test]
fn example_3_15_has_a_weak_head_normal_form_and_no_normal_form() {
    let example = term("⟦z ↦ ⟦x ↦ ρ⁰.y, y ↦ ρ⁰.x⟧.x⟧");
    assert_eq!(example.normalize(Order::Head, PLAIN, 0), Ok(example.clone()));
    assert_eq!(example.normalize(Order::Normal, PLAIN, 500), Err(Limit::Steps(500)));
    assert_eq!(example.approximant(5, 500, PLAIN), Ok(term("[z -> ⊥]")));
    let graph = Graph::new(example, PLAIN, 100);
    assert_eq!((graph.terms().count(), graph.limit()), (2, None));
}

#[test]
fn figure_4_one_run_uses_every_rule_of_the_machine() {
    let mut machine = Machine::new(term("[x -> ?, @ -> [y -> ^1.x]](x -> []).y"));
    let rules: Vec<u8> = std::iter::from_fn(|| machine.step().unwrap()).collect();
    assert_eq!(rules, [13, 14, 15, 19, 18, 16, 15, 16, 13, 12, 11, 17, 15]);
    assert_eq!(machine.read_back(), Ok(term("[]")));
}

#[test]
fn figure_5_translates_each_construct() {
    for (phi, expected) in [
        ("^1", "λ 4 (3 ‖ 0)"),
        ("^0.a", "((λ 2 (1 ‖ 0)) {}).a"),
        ("^0(a -> ^0)", "λ (λ 3 (2 ‖ 0)) (0 with {a = λ 3 (2 ‖ 0)})"),
        ("[a -> ?, x -> ^0]", "fix (λ λ {a = 0.a, x = λ 2 (1 ‖ 0)})"),
        ("[@ -> ?]", "fix (λ λ ((1 0).φ {}) with {φ = 0.φ})"),
    ] {
        assert_eq!(Lambda::from_term(&term(phi)).unwrap().to_string(), expected);
    }
}

#[test]
fn section_5_1_an_extension_does_not_evaluate_its_base() {
    assert_eq!(lambda("((fix λ 0) with {a = {}}).a").normal_form(9), Ok(lambda("{}")));
    assert_eq!(lambda("((fix λ 0) with {a = {}}).b").normal_form(9), Err(Limit::Steps(9)));
}

#[test]
fn section_5_5_church_numerals_add_and_multiply() {
    let numeral = |n: usize| format!("(λf x. {}x{})", "f (".repeat(n), ")".repeat(n));
    let (add, multiply) = ("(λm n f x. m f (n f x))", "(λm n f. m (n f))");
    for (m, n) in [(0, 2), (2, 3), (4, 3)] {
        for (operation, result) in [(add, m + n), (multiply, m * n)] {
            let (sum, result) =
                (lambda(&format!("{operation} {} {}", numeral(m), numeral(n))), lambda(&numeral(result)));
            assert_eq!(sum.normal_form(999).as_ref(), Ok(&result));
            assert_eq!(
                sum.to_term().unwrap().normalize(Order::Normal, PLAIN, 9999),
                Ok(result.to_term().unwrap())
            );
        }
    }
}

#[test]
fn section_6_1_locators_are_restored_and_erased() {
    let plain = term("⟦x ↦ ρ⁰.y, y ↦ ⟦z ↦ ρ¹.x⟧⟧");
    assert_eq!(term("⟦x ↦ y, y ↦ ⟦z ↦ x⟧⟧"), plain);
    assert_eq!(plain.show(Style { ascii: false, sugar: true }), "⟦x ↦ y, y ↦ ⟦z ↦ x⟧⟧");
}

#[test]
fn section_6_2_the_global_object_is_the_outermost() {
    assert_eq!(term("[a -> Φ, b -> [a -> [c -> $.a]]]"), term("[a -> ^0, b -> [a -> [c -> ^2.a]]]"));
}

#[test]
fn section_6_3_positional_forms() {
    assert_eq!(
        term("[f(a, b) -> [c -> a]]"),
        term("[f -> [π₁ -> ?, π₂ -> ?, a -> ^0.%1, b -> ^0.%2, c -> ^0.a]]")
    );
    assert_eq!(term("^0 ^1.a (^2 ^3)"), term("^0(π1 -> ^1.a, π2 -> ^2(π1 -> ^3))"));
}

/// Example 6.2 with each method call written by `call(receiver, method)`.
fn example_6_2(call: fn(&str, &str) -> String) -> Term {
    let (h, g, f) = (call("ρ⁰.this", "h"), call("ρ⁰.this", "g"), call("d", "f"));
    normal_form(&format!(
        "Base := ⟦new ↦ ⟦g(this) ↦ ⟦φ ↦ {h}⟧, h(this) ↦ ⟦φ ↦ 3⟧⟧⟧
         Derived := ⟦new ↦ ⟦φ ↦ Base.new, f(this) ↦ ⟦φ ↦ 2.add(n ↦ {g})⟧, h(this) ↦ ⟦φ ↦ 5⟧⟧⟧
         d := Derived.new
         {f}"
    ))
}

#[test]
fn example_6_2_is_stuck_as_printed_and_gives_7_with_positional_calls() {
    assert!(matches!(example_6_2(|o, m| format!("{o}.{m}(this ↦ {o}).φ")).kind(), Kind::Dot(..)));
    assert!(matches!(normal_form("[f(this) -> []].f(this -> [])").kind(), Kind::Apply(..)));
    assert_eq!(example_6_2(|o, m| format!("({o}.{m} {o}).φ")), Term::int(7));
}

#[test]
fn lemma_a_7_fails_as_printed() -> Result<(), Limit> {
    let (t, u, v, i, j) = (term("^2"), term("[]"), term("^0"), 1, 1);
    let reordered = |v_moved: Term| t.substitute(i + 1, &v_moved)?.substitute(j, &u.substitute(i, &v)?);
    assert_eq!(t.substitute(j, &u)?.substitute(i, &v)?, term("^0"));
    assert_eq!(reordered(v.increment(0)?)?, term("[]"));
    assert_eq!(reordered(v.increment(j)?)?, term("^0"));
    Ok(())
}

#[test]
fn proposition_5_1_fails_in_a_context_that_fills_a_void_again() {
    let before = "[x -> ?, y -> ^0](x -> [first -> []])";
    let after = "[x -> [first -> []], y -> ^0]";
    assert_eq!(reducts(&term(before)), [term(after)]);
    let has_first = |object: &str| {
        let probe = Lambda::from_term(&term(&format!("{object}.y(x -> []).x.first"))).unwrap();
        matches!(probe.weak_head_normal_form(999).unwrap().form(), Form::Abs(_))
    };
    assert!(has_first(after));
    assert!(!has_first(before));
}

#[test]
fn the_translation_of_a_stuck_term_need_not_be_stuck() {
    let stuck = term("[](a -> [])");
    assert!(stuck.is_normal(PLAIN));
    let record = Form::App(Lambda::from_term(&stuck).unwrap(), lambda("{}"));
    assert_eq!(Lambda::new(record).unwrap().normal_form(99), Ok(lambda("{}")));
}
