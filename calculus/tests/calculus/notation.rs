//! Reading and writing.

use phiscript_calculus::generate::Generator;
use phiscript_calculus::graph::Graph;
use phiscript_calculus::lambda::Lambda;
use phiscript_calculus::{Label, Style, Term};

use crate::{PLAIN, term};

const SUGAR: Style = Style { ascii: false, sugar: true };

#[test]
fn every_style_reads_back() {
    for seed in 0..300 {
        let original = Generator::new(seed).term(20, 1).unwrap();
        let positional = term(&original.to_string().replace('a', "π₁").replace('b', "π₂"));
        for (ascii, sugar) in [(false, false), (false, true), (true, false), (true, true)] {
            let style = Style { ascii, sugar };
            assert_eq!(term(&original.show(style)), original);
            assert_eq!(term(&positional.show(style)), positional);
            assert!(!ascii || positional.show(style).is_ascii());
            let lambda = Lambda::from_term(&original).unwrap();
            assert_eq!(lambda.show(style).parse(), Ok(lambda));
        }
    }
}

#[test]
fn sugar_is_written_back_and_a_shadowed_name_keeps_its_locator() {
    for text in ["⟦f(a, b) ↦ ⟦φ ↦ (f b a).φ⟧⟧", "⟦x ↦ ⟦x ↦ ⟦y ↦ Φ.x(a ↦ x), z ↦ ρ¹⟧⟧⟧"]
    {
        assert_eq!(term(text).show(SUGAR), text);
    }
}

#[test]
fn mistakes_have_a_place() {
    for (text, expected) in [
        ("", "1:1: expected a term, found the end of the text"),
        ("[a -> ?,\n a -> ?]", "2:2: this object has `a` twice"),
        ("⟦a ↦ b⟧", "1:6: no enclosing object has `b`"),
        ("[a -> [] b -> ?]", "1:10: expected `,` or the end of the object, found `b`"),
        ("^.a", "1:1: a locator needs its number, as in `ρ⁰` or `^0`"),
        ("^99999999999", "1:1: this index is too large"),
        ("Φ", "1:1: `Φ` stands outside every object"),
        ("A := ^0; A", "1:1: a locator reaches outside the definition of `A`"),
        ("[]\u{1b}", "1:3: unexpected character `\\u{1b}`"),
    ] {
        assert_eq!(text.parse::<Term>().unwrap_err().to_string(), expected);
    }
}

#[test]
fn labels_stay_text_in_drawings() {
    let odd = Term::object(vec![(Label::from("\"<&"), None)]).unwrap();
    let graph = Graph::new(odd, PLAIN, 9);
    assert!(graph.to_dot(Style::default()).contains(r#"label="⟦\"<&amp; ↦ ∅⟧""#));
    assert!(graph.to_svg(Style::default()).contains("⟦\"&lt;&amp; ↦ ∅⟧"));
}
