//! Cuts text into tokens. The values of numbers and strings are left to the parser.

mod brackets;
mod marks;

use crate::ast::{Comment, CommentKind};
use crate::limits::{Halt, MAX_ERRORS, NEVER};
use crate::token::{Token, TokenKind, continues_word, starts_word};
use crate::{Diagnostic, DiagnosticKind, Span};
use brackets::{Brackets, Open, Quotes, Shape};

#[derive(Default)]
pub(crate) struct Lexed {
    /// The last is [`TokenKind::End`].
    pub tokens: Vec<Token>,
    pub comments: Vec<Comment>,
    pub errors: Vec<Diagnostic>,
}

/// Where each token of `text` is. A string with interpolation is cut at each `\(` and its `)`.
pub fn token_spans(text: &str) -> Vec<Span> {
    let tokens = lex(text, usize::MAX, NEVER).unwrap_or_default().tokens;
    tokens.iter().filter(|token| token.kind != TokenKind::End).map(|token| token.span).collect()
}

/// Fails with the place where the count of tokens and comments passes `max_tokens`, or where it was halted.
pub(crate) fn lex(text: &str, max_tokens: usize, halt: Halt<'_>) -> Result<Lexed, Span> {
    let mut lexer = Lexer {
        text,
        start: 0,
        at: 0,
        starts_line: false,
        brackets: Brackets::default(),
        out: Lexed::default(),
    };
    lexer.out.tokens.reserve((text.len() / 3).min(max_tokens).min(1024) + 4);
    lexer.preamble();
    while lexer.skip_space() {
        lexer.token_or_comment();
        if lexer.out.tokens.len() + lexer.out.comments.len() > max_tokens || halt() {
            return Err(lexer.span());
        }
    }
    lexer.push(TokenKind::End).closes = true;
    Ok(lexer.out)
}

