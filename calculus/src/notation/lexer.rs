//! The tokens of φ-terms and λ-terms. Both notations give the same tokens.

use super::ParseError;
use crate::{Label, Limit, MAX_DEPTH, MAX_SIZE};

pub const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
pub const SUBSCRIPTS: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];

/// Each symbol under its ASCII spelling, with its other spellings.
const SYMBOLS: &[(&str, &[&str])] = &[
    ("[", &["⟦"]),
    ("]", &["⟧"]),
    ("->", &["↦", "→"]),
    ("?", &["∅", "Ø"]),
    ("$", &["Φ"]),
    ("_|_", &["⊥"]),
    ("\\", &["λ"]),
    ("||", &["‖", "∥"]),
    (":=", &["≔"]),
    ("=", &[]),
    ("(", &[]),
    (")", &[]),
    ("{", &[]),
    ("}", &[]),
    (".", &[]),
    (",", &[]),
    (";", &[]),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Symbol(&'static str),
    Label(Label),
    Locator(usize),
    Int(i64),
    End,
}

/// A line and a column.
#[derive(Clone, Copy)]
pub struct LineColumn(usize, usize);

impl LineColumn {
    pub fn error(self, message: impl Into<String>) -> ParseError {
        ParseError { line: self.0, column: self.1, message: message.into(), limit: None }
    }

    pub fn limit(self, limit: Limit) -> ParseError {
        ParseError { limit: Some(limit), ..self.error(limit.to_string()) }
    }
}

/// A cursor over the tokens of a text.
pub struct Tokens {
    tokens: Vec<(Token, LineColumn)>,
    next: usize,
    depth: usize,
}

impl Tokens {
    pub fn new(text: &str) -> Result<Tokens, ParseError> {
        let mut tokens = Vec::new();
        let mut rest = text.trim_start_matches('\u{feff}');
        let mut place = LineColumn(1, 1);
        while let Some(first) = rest.chars().next() {
            let after = if first.is_whitespace() {
                &rest[first.len_utf8()..]
            } else if rest.starts_with("//") {
                rest.trim_start_matches(|c| c != '\n')
            } else {
                let (token, after) = token(rest, first).map_err(|message| place.error(message))?;
                tokens.push((token, place));
                after
            };
            if tokens.len() > 4 * MAX_SIZE {
                return Err(place.limit(Limit::Size));
            }
            let width = rest[..rest.len() - after.len()].chars().count();
            place =
                if first == '\n' { LineColumn(place.0 + 1, 1) } else { LineColumn(place.0, place.1 + width) };
            rest = after;
        }
        tokens.push((Token::End, place));
        Ok(Tokens { tokens, next: 0, depth: 0 })
    }

    pub fn peek(&self, ahead: usize) -> &Token {
        self.tokens.get(self.next + ahead).map_or(&Token::End, |(token, _)| token)
    }

    pub fn place(&self) -> LineColumn {
        self.tokens[self.next].1
    }

    pub fn at_line_start(&self) -> bool {
        self.next > 0 && self.tokens[self.next - 1].1.0 < self.place().0
    }

    pub fn advance(&mut self) {
        self.next = (self.next + 1).min(self.tokens.len() - 1);
    }

    pub fn eat(&mut self, symbol: &'static str) -> bool {
        let found = *self.peek(0) == Token::Symbol(symbol);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, symbol: &'static str, wanted: &str) -> Result<(), ParseError> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    pub fn expect_end(&self) -> Result<(), ParseError> {
        if *self.peek(0) == Token::End { Ok(()) } else { Err(self.expected("the end of the term")) }
    }

    pub fn label(&mut self) -> Result<Label, ParseError> {
        let Token::Label(label) = self.peek(0).clone() else { return Err(self.expected("a name")) };
        self.advance();
        Ok(label)
    }

    pub fn expected(&self, wanted: &str) -> ParseError {
        let found = match self.peek(0) {
            Token::Symbol(symbol) => format!("`{symbol}`"),
            Token::Label(label) => format!("`{label}`"),
            Token::Locator(_) => "a locator".into(),
            Token::Int(n) => format!("`{n}`"),
            Token::End => "the end of the text".into(),
        };
        self.place().error(format!("expected {wanted}, found {found}"))
    }

    /// Counts one level of nesting, until [`Tokens::leave`].
    pub fn enter(&mut self) -> Result<(), ParseError> {
        self.depth += 1;
        if self.depth > MAX_DEPTH { Err(self.place().limit(Limit::Depth)) } else { Ok(()) }
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }
}

fn token(text: &str, first: char) -> Result<(Token, &str), String> {
    for (symbol, others) in SYMBOLS {
        if let Some(after) = others.iter().chain([symbol]).find_map(|spelling| text.strip_prefix(spelling)) {
            return Ok((Token::Symbol(symbol), after));
        }
    }
    let tail = &text[first.len_utf8()..];
    match first {
        '@' => return Ok((Token::Label(Label::Phi), tail)),
        '^' | 'ρ' => match index(tail.strip_prefix('^').unwrap_or(tail), &SUPERSCRIPTS)? {
            Some((n, after)) => return Ok((Token::Locator(n), after)),
            None if first == 'ρ' && tail.starts_with(char::is_alphabetic) => {}
            None => return Err("a locator needs its number, as in `ρ⁰` or `^0`".into()),
        },
        '%' | 'π' => {
            if let Some((n, after)) = index(tail, &SUBSCRIPTS)? {
                return Ok((Token::Label(Label::Position(n)), after));
            }
        }
        '-' | '0'..='9' if first != '-' || tail.starts_with(|c: char| c.is_ascii_digit()) => {
            let after = tail.trim_start_matches(|c: char| c.is_ascii_digit());
            let number = text[..text.len() - after.len()].parse();
            return Ok((Token::Int(number.map_err(|_| "this number does not fit in 64 bits")?), after));
        }
        _ => {}
    }
    if !first.is_alphabetic() && first != '_' {
        return Err(format!("unexpected character `{}`", first.escape_debug()));
    }
    let after = tail.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    let label = match &text[..text.len() - after.len()] {
        "φ" | "ϕ" | "𝜑" => Label::Phi,
        name => name.into(),
    };
    Ok((Token::Label(label), after))
}

/// The number at the start of `text`, in plain or in `small` digits.
fn index<'a>(text: &'a str, small: &[char; 10]) -> Result<Option<(usize, &'a str)>, String> {
    let digit = |c: char| c.to_digit(10).or_else(|| small.iter().position(|&d| d == c).map(|d| d as u32));
    let after = text.trim_start_matches(|c| digit(c).is_some());
    let mut digits = text.chars().map_while(digit);
    let n = digits.try_fold(0i32, |n, digit| n.checked_mul(10)?.checked_add(digit as i32));
    let n = n.ok_or("this index is too large")?;
    Ok((after.len() < text.len()).then_some((n as usize, after)))
}
