//! Writes a term on one line, in a form that reads back as an equal term.

use std::fmt;

use super::lexer::{SUBSCRIPTS, SUPERSCRIPTS};
use super::sugar::EnclosingObjects;
use crate::limit::deeper;
use crate::{Attribute, Kind, Label, Term};

/// How to write a term.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style {
    /// `[x -> ^0.@]` rather than `⟦x ↦ ρ⁰.φ⟧`.
    pub ascii: bool,
    /// Erase the locators that can be restored, and use `Φ` and the positional forms.
    pub sugar: bool,
}

impl Style {
    pub(crate) fn pick<'a>(self, paper: &'a str, ascii: &'a str) -> &'a str {
        if self.ascii { ascii } else { paper }
    }

    pub(crate) fn indexed(self, paper: &str, ascii: &str, n: usize, small: &[char; 10]) -> String {
        let digit = |digit: u8| if self.ascii { char::from(digit) } else { small[usize::from(digit - b'0')] };
        self.pick(paper, ascii).chars().chain(n.to_string().bytes().map(digit)).collect()
    }
}

impl Label {
    /// The label as text.
    pub fn show(&self, style: Style) -> String {
        match self {
            Label::Phi => style.pick("φ", "@").into(),
            Label::Position(n) => style.indexed("π", "%", *n, &SUBSCRIPTS),
            Label::Name(name) => name.to_string(),
        }
    }
}

impl Term {
    /// The term as text.
    pub fn show(&self, style: Style) -> String {
        let mut printer = Printer { text: String::new(), style, context: EnclosingObjects::default() };
        printer.term(self);
        printer.text
    }
}

struct Printer {
    text: String,
    style: Style,
    context: EnclosingObjects,
}

impl Printer {
    fn term(&mut self, term: &Term) {
        let Some((target, arguments)) = self.positional_application(term) else { return self.operand(term) };
        self.operand(target);
        for argument in arguments {
            self.text += " ";
            self.operand(argument);
        }
    }

    fn operand(&mut self, term: &Term) {
        deeper(|| match term.kind() {
            _ if self.positional_application(term).is_some() => {
                self.text += "(";
                self.term(term);
                self.text += ")";
            }
            Kind::Locator(n) if self.style.sugar && *n > 0 && self.context.global() == Some(*n) => {
                self.text += self.style.pick("Φ", "$");
            }
            Kind::Locator(n) => self.text += &self.style.indexed("ρ", "^", *n, &SUPERSCRIPTS),
            Kind::Dot(target, label) => {
                let restorable =
                    matches!(target.kind(), Kind::Locator(n) if self.context.locator_of(label) == Some(*n));
                if !(self.style.sugar && restorable) {
                    self.operand(target);
                    self.text += ".";
                }
                self.text += &label.show(self.style);
            }
            Kind::Apply(target, label, argument) => {
                self.operand(target);
                self.text += "(";
                self.text += &label.show(self.style);
                self.text += self.style.pick(" ↦ ", " -> ");
                self.term(argument);
                self.text += ")";
            }
            Kind::Object(attributes) => self.object(attributes, 0),
            Kind::Int(n) => self.text += &n.to_string(),
            Kind::Bottom => self.text += self.style.pick("⊥", "_|_"),
        })
    }

    /// Writes an object without its first `implied` attributes.
    fn object(&mut self, attributes: &[Attribute], implied: usize) {
        let labels = || attributes.iter().map(|(label, _)| label);
        self.context.enter(labels());
        self.text += self.style.pick("⟦", "[");
        for (index, (label, body)) in attributes[implied..].iter().enumerate() {
            self.text += if index == 0 { "" } else { ", " };
            self.text += &label.show(self.style);
            let arrow = self.style.pick(" ↦ ", " -> ");
            if let Some((inner, count)) = body.as_ref().and_then(|body| self.positional_parameters(body)) {
                let names: Vec<_> =
                    inner[count..2 * count].iter().map(|(name, _)| name.show(self.style)).collect();
                self.text += &format!("({}){arrow}", names.join(", "));
                deeper(|| self.object(inner, 2 * count));
                continue;
            }
            self.text += arrow;
            match body {
                Some(body) => self.term(body),
                None => self.text += self.style.pick("∅", "?"),
            }
        }
        self.text += self.style.pick("⟧", "]");
        self.context.leave(labels());
    }

    /// The parts of `t(π₁ ↦ u₁)…(πₙ ↦ uₙ)`.
    fn positional_application<'a>(&self, mut term: &'a Term) -> Option<(&'a Term, Vec<&'a Term>)> {
        let &Kind::Apply(_, Label::Position(count @ 1..), _) = term.kind() else { return None };
        let mut arguments = Vec::new();
        for position in (1..=count).rev() {
            let Kind::Apply(target, label, argument) = term.kind() else { return None };
            (self.style.sugar && *label == Label::Position(position)).then(|| arguments.push(argument))?;
            term = target;
        }
        arguments.reverse();
        Some((term, arguments))
    }

    /// The attributes of an object that begins as `f(a, b) ↦ ⟦…⟧` expands, and how many parameters it has.
    fn positional_parameters<'a>(&self, term: &'a Term) -> Option<(&'a [Attribute], usize)> {
        let Kind::Object(attributes) = term.kind() else { return None };
        let count =
            attributes.iter().zip(1..).take_while(|&(void, n)| *void == (Label::Position(n), None)).count();
        let mut names = attributes.get(count..2 * count)?.iter().zip(1..);
        let named = names.all(|((_, body), n)| *body == Term::locator(0).dot(Label::Position(n)).ok());
        (self.style.sugar && count > 0 && named).then_some((attributes, count))
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.show(Style::default()))
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.show(Style::default()))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
