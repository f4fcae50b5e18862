//! The grammar of φ-terms.
//!
//! ```text
//! text    = { name ":=" term (";" | line break) } term
//! term    = postfix { postfix }
//! postfix = atom { "." label | "(" label "↦" term { "," label "↦" term } ")" }
//! atom    = locator | label | "Φ" | integer | "⊥" | "(" term ")" | "⟦" [ member { "," member } ] "⟧"
//! member  = label "↦" ("∅" | term) | label "(" label { "," label } ")" "↦" object
//! ```

use std::collections::HashMap;
use std::str::FromStr;

use indexmap::IndexMap;

use super::ParseError;
use super::lexer::{LineColumn, Token, Tokens};
use super::sugar::{Action, Atom, Members, Sugared};
use crate::limit::deeper;
use crate::{Label, Term};

impl FromStr for Term {
    type Err = ParseError;

    /// Reads either notation, and removes all sugar.
    fn from_str(text: &str) -> Result<Term, ParseError> {
        let mut parser = Parser(Tokens::new(text)?);
        let mut definitions = HashMap::new();
        while *parser.0.peek(1) == Token::Symbol(":=") {
            let place = parser.0.place();
            let name = parser.0.label()?;
            parser.0.advance();
            let term = parser.term(true)?.restore(&definitions)?;
            if !term.is_closed() {
                return Err(place.error(format!("a locator reaches outside the definition of `{name}`")));
            }
            if definitions.insert(name.clone(), term).is_some() {
                return Err(place.error(format!("`{name}` is defined twice")));
            }
            parser.0.eat(";");
        }
        let term = parser.term(false)?;
        parser.0.expect_end()?;
        term.restore(&definitions)
    }
}

struct Parser(Tokens);

impl Parser {
    fn term(&mut self, ends_with_line: bool) -> Result<Sugared, ParseError> {
        self.0.enter()?;
        let mut term = deeper(|| self.postfix())?;
        let mut position = 0;
        while self.at_atom() && !(ends_with_line && self.0.at_line_start()) {
            position += 1;
            term.actions.push(Action::Apply(Label::Position(position), deeper(|| self.postfix())?));
        }
        self.0.leave();
        Ok(term)
    }

    fn at_atom(&self) -> bool {
        match self.0.peek(0) {
            Token::Symbol(symbol) => ["[", "(", "$", "_|_"].contains(symbol),
            // A label before `↦` begins the next member. Stop here, so that the error is the missing comma.
            Token::Label(_) => *self.0.peek(1) != Token::Symbol("->"),
            token => *token != Token::End,
        }
    }

    fn postfix(&mut self) -> Result<Sugared, ParseError> {
        let place = self.0.place();
        let mut term = Sugared { place, atom: self.atom()?, actions: Vec::new() };
        loop {
            if self.0.eat(".") {
                term.actions.push(Action::Dot(self.0.label()?));
            } else if *self.0.peek(2) == Token::Symbol("->") && self.0.eat("(") {
                loop {
                    let label = self.0.label()?;
                    self.0.expect("->", "`↦` or `->`")?;
                    term.actions.push(Action::Apply(label, self.term(false)?));
                    if !self.0.eat(",") {
                        break;
                    }
                }
                self.0.expect(")", "`,` or `)`")?;
            } else {
                return Ok(term);
            }
        }
    }

    fn atom(&mut self) -> Result<Atom, ParseError> {
        if self.0.eat("(") {
            let inner = self.term(false)?;
            self.0.expect(")", "`)`")?;
            return Ok(Atom::Group(Box::new(inner)));
        }
        let atom = match self.0.peek(0).clone() {
            Token::Symbol("[") => return Ok(Atom::Object(self.object(IndexMap::new())?)),
            Token::Symbol("$") => Atom::Global,
            Token::Symbol("_|_") => Atom::Plain(Term::bottom()),
            Token::Locator(n) => Atom::Plain(Term::locator(n)),
            Token::Int(n) => Atom::Plain(Term::int(n)),
            Token::Label(label) => Atom::Name(label),
            _ => return Err(self.0.expected("a term")),
        };
        self.0.advance();
        Ok(atom)
    }

    /// An object's members, added to `members`.
    fn object(&mut self, mut members: Members) -> Result<Members, ParseError> {
        self.0.expect("[", "an object")?;
        while !self.0.eat("]") {
            let place = self.0.place();
            let label = self.0.label()?;
            let parameters = if self.0.eat("(") { Some(self.parameters()?) } else { None };
            self.0.expect("->", "`↦` or `->`")?;
            let body = match parameters {
                Some(parameters) => {
                    self.0.enter()?;
                    let atom = Atom::Object(deeper(|| self.object(parameters))?);
                    self.0.leave();
                    Some(Sugared { place, atom, actions: Vec::new() })
                }
                None if self.0.eat("?") => None,
                None => Some(self.term(false)?),
            };
            declare(&mut members, label, body, place)?;
            if !self.0.eat(",") && *self.0.peek(0) != Token::Symbol("]") {
                return Err(self.0.expected("`,` or the end of the object"));
            }
        }
        Ok(members)
    }

    /// `(a, b)` stands for the members `π₁ ↦ ∅, π₂ ↦ ∅, a ↦ ρ⁰.π₁, b ↦ ρ⁰.π₂` (Section 6.3).
    fn parameters(&mut self) -> Result<Members, ParseError> {
        let mut names = vec![(self.0.place(), self.0.label()?)];
        while self.0.eat(",") {
            names.push((self.0.place(), self.0.label()?));
        }
        self.0.expect(")", "`,` or `)`")?;
        let mut members: Members = (1..=names.len()).map(|n| (Label::Position(n), None)).collect();
        for (index, (place, name)) in names.into_iter().enumerate() {
            let body = Sugared { place, atom: Atom::Name(Label::Position(index + 1)), actions: Vec::new() };
            declare(&mut members, name, Some(body), place)?;
        }
        Ok(members)
    }
}

fn declare(
    members: &mut Members,
    label: Label,
    body: Option<Sugared>,
    place: LineColumn,
) -> Result<(), ParseError> {
    match members.insert(label.clone(), body) {
        Some(_) => Err(place.error(format!("this object has `{label}` twice"))),
        None => Ok(()),
    }
}
