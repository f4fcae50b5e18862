//! λ-terms as text.
//!
//! ```text
//! term        = application { "with" record | "‖" application }
//! application = [ "fix" ] postfix { postfix }
//! postfix     = atom { "." label }
//! atom        = index | name | record | "(" term ")" | "λ" [ name { name } "." ] term
//! ```

use std::collections::HashSet;
use std::fmt;
use std::str::FromStr;

use super::{Fields, Form, Lambda};
use crate::limit::deeper;
use crate::notation::lexer::{Token, Tokens};
use crate::{Label, ParseError, Style};

impl FromStr for Lambda {
    type Err = ParseError;

    /// Reads de Bruijn indices (`λ λ 1`) or names (`λx y. x`).
    fn from_str(text: &str) -> Result<Lambda, ParseError> {
        let mut parser = Parser { tokens: Tokens::new(text)?, binders: Vec::new() };
        let term = parser.term()?;
        parser.tokens.expect_end()?;
        Ok(term)
    }
}

struct Parser {
    tokens: Tokens,
    binders: Vec<Option<Label>>,
}

impl Parser {
    fn build(&self, form: Form) -> Result<Lambda, ParseError> {
        Lambda::new(form).map_err(|limit| self.tokens.place().limit(limit))
    }

    fn at_keyword(&self, keyword: &str) -> bool {
        matches!(self.tokens.peek(0), Token::Label(Label::Name(name)) if &**name == keyword)
    }

    fn term(&mut self) -> Result<Lambda, ParseError> {
        self.tokens.enter()?;
        let mut term = deeper(|| self.application())?;
        loop {
            let form = if self.at_keyword("with") {
                self.tokens.advance();
                Form::With(term, deeper(|| self.record())?)
            } else if self.tokens.eat("||") {
                Form::Concat(term, deeper(|| self.application())?)
            } else {
                self.tokens.leave();
                return Ok(term);
            };
            term = self.build(form)?;
        }
    }

    fn application(&mut self) -> Result<Lambda, ParseError> {
        let fix = self.at_keyword("fix");
        if fix {
            self.tokens.advance();
        }
        let mut term = self.postfix()?;
        if fix {
            term = self.build(Form::Fix(term))?;
        }
        while matches!(self.tokens.peek(0), Token::Int(_) | Token::Label(_) | Token::Symbol("(" | "{" | "\\"))
            && !self.at_keyword("with")
        {
            let argument = self.postfix()?;
            term = self.build(Form::App(term, argument))?;
        }
        Ok(term)
    }

    fn postfix(&mut self) -> Result<Lambda, ParseError> {
        let mut term = self.atom()?;
        while self.tokens.eat(".") {
            let label = self.tokens.label()?;
            term = self.build(Form::Field(term, label))?;
        }
        Ok(term)
    }

    fn atom(&mut self) -> Result<Lambda, ParseError> {
        let index = match self.tokens.peek(0).clone() {
            Token::Symbol("\\") => return self.abstraction(),
            Token::Symbol("{") => return self.record().and_then(|fields| self.build(Form::Record(fields))),
            Token::Symbol("(") => {
                self.tokens.advance();
                let term = self.term()?;
                return self.tokens.expect(")", "`)`").map(|()| term);
            }
            Token::Int(n @ 0..=0x7fff_ffff) => n as usize,
            Token::Label(name) => {
                let index = self.binders.iter().rev().position(|binder| binder.as_ref() == Some(&name));
                index.ok_or_else(|| self.tokens.place().error(format!("no λ binds `{name}`")))?
            }
            _ => return Err(self.tokens.expected("a λ-term")),
        };
        self.tokens.advance();
        self.build(Form::Var(index))
    }

    fn abstraction(&mut self) -> Result<Lambda, ParseError> {
        self.tokens.advance();
        let outside = self.binders.len();
        while matches!(self.tokens.peek(0), Token::Label(_)) && !self.at_keyword("fix") {
            self.binders.push(Some(self.tokens.label()?));
        }
        if self.binders.len() == outside {
            self.binders.push(None);
        } else {
            self.tokens.expect(".", "`.` after the names of a λ")?;
        }
        let mut term = self.term()?;
        for _ in self.binders.split_off(outside) {
            term = self.build(Form::Abs(term))?;
        }
        Ok(term)
    }

    fn record(&mut self) -> Result<Fields, ParseError> {
        self.tokens.expect("{", "`{`")?;
        let (mut fields, mut seen) = (Vec::new(), HashSet::new());
        while !self.tokens.eat("}") {
            let place = self.tokens.place();
            let label = self.tokens.label()?;
            if !seen.insert(label.clone()) {
                return Err(place.error(format!("this record has `{label}` twice")));
            }
            self.tokens.expect("=", "`=`")?;
            fields.push((label, self.term()?));
            if !self.tokens.eat(",") && *self.tokens.peek(0) != Token::Symbol("}") {
                return Err(self.tokens.expected("`,` or `}`"));
            }
        }
        Ok(fields)
    }
}

/// How tightly a form holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Abstraction,
    Extension,
    Application,
    Atom,
}

impl Lambda {
    /// The term as text, with de Bruijn indices.
    pub fn show(&self, style: Style) -> String {
        let mut text = String::new();
        self.write(&mut text, Level::Abstraction, style);
        text
    }

    fn write(&self, text: &mut String, needed: Level, style: Style) {
        let level = match self.form() {
            Form::Abs(_) => Level::Abstraction,
            Form::With(..) | Form::Concat(..) => Level::Extension,
            Form::App(..) | Form::Fix(_) => Level::Application,
            Form::Var(_) | Form::Record(_) | Form::Field(..) => Level::Atom,
        };
        let part = |text: &mut String, before: &str, part: &Lambda, needed| {
            *text += before;
            deeper(|| part.write(text, needed, style));
        };
        let record = |text: &mut String, before: &str, fields: &Fields| {
            *text += before;
            for (index, (label, value)) in fields.iter().enumerate() {
                let comma = if index == 0 { "" } else { ", " };
                part(text, &format!("{comma}{} = ", label.show(style)), value, Level::Abstraction);
            }
            *text += "}";
        };
        *text += if level < needed { "(" } else { "" };
        match self.form() {
            Form::Var(n) => *text += &n.to_string(),
            Form::Abs(body) => part(text, style.pick("λ ", "\\ "), body, Level::Abstraction),
            Form::App(function, argument) => {
                part(text, "", function, Level::Application);
                part(text, " ", argument, Level::Atom);
            }
            Form::Record(fields) => record(text, "{", fields),
            Form::Field(base, label) => {
                part(text, "", base, Level::Atom);
                *text += &format!(".{}", label.show(style));
            }
            Form::With(base, fields) => {
                part(text, "", base, Level::Atom);
                record(text, " with {", fields);
            }
            Form::Concat(left, right) => {
                part(text, "", left, Level::Extension);
                part(text, style.pick(" ‖ ", " || "), right, Level::Application);
            }
            Form::Fix(function) => part(text, "fix ", function, Level::Atom),
        }
        *text += if level < needed { ")" } else { "" };
    }
}

impl fmt::Display for Lambda {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.show(Style::default()))
    }
}

impl fmt::Debug for Lambda {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
