//! Every pure term is a Phi expression.

use phiscript_calculus::{Kind, Label, Term};
use phiscript_syntax::{MAX_NESTING, is_identifier};

/// The Phi expression for a pure term. `None` if the term holds `⊥`, has a label that Phi cannot
/// spell after a dot, or is nested more deeply than Phi allows.
pub fn pure_script(term: &Term) -> Option<String> {
    write(term, MAX_NESTING)
}

fn write(term: &Term, room: usize) -> Option<String> {
    let part = |term| write(term, room.checked_sub(1)?);
    Some(match term.kind() {
        Kind::Locator(0) => "self".into(),
        Kind::Locator(n) => (*n <= MAX_NESTING).then(|| vec!["outer"; *n].join("."))?,
        Kind::Dot(t, a) => format!("{}.{}", part(t)?, name(a)?),
        Kind::Apply(t, a, u) => format!("{}({} = {})", part(t)?, name(a)?, part(u)?),
        Kind::Object(attributes) => {
            let members = attributes.iter().map(|(a, body)| match body {
                Some(t) => Some(format!("{} = {}", name(a)?, part(t)?)),
                None => Some(format!("{}?", name(a)?)),
            });
            format!("{{ {} }}", members.collect::<Option<Vec<_>>>()?.join(", "))
        }
        Kind::Int(n) => format!("({n})"),
        Kind::Bottom => return None,
    })
}

fn name(label: &Label) -> Option<&str> {
    match label {
        Label::Phi => Some("@"),
        Label::Name(name) if is_identifier(name) && &**name != "outer" => Some(name),
        _ => None,
    }
}