struct Lexer<'a> {
    text: &'a str,
    /// Where the token being read starts.
    start: usize,
    at: usize,
    starts_line: bool,
    brackets: Brackets,
    out: Lexed,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn span(&self) -> Span {
        Span { start: self.start as u32, end: self.at as u32 }
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().take_while(|&&byte| wanted(byte)).count();
    }

    fn push(&mut self, kind: TokenKind) -> &mut Token {
        let starts_line = std::mem::take(&mut self.starts_line);
        let index = self.out.tokens.len();
        self.out.tokens.push(Token { kind, starts_line, closes: false, closer: 0, span: self.span() });
        &mut self.out.tokens[index]
    }

    fn invalid(&mut self, kind: DiagnosticKind, message: impl Into<String>) {
        if self.out.errors.len() < MAX_ERRORS {
            self.out.errors.push(Diagnostic::new(kind, self.span(), message));
        }
        self.push(TokenKind::Invalid);
    }

    fn preamble(&mut self) {
        self.at = self.text.len() - self.text.strip_prefix('\u{feff}').unwrap_or(self.text).len();
        self.start = self.at;
        if self.rest().starts_with(b"#!") {
            self.line_comment(CommentKind::Shebang);
        }
    }

    /// Whether any text is left.
    fn skip_space(&mut self) -> bool {
        loop {
            match self.rest() {
                [b' ' | b'\t', ..] => {}
                [b'\n' | b'\r', ..] => self.starts_line = true,
                rest => {
                    self.start = self.at;
                    return !rest.is_empty();
                }
            }
            self.at += 1;
        }
    }

    fn token_or_comment(&mut self) {
        match self.rest() {
            [b'/', b'/', b'/', b'/', ..] => self.line_comment(CommentKind::Line),
            [b'/', b'/', b'/', ..] => self.line_comment(CommentKind::Doc),
            [b'/', b'/', ..] => self.line_comment(CommentKind::Line),
            [b'/', b'*', ..] => self.block_comment(),
            [b'0'..=b'9', ..] => self.number(),
            [b'"', b'"', b'"', ..] => self.string(Quotes::Triple),
            [b'"', ..] => self.string(Quotes::Single),
            [b'r', rest @ ..] if rest.iter().find(|&&byte| byte != b'#') == Some(&b'"') => self.raw_string(),
            [b'b', b'"', ..] => self.bytes(),
            [b'(', ..] => self.opening(TokenKind::OpenParen, Shape::Round),
            [b'[', ..] => self.opening(TokenKind::OpenBracket, Shape::Square),
            [b'{', ..] => self.opening(TokenKind::OpenBrace, Shape::Curly),
            [b')', ..] => self.closing(TokenKind::CloseParen, Shape::Round),
            [b']', ..] => self.closing(TokenKind::CloseBracket, Shape::Square),
            [b'}', ..] => self.closing(TokenKind::CloseBrace, Shape::Curly),
            _ if self.text[self.at..].starts_with(starts_word) => {
                self.skip_word();
                self.push(TokenKind::of_word(&self.text[self.start..self.at]));
            }
            rest => match marks::mark(rest) {
                Some((kind, length)) => {
                    self.at += length;
                    self.push(kind);
                }
                None => {
                    let (length, message) = marks::foreign(&self.text[self.at..]);
                    self.at += length;
                    self.invalid(DiagnosticKind::Syntax, message);
                }
            },
        }
    }

    fn skip_word(&mut self) {
        self.skip_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let rest = &self.text[self.at..];
        self.at += rest.find(|c| !continues_word(c)).unwrap_or(rest.len());
    }

    fn line_comment(&mut self, kind: CommentKind) {
        self.skip_while(|byte| byte != b'\n' && byte != b'\r');
        self.out.comments.push(Comment { kind, span: self.span() });
    }

    /// Block comments nest, as in Rust.
    fn block_comment(&mut self) {
        let mut depth = 0;
        loop {
            match self.rest() {
                [b'/', b'*', ..] => (depth, self.at) = (depth + 1, self.at + 2),
                [b'*', b'/', ..] => (depth, self.at) = (depth - 1, self.at + 2),
                [byte, ..] => {
                    self.starts_line |= matches!(byte, b'\n' | b'\r');
                    self.at += 1;
                }
                [] => {
                    let message = "this comment is never closed: each `/*` needs its `*/`";
                    return self.invalid(DiagnosticKind::Incomplete, message);
                }
            }
            if depth == 0 {
                return self.out.comments.push(Comment { kind: CommentKind::Block, span: self.span() });
            }
        }
    }

    /// Takes any letters that follow too, so that `1px` is one bad number.
    fn number(&mut self) {
        let digit = |byte: u8| byte.is_ascii_digit() || byte == b'_';
        let mut kind = TokenKind::Int;
        self.skip_while(digit);
        if let [b'.', b'0'..=b'9', ..] = self.rest() {
            kind = TokenKind::Float;
            self.at += 1;
            self.skip_while(digit);
        }
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = self.rest() {
            kind = TokenKind::Float;
            self.at += 2;
        }
        self.skip_word();
        self.push(kind);
    }

    fn opening(&mut self, kind: TokenKind, shape: Shape) {
        self.at += 1;
        self.brackets.open(Open { token: self.out.tokens.len() as u32, shape, string: None });
        self.push(kind);
    }

    fn closing(&mut self, kind: TokenKind, shape: Shape) {
        self.at += 1;
        let open = self.brackets.close(shape);
        let index = self.out.tokens.len();
        match open.as_ref().and_then(|open| open.string) {
            Some(quotes) => self.string_piece(quotes, TokenKind::StringTail, TokenKind::StringMiddle),
            None => _ = self.push(kind),
        }
        if let Some(open) = open {
            self.out.tokens[open.token as usize].closer = index as u32;
            self.out.tokens[index].closes = true;
        }
    }

    fn string(&mut self, quotes: Quotes) {
        self.at += if quotes == Quotes::Triple { 3 } else { 1 };
        self.string_piece(quotes, TokenKind::String, TokenKind::StringHead);
    }

    /// Reads a token that is `ended` by the closing quotes or `interrupted` by `\(`.
    fn string_piece(&mut self, quotes: Quotes, ended: TokenKind, interrupted: TokenKind) {
        loop {
            self.skip_while(|byte| !matches!(byte, b'"' | b'\\' | b'\n' | b'\r'));
            match (self.rest(), quotes) {
                ([b'"', ..], Quotes::Single) | ([b'"', b'"', b'"', ..], Quotes::Triple) => {
                    self.at += if quotes == Quotes::Triple { 3 } else { 1 };
                    self.push(ended);
                    return;
                }
                ([b'\\', b'(', ..], _) => {
                    self.at += 2;
                    let token = self.out.tokens.len() as u32;
                    self.brackets.open(Open { token, shape: Shape::Round, string: Some(quotes) });
                    self.push(interrupted);
                    return;
                }
                ([b'\\', b'"' | b'\\', ..], _) => self.at += 2,
                ([] | [b'\n' | b'\r', ..], Quotes::Single) => {
                    let message =
                        "unterminated string: close it with `\"`, or use `\"\"\"` for several lines";
                    return self.invalid(DiagnosticKind::Syntax, message);
                }
                ([], Quotes::Triple) => {
                    return self
                        .invalid(DiagnosticKind::Incomplete, "unterminated string: close it with `\"\"\"`");
                }
                _ => self.at += 1,
            }
        }
    }

    fn bytes(&mut self) {
        if let Some(block) = self.text[self.at..].strip_prefix("b\"\"\"") {
            self.at = block.find("\"\"\"").map_or(self.at + 4, |length| self.at + 4 + length + 3);
            let message =
                "bytes have no `\"\"\"` form: join lines with `+`, or call `to_bytes()` on a string";
            return self.invalid(DiagnosticKind::Syntax, message);
        }
        self.at += 2;
        loop {
            match self.rest() {
                [b'"', ..] => {
                    self.at += 1;
                    self.push(TokenKind::Bytes);
                    return;
                }
                [b'\\', b'"' | b'\\', ..] => self.at += 2,
                [] | [b'\n' | b'\r', ..] => {
                    return self.invalid(DiagnosticKind::Syntax, "unterminated bytes: close them with `\"`");
                }
                _ => self.at += 1,
            }
        }
    }

    fn raw_string(&mut self) {
        self.at += 1;
        self.skip_while(|byte| byte == b'#');
        let closer = format!("\"{}", &self.text[self.start + 1..self.at]);
        self.at += 1;
        if let Some(length) = self.text[self.at..].find(&closer) {
            self.at += length + closer.len();
            self.push(TokenKind::String);
        } else {
            self.at = self.text.len();
            let message =
                format!("unterminated raw string: close it with `{}`", crate::text::excerpt(&closer));
            self.invalid(DiagnosticKind::Incomplete, message);
        }
    }
}
